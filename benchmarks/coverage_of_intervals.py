"""How often the 90 % intervals hold the true median and dispersion, on simulated capacities.

python benchmarks/coverage_of_intervals.py
"""

import numpy as np
from scipy import special

from quakeida.results.estimators import Stripes
from quakeida.results.fragility import About, Options, from_capacities, from_runs
from quakeida.results.observations import of_capacities
from quakeida.results.pooling import pool

POOLED = ("median", "dispersion", "record_dispersion", "modelling_dispersion", "median_shift")
DISPERSION, LEVELS = 0.4, np.array([0.5, 0.7, 0.9, 1.1, 1.4, 1.8])


def fit(design, capacities, seed):
    about, options, count = About(""), Options(seed=seed), capacities.size
    if design == "stripes":
        im, record = np.tile(LEVELS, count), np.arange(count).repeat(LEVELS.size)
        runs = Stripes(im, im >= capacities[record], record)
        return from_runs(runs, about, options, "stripes", count, 0)
    top = 1.3 if design == "censored hunt" else np.inf
    upper = np.where(capacities > top, np.inf, capacities)
    return from_capacities(np.minimum(capacities, top), upper, about, options)


def coverage(design, trials, records=44):
    random, hits = np.random.default_rng(1), []
    for trial in range(trials):
        found = fit(design, random.lognormal(0, DISPERSION, records), trial)
        pairs = ((found.median_interval, 1), (found.dispersion_interval, DISPERSION))
        hits.append([low < truth < high for (low, high), truth in pairs])
    return np.mean(hits, axis=0)


def pooled_coverage(trials, samples=30, records=44):
    """The samples' medians are a Latin hypercube's, and each pair has some scatter of its own."""
    random, hits = np.random.default_rng(1), []
    of_pairs, of_samples = 0.1, 0.25
    of_records = np.hypot(DISPERSION, of_pairs)
    truths = (1, np.hypot(of_records, of_samples), of_records, of_samples, 0)
    for trial in range(trials):
        scores = special.ndtri((random.permutation(samples) + random.random(samples)) / samples)
        logs = random.normal(0, of_pairs, (1 + samples, records))
        logs += random.normal(0, DISPERSION, records) + of_samples * np.append(0, scores)[:, None]
        base, *others = (of_capacities(row, row, "likelihood") for row in np.exp(logs))
        found = pool(others, base, records, {"x": scores}, About(""), Options(seed=trial))
        intervals = (getattr(found, f"{name}_interval") for name in POOLED)
        hits.append([low < one < high for (low, high), one in zip(intervals, truths, strict=True)])
    return dict(zip(POOLED, np.mean(hits, axis=0), strict=True))


if __name__ == "__main__":
    for design, records in (("hunt", 44), ("hunt", 8), ("censored hunt", 44), ("stripes", 44)):
        median, dispersion = coverage(design, 1000, records)
        print(f"{design}, {records} records: median {median:.1%}, dispersion {dispersion:.1%}")
    print("pooled:", ", ".join(f"{n} {share:.1%}" for n, share in pooled_coverage(200).items()))
