"""`quakeida.Frame`, `quakeida.modes`, and globs in a campaign's frames."""

import copy
import math
import pickle
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import G, needs_opensees, portal
from user_scripts import CASES, T1

import quakeida
from quakeida import Campaign, Frame, InputError, QuakeidaWarning, examples
from quakeida.frames.keys import unit_of, value_at, with_values
from quakeida.pipeline.campaign import resolve

SCRIPT = {"type": "opensees", "floors": [1, 3], "length_unit": "m", "force_unit": "kN"}


def test_a_frame_cannot_be_changed_through_anything_that_it_takes_or_gives():
    keys = portal()
    frame = Frame(name="a", **keys)
    keys["steel"]["yield_stress"] = 1
    frame.to_dict()["steel"]["yield_stress"] = 2
    frame["steel"]["yield_stress"] = 3
    frame["storey_heights"].append(4)
    strong = frame.replace({"steel.yield_stress": "400 MPa"}, name="strong")
    for change in (lambda: setattr(frame, "name", "b"), lambda: delattr(frame, "_file")):
        with pytest.raises(AttributeError, match="replace"):
            change()
    assert frame.to_dict() == portal() and frame.name == "a"
    assert (strong.name, strong["steel.yield_stress"]) == ("strong", "400 MPa")
    assert len({frame, Frame(name="a", **portal()), copy.deepcopy(frame), strong}) == 2
    assert pickle.loads(pickle.dumps(frame)) == frame != frame.replace(name="b")


def test_it_has_the_checks_of_a_file():
    frame = Frame(**portal())
    for changes, message in (
        ({"steel.yield_stres": 1}, "Frame 'frame': steel: unknown key .* 'yield_stress'"),
        ({"steel.yield_stress": 345}, "A bare number is in Pa"),
        ({"loads.beams": "900 kN/m"}, "fails under gravity"),
        ({"type": None}, "type: this key is required"),
        ({"bay_width": None}, "no 'bay_width' to take out. Did you mean 'bay_widths'"),
        ({"storey_heights.0": 3}, "numbered from 1 to 1"),
        ({"p_delta.on": True}, "is one value"),
        ({"base": object()}, "cannot be in a frame"),
    ):
        with pytest.raises(InputError, match=message):
            frame.replace(changes)
    with pytest.warns(QuakeidaWarning, match="unusually large"):
        frame.replace({"storey_heights": [13]})
    with pytest.raises(InputError, match="cannot name a frame"):
        frame.replace(name="a/b")
    with pytest.raises(InputError, match="there is no file"):
        Frame(script="absent.py", **SCRIPT)


def test_numpys_values_and_none():
    frame = Frame(**portal(storey_heights=np.full(2, 4.0), p_delta=np.False_, design=None))
    assert frame.to_dict() == portal(storey_heights=[4.0, 4.0])
    assert "base" not in frame.replace({"base": "pinned"}).replace({"base": None}).to_dict()


def test_keys_within_lists():
    keys = {"heights": [4, 3], "braces": [{"bow": 1, "bays": [1]}, {"bow": 2, "bays": [2]}]}
    assert with_values(keys, {"heights.2": 5})["heights"] == [4, 5]
    assert [one["bow"] for one in with_values(keys, {"braces.2.bow": 7})["braces"]] == [1, 7]
    assert value_at(with_values(keys, {"braces.bow": 7}), "braces.bow") == 7
    with pytest.raises(InputError, match="its tables differ in bow"):
        value_at(keys, "braces.bow")


def test_the_units_of_keys():
    units = {"steel.yield_stress": "Pa", "loads.beams": "N/m", "loads.leaning": "N"}
    units |= {"storey_heights": "m", "damping.ratio": "1", "beams.lambda_factor": "1"}
    frame = Frame.load("example:moment-3").to_dict()
    assert {key: unit_of(frame, key) for key in units} == units
    units = {"period": "s", "mass": "kg", "yield_strength": "g", "hardening": "1"}
    frame = Frame.load("example:oscillator").to_dict()
    assert {key: unit_of(frame, key) for key in units} == units


@pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
@pytest.mark.slow
def test_every_example_is_saved_and_loaded_as_it_was(tmp_path):
    for name in examples.frame_names():
        frame = Frame.load(f"example:{name}")
        assert Frame.load(frame.save(tmp_path / f"{name}.toml")) == frame


def test_saving_spares_a_file_that_was_edited(tmp_path):
    frame, path = Frame(extends="example:oscillator", period=2.0), tmp_path / "a.toml"
    frame.save(path)
    frame.replace({"period": 0.5}).save(path)
    path.write_text(edited := path.read_text().replace("0.5", "0.7"))
    with pytest.raises(InputError, match="force=True"):
        frame.save(path)
    assert path.read_text() == edited
    assert Frame.load(frame.save(path, force=True))["period"] == 2.0


@needs_opensees
def test_a_script_is_found_from_wherever_its_frame_goes(tmp_path, monkeypatch):
    shutil.copytree(CASES / "control", tmp_path / "model")
    monkeypatch.chdir(tmp_path)
    frame = Frame(name="own", script=Path("model/model.py"), **SCRIPT)
    saved = frame.save("frames/own.toml").absolute()
    assert 'script = "../model/model.py"' in saved.read_text()
    monkeypatch.chdir(tmp_path / "model")
    assert Frame.load(saved) == frame
    assert quakeida.modes(frame).periods[0] == pytest.approx(T1, abs=1e-4)


def test_modes_of_an_oscillator(command, tmp_path):
    frame = Frame(type="oscillator", period=1.0, mass="2 t", height=3.0, p_delta=True)
    found = quakeida.modes(frame)
    assert found.periods == pytest.approx([2 * math.pi / math.sqrt(4 * math.pi**2 - G / 3)])
    assert (found.weight, found.floor_masses) == (pytest.approx(2000 * G), [2000])
    assert command.json("modes", frame.save(tmp_path / "a.toml")) == found.to_dict()


def test_it_stands_wherever_a_file_can():
    frame, file = Frame.load("example:moment-3"), "example:moment-3"
    pushed = [quakeida.pushover(one).base_shear for one in (frame, file)]
    assert np.array_equal(*pushed)
    with warnings.catch_warnings(action="ignore"):  # of its regressions
        braced = Frame.load("example:dual-3-wuf")
        assert quakeida.capacity(braced) == quakeida.capacity("example:dual-3-wuf")
    cycled = [quakeida.cycle(one, "beam-1-1-left", [0.01]).force for one in (frame, file)]
    assert np.array_equal(*cycled)


def test_it_draws_itself_or_says_why_not():
    page = Frame(name="<b>$", **portal())._repr_html_()
    assert "<svg" in page and "I500x300x20x30" in page and "&lt;b&gt;$" in page
    falls = Frame(type="oscillator", period=9.0, height=1.0, p_delta=True)
    assert "gravity" in falls._repr_html_()


def test_globs(tmp_path):
    folder = tmp_path / "a [copy]"
    (folder / "more").mkdir(parents=True)
    for name in ("b.toml", "a.toml", "more/c.toml", "more/d[1].toml"):
        (folder / name).touch()

    def frames(*patterns):
        text = f'frames = {list(patterns)}\nrecords.suite = "p695-far-field"'
        (folder / "campaign.toml").write_text(text)
        return [Path(one).as_posix() for one in resolve(folder / "campaign.toml")[0].frames]

    assert frames("*.toml") == ["a.toml", "b.toml"]
    assert frames("b.toml", "**/?.toml") == ["b.toml", "a.toml", "more/c.toml"]
    assert frames("more/d[1].toml") == ["more/d[1].toml"]
    assert frames("example:osc*") == ["example:oscillator"]
    with pytest.raises(InputError, match=r"frames: nothing matches 'x\*\.toml'"):
        frames("x*.toml")
    with pytest.raises(InputError, match=r"frames \(item 1\): should name a frame file"):
        Campaign(frames=[3], records={"suite": "p695-far-field"})
