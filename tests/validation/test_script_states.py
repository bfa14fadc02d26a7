"""A script is shaken in the state that its own earthquake would find, or else refused."""

import tomllib

import numpy as np
import pytest
from helpers import in_order, needs_opensees
from user_scripts import (
    CASES,
    DAMPING,
    EARTHQUAKE,
    GRAVITY,
    MOTION,
    PORTAL,
    PUSHOVER,
    SCRIPTS,
    T1,
    peak,
    periods_without_forking,
    plain_peak,
    read,
    shake_and_count_terms,
    write,
)

from quakeida import InputError, Record
from quakeida.scripts.child import Child
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

pytestmark = needs_opensees

LOADS, _, STATIC = GRAVITY.partition("ops.constraints")
STATIC = "ops.constraints" + STATIC
HOLD = 'ops.loadConst("-time", 0.0)\n'
UNHELD = GRAVITY.replace(HOLD, "")
TRANSIENT = EARTHQUAKE[EARTHQUAKE.index("ops.wipeAnalysis") :]
FORCE_PUSH = 'ops.pattern("Plain", 2, 1); ops.load(3, 500.0, 0.0, 0.0); ops.analyze(10)\n'
RAMP = LOADS.replace('"Linear", 1', '"Path", 1, "-time", 0, 1, 99, "-values", 0, 1, 1')
ENDLESS = """ops.pattern("Plain", 2, 1); ops.load(3, 1.0, 0.0, 0.0)
ops.integrator("DisplacementControl", 3, 1, 1e-12)
while ops.nodeDisp(3, 1) < 1 and ops.analyze(1) == 0: pass
"""
AS_CONTROL = {
    "damping after a pushover": GRAVITY + PUSHOVER + DAMPING,
    "a pushover left on": GRAVITY + PUSHOVER + HOLD + DAMPING + EARTHQUAKE,
    "reset": GRAVITY
    + PUSHOVER
    + 'ops.reset(); ops.remove("loadPattern", 2)\n'
    + DAMPING
    + EARTHQUAKE,
    "reset, and gravity again": GRAVITY
    + PUSHOVER
    + "ops.reset(); ops.wipeAnalysis()\n"
    + 'ops.remove("loadPattern", 1); ops.remove("loadPattern", 2)\n'
    + 'ops.remove("timeSeries", 1)\n'
    + GRAVITY
    + DAMPING,
    "gravity never held": UNHELD + DAMPING + EARTHQUAKE,
    "gravity that grows in a pushover": UNHELD + FORCE_PUSH + DAMPING,
    "a push added to gravity's pattern": GRAVITY
    + "ops.load(3, 400, 0, 0); ops.analyze(1)\n"
    + DAMPING,
    "wind with gravity": LOADS
    + 'ops.pattern("Plain", 2, 1); ops.load(3, 90, 0, 0)\n'
    + STATIC
    + DAMPING,
    "an imposed push": GRAVITY
    + 'ops.pattern("Plain", 2, 1); ops.sp(3, 1, 0.05); ops.wipeAnalysis()\n'
    + STATIC.replace('"Plain"', '"Transformation"')
    + DAMPING,
    "gravity only in the pushover": LOADS.replace("Linear", "Constant")
    + STATIC.partition("ops.analyze")[0]
    + PUSHOVER
    + DAMPING,
    "gravity ramped in time": RAMP
    + "ops.rayleigh(50, 0, 0, 0)\n"
    + TRANSIENT
    + HOLD
    + DAMPING
    + EARTHQUAKE,
    "gravity ramped in the earthquake": RAMP + DAMPING + EARTHQUAKE,
    "half of it ramped before": RAMP
    + STATIC.replace("analyze(10)", "analyze(5)").replace(HOLD, "")
    + DAMPING
    + EARTHQUAKE,
    "a free vibration": GRAVITY + DAMPING + 'ops.setNodeVel(3, 1, 2.0, "-commit")\n' + TRANSIENT,
    "damping raised after the earthquake": GRAVITY
    + DAMPING
    + EARTHQUAKE
    + "ops.rayleigh(9, 0, 0, 0)",
    "a pulse": GRAVITY
    + DAMPING
    + EARTHQUAKE.replace('"Trig", 9, 0.0, 3.0, 0.5', '"Rectangular", 9, 0.0, 0.1')
    + "ops.rayleigh(9, 0, 0, 0)",
    "modes of a bare model last": GRAVITY + DAMPING + PORTAL + "ops.eigen(1)",
    "an endless pushover": GRAVITY + ENDLESS + PORTAL + GRAVITY + DAMPING,
    "an error after the pushover": GRAVITY + DAMPING + PUSHOVER + "1 / 0",
}


