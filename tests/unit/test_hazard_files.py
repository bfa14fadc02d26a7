"""A power-law hazard under other headings, against the closed form of its annual rate."""

import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typed_tables import STYLES, answer, pick, respelt, shown, shuffled, write

from quakeida import InputError, QuakeidaWarning
from quakeida.results.fragility import About, Options, from_capacities
from quakeida.results.hazard_files import read_hazard
from quakeida.results.measure import Measure

CAPACITIES = 1.2 * np.exp([-0.4, 0.4])
IM = np.geomspace(0.1, 20, 10)
RATES = 1e-4 * IM**-3
RATE = pytest.approx(1e-4 / 1.2**3 * math.exp((3 * 0.4) ** 2 / 2), rel=5e-6)


def fit(*measure):
    return from_capacities(CAPACITIES, CAPACITIES, About("f", measure=Measure(*measure)), Options())


def poe(years):
    return -np.expm1(-years * RATES)


FIT = fit("sa", 1.0)
INTENSITIES = {
    **dict.fromkeys(("Sa (g)", "IM", "iml", "SA(1.0)", "Sa(T1=1.0s, 5%) [g]", "Sa_g"), IM),
    **dict.fromkeys(("Ground Motion (g)", "Spectral acceleration", "PSA, g", "Intensity"), IM),
    **dict.fromkeys(("Sa (m/s2)", "Sa [m/s^2]", "sa_ms2", "Sa in m/s²"), 9.80665 * IM),
    **dict.fromkeys(("Sa (cm/s2)", "IM [gal]"), 980.665 * IM),
    **dict.fromkeys(("Sa..m.s2.", "Sa_m_s_2_", "Sa m/s2 (T=1s)"), 9.80665 * IM),
    **dict.fromkeys(("Sa (%g)", "Sa (% of g)"), 100 * IM),
}
EXCEEDANCES = {
    **dict.fromkeys(("annual rate", "lambda", "λ", "MAFE", "Mean annual frequency"), RATES),
    **dict.fromkeys(("Annual Frequency of Exceedence", "rate (1/yr)", "AFE", "H(s)"), RATES),
    **dict.fromkeys(("return period", "Return Period (years)", "Tr", "RP (yr)"), 1 / RATES),
    **dict.fromkeys(("PoE in 50 years", "P(exceedance in 50 years)", "poe_50y", "PoE50"), poe(50)),
    **dict.fromkeys(("50-year probability of exceedance", "Prob. (50 yrs)"), poe(50)),
    **dict.fromkeys(("Annual probability of exceedance", "APoE", "AEP", "PoE per year"), poe(1)),
    **dict.fromkeys(("PoE in 50 years (%)", "% chance in 50 years"), 100 * poe(50)),
    "Probability of exceedance in 30 years": poe(30),
    "PoE in 0.5 years": poe(0.5),
    "Exceedance rate in 50 years": 50 * RATES,
    "MAFE (ASCE 7-22 50 yr)": RATES,
    "1/TR": RATES,
}
OBSCURE = {
    **dict.fromkeys(("PoE", "probability", "Wahrscheinlichkeit in 50 Jahren", "EP50"), poe(50)),
    **dict.fromkeys(("exceedance in 50 years", "P", "Exceedance (%)", "T=50"), poe(50)),
    **dict.fromkeys(("Wiederkehrperiode", "T", "years"), 1 / RATES),
    **dict.fromkeys(("rate x 10^-4", "annual rate (1e-4)"), 1e4 * RATES),
    **dict.fromkeys(("lambda50", "Rate (t=50)", "Lifetime rate"), 50 * RATES),
    "rate per 1000 years": 1000 * RATES,
    "log10 rate": np.log10(RATES),
    "probability of non-exceedance in 50 years": 1 - poe(50),
}
TITLES = (
    "Mean hazard curve, site A",
    "Probabilistic seismic hazard analysis",
    "# Vs30 = 760 m/s",
    "Design level: 2% in 50 years",
    "Site, 35.7, 51.4",
    "Annual report 2021",
    "# Annual rates, Los Angeles",
    "# USGS 2018 NSHM, 2475 yr MCE",
    "Sa(1.0 s), 5% damped",
)


