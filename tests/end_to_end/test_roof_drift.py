"""Roof drift as a demand, in new stores and in those from before it was one."""

import shutil

import numpy as np
import pytest
import xarray as xr
from campaigns import files, levels
from helpers import at2_text, needs_opensees, noise
from stores import RELEASED
from user_scripts import write

import quakeida.api  # which reads the table of demands as it is imported
from quakeida import FitError, InputError, QuakeidaWarning
from quakeida.common import layout
from quakeida.common.demands import DEMANDS
from quakeida.scripts.child import Child

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")

BRIEF = {"time_step": 0.01, "free_vibration": 0, "pushover": False}
MOTIONS = [noise(seed, 1) for seed in range(2)]
# A column of two unequal storeys, with a strong second mode.
COLUMN = """import openseespy.opensees as ops
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
ops.node(0, 0.0, 0.0, 0.0); ops.fix(0, 1, 1, 1, 1, 1, 1)
for tag, z in ((1, 5.0), (2, 8.0)):
    ops.node(tag, 0.0, 0.0, z, "-mass", 30.0 / tag**3, 30.0 / tag**3, 0.0, 0.0, 0.0, 0.0)
    ops.element("elasticBeamColumn", tag, tag - 1, tag, 1.0, 3e7, 1e7, 1.0, *[0.01 / tag**6] * 2, 1)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""


def plain_roof_drifts(ops):
    """Along x and y. It runs in a child."""
    exec(COLUMN, {})
    for dof, motion in enumerate(MOTIONS, 1):
        values = (*motion.acceleration, 0.0, "-factor", 9.80665)
        ops.timeSeries("Path", dof, "-dt", 0.01, "-values", *values)
        ops.pattern("UniformExcitation", dof, dof, "-accel", dof)
    ops.analysis("Transient")
    sways = []
    for _ in range(MOTIONS[0].npts - 1):
        assert ops.analyze(1, 0.01) == 0
        sways.append(ops.nodeDisp(2)[:2])
    return np.abs(sways).max(axis=0) / 8.0


@pytest.fixture
def as_before(monkeypatch):
    """Stores are written as they were before roof drift, until this is undone."""
    monkeypatch.delitem(DEMANDS, "roof_drift")
    for table in (layout.ADDED_VARIABLES, layout.ACROSS_VARIABLES, layout.OPTIONAL_VARIABLES):
        for name in table.keys() & {"peak_roof_drift", "peak_roof_drift_y"}:
            monkeypatch.delitem(table, name)
    return monkeypatch


@pytest.mark.slow
@needs_opensees
def test_two_axes_agree_with_plain_opensees_in_old_runs_and_new(run, tmp_path, as_before, command):
    for name, motion in zip("ab", MOTIONS, strict=True):
        (tmp_path / f"{name}.AT2").write_text(at2_text(motion))
    (tmp_path / "table.csv").write_text("file,pair\na.AT2,b\nb.AT2,a\n")
    frames = [write(tmp_path, COLUMN, floors=[0, 1, 2], axes=["x", "y"], up="z")]
    with Child() as child:
        wanted = child.call(plain_roof_drifts)

    def again(*scales):
        records = {"table": tmp_path / "table.csv"}
        return run(frames, records, intensity=levels(*scales, measure="scale"), analysis=BRIEF)

    store = again(1).store
    as_before.undo()
    before, old = files(store), quakeida.open_results(store)
    assert "peak_roof_drift" not in old.runs
    row = old.to_dataframe().iloc[0]
    assert [row.peak_roof_drift, row.peak_roof_drift_y] == pytest.approx(wanted, rel=1e-6)
    assert old.capacities("roof_drift=0.001%").upper[0] == pytest.approx(1e-5 / max(wanted), 1e-6)
    assert files(store) == before

    results = again(1, 2)
    runs = xr.open_zarr(store).isel(frame=0, record=0)
    found = np.array([runs.peak_roof_drift, runs.peak_roof_drift_y])
    assert found == pytest.approx(np.outer(wanted, [1, 2]), rel=1e-6)
    assert found[0, 0] < 0.99 * runs.peak_drift[0].values @ [5 / 8, 3 / 8]  # they peak apart
    lines = results.history(record="a", im=1).plot(demand="roof_drift").lines
    assert [abs(line.get_ydata()).max() for line in lines] == pytest.approx(wanted, rel=1e-6)
    with pytest.raises(FitError, match="beyond the collapse drift"):
        results.fragility("roof_drift=0.2")
    for folder in (layout.BACKUP, layout.PROGRESS):  # so that it is checked as one of format 1
        (store / folder / "manifest.json").unlink()
    assert "peak_roof_drift" not in command.refused("check", store)


def test_old_runs_without_histories_are_not_fitted_until_they_are_redone(run, as_before):
    keys = {"records": MOTIONS, "analysis": BRIEF | {"histories": False}}
    store = run(["example:moment-3"], intensity=levels(0.1), **keys).store
    as_before.undo()
    old = quakeida.open_results(store)
    assert "peak_roof_drift" not in old.to_dataframe()
    with pytest.raises(FitError, match=r"kept no histories.*--redo moment-3"):
        old.ida_curves(demand="roof_drift")
    resumed = run(["example:moment-3"], intensity=levels(0.1, 0.2), **keys)
    with pytest.raises(FitError, match=r"kept no histories.*--redo moment-3"):
        resumed.fragility("roof_drift=0.1%")
    with pytest.warns(QuakeidaWarning, match="peak_roof_drift is blank .* --redo moment-3"):
        resumed.to_dataframe()
    redone = run(["example:moment-3"], intensity=levels(0.1, 0.2), redo="moment-3", **keys)
    assert (redone.runs.peak_roof_drift > 0).all()


def test_old_runs_get_it_from_their_histories(run, as_before, tmp_path):
    keys = {"frames": ["example:moment-3"], "records": MOTIONS, "analysis": BRIEF}
    store = run(intensity=levels(0.1), **keys).store
    as_before.undo()
    old = quakeida.open_results(store)
    heights = old.runs.attrs["frames"][0]["storey_heights"]
    wanted = np.abs(old.histories().drift.values[:, 0] @ heights).max(axis=1) / sum(heights)
    assert old.to_dataframe().peak_roof_drift.values == pytest.approx(wanted)
    shutil.copytree(store, tmp_path / "damaged.zarr", ignore=shutil.ignore_patterns("drift"))
    with pytest.raises(InputError, match="drift/c/0/0 is missing"):
        quakeida.open_results(tmp_path / "damaged.zarr").ida_curves(demand="roof_drift")
    found = run(intensity=levels(0.1, 0.2), **keys).runs.peak_roof_drift.values[0]
    assert found == pytest.approx(np.outer(wanted, [1, 2]), rel=1e-3)  # it is nearly linear


def test_a_single_storeys_is_its_drift():
    results = quakeida.open_results(RELEASED / "hunt.zarr")
    assert "peak_roof_drift" not in results.to_dataframe()  # the portal has two storeys
    table = results.select(frame="mine").to_dataframe()
    assert not results.runs.attrs["settings"]["histories"]
    assert table.peak_roof_drift.equals(table.peak_drift)
