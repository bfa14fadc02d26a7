"""Uniaxial materials, one to a file, under their OpenSees names. `registry` lists them."""