def varied(random, path, exceedances):
    columns = [
        (respelt(random, name), list(table[name]))
        for table in (INTENSITIES, exceedances)
        for name in [pick(random, list(table))]
    ]
    extras = (("site", ["A"] * 10), ("lon", [51.4] * 10), ("no", list(range(1, 11))))
    columns += [pick(random, extras)] * (random.random() < 0.3)
    if random.random() < 0.3:
        columns = [(name, cells[::-1] if name != "no" else cells) for name, cells in columns]
    titles = [pick(random, TITLES) for _ in range(random.integers(3))]
    return write(path, shuffled(random, columns), pick(random, STYLES), titles)


def test_usual_headings_in_any_order_give_the_rate(tmp_path):
    for seed in range(250):
        path = varied(np.random.default_rng(seed), tmp_path / f"{seed}.csv", EXCEEDANCES)
        risk = answer(FIT.risk, path)
        assert risk and risk.annual_rate == RATE, shown(path)


def test_obscure_headings_give_the_rate_or_a_refusal(tmp_path):
    for seed in range(150):
        path = varied(np.random.default_rng(seed), tmp_path / f"{seed}.csv", OBSCURE)
        risk = answer(FIT.risk, path)
        assert risk is None or risk.annual_rate == RATE, shown(path)


def test_columns_with_no_headings(tmp_path):
    kinds = (
        ([], RATES),
        (["Probability of exceedance in 50 years"], poe(50)),
        (["Sa against return period"], 1 / RATES),
        ([], 1 / RATES),
        (["# Exceedance rates; USGS 2018"], RATES),
        (["# Annual exceedance rate, Sa(1.0 s)"], RATES),
        (["Annual rates from OpenQuake (investigation time 50 years)"], RATES),
    )
    for seed in range(100):
        random = np.random.default_rng(seed)
        said, values = pick(random, kinds)
        is_swapped, titles = random.random() < 0.5, [pick(random, TITLES[:6]), *said]
        columns = [("", list(IM)), ("", list(values))][:: -1 if is_swapped else 1]
        path = write(tmp_path / "h.csv", columns, pick(random, STYLES), titles, headed=False)
        risk = answer(FIT.risk, path)
        may_refuse = is_swapped or (values is not RATES and not said)
        assert risk.annual_rate == RATE if risk else may_refuse, shown(path)


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"im": IM, "PoE in 50 years": 100 * poe(50)}, "cannot be 99"),
        ({"im": IM, "PoE in 50 years (%)": poe(50)}, "never above 1"),
        ({"im": IM, "PoE": poe(50)}, "no time span"),
        ({"im": IM, "return period": RATES}, "a year or less"),
        ({"im": IM, "annual rate": 1 / RATES}, "does not fall"),
        ({"im": IM, "y": poe(500)}, "level off at 1"),
        ({"im": IM, "annual rate": RATES, "return period": 50 / RATES}, "0.02 times"),
        ({"im": IM, "rate 16th": RATES / 2, "rate 84th": RATES * 2}, "could each be the curve"),
        ({"PGA": IM, "SA(1.0)": IM, "return period": 1 / RATES}, "could each be the intensity"),
        ({"site": list("AB") * 5, "im": IM, "rate": RATES}, "several curves"),
        ({"Sa (g)": RATES, "annual rate": IM / 50}, "order of the headings"),
        ({"Sa (0.1 g)": 10 * IM, "rate": RATES}, "unit '0.1 g'"),
    ],
)
def test_numbers_that_do_not_fit_their_heading(tmp_path, columns, reason):
    with pytest.raises(InputError, match=reason):
        FIT.risk(write(tmp_path / "h.csv", list(columns.items())))


@pytest.mark.filterwarnings("ignore:.*starts too high")
@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"im": IM, "annual rate": poe(500)}, "levels off at 1"),
        ({"im": 981 * IM, "annual rate": RATES}, "which no site sees"),
        ({"im": IM, "Überschreitung": RATES}, "is taken as an annual rate"),
        ({"im (cm/s)": 100 * IM, "rate": RATES}, "curve is for an intensity in m/s"),
        ({"Sa(1 s, 2%)": IM, "rate": RATES}, r"curve is for Sa\(1 s, 2 %"),
    ],
)
def test_doubts(tmp_path, columns, warning):
    with pytest.warns(QuakeidaWarning, match=warning):
        FIT.risk(write(tmp_path / "h.csv", list(columns.items())))


def test_the_mean_is_taken_from_among_fractiles(tmp_path):
    columns = {"Sa (g)": IM, "Rate 16th": RATES / 3, "mean": RATES, "84th": 2 * RATES}
    assert FIT.risk(write(tmp_path / "h.csv", list(columns.items()))).annual_rate == RATE


