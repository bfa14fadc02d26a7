"""The engineering demand parameters (EDPs). To add one, add a row to `DEMANDS`.

The engines, the store, the limit states, the plots and the exports all read this table. A script's
groups of elements add rows of their own, which the store describes.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, suggest
from quakeida.common.usual_values import Usual, usual_ratio

# The time histories that every engine gives, and what their columns are.
HISTORIES = {"drift": "storey", "floor_acceleration": "floor", "base_shear": None}
# What ends a demand's name to choose one horizontal axis, and what then ends its variable's.
AXES = {"_x": "", "_y": "_y"}
MEMBER_KINDS = ("hinge", "link", "brace", "damper", "bearing")


def peak(history: Floats) -> Floats:
    return np.abs(history.T, order="C").max(axis=-1)  # quicker than down narrow rows


def residual(drift: Floats) -> Floats:
    """The centre of a free vibration: its mean under a Hann window.

    A lightly damped frame is still vibrating when the tail ends, so its last drift would not do.
    """
    weights = np.hanning(len(drift))[:, None]
    return np.abs((weights * drift).sum(axis=0) / weights.sum())


def roof_drift(drift: Floats, storey_heights: Sequence[float]) -> Floats:
    """The roof's displacement from the base floor, over the height, at each time step."""
    return drift @ (np.array(storey_heights) / sum(storey_heights))


class FromHistory(NamedTuple):
    """Reduced from a time history, along each horizontal axis that has a ground motion."""

    history: str
    reduce: Callable[[Floats], Floats]  # takes a row per time step
    in_free_vibration: bool = False  # only the end of a completed run, if that is long enough
    of_roof: bool = False  # the storeys' drifts are first added up to the roof's


class Reading(Enum):
    """A link's deformation is over its length, and a brace's is over that at which it yields."""

    PEAK_DEFORMATION = auto()
    PEAK_FORCE = auto()
    CUMULATIVE_PLASTIC_DEFORMATION = auto()  # of braces only


class FromMembers(NamedTuple):
    """Recorded by the engine for each member of one kind. A storey has the largest of its own."""

    kind: str
    reading: Reading


class FromGroup(NamedTuple):
    """Recorded for the elements that a script's frame file names. A storey has its largest."""

    response: str  # "deformation" or "force"


class FromPlan(NamedTuple):
    """Recorded at the corners of a 3D model's storeys, however it is shaken."""

    history: str | None  # that it is the peak of. Without one, a peak is kept along each axis


class PelicunName(NamedTuple):
    type: str
    unit: str


@dataclass(frozen=True, kw_only=True)
class Demand:
    name: str  # in limit states, and as `demand=`
    variable: str  # in the store and the exports
    unit: str  # as stored, and of a bare threshold; "1" for a pure number
    label: str  # on an axis, without the unit
    meaning: str  # the store's long_name
    along: str | None  # "storey", "floor", or None for one value a run
    source: FromHistory | FromMembers | FromGroup | FromPlan
    is_drift: bool = False  # a threshold may be a percentage, and an axis is in percent
    usual: Usual | None = None  # a threshold outside this range gets a warning
    pelicun: PelicunName | None = None
    in_every_store: bool = False  # never for a new row, since older stores lack it
    axis: str = ""  # one of AXES, in a demand that `on_axis` has made. Otherwise the larger counts

    def __post_init__(self) -> None:
        for key in ("name", "variable", "unit", "label", "meaning"):
            if not getattr(self, key):
                raise ValueError(f"The demand '{self.name}' has no {key}.")
        if self.name != _plain(self.name):
            raise ValueError(f"The demand '{self.name}' must be named '{_plain(self.name)}'.")
        if self.pelicun and not self.along:
            raise ValueError(f"The demand '{self.name}' has no storey or floor to give pelicun.")
        if isinstance(self.source, FromHistory):
            fault = self._fault_of_history(self.source)
        elif isinstance(self.source, FromMembers):
            fault = self._fault_of_members(self.source)
        elif isinstance(self.source, FromGroup | FromPlan):
            fault = ""
        else:
            fault = "its source is neither FromHistory nor FromMembers."
        if fault:
            raise ValueError(f"The demand '{self.name}' cannot be read: {fault}")

    def _fault_of_history(self, source: FromHistory) -> str:
        if source.history not in HISTORIES:
            return f"there is no history '{source.history}'. {suggest(source.history, HISTORIES)}"
        columns = None if source.of_roof else HISTORIES[source.history]
        if self.along not in (None, columns):
            return f"{source.history} is not by {self.along}."
        sample = np.ones((5, 2) if columns else 5)
        if np.shape(source.reduce(sample)) != ((2,) if self.along else ()):
            return f"its reduction must give one value a {self.along or 'run'}."
        return ""

    def _fault_of_members(self, source: FromMembers) -> str:
        if source.kind not in MEMBER_KINDS:
            return f"no member is a '{source.kind}'. {suggest(source.kind, MEMBER_KINDS)}"
        if not isinstance(source.reading, Reading):
            return f"{source.reading!r} is not a Reading."
        if source.reading is Reading.CUMULATIVE_PLASTIC_DEFORMATION and source.kind != "brace":
            return "only a brace's plastic deformation is recorded."
        return "" if self.along == "storey" else "a demand of members is by storey."

    @property
    def is_of_members(self) -> bool:
        return isinstance(self.source, FromMembers | FromGroup)

    @property
    def has_axes(self) -> bool:
        return isinstance(self.source, FromHistory) or self.source == FromPlan(None)

    @property
    def of_either_axis(self) -> str:
        """The name of the row that it was made from."""
        return self.name.removesuffix(self.axis)

    def on_axis(self, axis: str) -> "Demand":
        label = f"{self.label}, {'second' if AXES[axis] else 'first'} axis"
        variable = self.variable + AXES[axis]
        return replace(self, name=self.name + axis, variable=variable, label=label, axis=axis)

    @property
    def needs_free_vibration(self) -> bool:
        return isinstance(self.source, FromHistory) and self.source.in_free_vibration


