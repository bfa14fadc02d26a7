"""The draws, against their distributions; and pooled fits, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from quakeida import Campaign, FitError, InputError
from quakeida.frames.frame_file import read_frame_file
from quakeida.pipeline.variants import variants_of
from quakeida.results.fragility import About, Options
from quakeida.results.observations import Observations, of_capacities
from quakeida.results.pooling import pool

LOGNORMAL = {"distribution": "lognormal", "dispersion": 0.2}
KEYS = ["beams.strength_factor", "columns.strength_factor", "loads.mass_factor"]


def variants(variables, samples=200, **sampling):
    sampling |= {"samples": samples, "variables": variables}
    keys = {"frames": ["example:moment-3"], "records": {"suite": "p695-far-field"}}
    campaign = Campaign(**keys, sampling=sampling)._file
    return variants_of(read_frame_file("example:moment-3", Path()), campaign, "Campaign")


def draws(variables, **sampling):
    found = [one.attributes["sampled"] for one in variants(variables, **sampling)[1:]]
    return {key: np.array([one[key]["value"] for one in found]) for key in found[0]}


def test_each_variable_has_one_sample_in_each_stratum():
    fy, root3 = 55 * 6.894757293168e6, math.sqrt(3)
    cases = {
        "steel.yield_stress": (LOGNORMAL, stats.lognorm(0.2, scale=fy)),
        "damping.ratio": (
            {"distribution": "normal", "dispersion": "10 %"},
            stats.norm(0.02, 0.002),
        ),
        "steel.elastic_modulus": (
            {"distribution": "uniform", "low": "190 GPa", "high": 2.1e11},
            stats.uniform(1.9e11, 2e10),
        ),
        "loads.beams": (
            {"distribution": "uniform", "dispersion": 0.1},
            stats.uniform(1 - 0.1 * root3, 0.2 * root3),
        ),
    }
    variables = {key: case[0] for key, case in cases.items()}
    drawn = draws(variables, samples=50, correlations=[["damping.ratio", "loads.beams", 0.5]])
    for key, (_, distribution) in cases.items():
        assert sorted(np.floor(50 * distribution.cdf(drawn[key]))) == list(range(50))


def test_a_list_is_scaled_as_a_whole():
    sample = variants({"storey_heights": LOGNORMAL}, samples=2)[1]
    heights = [float(text.removesuffix(" m")) for text in sample.file.definition["storey_heights"]]
    factor = sample.attributes["sampled"]["storey_heights"]["value"]
    assert heights == pytest.approx(factor * 0.3048 * np.array([15, 13, 13]), rel=1e-12)


@pytest.mark.parametrize("wanted", [0.8, -0.5, 1.0])
def test_correlations(wanted):
    drawn = draws(dict.fromkeys(KEYS, LOGNORMAL), correlations=[[*KEYS[:2], wanted]])
    found = np.corrcoef(np.log([drawn[key] for key in KEYS]))
    # By chance alone they would be off by 0.07.
    assert found == pytest.approx(np.array([[1, wanted, 0], [wanted, 1, 0], [0, 0, 1]]), abs=0.03)


def test_the_draws_go_by_the_seed_and_not_by_the_order_or_the_quotes():
    first = draws(dict.fromkeys(KEYS, LOGNORMAL), samples=3, seed=1)
    nested = {key.split(".")[0]: {key.split(".")[1]: LOGNORMAL} for key in KEYS[::-1]}
    same, other = (draws(nested, samples=3, seed=seed) for seed in (1, 2))
    for key in KEYS:
        assert np.array_equal(first[key], same[key]) and not np.isin(first[key], other[key]).any()


@pytest.mark.parametrize(
    ("variables", "more", "message"),
    [
        ({"steel.yield": LOGNORMAL}, {}, "steel.yield: the frame has no 'yield'"),
        ({"beams.sections": LOGNORMAL}, {}, "Sweep it instead"),
        ({"damping.modes": LOGNORMAL}, {}, "Sweep it instead"),
        ({"loads.mass": LOGNORMAL}, {}, "the frame does not give it"),
        ({"loads.live": LOGNORMAL}, {}, "it is zero"),
        ({KEYS[0]: {"distribution": "normal"}}, {}, "takes a dispersion"),
        ({KEYS[0]: LOGNORMAL | {"dispersion": 10}}, {}, 'write "10 %"'),
        ({KEYS[0]: {"distribution": "uniform", "low": 1}}, {}, "either low and high"),
        ({KEYS[0]: {"distribution": "uniform", "low": 2, "high": 1}}, {}, "low must be below"),
        ({KEYS[0]: LOGNORMAL}, {"samples": 1}, "samples"),
        ({KEYS[0]: LOGNORMAL}, {"correlations": [[*KEYS[:2], 0.5]]}, "no variable 'columns"),
        (
            dict.fromkeys(KEYS, LOGNORMAL),
            {"correlations": [[*KEYS[:2], 0.9], [*KEYS[1:], 0.9]]},
            "no variables can have all of these",
        ),
    ],
)
def test_mistakes(variables, more, message):
    with pytest.raises(InputError, match=message):
        variants(variables, **more)


def standardised(count, seed):
    """Normal scores with a mean of 0 and a standard deviation of 1, exactly."""
    scores = stats.norm.ppf((np.random.default_rng(seed).permutation(count) + 0.5) / count)
    return scores / scores.std()


SAMPLES, RECORDS = 60, 40
A, B, OF_RECORDS = standardised(SAMPLES, 1), standardised(SAMPLES, 2), standardised(RECORDS, 3)
OF_SAMPLES = -0.1 + 0.1 * A - 0.25 * B
BASE = 2 * np.exp(0.4 * OF_RECORDS)
CAPACITIES = np.outer(np.exp(OF_SAMPLES), BASE)


def pooled(observe, **options):
    samples, variables = list(map(observe, CAPACITIES)), {"a": A, "b": 5 + 3 * B}
    return pool(samples, observe(BASE), RECORDS, variables, About("frame"), Options(**options))


def known(capacities):
    return of_capacities(capacities, capacities, "likelihood")


def test_known_capacities_give_back_what_they_were_made_from():
    fit, modelling = pooled(known), OF_SAMPLES.std()
    found = (fit.median, fit.record_dispersion, fit.modelling_dispersion, fit.dispersion)
    assert found == pytest.approx((2 * math.exp(-0.1), 0.4, modelling, math.hypot(0.4, modelling)))
    assert (fit.base_median, fit.median_shift) == pytest.approx((2, math.expm1(-0.1)))
    assert [one[:2] for one in fit.ranking] == [
        ("b", pytest.approx(-0.25)),
        ("a", pytest.approx(0.1)),
    ]
    assert (fit.n, fit.samples, fit.explained) == (RECORDS, SAMPLES, pytest.approx(1))
    added = pooled(known, modelling_dispersion=0.3, confidence=None)
    assert added.modelling_dispersion == pytest.approx(math.hypot(modelling, 0.3))
    assert added.dispersion == pytest.approx(math.hypot(0.4, modelling, 0.3))


def test_the_intervals_have_the_error_of_both_records_and_samples():
    def error(interval):
        return math.log(interval[1] / interval[0]) / (2 * stats.norm.ppf(0.95))

    fit, modelling = pooled(known), OF_SAMPLES.std()
    of_samples = modelling / math.sqrt(SAMPLES)
    # The records alone would give 12 % less, and 2,400 independent capacities 87 % less.
    both = math.hypot(0.4 / math.sqrt(RECORDS), of_samples)
    student = stats.t.ppf(0.95, RECORDS - 1) / stats.norm.ppf(0.95)
    assert error(fit.median_interval) == pytest.approx(student * both, rel=0.08)
    # The base frame has the same records, whose error therefore cancels.
    assert error(np.add(fit.median_shift_interval, 1)) == pytest.approx(of_samples, rel=0.1)
    assert error(fit.modelling_dispersion_interval) == pytest.approx(
        (2 * SAMPLES) ** -0.5, rel=0.25
    )
    assert error(fit.record_dispersion_interval) == pytest.approx((2 * RECORDS) ** -0.5, rel=0.25)


def censored(capacities, highest=2.5):
    upper = np.where(capacities < highest, capacities, np.inf)
    return of_capacities(np.minimum(capacities, highest), upper, "likelihood")


def stripes(capacities):
    record, level = (one.ravel() for one in np.indices((RECORDS, 8)))
    im = np.geomspace(0.6, 5, 8)[level]
    return Observations("stripes", record, (im, np.zeros(im.size), im >= capacities[record]))


@pytest.mark.parametrize("observe", [censored, stripes])
def test_partly_known_capacities(observe):
    fit = pooled(observe, confidence=None)
    found = (fit.median, fit.record_dispersion, fit.modelling_dispersion)
    assert found == pytest.approx((2 * math.exp(-0.1), 0.4, OF_SAMPLES.std()), rel=0.03)


def test_a_sample_that_never_collapsed_still_counts_in_the_curve():
    fit = pooled(lambda capacities: censored(capacities, 1.1), confidence=None)
    assert np.isnan(fit._own_fits[0]).sum() == np.sum(CAPACITIES.min(axis=1) >= 1.1) > 3
    assert fit.n_censored == np.sum(CAPACITIES >= 1.1)
    assert fit.probability(1.1) == pytest.approx(np.mean(CAPACITIES < 1.1), abs=0.002)
    with pytest.raises(FitError, match="no run collapsed"):
        pooled(lambda capacities: censored(capacities, 0.01))
