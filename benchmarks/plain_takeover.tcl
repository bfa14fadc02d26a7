# The Tcl side of plain_scripts.py, which adds the job.

proc hold {name value} {
    set ::$name $value
    trace add variable ::$name write [list apply {{name value args} {set ::$name $value}} $name $value]
}
foreach name {analyze constraints model wipe recorder source exit} {rename $name real_$name}
foreach name {recorder display prp vup vpn vrp viewWindow plane port projection fill print} {proc $name args {}}
namespace eval plain {set handler Transformation; set is_shaking 0; set is_wiped 0; set is_pushing 0}
proc source {path} {
    if {![file exists $path]} {
        set others [glob -nocomplain -directory [file dirname $path] *]
        set path [lindex [concat [lsearch -all -inline -nocase $others *[file tail $path]] [list $path]] 0]
    }
    uplevel 1 [list real_source $path]
}
proc constraints {args} {set ::plain::handler $args; real_constraints {*}$args}
proc wipe {args} {set ::plain::is_wiped 1}
proc exit {args} {take_over}
proc model {args} {
    if {$::plain::is_wiped} {real_wipe; set ::plain::is_wiped 0}
    catch {rename real_pattern {}}
    real_model {*}$args
    rename pattern real_pattern
    proc pattern {kind args} {
        if {$kind eq "Plain"} {uplevel 1 [list real_pattern $kind {*}$args]} {set ::plain::is_shaking 1}
    }
}
trace add execution integrator enter {apply {{call _} {set ::plain::is_pushing [string match *Displ* $call]}}}
proc analyze {args} {
    if {$::plain::is_shaking || ($::plain::is_pushing && $::plain::stops_at_pushover)} take_over
    set ::plain::is_loaded 1
    real_analyze {*}$args
}
proc advance {step} {
    foreach {words looser} {Newton 1 NewtonLineSearch 1 KrylovNewton 100} {
        test NormDispIncr [expr {$looser * $::plain::tolerance}] 30
        algorithm $words
        if {[real_analyze 1 $step] == 0} {return 1}
        domainChange
    }
    expr {$step > $::plain::step / 50 && [advance [expr {$step / 2}]] && [advance [expr {$step / 2}]]}
}
proc take_over {} {
    if {![info exists ::plain::is_loaded]} {
        wipeAnalysis; real_constraints {*}$::plain::handler; system UmfPack
        test NormDispIncr $::plain::tolerance 50; integrator LoadControl 0.1; analysis Static; real_analyze 10
    }
    loadConst -time 0.0
    foreach dof $::plain::dofs samples $::plain::motion {
        timeSeries Path 98765$dof -dt $::plain::step -values [concat $samples 0 0]
        real_pattern UniformExcitation 98765$dof $dof -accel 98765$dof
    }
    wipeAnalysis; real_constraints {*}$::plain::handler; numberer RCM; system UmfPack
    test NormDispIncr $::plain::tolerance 50; algorithm Newton
    integrator Newmark 0.5 0.25; analysis Transient
    set file [open $::plain::output w]
    foreach _ [lindex $::plain::motion 0] {
        puts $file [join [lmap dof $::plain::dofs {join [lmap node $::plain::floors {nodeDisp $node $dof}]}]]
        if {![advance $::plain::step]} break
    }
    close $file
    real_exit
}
