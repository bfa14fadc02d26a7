"""A demand is one row of one table."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import model_of, noise, portal, shake
from stores import RELEASED

from quakeida import InputError
from quakeida.common import demands
from quakeida.common.demands import DEMANDS, Demand, FromHistory, FromMembers, Reading
from quakeida.frames.sections import find_section
from quakeida.model import recorders

# A process of its own, because the store's layout is worked out from the table on import.
WITH_A_NEW_ROW = """
import numpy as np
from quakeida.common.demands import DEMANDS, Demand, FromHistory, PelicunName

DEMANDS["drift_range"] = Demand(
    name="drift_range",
    variable="drift_range",
    unit="1",
    label="Range of storey drift",
    meaning="storey drift from trough to crest",
    along="storey",
    source=FromHistory("drift", lambda history: np.ptp(history, axis=0)),
    is_drift=True,
    pelicun=PelicunName("RNG", "rad"),
)

import pytest
import quakeida
from distributed import Client

times = np.arange(300) * 0.01
records = [quakeida.Record(f"w{n}", 0.01, 0.2 * np.sin(n * times)) for n in (5, 6, 8)]
campaign = quakeida.Campaign(
    frames=["elastic.toml"], records=records, intensity={"levels": [0.1, 0.4]}, store="r.zarr"
)
with Client(processes=False, n_workers=1, dashboard_address="127.0.0.1:0") as client:
    results = quakeida.run(campaign, client=client, progress=False)
results.to_dataframe().to_csv("runs.csv")
results.to_pelicun("pelicun.csv", 0.1)
np.save("capacities.npy", results.capacities("drift_range=2%").upper.values)
np.save("histories.npy", results.histories().drift.values)
assert results.ida_curves(demand="drift range").plot().get_xlabel() == "Range of storey drift"
with pytest.raises(quakeida.FitError, match="no drift range. Run the campaign with --redo portal"):
    quakeida.open_results("released.zarr").ida_curves("portal", "drift_range")
"""


@pytest.mark.slow
def test_a_new_row_reaches_the_store_a_limit_state_and_the_exports(tmp_path):
    shutil.copytree(RELEASED / "hunt.zarr", tmp_path / "released.zarr")
    (tmp_path / "elastic.toml").write_text('type = "oscillator"\nperiod = 1.0\nheight = 3.0')
    subprocess.run([sys.executable, "-c", WITH_A_NEW_ROW], cwd=tmp_path, check=True)
    runs = xr.open_zarr(tmp_path / "r.zarr", consolidated=False).isel(frame=0, storey=0).load()
    history = np.load(tmp_path / "histories.npy")[..., 0]
    ranges = np.nanmax(history, axis=2) - np.nanmin(history, axis=2)  # by record and run
    assert runs.drift_range.values == pytest.approx(ranges, rel=1e-6)
    assert runs.drift_range.attrs["long_name"] == "storey drift from trough to crest"
    # An elastic oscillator's demand is in proportion to the intensity.
    per_g = (ranges / runs.im.values)[:, 0]
    assert np.load(tmp_path / "capacities.npy") == pytest.approx(0.02 / per_g, rel=1e-6)
    table = pd.read_csv(tmp_path / "runs.csv")
    assert table.drift_range.values == pytest.approx(np.outer(per_g, [0.1, 0.4]).ravel(), rel=1e-6)
    column = pd.read_csv(tmp_path / "pelicun.csv")["1-RNG-1-1"]
    assert column[1:].astype(float).values == pytest.approx(0.1 * per_g, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unit": ""}, "has no unit"),
        ({"label": ""}, "has no label"),
        ({"name": "Peak sway"}, "must be named 'sway'"),
        ({"source": None}, "neither FromHistory nor FromMembers"),
        ({"source": FromHistory("drifts", demands.peak)}, "Did you mean 'drift'"),
        ({"source": FromHistory("drift", np.max)}, "one value a storey"),
        ({"along": "floor"}, "drift is not by floor"),
        ({"along": None}, "no storey or floor to give pelicun"),
        ({"source": FromMembers("hinges", Reading.PEAK_FORCE)}, "Did you mean 'hinge'"),
        ({"source": FromMembers("hinge", 1)}, "not a Reading"),
        ({"source": FromMembers("link", Reading.CUMULATIVE_PLASTIC_DEFORMATION)}, "only a brace"),
        ({"source": FromMembers("link", Reading.PEAK_FORCE), "along": "floor"}, "is by storey"),
    ],
)
def test_a_faulty_row_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        replace(DEMANDS["drift"], **changes)


def test_an_incomplete_repeated_or_unknown_demand_is_refused():
    with pytest.raises(TypeError, match="'along' and 'source'"):
        Demand(name="sway", variable="sway", unit="m", label="Sway", meaning="sway")
    with pytest.raises(ValueError, match="Two demands have the variable 'peak_drift'"):
        demands.by_name(*DEMANDS.values(), replace(DEMANDS["drift"], name="sway"))
    with pytest.raises(InputError, match=r"no demand 'drfit'\. Did you mean 'drift'"):
        demands.choose_demand("drfit")


def test_a_new_row_can_ask_for_a_force_that_was_not_recorded(monkeypatch):
    source = FromMembers("hinge", Reading.PEAK_FORCE)
    row = replace(DEMANDS["hinge_rotation"], name="moment", variable="moment", source=source)
    monkeypatch.setitem(DEMANDS, "moment", row)
    plastic = {"hardening": 0.0}
    model = model_of(**portal(columns=plastic, beams=plastic))
    assert "moment" in recorders.demand_names(model)
    plastic_moment = 300e6 * find_section("I500x300x20x30").plastic_modulus
    assert shake(model, noise(1, 2), 8.0).demands["moment"] == pytest.approx([plastic_moment])
