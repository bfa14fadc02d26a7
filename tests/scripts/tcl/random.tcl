# A cantilever of random strength, which is pushed over, built again, and then shaken. kN and m.
package require math::statistics
source earthquake.tcl

expr {srand(7)}
set strength [expr {300 * exp([::math::statistics::random-normal 0 0.2 1])}]

proc build {strength} {
    wipe
    model basic -ndm 2 -ndf 3
    node 1 0 0
    node 2 0 4 -mass 30 30 0
    fix 1 1 1 1
    uniaxialMaterial Steel01 1 $strength 1e5 0.05
    uniaxialMaterial Elastic 2 4e6
    section Aggregator 1 2 P 1 Mz
    geomTransf PDelta 1
    element beamWithHinges 1 1 2 1 0.4 1 0.2 2e8 0.02 6e-4 1
    pattern Plain 1 Linear -factor 2 {load 2 0 -147 0}
    apply_gravity Plain
}

build $strength
pattern Plain 2 Linear {load 2 1 0 0}
integrator DisplacementControl 2 1 0.002
while {[nodeDisp 2 1] < 0.1 && [analyze 1] == 0} {}

build $strength
rayleigh [expr {0.1 * [frequencies 1]}] 0 0 0
pattern UniformExcitation 2 1 -accel "Series 2 -dt 0.01 -filePath motion.txt -factor 9.80665"
shake Plain {1 2}
