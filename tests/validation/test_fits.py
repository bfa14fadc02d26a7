"""Fragility fits against Baker (2015), and against SciPy's censored fit."""

import numpy as np
import pytest
from coverage_of_intervals import coverage
from helpers import SHARED, needs_shared
from scipy import stats

from quakeida import FitError
from quakeida.results.estimators import Cloud
from quakeida.results.fragility import About, Options, from_capacities, from_runs

ABOUT = About("test")


def fitted(command, path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    (fit,) = command.json("fragility", path)
    return fit


def test_stripes(command, tmp_path):
    levels, collapses = [0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0], [0, 0, 0, 4, 6, 13, 12, 16]
    rows = zip(levels, [40] * 8, collapses, strict=True)
    fit = fitted(command, tmp_path / "stripes.csv", "im,runs,exceeded", rows)
    assert (fit["median"], fit["dispersion"]) == pytest.approx((1.07612, 0.42924), abs=5e-6)


@needs_shared
@pytest.mark.parametrize(
    ("limit", "expected", "censored"), [(9, (1.06923, 0.40252), 0), (1.3, (1.05822, 0.38214), 12)]
)
def test_capacities(command, tmp_path, limit, expected, censored):
    capacities = np.loadtxt(SHARED / "fragility" / "baker2015_collapse_im.csv", skiprows=1)
    rows = [(min(capacity, limit), capacity > limit) for capacity in capacities]
    fit = fitted(command, tmp_path / "ida.csv", "im,censored", rows)
    assert (fit["median"], fit["dispersion"]) == pytest.approx(expected, abs=5e-6)
    assert (fit["n"], fit["n_censored"]) == (37, censored)


@pytest.mark.parametrize("seed", range(4))
def test_exact_censored_and_interval_data_together(seed):
    values = np.random.default_rng(seed).lognormal(0.3, 0.5, 40)
    lower, upper = np.minimum(values, 2.0), np.where(values > 2, np.inf, values)
    lower[:6], upper[:6] = 0.8 * lower[:6], 1.3 * upper[:6]
    fit = from_capacities(lower, upper, ABOUT, Options())
    data = stats.CensoredData.interval_censored(np.log(lower), np.log(upper))
    assert (np.log(fit.median), fit.dispersion) == pytest.approx(stats.norm.fit(data), abs=2e-4)
    assert fit.probability(fit.median) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("exceeded", "reason"),
    [
        ([0, 0, 0], "no run collapsed"),
        ([9, 9, 9], "every run collapsed"),
        ([0, 0, 9], "dispersion is unknown"),
        ([0, 4, 9], "dispersion is unknown"),
        ([7, 4, 1], "does not rise"),
        ([4, 4, 4], "does not rise"),
    ],
)
def test_stripes_that_cannot_be_fitted(command, tmp_path, exceeded, reason):
    rows = "".join(f"{level},9,{count}\n" for level, count in enumerate(exceeded, 1))
    (tmp_path / "t.csv").write_text(f"im,runs,exceeded\n{rows}")
    assert reason in command.refused("fragility", tmp_path / "t.csv")


@needs_shared
def test_moments(command):
    table = SHARED / "fragility" / "baker2015_collapse_im.csv"
    (fit,) = command.json("fragility", table, "--method", "moments", "--modelling-dispersion", 0.3)
    assert (fit["median"], fit["record_dispersion"]) == pytest.approx((1.06923, 0.40807), abs=5e-6)
    assert fit["dispersion"] == pytest.approx(np.hypot(0.40807, 0.3), abs=5e-6)


def test_moments_refuse_to_drop_censored_records():
    with pytest.raises(FitError, match="1 are not known"):
        from_capacities(np.array([1.0, 2, 3]), np.array([1, 2, np.inf]), ABOUT, Options("moments"))


def test_the_empirical_curve_and_the_misfit():
    values = np.random.default_rng(0).lognormal(0, 0.4, 40)
    empirical = from_capacities(values, values, ABOUT, Options("empirical"))
    assert np.log(empirical.median) == pytest.approx(np.median(np.log(values)))
    assert empirical.probability(values) == pytest.approx(stats.rankdata(values) / 40)
    fit = from_capacities(values, values, ABOUT, Options())
    assert fit.misfit == pytest.approx(stats.kstest(values, fit.probability).statistic)


@pytest.mark.parametrize("with_collapses", [False, True])
def test_a_cloud_recovers_its_power_law(with_collapses):
    random, count = np.random.default_rng(0), 20_000
    im = random.lognormal(-0.3, 0.7, count)
    drift = 0.02 * im**1.25 * random.lognormal(0, 0.5, count)
    collapsed = with_collapses & (im > random.lognormal(0.2, 0.3, count))
    cloud = Cloud(im, drift, collapsed, np.arange(count), 0.02)
    fit = from_runs(cloud, ABOUT, Options(confidence=None), "cloud", count, 0)
    # The limit state is reached at the lower of two independent lognormal capacities.
    survives = stats.norm.sf(np.log(fit.median) / 0.4)
    survives *= stats.norm.sf((np.log(fit.median) - 0.2) / 0.3) if with_collapses else 1
    assert survives == pytest.approx(0.5, abs=3e-3)
    assert with_collapses or fit.dispersion == pytest.approx(0.4, rel=0.02)


@pytest.mark.parametrize("design", ["hunt", "censored hunt", "stripes"])
def test_intervals_cover_the_truth_nine_times_in_ten(design):
    """benchmarks/coverage_of_intervals.py has the figures from more trials."""
    assert coverage(design, trials=150) == pytest.approx([0.9, 0.9], abs=0.06)