@pytest.fixture(scope="module")
def control():
    with Child() as child:
        return child.call(plain_peak, PORTAL + GRAVITY + DAMPING)


@pytest.mark.slow
@pytest.mark.parametrize("name", AS_CONTROL)
def test_it_is_the_control(tmp_path, control, name):
    frame, _ = read(write(tmp_path, PORTAL + AS_CONTROL[name]))
    assert frame.script.periods == pytest.approx([T1], abs=1e-4)
    assert frame.script.gravity_load == pytest.approx(780e3)
    assert peak(frame) == pytest.approx(control, rel=1e-9)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (
            GRAVITY.replace("3, 0.0, -390", "3, 500.0, -390") + DAMPING,
            r"line 20: .*pattern of their own",
        ),
        (
            GRAVITY + PUSHOVER + "1 / 0\n" + DAMPING,
            r"(?s)line 33: Zero.*damping at model.py, line 34",
        ),
        (
            GRAVITY.replace("1e-8, 50", "1e-30, 1") + DAMPING,
            "line 29: its gravity analysis did not",
        ),
        (GRAVITY.replace("-390", "-39000").replace('"Newton"', '"Linear"') + DAMPING, "unstable"),
        (GRAVITY + "ops.rayleigh(100, 0, 0, 0)", "354% of critical"),
        ('ops.database("File", "state"); ops.restore(1)', "line 18: `restore`"),
        ('for dof in (1, 2, 3): ops.remove("sp", 1, dof); ops.remove("sp", 2, dof)', "mechanism"),
    ],
)
def test_what_cannot_be_established_is_refused(tmp_path, rest, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, PORTAL + rest))


@pytest.mark.parametrize(
    ("rest", "warnings"),
    [
        (GRAVITY, ["NO DAMPING", "[damping]"]),
        (GRAVITY + "if False: " + DAMPING, ["NO DAMPING", "model.py, line 31, was not reached"]),
        (
            GRAVITY.replace("3, 0.0, -390", "3, 100.0, -390") + DAMPING,
            ["net horizontal load of 100 kN along x", "storey 1 has a drift of 0.1"],
        ),
        (LOADS + HOLD + DAMPING, ["line 19: the loads of pattern 1 never act", "no gravity load"]),
        (
            STATIC.replace(HOLD, "") + GRAVITY + DAMPING,
            ["act 2 times over", "1,560.0 kN, does not fit"],
        ),
        (
            GRAVITY + FORCE_PUSH + HOLD + DAMPING + EARTHQUAKE,
            ["lateral loads of pattern 2 are still on"],
        ),
    ],
)
def test_what_is_doubtful_gets_a_warning(tmp_path, rest, warnings):
    warned = read(write(tmp_path, PORTAL + rest))[1]
    assert [text for text in warnings if text not in warned] == []


def shear_building(storeys, more="", heights=None):
    """Of 10 t floors and 20 MN/m storeys."""
    levels = np.cumsum([0.0, *(heights or [3.0] * storeys)]).tolist()
    return f"""import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.uniaxialMaterial("Elastic", 1, 2e4)
for n, y in enumerate({levels}):
    ops.node(n, 0.0, y)
    ops.fix(n, int(n == 0), 1, 1)
    if n:
        ops.mass(n, 10.0, 0.0, 0.0)
        ops.element("twoNodeLink", n, n - 1, n, "-mat", 1, "-dir", 2, "-doRayleigh")
ops.rayleigh(0.1, 0.0, 0.0, 0.0)
{more}"""


def frequencies(storeys):
    return 2 * 2e3**0.5 * np.sin((2 * np.arange(storeys) + 1) * np.pi / (4 * storeys + 2))


