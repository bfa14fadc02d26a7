"""Vertical shaking against a closed form, and between the engines."""

import math

import numpy as np
import pytest
from helpers import G, in_order, model_of, needs_opensees, noise, oscillator, portal, shake

from quakeida import InputError, Record
from quakeida.elements.dofs import Dof
from quakeida.frames.sections import find_section
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.products import as_terms
from quakeida.workers.opensees.engine import OpenSeesEngine


def test_a_beam_sags_to_twice_its_deflection_under_a_sudden_load():
    """A simply supported beam's first mode: f = π/2·√(EI/mL⁴), and 5wL⁴/384EI at rest."""
    columns = {"sections": "BOX2000x500", "hinges": "elastic"}
    keys = portal(columns=columns, beams={"connection": "pinned"}, loads={"beams": 1e4})
    engine = NativeEngine(model_of(vertical=True, **keys, damping={"ratio": 0.0}))
    rigidity = 2e11 * find_section("I400x200x10x16").inertia
    middle = next(n for n, node in enumerate(engine.model.nodes) if (node.x, node.y) == (3, 4))
    # In place of the drift, the engine is made to record that node's rise.
    assembly, recorders = engine.at_rest.assembly, engine.system.recorders
    row = assembly.transformation[[assembly.dof_map.position(middle, Dof.UY)]]
    recorders.at_rest[0] = (row @ engine.at_rest.displacement)[0]
    channels = recorders.channels._replace(displacement=as_terms(row))
    engine.system = engine.system._replace(recorders=recorders._replace(channels=channels))

    sudden = Record("step", 0.001, np.full(200, 1e-12), np.full(200, 0.3))
    (response,) = in_order(engine, [LoadCase(sudden, 1.0)], Settings(2e-4, 0.0))
    sag = -response.drift[:, 0]
    assert sag.max() == pytest.approx(2 * 0.3 * 5 * 1e4 * 6**4 / (384 * rigidity), rel=0.03)
    half_period = 1 / (math.pi * math.sqrt(rigidity * G / 1e4 / 6**4))
    first = sag[: int(2 * half_period / 2e-4)]
    assert 2e-4 * first.argmax() == pytest.approx(half_period, rel=0.02)


LOADED = portal(p_delta=True, panel_zones={}, loads={"beams": 2e4, "leaning": 2e6})


def test_a_steady_vertical_acceleration_is_more_gravity():
    across = np.append(np.zeros(300), noise(1).acceleration)
    lift = 0.5 * np.minimum(np.arange(across.size) / 200, 1)
    elastic = {"beams": {"hinges": "elastic"}, "columns": {"hinges": "elastic"}}
    keys = {"p_delta": True, "damping": {"ratio": 0.0}} | elastic
    loads = ({"columns": 1e6 * factor, "mass": 2e5} for factor in (1, 1.5))
    light, heavy = (model_of(vertical=True, **portal(**keys, loads=one)) for one in loads)
    lifted = shake(light, Record("", 0.01, across, lift)).drift
    assert lifted == pytest.approx(
        shake(heavy, Record("", 0.01, across)).drift, abs=5e-4 * abs(lifted).max()
    )
    assert (
        abs(lifted - shake(light, Record("", 0.01, across)).drift).max() > 0.02 * abs(lifted).max()
    )


@needs_opensees
def test_the_engines_agree():
    native, settings = NativeEngine(model_of(vertical=True, **LOADED)), Settings(0.005, 0.5)
    across = noise(1, 3).acceleration
    load_cases = [
        LoadCase(Record("", 0.01, across, up), 3) for up in (noise(2, 2).acceleration, None)
    ]
    ours, flat = in_order(native, load_cases, settings)
    (theirs,) = in_order(OpenSeesEngine(native.model), load_cases[:1], settings)
    assert ours.drift == pytest.approx(theirs.drift, abs=5e-11)
    assert abs(ours.drift - flat.drift).max() > 1e-5


def test_a_model_with_no_vertical_mass_is_refused():
    with pytest.raises(InputError, match="no vertical mass"):
        oscillator(vertical=True, period=1.0)
    with pytest.raises(InputError, match="no vertical mass"):
        model_of(vertical=True, **portal())
