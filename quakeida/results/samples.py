"""Finds a frame's samples in a selection, pools them, and says what that leaves out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from quakeida.common import display_units
from quakeida.common.errors import FitError, InputError, first_few, warn
from quakeida.common.layout import is_listed
from quakeida.common.outcomes import Status
from quakeida.common.variants import INVALID, invalid_in_words, is_sample
from quakeida.results import pooling, statistics
from quakeida.results.cautions import of_unfilled
from quakeida.results.fragility import About, Options
from quakeida.results.limit_states import COLLAPSE, STANDARD, is_collapse
from quakeida.results.observations import Observations
from quakeida.results.pooling import PooledFragility
from quakeida.results.selection import Selection, choose

Item = dict[str, Any]


def base_frames(results: Selection) -> list[str]:
    """Those that have samples in the selection."""
    samples = filter(is_sample, results._items("frames"))
    return list(dict.fromkeys(item["variant"]["base"] for item in samples))


def choose_base(results: Selection, frame: str | None) -> str:
    if not (bases := base_frames(results)):
        raise InputError(
            f"{results.store}: these results have no samples to pool. Add [sampling] to the "
            "campaign."
        )
    return choose("sampled frame", frame, bases)


def samples_of(results: Selection, base: str) -> tuple[list[Item], list[Item]]:
    """Those in the selection, and the invalid ones. An earlier [sampling] may have left others."""

    def own(items: Sequence[Item]) -> list[Item]:
        return [item for item in items if is_sample(item) and item["variant"]["base"] == base]

    valid = own(results._items("frames"))
    # Each [sampling] replaces the lowest numbers.
    latest = min(valid, key=lambda item: (not is_listed(item), item["variant"]["sample"]))
    drawn_by = latest["variant"]["sampling"]
    valid, invalid = (
        [item for item in items if item["variant"]["sampling"] == drawn_by]
        for items in (valid, own(results._attributes.get(INVALID, [])))
    )
    return [item for item in valid if is_listed(item) == is_listed(latest)], invalid


def pooled(
    results: Selection,
    limit_state: str,
    frame: str | None,
    options: Options,
    unconverged_collapse: bool = False,
) -> tuple[PooledFragility, list[str]]:
    """The fit, and the cautions about it."""
    if options.method == "empirical":
        raise InputError("Samples are pooled into a lognormal curve. Use the method likelihood.")
    base = choose_base(results, frame)
    items, invalid = samples_of(results, base)
    limit = statistics.limit_of(results, limit_state, items[0]["name"])
    if (first := results._runs_of(items[0]["name"])).is_cloud and results._measure.name == "scale":
        results = results.with_measure("sa")
    results = results._in_memory(first.variable_of(limit.demand))

    def observations(name: str) -> Observations:
        runs = results._load(name)
        runs = runs.with_unconverged_as_collapses() if unconverged_collapse else runs
        return runs.observations(limit, options.method)

    found, reasons = {}, {}
    for name in [item["name"] for item in items] + [base] * (base in results.frames):
        try:
            found[name] = observations(name)
        except FitError as error:
            reasons[name] = str(error)
    taken = [item for item in items if item["name"] in found]
    left_out = [
        item | {"reason": reasons[item["name"]]} for item in items if item["name"] in reasons
    ]
    try:
        if len(taken) < 2:
            raise FitError(left_out[0]["reason"] if left_out else "it takes two samples or more.")
        if len({one.method for one in found.values()}) > 1:
            raise FitError("some were hunted, and some were not. Choose the method likelihood.")
        fit = pooling.pool(
            [found[item["name"]] for item in taken],
            found.get(base),
            len(results.records),
            {key: _on_its_scale(taken, key) for key in taken[0]["variant"]["sampled"]},
            About(base, limit.name, results._load(taken[0]["name"]).measure),
            options,
        )
    except FitError as error:
        wait = "" if results.finished else " Or let its campaign finish."
        raise FitError(
            f"{base}: no pooled fragility can be fitted for {limit.name}: {error}{wait}"
        ) from None
    with display_units.using("si"):  # since these go into the JSON
        named = tuple(map(invalid_in_words, invalid + left_out))
    fit = replace(fit, left_out=named, finished=results.finished)
    cautions = [*_of_samples(results, fit, items, invalid + left_out), *_of_fit(fit, taken)]
    return fit, [f"{base}: {caution}" for caution in cautions]


def standard_fits(
    results: Selection, limit_states: Sequence[str] = STANDARD, **options: Any
) -> tuple[list[PooledFragility], list[str]]:
    """Of each frame that has samples, with the cautions and the reasons for any that is missing."""
    fits, remarks = [], []
    for base in base_frames(results):
        for limit_state in limit_states:
            try:
                fit, cautions = pooled(results, limit_state, base, Options(**options))
            except FitError as error:
                remarks.append(str(error))
            else:
                fits.append(fit)
                remarks += cautions
    return fits, list(dict.fromkeys(remarks))


def to_export(results: Selection, frame: str | None) -> list[str]:
    """The names of its samples, with a warning of any that are invalid."""
    base = choose_base(results, frame)
    items, invalid = samples_of(results, base)
    if named := list(map(invalid_in_words, invalid)):
        warn(f"{base}: invalid samples are left out:\n  " + first_few(named, "\n  "), stacklevel=4)
    return [item["name"] for item in items]


def _on_its_scale(items: Sequence[Item], key: str) -> np.ndarray:
    drawn = [item["variant"]["sampled"][key] for item in items]
    values = np.array([one["value"] for one in drawn])
    return np.log(np.abs(values)) if drawn[0]["distribution"] == "lognormal" else values


def _of_samples(
    results: Selection, fit: PooledFragility, items: list[Item], left_out: list[Item]
) -> Iterator[str]:
    if count := len(left_out):
        named = [invalid_in_words(item) for item in left_out]
        share = count / (count + fit.samples)
        yield (
            f"{count} of {count + fit.samples} samples are left out of the pooled fit, which may "
            f"therefore be too safe. If they cannot stand at all, the probability of collapse is "
            f"at least {share:.1%} at any intensity.\n  " + first_few(named, "\n  ")
        )
        if fit.limit_state == COLLAPSE and share < 0.5:
            fall = math.expm1(fit.dispersion * special.ndtri((0.5 - share) / (1 - share)))
            yield f"Counted as collapses, those samples would move the median by {fall:+.1%}."
    drawn_by = items[0]["variant"]["sampling"]
    in_store = [
        item
        for item in filter(is_sample, results._attributes["frames"])
        if (item["variant"]["base"], item["variant"]["sampling"]) == (fit.frame, drawn_by)
    ]
    if len(items) < len(in_store):
        yield f"only {len(items)} of its {len(in_store)} samples are in this selection."
    runs = [results._load(item["name"]) for item in items]
    if troubled := sum(np.count_nonzero(one.status > Status.COLLAPSED) for one in runs):
        yield (
            f"{troubled} of the samples' runs failed or did not converge. `quakeida status` lists "
            "them."
        )
    if not is_collapse(fit.limit_state):
        yield from (f"among its samples, {caution}" for caution in of_unfilled(*runs))


def _of_fit(fit: PooledFragility, taken: list[Item]) -> Iterator[str]:
    unfit = [taken[place]["name"] for place in np.flatnonzero(np.isnan(fit._own_fits[0]))]
    if unfit:
        yield (
            f"{len(unfit)} samples have no {fit.limit_state} fit of their own: "
            f"{first_few(unfit)}. They count in the curve, but not in the split of its dispersion "
            "or in the ranking. Run more levels, or raise intensity.max."
        )
    if fit._is_extrapolated:
        yield f"The pooled median for {fit.limit_state} is extrapolated. Run higher levels."