@pytest.mark.parametrize(
    ("storeys", "more"), [(5, ""), (12, 'ops.constraints("Penalty", 1e14, 1e14)'), (60, "")]
)
def test_periods_are_those_of_the_closed_form(tmp_path, storeys, more):
    floors = [*range(0, storeys + 1, max(storeys // 12, 1))]
    script = read(write(tmp_path, shear_building(storeys, more), floors=floors))[0].script
    wanted = 2 * np.pi / frequencies(storeys)
    assert len(script.periods) >= 5
    assert script.periods == pytest.approx(wanted[: len(script.periods)], rel=1e-8)
    assert 0.98 < sum(script.mass_shares) < 1 + 1e-9
    with Child() as child:
        assert child.call(periods_without_forking, script) == pytest.approx(wanted[:3], rel=1e-8)


@pytest.mark.parametrize("stiffness", ["committed", "initial", "current"])
def test_a_damping_table_replaces_the_scripts(tmp_path, stiffness):
    more = f'[damping]\nratio = 0.03\nmodes = [1, 3]\nstiffness = "{stiffness}"'
    own = (
        'ops.region(1, "-node", 1, 2, "-rayleigh", 9, 0, 0, 0); ops.eigen(1); ops.modalDamping(0.3)'
    )
    script = read(write(tmp_path, shear_building(5, own), more, floors=[*range(6)]))[0].script
    first, third = frequencies(5)[[0, 2]]
    wanted = [0.06 * first * third / (first + third), 0, 0, 0]
    wanted[1 + ["current", "initial", "committed"].index(stiffness)] = 0.06 / (first + third)
    (call,) = [call for call in script.calls if call.name in ("rayleigh", "region", "modalDamping")]
    assert call.arguments == pytest.approx(wanted)
    assert script.damping == pytest.approx(0.03)


def test_a_damping_table_can_be_modal(tmp_path):
    frame, _ = read(
        write(tmp_path, PORTAL + GRAVITY + DAMPING, '[damping]\ntype = "modal"\nratio = 0.1')
    )
    with Child() as child:
        wanted = child.call(plain_peak, PORTAL + GRAVITY + "ops.eigen(1); ops.modalDamping(0.1)")
    assert frame.script.damping == pytest.approx(0.1)
    assert peak(frame) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("table", "message"),
    [("ratio = 5", "write 0.05"), ("ratio = 0.02\nmodes = [1, 3]", "no mode 3")],
)
def test_a_faulty_damping_table_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, PORTAL, f"[damping]\n{table}"))


def test_a_storey_that_looks_like_bearings_gets_a_warning(tmp_path):
    text = shear_building(3, heights=[0.4, 3.0, 3.0])
    assert "storey 1, which is 0.4 m high" in read(write(tmp_path, text, floors=[0, 1, 2, 3]))[1]
    assert "bearings" not in read(write(tmp_path, text, floors=[1, 2, 3]))[1]


def test_a_vertical_axis_in_doubt_is_asked_for(tmp_path):
    """Its supports say z, and its loads y."""
    text = (CASES / "wrong_up_axis" / "model.py").read_text()
    text += (
        'ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(99, 0, -9, 0, 0, 0, 0)'
    )
    with pytest.raises(InputError, match=r'in doubt.*Set up = "y" or up = "z"'):
        read(write(tmp_path, text, floors=[1, 99]))
    assert read(write(tmp_path, text, floors=[1, 99], up="z"))[0].script.storey_heights == (3.0,)


@pytest.mark.slow
def test_members_that_are_all_but_rigid_cost_the_native_engine_no_steps(tmp_path):
    """Their rounding error is far above the tolerance, unless it is kept apart."""
    links = (SCRIPTS / "hinged.py").read_text().replace('"Elastic", 1, E', '"Elastic", 1, 1e13')
    joints = (SCRIPTS / "joints.py").read_text().replace("modulus, 1e5", "modulus, 3e7")
    keys = tomllib.loads((SCRIPTS / "hinged.toml").read_text())
    keys = {key: keys[key] for key in ("floors", "length_unit", "force_unit")}
    frame, _ = read(write(tmp_path, {"model.py": links, "joints.py": joints}, **keys), "native")
    engines = (NativeEngine(frame.model), OpenSeesEngine(frame.script))
    (ours,), (theirs,) = (
        in_order(one, [LoadCase(MOTION, 1.0)], Settings(0.01, 0.0)) for one in engines
    )
    assert ours.cut_steps == 0
    assert ours.drift == pytest.approx(theirs.drift, abs=2e-6 * np.abs(theirs.drift).max())


@pytest.mark.slow
def test_modal_damping_that_fails_in_a_sparse_system_goes_on_in_a_dense_one(tmp_path):
    """With so long a step, the part of the damping matrix outside the band is large."""
    more = 'ops.rayleigh(0, 0, 0, 0); ops.eigen("-fullGenLapack", 1); ops.modalDamping(0.9)\n'
    record, found = Record("pulse", 0.2, np.array([0, 0.3, -0.3, 0.2, 0, 0])), []
    for system in ("BandGeneral", "FullGeneral"):
        text = shear_building(9, f'{more}ops.system("{system}")')
        script = read(write(tmp_path, text, floors=[*range(10)]))[0].script
        with Child() as child:
            found.append(child.call(shake_and_count_terms, script, record))
    (drifts, terms), (wanted, _) = found
    assert terms == 9 * 9
    assert drifts == pytest.approx(wanted, abs=1e-9 * np.abs(wanted).max())
