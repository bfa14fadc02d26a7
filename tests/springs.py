"""Drives one material through a deformation history, in either engine."""

from itertools import pairwise

import numpy as np
from specimens import Specimen, spring

from quakeida.scripts.replay import replay
from quakeida.scripts.translation import Translation


def legs(turning_points, increments=100):
    points = [0.0, *turning_points]
    return np.concatenate([np.linspace(a, b, increments + 1)[1:] for a, b in pairwise(points)])


def native_forces(material, path):
    specimen, forces = Specimen(spring(material)), []
    for deformation in path:
        specimen.forces(deformation, commit=True)
        forces.append(specimen.forces(deformation, commit=False)[0, 0])  # if it failed, it lets go
    return np.array(forces)


def opensees_forces(ops, material, path):
    translation = Translation(spring(material))
    tag = translation.material(material)
    replay(ops, translation.definitions)
    ops.testUniaxialMaterial(tag)
    forces = []
    for deformation in path.tolist():
        ops.setStrain(deformation)
        forces.append(ops.getStress())
    return np.array(forces)
