"""Tcl models give the periods and the histories of the Tcl program OpenSees."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from campaigns import files
from helpers import needs_opensees
from user_scripts import MOTION, SCRIPTS, drifts, needs_tcl, read, write

from quakeida import InputError

pytestmark = [needs_opensees, needs_tcl]

# Each one's floors, its units, and whether the native engine takes it.
MODELS = {
    "fibres.tcl": ([1, 11, 21], "kN", "m", True),
    "hinges.tcl": ([1, 3], "kip", "in", True),
    "words.tcl": ([1, 8, 16, 24], "N", "mm", True),
    "space.tcl": ([1, 10], "kN", "m", False),
    "random.tcl": ([1, 2], "kN", "m", False),
    "windows/braced.tcl": ([1, 3], "kN", "m", True),
}
STICK = """model basic -ndm 2 -ndf 3
node 1 0 0; node 3 0 3; fix 1 1 1 1; geomTransf Linear 1
set heavy 10
mass 3 $heavy 0 0
element elasticBeamColumn 1 1 3 0.01 2e8 1e-4 1
rayleigh 0.5 0 0 0
"""
STICK_PERIOD = 2 * np.pi * (10 * 3**3 / (3 * 2e8 * 1e-4)) ** 0.5


def lay_out(folder, name):
    shutil.copytree(SCRIPTS / "tcl", folder)
    np.savetxt((folder / name).with_name("motion.txt"), [*MOTION.acceleration, 0.0])
    floors, force, length, _ = MODELS[name]
    return write(folder, {}, script=name, floors=floors, force_unit=force, length_unit=length)


def in_the_tcl_program(folder, name):
    lay_out(folder, name)
    home = (folder / name).parent
    if home != folder:  # links make this folder look as it did on Windows
        (home / "C:/Users/Eloise/windows").mkdir(parents=True)
        (home / "C:/Users/Eloise/windows/lib").symlink_to(home / "Lib")
        (home / "Lib/braces.tcl").symlink_to("Braces.TCL")
        (home / "MOTION.TXT").symlink_to("motion.txt")
        (home / "..\\earthquake.tcl").symlink_to("../earthquake.tcl")
    subprocess.run(["OpenSees", folder / name], cwd=home, check=True, stdin=subprocess.DEVNULL)
    return np.loadtxt(home / "periods.out", ndmin=1), np.loadtxt(home / "floors.out")


@pytest.fixture
def without_tkinter(tmp_path, monkeypatch):
    (tmp_path / "hidden").mkdir()
    (tmp_path / "hidden" / "tkinter.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path / "hidden")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("OpenSees"), reason="the Tcl program OpenSees is absent")
@pytest.mark.parametrize("name", MODELS)
def test_as_in_the_tcl_program(tmp_path, name):
    periods, sways = in_the_tcl_program(tmp_path / "plain", name)
    path = lay_out(tmp_path / "ours", name)
    before, engines = (
        files(path.parent),
        {"opensees": 5e-8} | ({"native": 2e-8} if MODELS[name][3] else {}),
    )
    for engine, tolerance in engines.items():
        frame, _ = read(path, engine)
        script = frame.script
        assert script.periods[: len(periods)] == pytest.approx(periods, rel=1e-9)
        wanted = np.diff(sways - sways[0]) * script.length_unit / script.storey_heights
        assert np.abs(wanted).max() > 0.007  # past yield
        assert drifts(frame) == pytest.approx(wanted, abs=tolerance * np.abs(wanted).max())
    assert files(path.parent) == before


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("tclsh"), reason="there is no tclsh")
@pytest.mark.parametrize("name", ["fibres.tcl", "words.tcl", "windows/braced.tcl"])
def test_tclsh_reads_what_tkinter_does(tmp_path, request, name):
    path = lay_out(tmp_path / "model", name)
    wanted = read(path)[0].script.calls
    request.getfixturevalue("without_tkinter")
    assert read(path)[0].script.calls == wanted


@pytest.mark.usefixtures("without_tkinter")
def test_with_no_tcl_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(os.environ, "PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install tcl"):
        read(write(tmp_path, {"model.tcl": STICK}))


def test_what_opensees_ignores_is_ignored_with_a_warning(tmp_path):
    frame, warned = read(lay_out(tmp_path / "model", "words.tcl"))
    assert "words.tcl, line 27: OpenSees ignores this load" in warned
    assert "words.tcl, line 33: OpenSees ignores this region" in warned
    assert frame.script.gravity_load == pytest.approx(3 * 10 * 9806.65)


def test_forms_that_only_older_versions_take(tmp_path):
    """Surplus masses, a comment after any command, and a series in place with no tag."""
    text = STICK.replace("$heavy 0 0", "$heavy 0 0 0 0 0 # tonnes")
    text += """pattern Plain 1 "Series -time {0 1 9} -values {0 2 2}" {load 3 0 -49 0 # kN}
pattern UniformExcitation 2 1 -accel "Series -dt 0.01 -filePath {no such record.txt}"
analysis Transient; analyze 10 0.01"""
    frame, warned = read(write(tmp_path, {"model.tcl": text}))
    assert frame.script.periods == pytest.approx([STICK_PERIOD])
    assert frame.script.gravity_load == pytest.approx(98e3)
    assert not warned


def test_eigen_may_be_asked_twice(tmp_path):
    more = "eigen -fullGenLapack 1\nrayleigh [expr {0.1 * sqrt([eigen -fullGenLapack 1])}] 0 0 0"
    script = read(write(tmp_path, {"model.tcl": STICK + more}))[0].script
    assert script.damping == pytest.approx(0.05)


def test_a_refusal_that_the_script_catches_is_reported(tmp_path):
    warned = read(write(tmp_path, {"model.tcl": STICK + "catch {element novel 2 1 3}"}))[1]
    assert "line 7: OpenSeesPy refuses `element novel 2 1 3`" in warned


def test_variables_are_held_and_a_misspelt_one_is_named(tmp_path):
    text = STICK + "mass 3 [expr {$heavy * $given(times) * [lindex $factors 1]}] 0 0"
    more = "[variables]\nheavy = 20\ngiven.times = 4\nfactors = [9, 0.5]\nhevy = 1"
    frame, warned = read(write(tmp_path, {"model.tcl": text}, more))
    assert frame.script.periods == pytest.approx([2 * STICK_PERIOD])
    assert "never uses hevy" in warned
    assert "never uses heavy" not in warned


def test_random_numbers_are_seeded(tmp_path):
    path = write(tmp_path, {"model.tcl": STICK + "mass 3 [expr {10 + rand()}] 0 0"})
    (first, warned), (second, _) = read(path), read(path)
    assert first.script.checksum() == second.script.checksum()
    assert "random numbers" in warned


def test_its_writes_reach_no_file_of_the_users(tmp_path):
    text = f"""file delete -force ../results/a.txt
close [open ../results/b.txt w]
set file [open {tmp_path}/results/c.txt a]; puts $file more; close $file
cd {tmp_path}/results; file rename d.txt e.txt
if {{[lsort [glob *.txt]] ne "b.txt c.txt e.txt"}} {{error [glob *]}}
"""
    results = {f"results/{name}.txt": "months of work" for name in "abcd"}
    path = write(tmp_path, {"code/model.tcl": STICK + text} | results)
    before = files(tmp_path)
    read(path)
    assert files(tmp_path) == before


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            "\nuniaxialMaterial Clough 1 2 3",
            r"part.tcl, line 2: uniaxialMaterial Clough .* only in Tcl",
        ),
        ("catch {uniaxialMaterial Bilinear 1 2 3}", r"line 1: uniaxialMaterial Bilinear"),
        (
            "proc f {} {\n\n  node 3 1 1\n}\nf",
            r"(?s)part.tcl, line 3: OpenSees refuses.*already exists",
        ),
        ("if 1 {\n set a 1\n set b $c\n}", r'part.tcl, line 3: can\'t read "c".*\[variables\]'),
        ("proc f {} {\n set a 1\n expr {1 / 0}\n}\nf", r"part.tcl, line 3: divide by zero"),
        (
            "pattern Plain 1 Linear {\n load 3 0 1 0\n load 7 0 1 0\n}",
            r"part.tcl, line 3: OpenSees",
        ),
        (
            "pattern Plain 1 Linear {\n load 3 0 1 0\n lode 3\n}",
            r"part.tcl, line 3: invalid command",
        ),
        ("package require math::nothing", r"part.tcl, line 1: .*Install tcllib"),
        ("\nsource gone.tcl", r"part.tcl, line 2: couldn't read file"),
    ],
)
def test_an_error_gives_the_file_and_the_line(tmp_path, part, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, {"model.tcl": STICK + "source part.tcl", "part.tcl": part}))