def openquake(path, imt, size=1.0):
    head = f"#,,\"kind='mean', investigation_time=50.0, imt='{imt}'\"\nlon,lat,depth"
    head += "".join(f",poe-{size * im:.7f}" for im in IM) + "\n1,2,0"
    path.write_text(head + "".join(f",{p:E}" for p in poe(50)))
    return path


@pytest.mark.parametrize(
    ("imt", "size", "measure"),
    [
        ("Sa_avg3(1.0)", 1, ("avgsa", 1.0)),
        ("FIV3(0.5)", 100, ("fiv3", 0.5)),
        ("PGV", 100, ("pgv",)),
    ],
)
def test_openquakes_measures(tmp_path, imt, size, measure):
    assert fit(*measure).risk(openquake(tmp_path / "h.csv", imt, size)).annual_rate == RATE


@pytest.mark.parametrize(
    ("imt", "measure", "warning"),
    [
        ("Sa_avg2(1.0)", ("avgsa", 1.0), r"for AvgSa\(1 s, up to 2 T"),
        ("Sa_avg3(2.0)", ("avgsa", 1.0), r"for AvgSa\(2 s"),
        ("FIV3(2.0)", ("fiv3", 1.0), r"for FIV3\(2 s"),
        ("MMI", ("sa", 1.0), "for MMI"),
    ],
)
def test_openquakes_other_measures(tmp_path, imt, measure, warning):
    with pytest.warns(QuakeidaWarning, match=warning):
        fit(*measure).risk(openquake(tmp_path / "h.csv", imt, 100 if "FIV" in imt else 1))


def test_openquakes_other_statistics(tmp_path):
    path = openquake(tmp_path / "h.csv", "SA(1.0)")
    path.write_text(path.read_text().replace("'mean'", "'quantile-0.84'"))
    with pytest.warns(QuakeidaWarning, match="not the mean"):
        FIT.risk(path)
    path.write_text(path.read_text().replace("quantile-0.84", "std"))
    with pytest.raises(InputError, match="standard deviation"):
        FIT.risk(path)


def test_nshmps_folder_names_the_measure_and_one_site_is_needed(tmp_path):
    (tmp_path / "SA0P2").mkdir()
    path, site = tmp_path / "SA0P2" / "curves.csv", ",".join(map(str, ("1,2", *RATES)))
    path.write_text(",".join(map(str, ("lon,lat", *IM))) + f"\n{site}\n")
    assert fit("sa", 0.2).risk(path).annual_rate == RATE
    assert read_hazard(path).measure[:2] == ("sa", 0.2)
    path.write_text(path.read_text() + site)
    with pytest.raises(InputError, match="2 sites"):
        read_hazard(path)


@pytest.mark.parametrize(("size", "unit"), [(1, "m/s2"), (9.80665, "g")])
def test_a_table_with_no_unit_takes_the_one_that_makes_sense(tmp_path, size, unit):
    path = write(tmp_path / "h.csv", [("Sa (m/s2)", size * IM), ("rate", RATES)])
    with pytest.warns(QuakeidaWarning, match=f"taken to be in {unit}"):
        assert fit("").risk(path).annual_rate == RATE
    assert fit("").risk(openquake(path, "PGV", 100)).annual_rate == RATE


@pytest.mark.parametrize(
    "given",
    [
        (IM, RATES),
        ((list(IM), list(RATES)),),
        (np.column_stack([IM, RATES]),),
        (pd.DataFrame(np.column_stack([IM, RATES])),),
        (pd.DataFrame({"PoE in 50 years": poe(50), "Sa (m/s2)": 9.80665 * IM}),),
        (pd.Series(RATES, IM),),
        (pd.Series(9.80665 * IM, name="Sa (m/s2)"), pd.Series(poe(50), name="PoE in 50 years")),
        (pd.DataFrame({"site": "A", "lambda": RATES}, pd.Index(IM, name="Sa")),),
        (xr.DataArray(RATES, {"sa": ("sa", 980.665 * IM, {"units": "cm/s2"})}, "sa"),),
        (xr.DataArray(1 / RATES, {"sa": IM}, name="return_period"),),
    ],
)
def test_arrays(given):
    assert FIT.risk(*given).annual_rate == RATE


@pytest.mark.parametrize(
    ("given", "reason"),
    [((RATES, IM), "come first"), ((IM, RATES[1:]), "equal arrays"), ((3.0,), "equal arrays")],
)
def test_bad_arrays(given, reason):
    with pytest.raises(InputError, match=reason):
        FIT.risk(*given)
