# A hinged portal with a leaning column, in older spellings. Kips and inches.
wipe all
source earthquake.tcl
model BasicBuilder -ndm 2 -ndf 3

node 1 0 0
node 2 288 0
node 3 0 156 -mass 0.5 0.01 0 0 0 0
node 4 288 156 -mass 0.5 0.01 0 0 0 0
node 5 400 0
node 6 400 156
node 11 0 0
node 12 288 0
fix 1 1 1
fix 1 1 1 1
fix 2 1 1 1
fix 5 1 1
geomTransf LinearWithPDelta 1
geomTransf Linear 2
uniaxialMaterial Steel01 1 6000 3e6 0.01
uniaxialMaterial Elastic 2 29000
foreach {support foot} {1 11 2 12} {
    element zeroLength $foot $support $foot -mat 1 -dir 6
    equalDOF $support $foot 1 2
}
element elasticBeam 1 11 3 30 29000 1500 1
element elasticBeam 2 12 4 30 29000 1500 1
element elasticBeamColumn 3 3 4 22 29000 1800 2
element elasticBeamColumn 4 5 6 100 29000 0.01 1
element truss 5 4 6 100 2
pattern Plain 1 "Linear -factor 2" {
    eleLoad -ele 3 -type beamUniform -0.2
    load 6 0 -135 0
}
apply_gravity Plain

set omega [lindex [frequencies 1] 0]
region 1 -eleRange 1 3 -rayleigh 0 0 [expr {0.02 / $omega}] 0
region 2 -node 3 4 -rayleigh [expr {0.02 * $omega}] 0 0 0
pattern UniformExcitation 2 1 -accel "Series 7 -dt 0.01 -filePath motion.txt -factor [expr {9.80665 / 0.0254}]"
shake Plain {1 3}
