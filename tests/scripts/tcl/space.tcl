# A concrete space frame with a rigid floor and modal damping, which it prints and draws. kN and m.
wipe
source earthquake.tcl
model basic -ndm 3 -ndf 6
pset height 3.2

uniaxialMaterial Concrete01 1 -3e4 -0.002 -6e3 -0.012
uniaxialMaterial Steel01 2 4.2e5 2e8 0.02
section fiberSec 1 -GJ 1e5 {
    patch quadr 1 6 6 -0.2 -0.25 0.2 -0.25 0.2 0.25 -0.2 0.25
    foreach side {-0.16 0.16} {layer straight 2 3 5e-4 $side -0.21 $side 0.21}
}
geomTransf PDelta 1 0 1 0
geomTransf Linear 2 0 0 1
node 10 3.2 2.3 $height
fix 10 0 0 1 1 1 0
mass 10 90 90 0 0 0 390
foreach corner {1 2 3 4} x {0 6 6 0} y {0 0 4 4} {
    node $corner $x $y 0
    node 1$corner $x $y $height
    element dispBeamColumn $corner $corner 1$corner 3 1 1
}
fixZ 0 1 1 1 1 1 1
foreach start {11 12 13 14} end {12 13 14 11} {
    element elasticBeamColumn $start $start $end 0.15 2.5e7 1e7 2e-3 2e-3 2e-3 2
}
rigidDiaphragm 3 10 11 12 13 14
pattern Plain 1 Constant {
    eleLoad -range 11 14 -type -beamUniform 0 -44
}
apply_gravity Transformation

print -node 10
print model.out
if {[catch {
    recorder display Frame 10 10 500 500 -wipe
    prp 0 0 50
    vup 0 1 0
    display 1 5 10
}]} {puts "There is no screen."}
frequencies 1
modalDamping 0.05
pattern UniformExcitation 2 1 -accel "Path 2 -dt 0.01 -filePath motion.txt" -fact 9.80665
shake Transformation {1 10}
