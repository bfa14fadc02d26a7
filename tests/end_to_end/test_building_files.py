"""Steel-building files, as the commands and a campaign take them."""

import subprocess
import sys

import numpy as np
import pytest
from buildings import BEARINGS, as_toml, building, l_shaped
from helpers import model_of, needs_opensees, portal

import quakeida
from quakeida.common.errors import InputError
from quakeida.frames.frame import build_frame
from quakeida.pipeline import frame_modes
from quakeida.workers.native.cpu import NativeEngine

PINNED = {"connection": "pinned"}


def moment_frames(along, *lines, **more):
    return {"along": along, "lines": list(lines), "connection": "wuf-w", **more}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "fixed.toml").write_text(as_toml(l_shaped()))
    (tmp_path / "ell.toml").write_text(as_toml({"extends": "fixed.toml", "bearings": BEARINGS}))
    return tmp_path / "ell.toml"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"omitted_bays": [[3, 1]]}, r"there is no bay \[3, 1\]"),
        ({"omitted_bays": [[1, 2], [2, 1]]}, r"in pieces.*\[1, 1\] to \[2, 2\]"),
        ({"omitted_bays": [[1, 1], [1, 2], [2, 1], [2, 2]]}, "no floor"),
        ({"beams": PINNED, "frame_lines": moment_frames("x", 1, 2)}, "no moment frame along y"),
        ({"beams": {"connection": ["wuf-w", "pinned"]}}, "floor 2 has no moment frame along x"),
        (
            {"beams": PINNED, "frame_lines": [moment_frames("x", 1), moment_frames("y", 2)]},
            "mechanism in torsion",
        ),
        ({"frame_lines": moment_frames("x", 4)}, "no line 4 along x, only 1 to 3"),
        ({"frame_lines": moment_frames("y", 1, bays=[3])}, "no bay 3 along y"),
        ({"frame_lines": moment_frames("x", 3, bays=[2])}, "line 3 along x has no beam in bay 2"),
        ({"frame_lines": {"along": "x", "lines": [1]}}, "changes nothing"),
        ({"loads": {"dead": [5000, 0]}}, "floor 2 has no load"),
        ({"loads": {"dead": [5000] * 3}}, "needs 2, one per storey"),
        ({"loads": {"dead": "90 kPa"}}, "the beam in bay 1 of line 1 along x.*fails under gravity"),
        ({"columns": {"sections": "BOX80x2"}}, r"the column at \[.*fails under gravity"),
        ({"columns": {"sections": "UNP300"}}, "is a channel"),
        ({"columns": {"hardening": 0}}, "columns.hardening"),
        ({"beams": {"hinges": "fibre"}}, "beams.hinges"),
        ({"beams": {"connection": "saddle"}}, "there is no 'saddle'"),
        ({"braces": {"bays": [1]}}, "unknown key 'braces'"),
        ({"damping": {"modes": [1, 5]}}, "there is no mode 5"),
        ({"damping": {"modes": [1, 2]}, "bearings": BEARINGS}, "set at mode 3"),
    ],
)
def test_a_bad_building_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        model_of(**l_shaped(**changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loads": {"dead": 6.4}}, 'write "6.4 kN/m\\^2"'),
        ({"bay_widths_y": [20], "loads": {"dead": "1 kPa"}}, 'write "20 ft"'),
        ({"bearings": BEARINGS | {"base_mass": 4e5}}, "times the heaviest floor's mass"),
    ],
)
def test_a_slip_of_units_gets_a_caution(changes, message):
    with pytest.warns(quakeida.QuakeidaWarning, match=message):
        build_frame(building(**changes), "test", "test.toml")


def test_a_later_frame_line_wins_and_turns_its_columns():
    lines = [
        {"along": "x", "lines": [1], "columns": "HEB300"},
        {"along": "y", "lines": [1], "columns": "HEB400"},
    ]
    model = model_of(**building(frame_lines=lines))
    found = {
        tuple(model.coordinates[one.start, :2]): (one.label, abs(one.vecxz[0]))
        for one in model.elements[:4]
    }
    assert found == {
        (0, 0): ("HEB400", 1),
        (0, 5): ("HEB400", 1),
        (6, 0): ("HEB300", 0),
        (6, 5): ("BOX300x12", 0),
    }


def test_modes_gives_the_shares_along_both_axes_and_in_torsion(command, path, tmp_path):
    found = command.json("modes", path, "--plot", tmp_path / "modes.png")
    assert (tmp_path / "modes.png").stat().st_size > 10_000
    assert len(found["modes"]) == 9 and len(found["periods"]) == 6
    for key in ("x", "y", "torsion"):
        assert sum(mode[key] for mode in found["modes"]) == pytest.approx(1)
    assert found["gravity_load"] == pytest.approx(found["weight"]) == 2 * 8000 * 68
    assert "twist 3" in command("modes", path).out


def test_the_other_commands_take_a_building_or_refuse_it(command, path):
    assert "second axis" in command("pushover", path, "--drift", "0.005").out
    assert "steel-frame" in command.refused("capacity", path)
    members = command.json("cycle", path)
    assert len(members) == 16 and members[1]["name"] == "bearing-1-1-y"
    loop = command.json("cycle", path, "bearing-1-1-y", "--amplitudes", "0.2", "--cycles", "1")
    # Its share of the mass has the period that was asked for, at that displacement.
    assert max(loop["force"]) == pytest.approx(3 * 8000 * 68 / 9.80665 / 8 * np.pi**2 * 0.2)


@needs_opensees
def test_the_printed_script_has_the_buildings_period(command, path, tmp_path):
    period = command.json("modes", path)["modes"][0]["period"]
    command("script", path, "-o", tmp_path / "printed.py")
    code = "import runpy, sys, quakeida.scripts.library as it; it.load(); "
    code += "runpy.run_path(sys.argv[1], run_name='__main__')"
    ran = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "printed.py"], capture_output=True, check=True
    )
    assert float(ran.stdout.split()[2]) == pytest.approx(period, rel=1e-6)


def test_the_modes_are_drawn_at_the_periods_that_are_listed_in_any_order():
    """A script's table starts with the mode of most mass, which need not be the longest."""
    native = NativeEngine(model_of(**portal(storey_heights=[4.0, 4.0])))
    second, first = frame_modes.shapes_at(native, 1.001 * native.periods[::-1])
    floors = list(native.model.floors[1:])
    assert np.prod(first[floors, 0]) > 0 > np.prod(second[floors, 0])
