# A shear building whose numbers are written in every way that Tcl reads them. N and mm.
wipe
source earthquake.tcl
model basic -ndm 2 -ndf 3

node 1 0 0 # the base
node 010 0 0xBB8 # node 8, at 3000
node 0x10 0 +6.e3
node 24 0 9000.
fix 1 1 1 1
foreach node {8 16 030} {
    fix $node 0 0 1
    mass $node 012 .1e2 0
}
uniaxialMaterial Steel01 1 90000 010000 .05
uniaxialMaterial Elastic 2 20000000000
set below 1
foreach node [list 8 16 24] {
    element twoNodeLink $node $below $node -mat 2 1 -dir 1 2 -doRayleigh
    set below $node
}
timeSeries Path 1 -time {0 0.5 1 2} -values {0 0.2 1 1}
pattern Plain 1 1 {
    foreach node [getNodeTags] {
        if {[nodeCoord $node 2] > 0} {load $node 0 [expr {-9806.65 * [nodeMass $node 1]}] 0}
    }
    load 24 5000 0
}
apply_gravity Plain

set omegas [frequencies 2]
rayleigh 0 0 [expr {0.04 / [lindex $omegas end]}] 0
region 1 -nodes 8 16 24 -rayleigh 5 0 0 0
set file [open motion.txt]
timeSeries Path 2 -dt 0.01 -values [split [string trim [read $file]] \n] -factor 9806.65
close $file
pattern UniformExcitation 2 1 -accel 2
shake Plain {1 8 16 24}