def by_name(*rows: Demand) -> dict[str, Demand]:
    for key in ("name", "variable"):
        values = [getattr(row, key) for row in rows]
        if repeated := [value for value in values if values.count(value) > 1]:
            raise ValueError(f"Two demands have the {key} '{repeated[0]}'.")
    return {row.name: row for row in rows}


def choose_demand(name: str, groups: Mapping[str, Demand] | None = None) -> Demand:
    """By its name as a user may type it. `groups` are those of a store that holds a script."""
    known = DEMANDS | dict(groups or {})
    if (found := (with_axes() | known).get(_plain(name))) is None:
        hint = "" if groups is None else " A new group needs its frame to be run with --redo."
        raise InputError(f"There is no demand '{name}'. {suggest(name, known)}{hint}")
    return found


def with_axes() -> dict[str, Demand]:
    """`DEMANDS`, and those of them that have a direction along each axis alone, as drift_y."""
    rows = (row.on_axis(axis) for row in DEMANDS.values() if row.has_axes for axis in AXES)
    return DEMANDS | {row.name: row for row in rows}


def group_variable(name: str) -> str:
    return f"peak_{name}"


def of_groups(frames: Iterable[Mapping[str, Any]]) -> dict[str, Demand]:
    """From the store's attributes of these frames. Groups of one name have one unit."""
    return {
        name: _of_group(name, group["response"], group["unit"])
        for frame in frames
        for name, group in frame.get("groups", {}).items()
    }


def _of_group(name: str, response: str, unit: str) -> Demand:
    quantity, usual = {
        "m": ("deformation", Usual(0, 1, "m", if_large="mm")),
        "rad": ("rotation", _USUAL_ROTATION),
        "N": ("force", _USUAL_FORCE),
        "N m": ("moment", Usual(20_000, math.inf, "N m", if_small="kN m")),
    }[unit]
    return Demand(
        name=name,
        variable=group_variable(name),
        unit=unit,
        label=f"Peak {quantity} of {name}",
        meaning=f"peak {quantity} in the group {name}",
        along="storey",
        source=FromGroup(response),
        usual=usual,
    )


def from_histories() -> list[tuple[Demand, FromHistory]]:
    return [(one, one.source) for one in DEMANDS.values() if isinstance(one.source, FromHistory)]


def from_members() -> list[tuple[Demand, FromMembers]]:
    return [(one, one.source) for one in DEMANDS.values() if isinstance(one.source, FromMembers)]


def history_peaks() -> dict[str, Demand]:
    """The peak of each time history, by the history's name. Checks and `verify` compare these."""
    return {
        source.history: demand
        for demand, source in from_histories()
        if demand.in_every_store and source.reduce is peak
    }


def _plain(name: str) -> str:
    return name.lower().replace("-", "_").replace(" ", "_").removeprefix("peak_")


_USUAL_FORCE = Usual(20_000, math.inf, "N", if_small="kN")
_USUAL_ROTATION = Usual(0, 0.5, "rad", if_large=("mrad", "% rad"), typical=0.025)

