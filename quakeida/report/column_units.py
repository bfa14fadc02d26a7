"""The unit and the meaning of each column of the exported tables."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd
import xarray as xr

from quakeida.common import layout, variants
from quakeida.report import curve_tables
from quakeida.results import pushover
from quakeida.results.measure import Measure
from quakeida.results.selection import Selection

HEADER = ("table", "column", "unit", "meaning")
# A pure number has the unit "1", as in the store.
_NO_NUMBER, _UNKNOWN = "", "unknown"


class Column(NamedTuple):
    unit: str
    meaning: str


def _words(meaning: str) -> Column:
    return Column(_NO_NUMBER, meaning)


_IN_ANY_TABLE = {
    "frame": _words(layout.DIMENSIONS["frame"]),
    "record": _words(layout.DIMENSIONS["record"]),
    "limit_state": _words("limit state"),
    "measure": _words("intensity measure, with its period and its unit"),
    "axis": _words("x for the first horizontal axis, and y for the second"),
    "dropped": _words("whether it takes in a frame or a record that the campaign no longer lists"),
    "unfinished": _words("says that the campaign is not finished"),
}
_OF_A_FIT = {
    "dispersion": Column("1", "standard deviation of the logarithm of the capacity"),
    "n": Column("1", "records in the fit"),
    "n_censored": Column("1", "capacities that lie above the highest run"),
    "n_interval": Column("1", "capacities that are known only to lie in a range"),
    "method": _words("method of fitting"),
    "record_dispersion": Column("1", "dispersion between records"),
    "modelling_dispersion": Column("1", "dispersion from the model's uncertainty"),
    "confidence": Column("1", "confidence of the intervals"),
    "misfit": Column("1", "largest gap between the fitted and the observed probability"),
    "samples": Column("1", "samples in the fit"),
    "left_out": Column("1", "samples that are left out of the fit"),
    "median_shift": Column("1", "median over that of the base frame, less 1"),
    "explained": Column("1", "share of the variance of the medians that the ranking explains"),
}
_OF_A_RANKING = {
    "key": _words("sampled key"),
    "effect": Column("1", "change in the median's logarithm for one standard deviation of the key"),
}
_OF_A_PUSH = {
    "step": Column("1", "step of the pushover, from 0 under gravity alone"),
    "roof_drift": Column("1", "roof drift ratio"),
    "base_shear": Column("N", "base shear"),
    "base_shear_over_weight": Column("1", "base shear over the frame's weight"),
    "pattern": _words("load pattern"),
    "period": Column("s", "T1, the first period along this axis"),
    "weight": Column("N", "W, the weight of the floors' masses"),
    "height": Column("m", "height of the roof, which its drift is a share of"),
    "governed_by": _words("what set δu"),
    "governing_storey": Column("1", "storey that set δu, from 1 at the bottom"),
    "converged": _words("whether the pushover converged to its end"),
} | {
    name: Column("N" if name in pushover.FORCES else "1", meaning.replace(" [N]", ""))
    for name, meaning in pushover.DEFINITIONS.items()
}
_OF_UNITS = {
    "table": _words("file or sheet"),
    "column": _words("heading in that table"),
    "unit": _words(f"1 for a pure number, blank for words, or {_UNKNOWN}"),
    "meaning": _words("what the column holds"),
}


def units_table(results: Selection, headings: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """`headings` are by table."""
    rows = []
    for table, names in headings.items():
        for name, column in described(results, table, names).items():
            rows.append((table, name, *column))
    return pd.DataFrame(rows, columns=list(HEADER))


def described(results: Selection, table: str, names: Iterable[str]) -> dict[str, Column]:
    """One heading may mean different things in two tables, since users name some of them."""
    varied = _of_varied_keys(results)
    renamed = {f"frame_{name}": column for name, column in varied.items()}
    known = renamed | varied | _IN_ANY_TABLE | _own_columns(results, table)
    return {name: known.get(name, Column(_UNKNOWN, "")) for name in names}


def _own_columns(results: Selection, table: str) -> dict[str, Column]:
    if table in ("runs", "storeys", "records"):
        return _of_the_store(results, table)
    if table in ("fragility", "pooled"):
        return _of_fits(results)
    if table in ("capacities", "fractiles"):
        return _of_curves(results)
    if table in curve_tables.OF_PUSHOVERS:
        return {
            name: one for name, one in _OF_A_PUSH.items() if name in curve_tables.COLUMNS[table]
        }
    if table == "ranking":
        return _with_intervals(_OF_A_RANKING)
    if table == "invalid_variants":
        return _of_invalid_variants(results)
    return _OF_UNITS


def _intensity(measures: Iterable[Measure], meaning: str) -> Column:
    """In the frames' `measures`, which may differ in their period."""
    distinct = list(dict.fromkeys(measures))
    kinds = list(dict.fromkeys(measure._replace(period=None) for measure in distinct))
    label = distinct[0].label
    if len(distinct) > 1:
        label = " or ".join(kind.label for kind in kinds) + " at each frame's own period"
    return Column(" or ".join(dict.fromkeys(kind.units for kind in kinds)), f"{meaning}: {label}")


