"""One frame's runs, read into memory, and what is fitted to them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from quakeida.common.arrays import Floats
from quakeida.common.demands import DEMANDS, Demand, FromPlan, of_groups, with_axes
from quakeida.common.errors import FitError, InputError
from quakeida.common.outcomes import RESOLUTION, WIDEST_GAP, Status, bracket
from quakeida.results import fragility
from quakeida.results.curves import Curve, IdaCurves
from quakeida.results.estimators import Flags
from quakeida.results.fragility import About, Fragility, Options
from quakeida.results.limit_states import LimitState
from quakeida.results.measure import Measure
from quakeida.results.observations import Observations, of_capacities
from quakeida.store import roof_drift
from quakeida.store.reading import StoreReader

_FIRST_LEVELS_OF_A_HUNT = (0.1, (0.18, 0.05556))  # in format 1: the first, and then up or down
_ROUNDING_OF_A_GAP = 0.002  # levels have four digits


def planned_runs(
    levels: Floats, shared: list[float], own: list[list[float]], was_hunted: bool | None
) -> tuple[Flags, bool]:
    """The runs at the `shared` levels or their record's `own`, and whether a hunt made others.

    Levels left by an earlier hunt were chosen by their outcomes, and are no stripes.
    """
    pairs = zip(levels, own, strict=True)
    planned = np.array([np.isin(row, shared + more) for row, more in pairs])
    return planned, _has_a_hunt(levels, planned, was_hunted)


def _has_a_hunt(levels: Floats, planned: Flags, was_hunted: bool | None) -> bool:
    """Beside the planned runs. Where the store does not say, a hunt is known by how it starts."""
    others = np.isfinite(levels) & ~planned
    if was_hunted is None:
        first, second = (np.isin(levels, one).any(axis=1) for one in _FIRST_LEVELS_OF_A_HUNT)
        was_hunted = bool((first & second).any())
    return was_hunted and bool(others.any())


@dataclass(frozen=True)
class FrameRuns:
    """Arrays are by record and run."""

    frame: str
    runs: xr.Dataset
    status: np.ndarray
    measure: Measure
    collapse_drift: float
    planned: Flags | None  # the runs at the campaign's fixed levels; None after a hunt
    is_cloud: bool
    was_hunted: bool  # also where fixed levels were added afterwards
    described: dict[str, Any]  # the frame's attributes
    store: StoreReader

    @cached_property
    def im(self) -> Floats:
        return self.runs.im.values

    @cached_property
    def with_roof_drift(self) -> xr.Dataset:
        """`runs`, with the roof drift of those made before it was stored, from their histories."""
        store, values = self.store, {str(name): one for name, one in self.runs.items()}
        found = roof_drift.completed(
            store.location, store.attributes["store_id"], self.described, values
        )
        known = {name: peaks for name, peaks in found.items() if np.isfinite(peaks).any()}
        return self.runs.assign({name: (self.runs.im.dims, peaks) for name, peaks in known.items()})

    @cached_property
    def unfilled_gaps(self) -> list[float]:
        """The widest gap, as a share of the capacity, of each curve that was left unfilled."""
        if not self.described.get("hunted_without_fill"):
            return []
        gaps = []
        for levels, status in zip(self.im, self.status, strict=True):
            outcomes = dict(zip(levels[status > 0], status[status > 0], strict=True))
            if stands := bracket(outcomes).stands:
                curve = [0.0, *sorted(level for level in outcomes if level <= stands)]
                gaps.append(float(np.diff(curve).max() / stands))
        return [gap for gap in gaps if gap > WIDEST_GAP + _ROUNDING_OF_A_GAP]

    def with_unconverged_as_collapses(self) -> "FrameRuns":
        return replace(
            self,
            status=np.where(self.status == Status.NOT_CONVERGED, Status.COLLAPSED, self.status),
        )

    def _row(self, demand: str) -> Demand:
        if row := (with_axes() | of_groups([self.described])).get(demand):
            return row
        raise FitError(f"the runs of {self.frame} have no group {demand}.")

    def variable_of(self, demand: str) -> str:
        """Along the first axis, if it has two."""
        row = self._row(demand)
        return row.variable.removesuffix("_y") if row.axis else row.variable

    def by_level(self, demand: str) -> xr.DataArray:
        """With two horizontal axes, the larger of the two, unless the name chooses one."""
        row = self._row(demand)
        name = row.variable
        if row.is_of_members:
            is_absent = name not in self.runs or self.runs[name].load().isnull().all()
            if is_absent and demand in DEMANDS:
                raise FitError(f"it has no member with a {demand.replace('_', ' ')}.")
            is_blank = self.runs[name].isnull().all("storey").values
            if is_blank[self.status == Status.COMPLETED].any():
                raise InputError(
                    f"The store is damaged: some runs of {self.frame} have lost their {name}. "
                    f"Run its campaign with --redo {self.frame}."
                )
            return self.runs[name].fillna(0.0)
        lacking = f"the runs have no {demand.replace('_', ' ')}."
        redo = f"Run the campaign with --redo {self.frame}."
        runs = self.runs
        if isinstance(row.source, FromPlan):
            self._require_corners(demand)
        elif row.axis == "_y" and not self.described["two_axes"]:
            raise FitError(f"it is shaken along one axis, so it has no {demand}.")
        if row.of_either_axis == "roof_drift":
            runs = self.with_roof_drift
            lacking = "its runs were made before roof drift was stored, and kept no histories."
        if name not in runs:
            raise FitError(f"{lacking} {redo}")
        values = runs[name].load()
        if not row.axis and f"{name}_y" in runs:
            values = values.copy(data=np.fmax(values.values, runs[f"{name}_y"].values))
        if np.isnan(values.values[self.status == Status.COMPLETED]).any():
            longer = "Run the campaign with a longer analysis.free_vibration."
            raise FitError(f"{lacking} {longer if row.needs_free_vibration else redo}")
        return values

    def _require_corners(self, demand: str) -> None:
        if not self.described.get("corners"):
            raise FitError(
                f"its runs have no {demand.replace('_', ' ')}, which needs the corners of a 3D "
                "model. `quakeida modes` shows if they are found, and the campaign then stores it "
                f"with --redo {self.frame}."
            )

    def largest(self, demand: str) -> Floats:
        """Over the storeys, or over the floors above the ground."""
        values = self.by_level(demand).isel(floor=slice(1, None), missing_dims="ignore").values
        return values.max(axis=-1) if values.ndim == 3 else values

    def curves(self, demand: str) -> IdaCurves:
        columns = (self.im, self.status, self.largest(demand))
        curves = {
            str(record): Curve.from_runs(*(column[n][self.status[n] > 0] for column in columns))
            for n, record in enumerate(self.runs.record.values)
        }
        at_collapse = self.collapse_drift if demand == "drift" else math.inf
        label = self.measure.label
        return IdaCurves(self.frame, curves, at_collapse, label, demand, self._row(demand))

    def capacities(self, limit: LimitState) -> Floats:
        """The lower and upper bound of each record's."""
        ida = self.curves(limit.demand)
        return np.array([limit.bounds(curve, ida.at_collapse) for curve in ida.curves.values()]).T

    def at(self, im: float, demand: str) -> xr.DataArray:
        """Each record's demands at an intensity, straight between its runs. Inf once collapsed."""
        values, rows = self.by_level(demand), []
        for levels, status, demands in zip(self.im, self.status, values.values, strict=True):
            here = np.isclose(levels, im, 1e-9, 0) & (status == Status.COMPLETED)
            curve = Curve.from_runs(levels[status > 0], status[status > 0], demands[status > 0])
            known = np.append(0, curve.im), np.vstack([np.zeros(demands.shape[1]), curve.demand])
            if here.any():
                rows.append(demands[here.argmax()])
            elif im > curve.stands and im * (1 + RESOLUTION) >= curve.collapses:
                rows.append(np.full(demands.shape[1], np.inf))
            else:
                rows.append([np.interp(im, known[0], one, right=np.nan) for one in known[1].T])
        along = values.dims[-1]
        coordinates = {"record": values.record.values, along: values[along].values}
        return xr.DataArray(np.array(rows), coordinates, name=values.name, attrs=values.attrs)

    def fit(self, limit: LimitState, options: Options) -> Fragility:
        self._require_answers()
        try:
            about = About(self.frame, limit.name, self.measure)
            observed = self.observations(limit, options.method)
            return fragility.from_observations(observed, about, options)
        except FitError as error:
            if not (unconverged := np.count_nonzero(self.status == Status.NOT_CONVERGED)):
                raise
            raise FitError(
                f"{error} But first see `quakeida status`: {unconverged} of its runs did not "
                "converge, and count neither as standing nor as collapses."
            ) from None

    def observations(self, limit: LimitState, method: str | None) -> Observations:
        """With no `method`, for the one that suits its levels."""
        self._require_answers()
        if len(self.status) < 2:
            raise FitError("one record cannot show a dispersion. Run more records.")
        if method is None and not (self.was_hunted or limit.softens):
            method = "cloud" if self.is_cloud else "stripes"
        if method not in ("stripes", "cloud"):
            self.require_levels_for(limit)
            lower, upper = self.capacities(limit)
            return of_capacities(lower, upper, method or "likelihood")
        if self.planned is None:
            raise InputError(
                "A hunt chooses its levels by their outcomes, which would bias the method "
                f"{method}. Use likelihood, or run fixed levels."
            )
        if limit.softens:
            raise InputError(f"{limit.name} is read from whole curves. Use the method likelihood.")
        used = self.planned & np.isin(self.status, (Status.COMPLETED, Status.COLLAPSED))
        demand, collapsed = self.largest(limit.demand)[used], self.status[used] == Status.COLLAPSED
        columns = (self.im[used], demand, collapsed)
        return Observations(method, np.nonzero(used)[0], columns, limit.threshold)

    def require_levels_for(self, limit: LimitState) -> None:
        if limit.softens and not self.was_hunted and (self.status > 0).sum(axis=1).min() < 4:
            raise FitError("its slope needs four levels of each record. Hunt and fill instead.")

    def _require_answers(self) -> None:
        if np.isin(self.status, (Status.COMPLETED, Status.COLLAPSED)).any():
            return
        unconverged = np.count_nonzero(self.status == Status.NOT_CONVERGED)
        if not self.status.any():
            raise FitError("it has no runs yet.")
        if not unconverged:
            raise FitError("every run failed. `quakeida status` shows why.")
        raise FitError(
            "no run converged. `quakeida status` shows where each one stopped. Check the model, "
            "analysis.time_step and analysis.tolerance."
        )