DEMANDS = by_name(
    Demand(
        name="drift",
        variable="peak_drift",
        unit="1",
        label="Peak storey drift",
        meaning="peak storey drift ratio",
        along="storey",
        source=FromHistory("drift", peak),
        is_drift=True,
        usual=usual_ratio(0.5, least_percentage=0.0006),
        pelicun=PelicunName("PID", "rad"),
        in_every_store=True,
    ),
    Demand(
        name="residual_drift",
        variable="residual_drift",
        unit="1",
        label="Residual storey drift",
        meaning="residual storey drift ratio",
        along="storey",
        source=FromHistory("drift", residual, in_free_vibration=True),
        is_drift=True,
        usual=usual_ratio(0.1, least_percentage=0.0003),
        pelicun=PelicunName("RID", "rad"),
        in_every_store=True,
    ),
    Demand(
        name="floor_acceleration",
        variable="peak_floor_acceleration",
        unit="g",
        label="Peak floor acceleration",
        meaning="peak absolute floor acceleration",
        along="floor",
        source=FromHistory("floor_acceleration", peak),
        usual=Usual(0, 4, "g", if_large=("m/s2", "gal"), typical=0.5),
        pelicun=PelicunName("PFA", "g"),
        in_every_store=True,
    ),
    Demand(
        name="base_shear",
        variable="peak_base_shear",
        unit="N",
        label="Peak base shear",
        meaning="peak base shear",
        along=None,
        source=FromHistory("base_shear", peak),
        usual=_USUAL_FORCE,
        in_every_store=True,
    ),
    Demand(
        name="roof_drift",
        variable="peak_roof_drift",
        unit="1",
        label="Peak roof drift",
        meaning="peak roof drift ratio",
        along=None,
        source=FromHistory("drift", peak, of_roof=True),
        is_drift=True,
        usual=usual_ratio(0.5, least_percentage=0.0006),
    ),
    Demand(
        name="corner_drift",
        variable="peak_corner_drift",
        unit="1",
        label="Peak corner drift",
        meaning="peak storey drift ratio at any corner of the plan",
        along="storey",
        source=FromPlan(None),
        is_drift=True,
        usual=usual_ratio(0.5, least_percentage=0.0006),
    ),
    Demand(
        name="twist",
        variable="peak_twist",
        unit="rad",
        label="Peak floor twist",
        meaning="peak rotation of the floor about the vertical",
        along="floor",
        source=FromPlan("twist"),
        usual=_USUAL_ROTATION,
    ),
    Demand(
        name="hinge_rotation",
        variable="peak_hinge_rotation",
        unit="rad",
        label="Peak hinge rotation",
        meaning="peak rotation of a hinge or a connection",
        along="storey",
        source=FromMembers("hinge", Reading.PEAK_DEFORMATION),
        usual=_USUAL_ROTATION,
    ),
    Demand(
        name="link_rotation",
        variable="peak_link_rotation",
        unit="rad",
        label="Peak link rotation",
        meaning="peak link rotation",
        along="storey",
        source=FromMembers("link", Reading.PEAK_DEFORMATION),
        usual=_USUAL_ROTATION,
    ),
    Demand(
        name="brace_ductility",
        variable="peak_brace_ductility",
        unit="1",
        label="Peak brace ductility",
        meaning="peak brace ductility",
        along="storey",
        source=FromMembers("brace", Reading.PEAK_DEFORMATION),
    ),
    Demand(
        name="cumulative_brace_ductility",
        variable="cumulative_brace_ductility",
        unit="1",
        label="Cumulative brace ductility",
        meaning="cumulative plastic brace ductility",
        along="storey",
        source=FromMembers("brace", Reading.CUMULATIVE_PLASTIC_DEFORMATION),
    ),
    Demand(
        name="damper_force",
        variable="peak_damper_force",
        unit="N",
        label="Peak damper force",
        meaning="peak damper force",
        along="storey",
        source=FromMembers("damper", Reading.PEAK_FORCE),
        usual=_USUAL_FORCE,
    ),
    Demand(
        name="damper_stroke",
        variable="peak_damper_stroke",
        unit="m",
        label="Peak damper stroke",
        meaning="peak stroke of a damper with its brace",
        along="storey",
        source=FromMembers("damper", Reading.PEAK_DEFORMATION),
        usual=Usual(0.001, 1, "m", if_large="mm"),
    ),
    Demand(
        name="bearing_displacement",
        variable="peak_bearing_displacement",
        unit="m",
        label="Peak bearing displacement",
        meaning="peak bearing displacement",
        along="storey",
        source=FromMembers("bearing", Reading.PEAK_DEFORMATION),
        usual=Usual(0.003, 2, "m", if_large="mm"),
    ),
)
