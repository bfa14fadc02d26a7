"""The work that the solver leaves out changes no result."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import in_order, model_of, noise

from quakeida.frames.frame import load_frame
from quakeida.materials import imk_bilin
from quakeida.materials.imk_bilin import Backbone, Deterioration, IMKBilin
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native import short_residual
from quakeida.workers.native.cpu import NativeEngine

SETTINGS = Settings(0.01, 1.0)
LOAD_CASES = [LoadCase(noise(seed, 4), scale) for seed, scale in enumerate((0.1, 1, 2, 3, 4))]


@pytest.mark.parametrize("stiffness", ["initial", "committed", "current"])
def test_short_residuals_give_the_histories_of_whole_ones(stiffness):
    keys = load_frame("example:moment-3").definition
    model = model_of(**keys)
    hinges = [one for one in model.elements if type(one).__name__ == "ZeroLength"]
    damping = replace(hinges[0].damping, **{stiffness: 0.05})
    elements = [replace(one, damping=damping) if one in hinges else one for one in model.elements]
    engine = NativeEngine(replace(model, elements=tuple(elements)))
    assert engine.system.short_residual.stiffest and len(engine.system.damping.blocks)
    short = in_order(engine, LOAD_CASES, SETTINGS)
    (alone,) = in_order(engine, LOAD_CASES[-1:], SETTINGS)
    assert np.array_equal(alone.history, short[-1].history)
    assert np.abs(alone.drift).max() > 0.02

    engine.system = engine.system._replace(short_residual=short_residual.nothing())
    for ours, whole in zip(short, in_order(engine, LOAD_CASES, SETTINGS), strict=True):
        assert ours.drift == pytest.approx(whole.drift, abs=1e-8 * np.abs(whole.drift).max())


def test_a_frame_too_stiff_for_its_factors_digits_has_only_whole_residuals():
    keys = load_frame("example:moment-3").definition
    light = model_of(**keys | {"loads": keys["loads"] | {"mass": 1.0}})
    assert not NativeEngine(light).system.short_residual.stiffest


@pytest.mark.parametrize("ultimate_rotation", [0.4, 0.06])
@pytest.mark.parametrize("capacity", [5.0, 0.3])
def test_a_hinge_under_its_elastic_limit_answers_as_in_full(capacity, ultimate_rotation):
    positive = Backbone(1.0, 1.2, 0.4, 0.03, 0.1, ultimate_rotation)
    negative = Backbone(0.8, 1.1, 0.2, 0.02, 0.06, 0.3)
    spring = IMKBilin(1000.0, positive, negative, *[Deterioration(capacity)] * 3)
    constants = {name: np.float64(value) for name, value in spring.constants().items()}
    quick, full = np.array(spring.initial_state()), np.array(spring.initial_state())
    time, skipped = np.arange(4000), 0
    rotations = 6e-9 * time**2 * np.sin(time / 150) + 0.0008 * np.sin(time / 3)
    with np.errstate(all="ignore"):  # in the branches that `where` drops
        for rotation in rotations:
            ours = IMKBilin.respond(constants, quick, 0, rotation, True, 0.0)
            assert ours == imk_bilin._respond_in_full(constants, full, 0, rotation, True)
            skipped += abs(ours[0]) < quick[imk_bilin.ELASTIC_LIMIT]
    assert 500 < skipped < 3500 and full[imk_bilin.WORK_AT_ZERO] > 0.1
