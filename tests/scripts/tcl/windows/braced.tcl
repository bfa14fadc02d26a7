# Portique contreventé, écrit sous Windows. kN et m.
wipe
set home [pwd]
source ..\\earthquake.tcl
model basic -ndm 2 -ndf 3
foreach {node x y} {1 0 0  2 5 0  3 0 3.4  4 5 3.4} {node $node $x $y}
fix 1 1 1 0
fix 2 1 1 0
mass 3 30 1 0
mass 4 30 1 0
geomTransf Corotational 1
foreach {tag start end} {1 1 3  2 2 4  3 3 4} {element elasticBeamColumn $tag $start $end 0.01 2.1e8 1e-4 1}
cd "C:/Users/Eloise/windows/lib"
source braces.tcl
cd $home
file mkdir "D:/Sorties/run 1"
close [open "D:/Sorties/run 1/log.txt" w]
pattern Plain 1 Linear {load 3 0 -290 0; load 4 0 -290 0}
apply_gravity Plain
rayleigh [expr {0.06 * [frequencies 1]}] 0 0 0
timeSeries Path 2 -dt 0.01 -filePath MOTION.TXT -factor 9.80665
pattern UniformExcitation 2 1 -accel 2
shake Plain {1 3}
