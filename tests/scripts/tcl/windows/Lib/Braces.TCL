# Diagonales en acier, é = 210 GPa
uniaxialMaterial Steel02 1 2.75e5 2.1e8 0.01 18 0.925 0.15
element corotTruss 4 1 4 8e-4 1
element corotTruss 5 2 3 8e-4 1
