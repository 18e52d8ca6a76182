# A steel moment frame with deteriorating hinges and a leaning column, in kips, inches and seconds.
#
# An ordinary OpenSees script, which knows nothing of Fragilis: it builds the frame, applies gravity, and runs an
# earthquake of its own from a record that is not supplied. The sizes are plausible ones, not a real building's.

wipe
model BasicBuilder -ndm 2 -ndf 3

set storeys 3
set bays 2
set storey_height 156.0
set bay_width 288.0
set floor_weight 420.0
set fy 55.0
set zeta 0.02

set g 386.09
set E 29000.0
set n 10.0;  # a hinge's stiffness over its member's

# Area, second moment and plastic modulus, for three storeys. A taller frame has more of each.
set size [expr {max(1.0, $storeys / 3.0)}]
set column [list [expr {24.7 * $size}] [expr {2370.0 * $size}] [expr {224.0 * $size}]]
set beam [list [expr {16.7 * $size}] [expr {1170.0 * $size}] [expr {129.0 * $size}]]

geomTransf Linear 1
geomTransf PDelta 2
uniaxialMaterial Elastic 1 $E

proc joint {level line} {
    return [expr {100 * $level + $line}]
}

# A rotational spring from a joint to a new node, which takes the spring's tag.
proc hinge {tag joint stiffness strength} {
    node $tag {*}[nodeCoord $joint]
    set backbone [list 0.03 0.15 0.25 $strength 1.1 0.3]
    uniaxialMaterial IMKBilin $tag $stiffness {*}$backbone {*}$backbone 1.2 1.2 1.2 1.0 1.0 1.0 1.0 1.0
    element zeroLength $tag $joint $tag -mat $tag -dir 6
    equalDOF $joint $tag 1 2
}

# An elastic member between two hinges, stiffened so that the three together have the section's own stiffness.
proc member {tag start end length section transformation} {
    global E fy n members
    lassign $section area inertia modulus
    set inertia [expr {$inertia * ($n + 1) / $n}]
    set stiffness [expr {$n * 6 * $E * $inertia / $length}]
    hinge ${tag}1 $start $stiffness [expr {1.1 * $fy * $modulus}]
    hinge ${tag}2 $end $stiffness [expr {1.1 * $fy * $modulus}]
    element elasticBeamColumn $tag ${tag}1 ${tag}2 $area $E $inertia $transformation
    lappend members $tag
}

set leaning [expr {$bays + 2}]
for {set level 0} {$level <= $storeys} {incr level} {
    for {set line 1} {$line <= $leaning} {incr line} {
        node [joint $level $line] [expr {($line - 1) * $bay_width}] [expr {$level * $storey_height}]
        if {$level == 0} {
            fix [joint 0 $line] 1 1 1
        }
    }
}

for {set level 1} {$level <= $storeys} {incr level} {
    for {set line 1} {$line < $leaning} {incr line} {
        set here [joint $level $line]
        member [expr {10000 + $here}] [joint [expr {$level - 1}] $line] $here $storey_height $column 2
        if {$line > 1} {
            member [expr {20000 + $here}] [expr {$here - 1}] $here $bay_width $beam 1
        }
        mass $here [expr {$floor_weight / $g / ($bays + 1)}] 0.0 0.0
        lappend floor_nodes $here
    }
    # The leaning column carries the rest of the floor, and is pinned at every level.
    set here [joint $level $leaning]
    fix $here 0 0 1
    element corotTruss [expr {10000 + $here}] [joint [expr {$level - 1}] $leaning] $here 1000.0 1
    element truss [expr {20000 + $here}] [expr {$here - 1}] $here 1000.0 1
}

pattern Plain 1 Linear {
    for {set level 1} {$level <= $storeys} {incr level} {
        for {set line 1} {$line < $leaning} {incr line} {
            load [joint $level $line] 0.0 [expr {-0.25 * $floor_weight / ($bays + 1)}] 0.0
        }
        load [joint $level $leaning] 0.0 [expr {-0.75 * $floor_weight}] 0.0
    }
}
constraints Plain
numberer Plain
system BandGeneral
test NormDispIncr 1.0e-6 20
algorithm Newton
integrator LoadControl 0.1
analysis Static
analyze 10
loadConst -time 0.0

timeSeries Path 2 -dt 0.01 -filePath record.txt -factor $g
pattern UniformExcitation 2 1 -accel 2
recorder Node -file roof.out -time -node [joint $storeys 1] -dof 1 disp

# Rayleigh damping at the first mode and at three times its frequency. The hinges take none.
set w1 [expr {sqrt([lindex [eigen 1] 0])}]
set w2 [expr {3 * $w1}]
region 1 -nodeOnly {*}$floor_nodes -rayleigh [expr {2 * $zeta * $w1 * $w2 / ($w1 + $w2)}] 0.0 0.0 0.0
region 2 -eleOnly {*}$members -rayleigh 0.0 0.0 [expr {2 * $zeta / ($w1 + $w2) * ($n + 1) / $n}] 0.0

wipeAnalysis
constraints Plain
numberer RCM
system UmfPack
test EnergyIncr 1.0e-3 100
algorithm KrylovNewton
integrator Newmark 0.5 0.25
analysis Transient
analyze 3000 0.01
puts "Roof displacement at the end: [nodeDisp [joint $storeys 1] 1]"