def _measures(results: Selection) -> list[Measure]:
    return [results._measure_of(frame, results._measure) for frame in results.frames]


def _of_the_store(results: Selection, table: str) -> dict[str, Column]:
    variables = layout.VARIABLES | layout.OPTIONAL_VARIABLES
    variables |= layout.group_variables(results._items("frames"))
    where = {
        ("runs", "storey"): ", the largest of the storeys",
        ("runs", "floor"): ", the largest of the floors above the ground",
        ("storeys", "floor"): ", at the top of the storey",
    }
    found = {}
    for name, variable in variables.items():
        place = where.get((table, variable.dimensions[-1]), "")
        found[name] = Column(variable.units, variable.meaning + place)
    for key, labels in results.runs.coords.items():
        if labels.dims == ("record",) and key != "record":
            unit = _UNKNOWN if _is_numeric(labels) else _NO_NUMBER
            found[str(key)] = Column(unit, "column of the record table, as it was given")
    return found | {
        "pair": _words("the record that is its other horizontal component"),
        "run": Column("1", layout.DIMENSIONS["run"]),
        "storey": Column("1", layout.DIMENSIONS["storey"]),
        "im": _intensity(_measures(results), "intensity"),
        "status": _words(layout.VARIABLES["status"].meaning),
    }


def _of_fits(results: Selection) -> dict[str, Column]:
    measures = []
    for frame, measure in zip(results.frames, _measures(results), strict=True):
        if measure.name == "scale" and results._runs_of(frame).is_cloud:  # which is fitted in Sa
            measure = results._measure_of(frame, measure._replace(name="sa"))
        measures.append(measure)
    medians = {
        "median": _intensity(measures, "median capacity"),
        "base_median": _intensity(measures, "median capacity of the base frame"),
    }
    return _with_intervals(_OF_A_FIT | medians)


def _with_intervals(columns: dict[str, Column]) -> dict[str, Column]:
    found = dict(columns)
    for name, column in columns.items():
        for end, words in (("low", "lower"), ("high", "upper")):
            meaning = f"{words} end of the confidence interval of {name}"
            found[f"{name}_{end}"] = Column(column.unit, meaning)
    return found


def _of_curves(results: Selection) -> dict[str, Column]:
    measures = _measures(results)
    return {
        "capacity": _intensity(measures, "intensity that first reaches the limit state, if known"),
        "lower": _intensity(measures, "lower bound of the capacity"),
        "upper": _intensity(measures, "upper bound of the capacity, unless it is censored"),
        "censored": _words("whether no run reached the limit state"),
        "percent": Column("%", "fractile of the records"),
        "im": _intensity(measures, "intensity"),
        "peak_drift": Column("1", "that fractile of the largest peak storey drift ratio"),
        "collapsed": _words("whether that fractile has collapsed"),
    }


def _is_numeric(labels: xr.DataArray) -> bool:
    return labels.dtype.kind in "fiu"


def _of_varied_keys(results: Selection) -> dict[str, Column]:
    keys = results._attributes.get(variants.COORDINATES, {})
    found = {
        variants.VARIANT_OF: _words("frame that the campaign lists"),
        variants.SAMPLE_NUMBER: Column("1", "sample, or 0 for a base frame"),
        "period": Column("s", layout.VARIABLES["period"].meaning),
    }
    for key, name in keys.items():
        labels = results._whole[name]
        unit = (labels.attrs.get("units") or _UNKNOWN) if _is_numeric(labels) else _NO_NUMBER
        found[name] = Column(unit, f"the varied key {key}")
    return found


def _of_invalid_variants(results: Selection) -> dict[str, Column]:
    units: dict[str, set[str]] = {}
    for invalid in results._attributes.get(variants.INVALID, []):
        for key, one in variants.values_of(invalid["variant"]).items():
            units.setdefault(key, set())
            if not isinstance(one["value"], str | bool):
                units[key].add(one["unit"] or _UNKNOWN)
    found = {"invalid_because": _words("why the variant could not be analysed")}
    for key, own in units.items():
        unit = _UNKNOWN if len(own) > 1 else min(own, default=_NO_NUMBER)
        found[key] = Column(unit, f"the varied key {key}")
    return found
