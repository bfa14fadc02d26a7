"""The exported tables that are read from curves: capacities, fractiles and pushovers.

No cell is infinite, since a spreadsheet has no such number. A table with no rows keeps its columns.
"""

import numpy as np
import pandas as pd

from quakeida.common.errors import FitError, warn
from quakeida.results import statistics
from quakeida.results.limit_states import STANDARD
from quakeida.results.pushover import DEFINITIONS, Pushover
from quakeida.results.selection import Selection
from quakeida.store.damage import DamageError

COLUMNS = {
    "capacities": (
        "frame",
        "limit_state",
        "record",
        "capacity",
        "lower",
        "upper",
        "censored",
        "measure",
    ),
    "fractiles": ("frame", "percent", "im", "peak_drift", "collapsed", "measure"),
    "pushovers": ("frame", "axis", "step", "roof_drift", "base_shear", "base_shear_over_weight"),
    "pushover_factors": (
        "frame",
        "axis",
        "pattern",
        "period",
        "weight",
        "height",
        *DEFINITIONS,
        "governed_by",
        "governing_storey",
        "converged",
    ),
}
OF_PUSHOVERS = ("pushovers", "pushover_factors")


def tables(results: Selection) -> dict[str, pd.DataFrame]:
    """Samples have capacities and factors. Hundreds of their curves would only bury the others."""
    with_curves = set(results._without_samples().frames)
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in COLUMNS}
    factors = []
    for frame in results.frames:
        if not results._runs_of(frame).is_cloud:  # one run of each record is no IDA curve
            parts["capacities"] += _capacities(results, frame)
            if frame in with_curves:
                parts["fractiles"] += _fractiles(results, frame)
        for axis, curve in _pushovers(results, frame).items():
            names = {"frame": frame, "axis": axis}
            factors.append(names | _factors(curve))
            if frame in with_curves:
                parts["pushovers"].append(_steps(curve).assign(**names))
    if factors:
        types = dict.fromkeys(DEFINITIONS, "float64") | {"governing_storey": "Int64"}
        parts["pushover_factors"].append(pd.DataFrame(factors).astype(types))
    return {name: _joined(parts[name], list(columns)) for name, columns in COLUMNS.items()}


def _joined(parts: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    if not filled:
        return pd.DataFrame(columns=columns)
    return pd.concat(filled, ignore_index=True)[columns]


def _capacities(results: Selection, frame: str) -> list[pd.DataFrame]:
    runs, records, parts = results._runs_of(frame), np.array(results.records), []
    for limit_state in STANDARD:
        try:
            limit = statistics.limit_of(results, limit_state, frame)
            runs.require_levels_for(limit)
            lower, upper = runs.capacities(limit)
        except FitError:
            continue
        # A record with no run that stood or collapsed says nothing, and no fit counts it.
        is_known = (lower > 0) | np.isfinite(upper)
        lower, upper = lower[is_known], upper[is_known]
        is_censored = np.isinf(upper)
        columns = {
            "frame": frame,
            "limit_state": limit.name,
            "record": records[is_known],
            "capacity": np.where(lower == upper, upper, np.nan),
            "lower": lower,
            "upper": np.where(is_censored, np.nan, upper),
            "censored": is_censored,
            "measure": runs.measure.label,
        }
        parts.append(pd.DataFrame(columns))
    return parts


def _fractiles(results: Selection, frame: str) -> list[pd.DataFrame]:
    """Each ends at its first collapsed row, or where a record has not been run any higher."""
    curves = statistics.ida_curves(results, frame)
    fractiles, parts = curves.fractiles(), []
    levels = fractiles.im.values
    for percent, drifts in zip(fractiles.percent.values, fractiles.values, strict=True):
        is_collapsed = np.isinf(drifts)
        kept = ~np.isnan(drifts) & (np.cumsum(is_collapsed) <= 1)
        if not levels[kept].any():  # only the origin is known
            continue
        columns = {
            "frame": frame,
            "percent": percent,
            "im": levels[kept],
            "peak_drift": np.where(is_collapsed, np.nan, drifts)[kept],
            "collapsed": is_collapsed[kept],
            "measure": curves.im_label,
        }
        parts.append(pd.DataFrame(columns))
    return parts


def _pushovers(results: Selection, frame: str) -> dict[str, Pushover]:
    """By axis."""
    try:
        curve = statistics.pushover_if_made(results, frame)
    except DamageError as error:  # which no other table needs
        warn(f"{frame}: its pushover is left out. {error}")
        return {}
    return dict(zip("xy", curve.by_axis.values(), strict=False)) if curve else {}


def _steps(curve: Pushover) -> pd.DataFrame:
    columns = {
        "step": np.arange(len(curve.roof_drift)),
        "roof_drift": curve.roof_drift,
        "base_shear": curve.base_shear,
        "base_shear_over_weight": curve.base_shear / curve.weight,
    }
    return pd.DataFrame(columns)


def _factors(curve: Pushover) -> dict[str, object]:
    return {name: getattr(curve, name) for name in COLUMNS["pushover_factors"][2:]}
