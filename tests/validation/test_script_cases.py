"""Each row of scripts/cases/expected.csv. Its periods and drifts are plain OpenSeesPy's."""

import csv
import functools
import re

import numpy as np
import pytest
from campaigns import files
from helpers import SHARED, needs_opensees
from user_scripts import CASES, DAMPING, GRAVITY, PORTAL, peak, plain_peak, read

from quakeida import Record
from quakeida.scripts.child import Child

pytestmark = [needs_opensees, pytest.mark.slow]

ROWS = {
    row["case"]: row for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())
}
NORTHRIDGE = SHARED / "records" / "northridge_6s.txt"
SECOND_STAGE = """ops.timeSeries("Constant", 2); ops.pattern("Plain", 2, 2)
ops.load(3, 0, -2000, 0); ops.load(4, 0, -2000, 0); ops.analyze(1); ops.loadConst("-time", 0)
"""
WARNINGS = {
    "imk_with_bilin_arguments": "line .*IMKBilin takes 21 numbers, and these 23 look like Bilin's",
    "imk_lambda_65": r"line .*Lambda \(Λ\) of 65 is implausible",
    "late_constant_load": "does not fit its mass",
}


@functools.cache
def plain(text, *roof):
    with Child() as child:
        return child.call(plain_peak, text, *roof)


def reference(name):
    """What a plain loop gives for the model that the case means."""
    own, result = CASES / name / "model.py", ROWS[name]["right result"]
    if "control_no_gravity" in result + name:
        return plain(PORTAL + DAMPING)
    if "control" in result + name or name == "writes_above":
        return plain(PORTAL + GRAVITY + DAMPING)
    if name == "late_constant_load":
        return plain(PORTAL + GRAVITY + SECOND_STAGE + DAMPING)
    roofs = {"wrong_up_axis": (99, 3.0), "masses_on_fixed_freedoms": (3, 6.0)}
    roofs |= dict.fromkeys(("gravity_by_excitation", "modal_damping_q"), (3, 4.0))
    if name == "penalty_eigen":
        return plain(own.read_text().partition('ops.timeSeries("Trig"')[0])
    return plain(own.read_text(), *roofs[name]) if name in roofs else None


@pytest.mark.parametrize("name", ROWS)
def test_a_case(name):
    row, before = ROWS[name], files(CASES / name)
    frame, warned = read(CASES / name / "frame.toml", "auto")
    assert files(CASES / name) == before
    assert re.search(WARNINGS.get(name, ""), warned)
    if row["T1"]:
        assert frame.script.periods[0] == pytest.approx(float(row["T1"]), abs=1e-4)
    if re.search("native|control", row["right result"]):
        assert not frame.obstacles
    if row["right result"] == "as control":
        assert not warned
    if wanted := reference(name):
        assert peak(frame) == pytest.approx(wanted, rel=5e-7)
    if row["peak_drift"] and NORTHRIDGE.exists():
        record = Record("northridge", 0.01, np.loadtxt(NORTHRIDGE).ravel())
        assert peak(frame, record, 1.5) == pytest.approx(float(row["peak_drift"]), abs=5e-6)
