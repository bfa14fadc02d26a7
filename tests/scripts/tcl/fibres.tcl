# Two storeys of fibre members, in each form that Tcl has for their sections. kN and m.
wipe
source earthquake.tcl
model basic -ndm 2 -ndf 3

# The bodies of the section and the pattern use the procedure's own variables.
proc wide_flange {tag depth width flange web} {
    set inner [expr {$depth / 2 - $flange}]
    section Fiber $tag {
        patch rect 1 6 1 -$inner [expr {-$web / 2}] $inner [expr {$web / 2}]
        foreach side {-1 1} {
            fiber [expr {$side * ($depth - $flange) / 2}] 0 [expr {$width * $flange}] 1
        }
    }
}
proc weigh {nodes weight} {
    pattern Plain 1 Linear {
        foreach node $nodes {load $node 0 -$weight 0}
    }
}

foreach floor {0 1 2} {
    foreach line {1 2} {node [expr {10 * $floor + $line}] [expr {6.0 * $line}] [expr {3.5 * $floor}]}
}
fixY 0 1 1 1
foreach node {11 12 21 22} {mass $node 25 1e-3 0}
uniaxialMaterial Steel02 1 3.45e5 2e8 0.02 18 0.925 0.15
wide_flange 1 0.36 0.30 0.022 0.013
wide_flange 2 0.32 0.25 0.016 0.010
wide_flange 3 0.45 0.19 0.014 0.009
section Elastic 4 2e8 0.009 3e-4
geomTransf PDelta 1
geomTransf Linear 2
# Each number that could be misread as a tag is one.
beamIntegration Legendre 1 3 2
beamIntegration Lobatto 2 2 3
element forceBeamColumn 1 1 11 4 1 1
element nonlinearBeamColumn 2 2 12 3 -sections 1 2 1 1
element dispBeamColumn 3 11 21 3 2 1
element forceBeamColumn 4 12 22 1 "Radau 2 4" -iter 20 1e-12
element forceBeamColumn 5 11 12 2 HingeRadau 3 0.3 3 0.4 4
element dispBeamColumn 6 21 22 4 3 2 -integration Lobatto -mass 0.5
weigh {11 12 21 22} 250
apply_gravity Plain

lassign [frequencies 2] first second
rayleigh [expr {0.06 * $first * $second / ($first + $second)}] 0 0 [expr {0.06 / ($first + $second)}]
timeSeries Path 2 -dt 0.01 -filePath motion.txt -factor 9.80665
pattern UniformExcitation 2 1 -accel 2
shake Plain {1 11 21}
