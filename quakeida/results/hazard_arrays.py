"""Hazard curves given in Python. Names and units count as a file's headings do."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from quakeida.common.errors import InputError
from quakeida.common.headings import Heading
from quakeida.common.sheets import Sheet
from quakeida.results.hazard import Hazard
from quakeida.results.hazard_columns import curve_in

_SOURCE = "The hazard curve"
_EXPECTED = "give a file, or intensities and their annual rates as two equal arrays of numbers."


def hazard_from(given: Any) -> Hazard:
    try:
        names, columns = zip(*_columns(given), strict=True)
        rows = list(zip(*(np.ravel(column).tolist() for column in columns), strict=True))
    except (TypeError, ValueError):
        raise InputError(f"{_SOURCE}: {_EXPECTED}") from None
    cells = [(number, list(map(str, row))) for number, row in enumerate(rows, 1)]
    try:
        if len(cells) < 2:
            raise InputError(_EXPECTED)
        return curve_in(Sheet(_SOURCE, [], list(map(Heading, names)), cells))
    except InputError as error:
        raise InputError(f"{_SOURCE}: {error}") from None


def _columns(given: Any) -> list[tuple[str, Any]]:
    if hasattr(given, "dims"):  # xarray's
        (dimension,) = given.dims
        return _columns((given[dimension], given))
    if hasattr(given, "to_frame"):  # pandas's Series
        return _columns((given.index, given))
    if hasattr(given, "columns") and (len(given.columns) == 1 or given.index.name):
        return [(_name(given.index), given.index), *_columns(dict(given.items()))]
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        return [(_text(name), given[name]) for name in given]
    if len(given) != 2 or (np.shape(given[0]) == (2,) and given[0][0] > given[0][1]):
        given = np.array(given, dtype=float).T  # a row for each point
    im, rates = given
    return [(_name(im), im), (_name(rates), rates)]


def _name(series: Any) -> str:
    name, unit = _text(getattr(series, "name", "")), getattr(series, "attrs", {}).get("units")
    return f"{name} [{unit}]" if unit else name


def _text(name: Any) -> str:
    """A column of a DataFrame may have several levels of names, or only a number."""
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(part for part in parts if isinstance(part, str))
