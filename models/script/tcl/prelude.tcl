# What a user's Tcl script finds when it starts: OpenSees' commands, and file commands that Fragilis can follow.
# `ask` calls Python, and gives back a return code and a value.

namespace eval ::fragilis {
    proc call {args} {
        lassign [ask {*}$args] code value
        return -code $code $value
    }

    proc define {name} {
        interp alias {} ::$name {} ::fragilis::call command $name
    }

    # These commands may end in a body of further commands, which runs where the command was given.
    proc with_body {name args} {
        set last [lindex $args end]
        if {$name eq "pattern"} {
            set may_have_body [expr {[lindex $args 0] ne "UniformExcitation" && [llength $args] > 3}]
        } else {
            set may_have_body [regexp -nocase {fiber} [lindex $args 0]]
        }
        set has_body [expr {$may_have_body && ![string is double -strict $last] && ![string match -* $last]}]
        if {!$has_body} {
            tailcall ::fragilis::call command $name {*}$args
        }
        call command $name {*}[lrange $args 0 end-1]
        tailcall eval $last
    }

    proc transfer {name args} {
        set words [call transfer $name {*}$args]
        if {[llength $words]} {own_$name {*}$words}
    }

    proc adopt {name} {
        rename $name ::fragilis::own_[namespace tail $name]
    }

    # A global variable that gives way to the study's value.
    proc parameter {name value} {
        trace add variable ::$name {read write} [list ::fragilis::parameter_used $name $value]
    }

    proc parameter_used {name value _ __ operation} {
        set own [expr {[info exists ::$name] ? [set ::$name] : ""}]
        if {[call parameter $name $operation $own]} {
            set ::$name $value
        }
    }
}

foreach name {source open cd glob gets load} {::fragilis::adopt ::$name}
foreach name {exists isfile isdirectory readable size mkdir delete copy rename} {::fragilis::adopt ::tcl::file::$name}

proc source {args} {
    lassign [::fragilis::call source [lindex $args end]] path encoding
    tailcall ::fragilis::own_source -encoding $encoding {*}[lrange $args 0 end-1] $path
}

proc open {name {mode r} args} {
    if {![string match |* $name]} {
        set name [::fragilis::call [expr {$mode in {r rb RDONLY} ? "read" : "write"}] $name]
    }
    tailcall ::fragilis::own_open $name $mode {*}$args
}

proc cd {{folder ~}} {
    ::fragilis::own_cd [::fragilis::call enter $folder]
}

proc glob {args} {
    set place [lsearch -glob $args -dir*]
    if {$place >= 0} {
        lset args $place+1 [::fragilis::call list [lindex $args $place+1]]
    } elseif {"-join" ni $args && "-path" ni $args} {
        lset args end [::fragilis::call match [lindex $args end]]
    }
    tailcall ::fragilis::own_glob {*}$args
}

# "Press Enter to go on."
proc gets {channel args} {
    if {$channel ne "stdin"} {
        tailcall ::fragilis::own_gets $channel {*}$args
    }
    if {[llength $args]} {
        uplevel 1 [list set [lindex $args 0] ""]
        return 0
    }
}

# Tcl has a `load` of its own, for compiled packages.
proc load {args} {
    if {[string is integer -strict [lindex $args 0]]} {
        tailcall ::fragilis::call command load {*}$args
    }
    tailcall ::fragilis::own_load {*}$args
}

foreach name {exists isfile isdirectory readable size} {
    proc ::tcl::file::$name {path} "tailcall ::fragilis::own_$name \[::fragilis::call look \$path\]"
}

proc ::tcl::file::mkdir {args} {
    foreach folder $args {::fragilis::call make $folder}
}

proc ::tcl::file::delete {args} {
    ::fragilis::own_delete {*}[::fragilis::call delete {*}$args]
}

foreach name {copy rename} {
    proc ::tcl::file::$name {args} "::fragilis::transfer $name {*}\$args"
}

proc exit {{code 0}} {::fragilis::call exit $code [expr {[info level] > 1}]}
interp alias {} quit {} exit
interp alias {} pset {} set
interp alias {} oldputs {} puts
interp alias {} pattern {} ::fragilis::with_body pattern
interp alias {} section {} ::fragilis::with_body section

set argc 0
set argv {}
unset name
