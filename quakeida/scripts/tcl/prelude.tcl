# Makes a plain Tcl interpreter look like OpenSees. Every command goes to ::quakeida::exchange,
# which the host defines: it takes one message and gives the answer, both in hexadecimal.

# So that the lines of a pattern's body are known.
catch {interp debug {} -frame 1}

namespace eval ::quakeida {
    variable files [dict create]
    variable used [dict create]
}

proc ::quakeida::ask {args} {
    binary scan [encoding convertto utf-8 [join $args \x1f]] H* message
    set answer [encoding convertfrom utf-8 [binary format H* [exchange $message]]]
    set words [split $answer \x1f]
    if {[lindex $words 0] eq "error"} {
        return -code error [lindex $words 1]
    }
    return [lrange $words 1 end]
}

# The innermost line of the user's files that is running.
proc ::quakeida::place {} {
    variable files
    for {set level [expr {[info frame] - 1}]} {$level > 0} {incr level -1} {
        set frame [info frame $level]
        if {[dict exists $frame file] && [dict exists $files [dict get $frame file]]} {
            return "[dict get $files [dict get $frame file]], line [dict get $frame line]"
        }
    }
    return ""
}

proc ::quakeida::command {name args} {
    return [ask command [place] $name {*}$args]
}

# The last word of a pattern or a fibre section may be a body, to run in the caller's scope.
proc ::quakeida::with_body {name args} {
    if {[ask has_body $name {*}$args]} {
        command $name {*}[lrange $args 0 end-1]
        set code [catch {uplevel 1 [lindex $args end]} result options]
        if {$code == 1} {
            return -options $options $result
        }
        return
    }
    command $name {*}$args
}

proc ::quakeida::locate {name use} {
    return [lindex [ask locate $name $use] 0]
}

proc ::quakeida::define {args} {
    foreach name $args {
        if {[info commands ::$name] eq ""} {
            set handler [expr {$name in {pattern section} ? "with_body" : "command"}]
            interp alias {} ::$name {} ::quakeida::$handler $name
        }
    }
}

foreach name {source open cd file glob load puts gets exec} {
    rename ::$name ::quakeida::tcl_$name
}

proc source {args} {
    lassign [::quakeida::ask source [lindex $args end]] path name
    if {$name eq ""} {
        return [uplevel 1 [list ::quakeida::tcl_source {*}$args]]
    }
    dict set ::quakeida::files [file normalize $path] $name
    uplevel 1 [list ::quakeida::tcl_source -encoding utf-8 $path]
}

proc open {name {access r} args} {
    if {[string index $name 0] ne "|"} {
        set use [expr {[regexp {^r|RDONLY} $access] ? "read" : "write"}]
        set name [::quakeida::locate $name $use]
    }
    ::quakeida::tcl_open $name $access {*}$args
}

proc cd {{name ~}} {
    ::quakeida::tcl_cd [lindex [::quakeida::ask cd $name [pwd]] 0]
}

proc file {action args} {
    set use [switch -- $action {
        mkdir - delete - copy - rename {format write}
        exists - isfile - isdirectory - readable - writable - size - mtime {format look}
    }]
    if {$use ne ""} {
        set words {}
        foreach word $args {
            lappend words [expr {[string match -* $word] ? $word : [::quakeida::locate $word $use]}]
        }
        set args $words
    }
    uplevel 1 [list ::quakeida::tcl_file $action {*}$args]
}

proc glob {args} {
    set at [expr {max([lsearch $args -dir*], [lsearch $args -path])}]
    set base .
    if {$at >= 0} {
        set base [::quakeida::locate [lindex $args $at+1] list]
        lset args $at+1 $base
    }
    foreach word $args {
        ::quakeida::ask glob $base $word
    }
    ::quakeida::tcl_glob {*}$args
}

proc exec {args} {
    foreach word $args {
        ::quakeida::ask fetch $word
    }
    ::quakeida::tcl_exec {*}$args
}

# Tcl's own `load` takes a library, and OpenSees's a node.
proc load {args} {
    if {[string is integer -strict [lindex $args 0]]} {
        return [::quakeida::command load {*}$args]
    }
    uplevel 1 [list ::quakeida::tcl_load {*}$args]
}

# Standard output and input may be the channel to the host.
proc puts {args} {
    set words [lsearch -all -inline -not -exact $args -nonewline]
    if {[llength $words] > 1 && [lindex $words 0] ni {stdout stderr}} {
        ::quakeida::tcl_puts {*}$args
    }
}

proc gets {channel args} {
    if {$channel eq "stdin"} {
        error "it asks for an answer at the keyboard. Set the value in \[variables\], or in the script"
    }
    uplevel 1 [list ::quakeida::tcl_gets $channel {*}$args]
}

proc exit {{code 0}} {
    ::quakeida::ask exit [::quakeida::place] $code
}
interp alias {} quit {} exit
interp alias {} pset {} set
proc after {args} {}
proc vwait {args} {}

# Seeded, so that every reading gives the same model.
expr {srand(1)}
rename ::tcl::mathfunc::rand ::quakeida::tcl_rand
proc ::tcl::mathfunc::rand {} {
    rename ::tcl::mathfunc::rand {}
    rename ::quakeida::tcl_rand ::tcl::mathfunc::rand
    ::quakeida::ask random
    return [expr {rand()}]
}

proc ::quakeida::hold {name value args} {
    set ::$name $value
    trace add variable ::$name write [list ::quakeida::restore $name $value]
    trace add variable ::$name {read write} [list ::quakeida::was_used $name]
    trace add variable ::$name unset [list ::quakeida::hold $name $value]
}

proc ::quakeida::restore {name value args} {
    set ::$name $value
}

proc ::quakeida::was_used {name args} {
    variable used
    if {![dict exists $used $name]} {
        dict set used $name 1
        ask used $name
    }
}

proc ::quakeida::run {args} {
    foreach path $args {
        if {[catch {uplevel #0 [list source $path]} message] == 1} {
            ask failed $message $::errorInfo
            return
        }
    }
}
