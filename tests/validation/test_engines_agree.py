"""The native engine against OpenSees. benchmarks/agreement.py is the full comparison."""

import numpy as np
import pytest
from helpers import in_order, model_of, needs_opensees, noise, oscillator, portal

from quakeida.common.outcomes import Status
from quakeida.frames.frame import load_frame
from quakeida.records.suites import load_suite
from quakeida.scripts.child import Child
from quakeida.scripts.translation import translate
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine
from quakeida.workers.opensees.transient import Algorithm, time_history

pytestmark = needs_opensees

LOADED = {"beams": 2e4, "columns": 1e5, "leaning": 1e6, "mass": 8e4}
FRAME = {"storey_heights": [4.0, 3.5, 3.5], "bay_widths": [6.0, 5.0], "p_delta": True}
BILINEAR = {
    "oscillator": oscillator(period=0.7, yield_strength=0.1, hardening=0.02, p_delta=True),
    "centre-line": model_of(**portal(**FRAME, loads=LOADED)),
    "pinned": model_of(**portal(**FRAME, loads=LOADED | {"leaning": 0}, base="pinned")),
    "panel zones": model_of(
        **portal(**FRAME, loads=LOADED, panel_zones={}, beams={"connection": "rbs"})
    ),
}


def both(model, load_cases, settings):
    native = NativeEngine(model)
    peer = OpenSeesEngine(native.model)
    assert peer.modes().periods[:2] == pytest.approx(native.periods[:2], rel=5e-9)
    return zip(*(in_order(engine, load_cases, settings) for engine in (native, peer)), strict=True)


@pytest.mark.parametrize("name", BILINEAR)
def test_bilinear_models(name):
    load_cases = [
        LoadCase(noise(1, 5, 0.02), 0.1),
        LoadCase(noise(2, 5), 4),
        LoadCase(noise(3, 5), 40),
    ]
    pairs = list(both(BILINEAR[name], load_cases, Settings(0.01, 1.0)))
    assert [ours.status for ours, _ in pairs][::2] == [Status.COMPLETED, Status.COLLAPSED]
    assert np.abs(pairs[1][0].base_shear).max() < 30 * np.abs(pairs[0][0].base_shear).max()
    assert all(ours.status == theirs.status for ours, theirs in pairs)
    uncut = [(ours, theirs) for ours, theirs in pairs if not ours.cut_steps + theirs.cut_steps]
    assert len(uncut) >= 2
    for ours, theirs in uncut:
        peaks = np.abs(theirs.history).max(axis=0)
        assert np.abs(ours.drift).max(axis=0) == pytest.approx(np.abs(theirs.drift).max(0), 1e-6)
        assert (np.abs(ours.history - theirs.history).max(axis=0) < 5e-5 * peaks).all()


@pytest.mark.slow
def test_moment_3_from_elastic_to_collapse():
    records = {record.name: record for record in load_suite("p695-far-field")}
    runs = {"RSN960_NORTHR_LOS000": (0.5, 2, 8), "RSN953_NORTHR_MUL009": (1, 1.8, 4)}
    load_cases = [LoadCase(records[name], scale) for name in runs for scale in runs[name]]
    statuses = set()
    for ours, theirs in both(load_frame("example:moment-3").model, load_cases, Settings(0.01, 2.0)):
        assert ours.status == theirs.status
        assert len(ours.history) == pytest.approx(len(theirs.history), abs=2)
        # A run that collapses ends on whichever step passes the limit, and that may differ.
        tolerance = 0.01 if ours.status == Status.COLLAPSED else 5e-5
        assert np.abs(ours.drift).max() == pytest.approx(np.abs(theirs.drift).max(), rel=tolerance)
        statuses.add(ours.status)
    assert statuses == {Status.COMPLETED, Status.COLLAPSED}


def test_a_failed_iteration_leaves_no_trace_in_opensees():
    """With panel zones, its constraint handler would otherwise keep the failed displacements."""
    native, settings = NativeEngine(BILINEAR["panel zones"]), Settings(0.01, 0.0)
    load_case = LoadCase(noise(1, 1), 0.5)
    algorithm = Algorithm(("Newton",), iterations=1)
    with Child() as child:
        theirs = child.call(time_history, translate(native.model), load_case, settings, algorithm)
    (ours,) = in_order(native, [load_case], settings)
    assert theirs.drift == pytest.approx(ours.drift, abs=1e-11)


def test_a_crash_of_opensees_costs_one_run():
    model = NativeEngine(BILINEAR["oscillator"]).model
    load_cases = [LoadCase(noise(1, 1), scale) for scale in (1.0, None, 2.0)]
    responses = in_order(OpenSeesEngine(model), load_cases, Settings(0.01, 0.0))
    assert [response.status.name for response in responses] == ["COMPLETED", "FAILED", "COMPLETED"]
    assert "TypeError" in responses[1].log
