"""Member demands, loops and retrofits, as a user reaches them."""

import numpy as np
import pytest
from campaigns import RECORDS, levels

from quakeida import FitError, InputError, examples
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare

PAIR = ["example:saddle-bare", "example:saddle-restrained"]


def test_demands_are_stored_and_make_limit_states(run):
    keys = {"members": ["brace-1-*"], "pushover": False}
    results = run(PAIR, intensity=levels(0.05, 0.1, 0.2, 0.4, 0.8, measure="pga"), analysis=keys)
    bare, braced = (results.runs.isel(frame=n).load() for n in range(2))
    assert bare.peak_brace_ductility.isnull().all()
    loop = results.loop("saddle-restrained", RECORDS[0].name, im=0.8, member="brace-1-2")
    one = braced.isel(record=0).where(braced.isel(record=0).im == 0.8, drop=True).squeeze()
    at_yield = 2400 / 2.0394e6 * (3.0 + 2 * 1.0 / 3)  # Fy/E, over the core and a third of the ends
    ductility = np.abs(loop.deformation).max() / at_yield
    assert ductility > 2
    assert one.peak_brace_ductility[0] == pytest.approx(ductility, rel=1e-4)
    assert one.cumulative_brace_ductility[0] > ductility - 1
    assert loop.energy > 0
    assert "deformation" in loop.plot().get_xlabel().lower()
    low, high = (
        results.capacities(f"brace_ductility={limit}", "saddle-restrained").lower
        for limit in (1, 2)
    )
    assert (low < high).all()
    with pytest.raises(FitError, match=r"saddle-bare.*no member"):
        results.fragility("brace_ductility=2", "saddle-bare")
    with pytest.raises(InputError, match="no 'brace-9-2'"):
        run(PAIR, analysis={"members": ["brace-9-2"]})


def test_cycle(command, tmp_path):
    listed = command.json("cycle", PAIR[1])
    assert {"brace-1-2", "saddle-1-1"} <= {member["name"] for member in listed}
    arguments = ("saddle-1-1", "--amplitudes", "0.02,0.04", "--plot", tmp_path / "loop.png")
    found = command.json("cycle", PAIR[1], *arguments)
    assert max(found["deformation"]) == pytest.approx(0.04)
    assert (tmp_path / "loop.png").exists()
    assert "brace-1-2" in command.refused("cycle", PAIR[1], "brace-1", "--amplitudes", "1mm")


def test_frames_that_extend_each_other_are_refused(command, tmp_path):
    for name, base in ("ab", "ba"):
        (tmp_path / f"{name}.toml").write_text(f'extends = "{base}.toml"')
    assert "circle" in command.refused("modes", tmp_path / "a.toml")


@pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
@pytest.mark.parametrize("study", examples.study_names())
@pytest.mark.slow
def test_every_study_stands_as_init_writes_it(command, tmp_path, study):
    campaign, *frames = command.json("init", study, tmp_path)["files"]
    study = prepare(*resolve(campaign))
    assert len(study.frames) == len(frames) * len(study.campaign.soil or [None])
