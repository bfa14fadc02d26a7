# Shared by the models: gravity, the periods under it, and a run that records the floors.

proc apply_gravity {handler} {
    constraints $handler
    numberer RCM
    system BandGeneral
    test NormDispIncr 1e-10 50
    algorithm Newton
    integrator LoadControl 0.1
    analysis Static
    if {[analyze 10] != 0} {error "gravity failed"}
    loadConst -time 0.0
}

proc frequencies {count} {
    set values [eigen $count]
    set file [open periods.out w]
    foreach value $values {
        lappend found [expr {sqrt($value)}]
        puts $file [expr {2 * acos(-1) / sqrt($value)}]
    }
    close $file
    return $found
}

proc shake {handler floors} {
    recorder Node -file floors.out -precision 14 -node {*}$floors -dof 1 disp
    record
    wipeAnalysis
    constraints $handler
    numberer RCM
    system FullGeneral
    test NormDispIncr 1e-9 100
    algorithm Newton
    integrator Newmark 0.5 0.25
    analysis Transient
    analyze 300 0.01
    wipe
}
