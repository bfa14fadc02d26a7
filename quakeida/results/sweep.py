"""The fits of a sweep's variants, set against its keys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import geometric_mean
from typing import TYPE_CHECKING, Any, NamedTuple

from quakeida.common.errors import FitError, InputError, warn
from quakeida.common.variants import COORDINATES, VARIANT_OF, Value, is_swept, value_in_words
from quakeida.results import statistics
from quakeida.results.fragility import Fragility, Options
from quakeida.results.selection import Selection, choose

if TYPE_CHECKING:
    import pandas as pd


class Point(NamedTuple):
    of: str  # the frame that the campaign lists
    values: dict[str, Value]  # by key
    fit: Fragility


@dataclass(frozen=True, repr=False)
class Sweep:
    """One limit state's fit for each variant that has one."""

    limit_state: str
    _points: tuple[Point, ...]
    _coordinates: Mapping[str, str]  # by key

    def __repr__(self) -> str:
        return f"<Sweep of {', '.join(self.keys)}: {len(self._points)} fits of {self.limit_state}>"

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(key for point in self._points for key in point.values))

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each variant. The keys' columns are named as in the store, and are in SI."""
        import pandas as pd

        rows = []
        for of, values, fit in self._points:
            row: dict[str, Any] = {"frame": fit.frame, VARIANT_OF: of}
            row |= {self._coordinates[key]: one["value"] for key, one in values.items()}
            low, high = fit.median_interval or (None, None)
            row |= {"median": fit.median, "median_low": low, "median_high": high}
            rows.append(row | {"dispersion": fit.dispersion, "measure": fit._measure.label})
        return pd.DataFrame(rows)

    def _varying_keys(self) -> list[str]:
        """Those with more than one value, or else the first."""
        values = {key: {p.values[key]["value"] for p in self._along(key)} for key in self.keys}
        return [key for key in self.keys if len(values[key]) > 1] or self.keys[:1]

    def _choose(self, key: str | None) -> str:
        by_coordinate = {name: own for own, name in self._coordinates.items()}
        return choose("key", by_coordinate.get(key or "", key), self.keys)

    def _along(self, key: str) -> list[Point]:
        """By rising value. Text stays in the order of the store."""
        points = [point for point in self._points if key in point.values]
        if any(isinstance(point.values[key]["value"], str) for point in points):
            return points
        return sorted(points, key=lambda point: point.values[key]["value"])

    def _lines(self, key: str) -> dict[str, list[Point]]:
        """Those that differ only in this key, by what they have in common."""
        has_several = len({point.of for point in self._points}) > 1
        lines: dict[str, list[Point]] = {}
        for point in self._along(key):
            others = [value_in_words(one) for other, one in point.values.items() if other != key]
            lines.setdefault(", ".join([point.of] * has_several + others), []).append(point)
        return lines

    def _summary(self) -> list[tuple[str, str, str, int, float, float, float]]:
        """For each frame, key and value: how many medians, their geometric mean and their range."""
        medians: dict[tuple[str, str, str], list[float]] = {}
        for of in dict.fromkeys(point.of for point in self._points):
            for key in self.keys:
                for point in (point for point in self._along(key) if point.of == of):
                    place = (of, key, value_in_words(point.values[key]))
                    medians.setdefault(place, []).append(point.fit.median)
        return [
            (*place, len(own), geometric_mean(own), min(own), max(own))
            for place, own in medians.items()
        ]


def from_fits(results: Selection, fits: Iterable[Fragility]) -> Sweep | None:
    """Of those among the fits, all of one limit state, that are a sweep's."""
    swept = {item["name"]: item["variant"] for item in results._items("frames") if is_swept(item)}
    points = tuple(
        Point(swept[fit.frame]["of"], swept[fit.frame]["swept"], fit)
        for fit in fits
        if fit.frame in swept
    )
    if not points:
        return None
    return Sweep(points[0].fit.limit_state, points, results._attributes[COORDINATES])


def sweep(results: Selection, limit_state: str, options: Options) -> Sweep:
    names = [item["name"] for item in results._items("frames") if is_swept(item)]
    if not names:
        raise InputError(
            f"{results.store}: these results have no sweep. Add [sweep] to the campaign."
        )
    fits, reasons = [], []
    for name in names:
        try:
            fits.append(statistics.fragility(results, limit_state, name, options))
        except FitError as error:
            reasons.append(str(error))
    if (found := from_fits(results, fits)) is None:
        raise FitError(reasons[0])
    for reason in reasons:
        warn(reason, stacklevel=4)
    return found
