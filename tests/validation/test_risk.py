"""Annual rates against the closed form for a power law, and FEMA P695 against its tables."""

import math

import numpy as np
import pytest
from helpers import SHARED, needs_shared

from quakeida import InputError, QuakeidaWarning
from quakeida.results import p695
from quakeida.results.fragility import About, Options, from_capacities
from quakeida.results.hazard_files import read_hazard
from quakeida.results.measure import Measure

CAPACITIES = 1.2 * np.exp([-0.4, 0.4])
FIT = from_capacities(CAPACITIES, CAPACITIES, About("f", measure=Measure("sa", 1.0)), Options())


def power_law(path, low=0.02, high=20, slope=3, title=""):
    rows = (f"{im:.8g}, {1e-4 * im**-slope:.8g}" for im in np.geomspace(low, high, 12))
    path.write_text(title + "\n".join(rows))
    return path


@pytest.mark.parametrize("slope", [2, 3, 4])
def test_a_power_law(tmp_path, slope):
    risk = FIT.risk(power_law(tmp_path / "h.csv", slope=slope))
    rate = 1e-4 * 1.2**-slope * math.exp((slope * 0.4) ** 2 / 2)
    assert risk.annual_rate == pytest.approx(rate, rel=1e-5)
    assert risk.probability_in_50_years == pytest.approx(1 - math.exp(-50 * rate), rel=1e-5)


def test_openquakes_probabilities_become_rates(tmp_path):
    levels = np.geomspace(0.1, 20, 12)
    head = "#,,\"kind='mean', investigation_time=50.0, imt='SA(1.0)'\"\nlon,lat,depth"
    head += "".join(f",poe-{im:.7f}" for im in levels) + "\n1,2,0"
    (tmp_path / "oq.csv").write_text(
        head + "".join(f",{-math.expm1(-5e-3 / im**3):E}" for im in levels)
    )
    assert FIT.risk(tmp_path / "oq.csv").annual_rate == pytest.approx(
        1e-4 / 1.2**3 * math.exp(0.72), 5e-6
    )


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"title": "PGA, rate\n"}, "curve is for PGA"),
        ({"title": "Sa(2.0 s), rate\n"}, r"curve is for Sa\(2 s"),
        ({"low": 0.8}, "starts too high"),
        ({"high": 1.0}, "ends too low"),
    ],
)
def test_a_curve_that_does_not_fit(tmp_path, changes, warning):
    with pytest.warns(QuakeidaWarning, match=warning):
        FIT.risk(power_law(tmp_path / "h.csv", **changes))


def test_a_rising_curve_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not fall"):
        FIT.risk(power_law(tmp_path / "h.csv", slope=-1))


@needs_shared
def test_real_curves():
    measures = {
        path.name[:18]: read_hazard(path).measure[:2] for path in (SHARED / "hazard").iterdir()
    }
    assert ("sa", 3.66) in measures.values()
    assert read_hazard(SHARED / "hazard" / "hazard_curve-mean-PGA_4.csv").measure.name == "pga"


def test_p695s_tables():
    factors = [p695.spectral_shape_factor(1.0, mu, "Dmax", False) for mu in (2, 4, 8)]
    assert factors == pytest.approx([1.18, 1.31, 1.46], abs=0.005)
    found = p695.evaluate("f", 1.35, 1.0, 4, "Dmax", "BBB")
    assert (found.total_dispersion, found.cmr) == pytest.approx((0.525, 1.5))
    assert (found.acceptable_10, found.acceptable_20) == pytest.approx((1.96, 1.56), abs=0.005)
    assert found.passes
    assert not p695.evaluate("f", 1.05, 1.0, 4, "Dmax", "BBB").passes
    assert p695.evaluate("f", 1.0, 0.3, 4, "Cmin", "AAA").mce_intensity == 0.5


def test_a_heading_says_which_column_is_which_and_a_broken_row_is_no_title(tmp_path):
    (tmp_path / "h").write_text("return period,im\n100,0.1\n1000,0.5")
    hazard = read_hazard(tmp_path / "h")
    assert (list(hazard.im), list(hazard.rate)) == ([0.1, 0.5], [0.01, 0.001])
    (tmp_path / "h").write_text("im,rate\nn/a,0.1\n0.2,0.01\n0.5,0.001")
    with pytest.raises(InputError, match="line 2"):
        read_hazard(tmp_path / "h")
