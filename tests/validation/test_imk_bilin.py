"""IMKBilin beyond the contract test: its backbone, the examples' own hinges, and fracture."""

import numpy as np
import pytest
from helpers import needs_opensees
from specimens import Specimen, spring
from springs import legs, native_forces, opensees_forces

from quakeida.frames.frame import load_frame
from quakeida.materials.imk_bilin import Backbone, Deterioration, IMKBilin
from quakeida.model.recorders import spring as recorded_spring
from quakeida.scripts.child import Child

BACKBONE = Backbone(1.0, 1.2, 0.4, 0.03, 0.1, 0.2)
LOSS = Deterioration(1.0)
PLAIN = IMKBilin(1000.0, BACKBONE, BACKBONE, LOSS, LOSS, LOSS)


@needs_opensees
def test_the_demos_hinges_match_opensees():
    model = load_frame("example:moment-3").model
    hinges = {recorded_spring(model, recorder).material for recorder in model.recorders}
    assert len(hinges) > 3 and all(isinstance(hinge, IMKBilin) for hinge in hinges)
    amplitudes = np.repeat([0.005, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1], 4)
    random = np.random.default_rng(0).normal(0, 1, 30) * np.linspace(0.002, 0.05, 30)
    with Child() as child:
        for hinge in hinges:
            for path in (legs(amplitudes * np.resize([1, -1], 32), 40), legs(random, 40)):
                theirs = child.call(opensees_forces, hinge, path)
                assert native_forces(hinge, path) == pytest.approx(theirs, abs=5e-5 * theirs.max())


def test_the_monotonic_backbone():
    path = np.array([0.001, 0.031, 0.081, 0.15, 0.199, 0.201])
    assert native_forces(PLAIN, path) == pytest.approx([1, 1.2, 0.6, 0.4, 0.4, 0], abs=1e-12)


def test_a_fractured_hinge_has_no_jump_where_it_reverses():
    """A step could then have no solution."""
    hinge = Specimen(spring(PLAIN))
    for rotation in legs([0.25, 0.22]):
        hinge.forces(rotation, commit=True)
    assert hinge.forces(0.22 + 1e-9, commit=False)[0, 0] == pytest.approx(-0.4, abs=1e-6)
