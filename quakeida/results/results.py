"""A store, opened for questions."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from quakeida.common import layout
from quakeida.common.errors import FitError, InputError, suggest, warn
from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.common.periods import check_measure_period
from quakeida.results import cautions, histories, limit_states, p695, rescaling
from quakeida.results.curves import IdaCurves
from quakeida.results.display import as_html
from quakeida.results.fragility import Fragility, Options
from quakeida.results.frame_runs import FrameRuns, planned_runs
from quakeida.results.measure import Measure
from quakeida.results.pushover import Pushover
from quakeida.results.views import Loop, MemberLoop, Profile
from quakeida.store import pushovers
from quakeida.store.damage import LIST_AGAIN, DamageError, in_words, lost_measures
from quakeida.store.reading import StoreReader

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def open_results(store: str | Path) -> "Results":
    """The results in a store, as they stand now. Values are read only when they are used."""
    return Results(StoreReader(Location.of(store), warns=True))


class Results:
    """Wherever a method takes `frame`, it may be left out if there is only one."""

    def __init__(self, reader: StoreReader) -> None:
        self._reader, self._attributes = reader, reader.attributes
        self.store = reader.location.address
        self.runs: xr.Dataset = reader.dataset()
        self._whole, settings = self.runs, self._attributes["settings"]
        self._measure = Measure(
            settings["measure"], None, settings["damping"], settings["scaling"] == "set"
        )
        self._loaded: dict[str, FrameRuns] = {}

    def __repr__(self) -> str:
        facts = [", ".join(self.frames), f"{len(self.records)} records"]
        facts += [] if self.finished else [cautions.UNFINISHED_MARK]
        return f"<Results in {self.store}: {'; '.join(facts)}>"

    def _repr_html_(self) -> str:
        facts = {
            "frames": ", ".join(self.frames),
            "records": len(self.records),
            "finished": self.finished,
        }
        return as_html(f"Results in {self.store}", facts) + self.runs._repr_html_()

    @property
    def frames(self) -> list[str]:
        return self.runs.frame.values.tolist()

    @property
    def records(self) -> list[str]:
        return self.runs.record.values.tolist()

    @property
    def finished(self) -> bool:
        """A frame or a record may have been dropped before its runs were all made."""
        items = self._items("frames") + self._items("records")
        is_current = any(layout.is_listed(item) for item in self._items("frames"))
        return all(item.get("finished", True) for item in items) and (
            self._reader.is_finished or not is_current
        )

    # Other views of the same store.

    def listed(self) -> "Results":
        """Without the frames and records that the campaign has dropped."""
        kept = {
            kind: [n for n, item in enumerate(self._items(f"{kind}s")) if layout.is_listed(item)]
            for kind in ("frame", "record")
        }
        if not all(kept.values()):
            raise InputError("The campaign lists none of these frames or records any more.")
        dropped = {kind: at for kind, at in kept.items() if len(at) < self.runs.sizes[kind]}
        return self._with(self.runs.isel(dropped), self._measure)

    def select(self, **wanted: Any) -> "Results":
        """Some frames or records: `frame=`, `record=` or any record column, each one or a list."""
        runs = self.runs
        for column, values in wanted.items():
            labels = self._column(column)
            known = labels.values.tolist()
            values = [values] if np.ndim(values) == 0 else list(values)
            for value in values:
                if value not in known:
                    raise InputError(
                        f"No {column} is {value!r}. {suggest(str(value), map(str, known))}"
                    )
            along = labels.dims[0]
            kept = labels[along].values[[label in values for label in known]]
            runs = runs.isel({along: np.flatnonzero(np.isin(runs[along].values, kept))})
        if not runs.sizes["record"]:
            raise InputError(f"No record has all of {wanted}.")
        return self._with(runs, self._measure)

    def groupby(self, column: str) -> dict[Any, "Results"]:
        values = dict.fromkeys(self._column(column).values.tolist())
        return {value: self.select(**{column: value}) for value in values if value == value}

    def with_measure(
        self, measure: str, period: float | None = None, scaling: str = "record"
    ) -> "Results":
        """The same runs against another measure. `scaling="set"` is FEMA P695's."""
        _choose("scaling", scaling, ["record", "set"])
        damping = self._attributes["settings"]["damping"] if period is None else 0.05
        chosen = Measure(measure, period, damping, scaling == "set")
        frames, records = (
            xr.DataArray([layout.is_listed(item) for item in self._items(f"{kind}s")], dims=kind)
            for kind in ("frame", "record")
        )
        runs = self.runs.assign(im=rescaling.intensities(self.runs, chosen, frames & records))
        periods = [self._measure_of(frame, chosen).period or np.nan for frame in self.frames]
        return self._with(runs.assign(im_period=runs.im_period.copy(data=periods)), chosen)

    # Single runs.

    def history(
        self,
        frame: str | None = None,
        record: str | None = None,
        *,
        im: float | None = None,
        run: int | None = None,
    ) -> xr.Dataset:
        """One run's drift, floor acceleration and base shear, chosen by its `im` or its `run`."""
        self._require_histories()
        record = _choose("record", record, self.records)
        runs = self._of_frame(frame).sel(record=record)
        levels = runs.im.where(runs.status > 0).values
        if (im is None) == (run is None):
            raise InputError("Choose the run by either im or run.")
        chosen = runs.run.values == run if im is None else np.isclose(levels, im, 1e-9, 0)
        if not (chosen & np.isfinite(levels)).any():
            listed = ", ".join(f"{level:.10g}" for level in np.sort(levels[np.isfinite(levels)]))
            raise InputError(f"{record} has no such run. It was run at im = {listed}.")
        cell = runs.isel(run=int(chosen.argmax()))
        if cell.status == Status.FAILED:
            raise InputError(f"That run of {record} failed, and left no history.")
        return histories.read_run(self._reader, cell, self._frame_attributes(frame)).load()

    def histories(self, frame: str | None = None) -> xr.Dataset:
        """Every run's history, lazily, by record, run and sample. `time` gives each sample's."""
        self._require_histories()
        self._warn_of_cautions()
        return histories.read_runs(
            self._reader, self._of_frame(frame), self._frame_attributes(frame)
        )

    def loop(
        self,
        frame: str | None = None,
        record: str | None = None,
        *,
        im: float | None = None,
        run: int | None = None,
        member: str | None = None,
    ) -> Loop | MemberLoop:
        """Base shear against roof drift, or a `member`'s force against its deformation."""
        history = self.history(frame, record, im=im, run=run)
        heights = np.array(self._frame_attributes(frame)["storey_heights"])
        title = f"{history.record.item()} at {history.im.item():.4g}"
        if member is not None:
            if not (kept := self._frame_attributes(frame)["members"]):
                raise InputError("No member's history was kept. Name some in analysis.members.")
            one = history.sel(member=_choose("kept member", member, kept))
            turns = member.startswith(("beam", "column", "saddle"))
            return MemberLoop(
                f"{member}: {title}", one.member_deformation.values, one.member_force.values, turns
            )
        return Loop(
            title, history.drift.values @ heights / heights.sum(), history.base_shear.values
        )

    # What the runs mean.

    def ida_curves(self, frame: str | None = None, demand: str = "drift") -> IdaCurves:
        return self._runs_of(frame).curves(limit_states.choose_demand(demand))

    def capacities(self, limit_state: str = "collapse", frame: str | None = None) -> xr.Dataset:
        """Where each record first reaches a limit state: at `lower` = `upper`, or between them."""
        lower, upper = self._runs_of(frame).capacities(self._limit(limit_state, frame))
        bounds = {"lower": ("record", lower), "upper": ("record", upper)}
        return xr.Dataset(bounds, self.runs.pga.coords)

    def fragility(
        self,
        limit_state: str = "collapse",
        frame: str | None = None,
        *,
        method: str | None = None,
        modelling_dispersion: float = 0.0,
        confidence: float | None = 0.9,
        seed: int = 0,
        unconverged_collapse: bool = False,
    ) -> Fragility:
        """A lognormal fit, with the records taken as independent.

        After a hunt it fits each record's capacity, and one that never got there is censored.
        With fixed levels it fits the share that got there at each, and with unscaled records, the
        cloud. A run that failed counts neither way; nor, by default, one that did not converge.
        """
        options = Options(method, modelling_dispersion, confidence, seed)
        limit, runs = self._limit(limit_state, frame), self._runs_of(frame)
        if runs.is_cloud and self._measure.name == "scale":
            runs = self.with_measure("sa")._runs_of(frame)
        try:
            runs = runs.with_unconverged_as_collapses() if unconverged_collapse else runs
            return replace(runs.fit(limit, options), finished=self.finished)
        except FitError as error:
            wait = "" if self.finished else " Or let its campaign finish."
            raise FitError(
                f"{runs.frame}: no fragility can be fitted for {limit.name}: {error}{wait}"
            ) from None

    def profile(self, im: float, frame: str | None = None, demand: str = "drift") -> Profile:
        """A demand up the building, with each record taken straight between its runs."""
        runs, demand = self._runs_of(frame), limit_states.choose_demand(demand)
        if demand == "base_shear" or not 0 < im < math.inf:
            raise InputError("A profile is of a drift or an acceleration, at an im above zero.")
        return Profile(runs.frame, demand, im, runs.measure.label, runs.at(im, demand))

    def pushover(self, frame: str | None = None) -> Pushover:
        """The first-mode pushover that the campaign made."""
        if (curve := self._pushover(frame := _choose("frame", frame, self.frames))) is None:
            raise InputError(
                f"{frame} has no pushover yet. Run its campaign, with pushover = true."
            )
        return curve

    def p695(
        self,
        frame: str | None = None,
        *,
        category: str = "Dmax",
        ratings: Sequence[str] = "BBB",
        period: float | None = None,
    ) -> p695.P695:
        """The collapse margin, with the records scaled as a set at the code's `period`."""
        frame = _choose("frame", frame, self.frames)
        if not (period := period or self._frame_attributes(frame)["design_period"]):
            period = self._frame_attributes(frame)["periods"][0]
            warn(f"{frame} has no design.period, so T1 = {period:.3g} s stands for it.")
        check_measure_period(period, "P695's period")
        period = max(period, p695.SHORTEST_PERIOD)
        suite = self._attributes["campaign"]["records"].get("suite", "")
        if not suite or len(self.records) < 28:
            warn("P695's spectral shape factor is calibrated for its own whole record sets.")
        median = (
            self.with_measure("sa", period, "set").fragility(frame=frame, confidence=None).median
        )
        curve = self.pushover(frame)
        for caution in curve.cautions:
            warn(f"{frame}: {caution}")
        ductility = replace(curve, design_period=period).p695_ductility
        margin = p695.evaluate(frame, median, period, ductility, category, ratings, "near" in suite)
        return replace(margin, finished=self.finished)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each frame's median IDA curve."""
        from quakeida.results.plots import plot_medians

        return plot_medians([self.ida_curves(frame) for frame in self.frames], ax)

    # The way out. `force` overwrites a file that quakeida did not write.

    def to_dataframe(self) -> "pd.DataFrame":
        """A row per run, with its largest demands and its record's columns."""
        from quakeida.results.export import run_rows

        return run_rows(self)

    def export(self, path: str | Path, *, force: bool = False) -> list[Path]:
        """Tidy tables: a workbook if `path` ends in .xlsx, and else CSV files in that folder."""
        from quakeida.results.export import write_tables

        return write_tables(self, Path(path), force)

    def to_pelicun(
        self, path: str | Path, im: float, frame: str | None = None, *, force: bool = False
    ) -> Path:
        """The demands at one intensity, as the CSV that pelicun loads."""
        from quakeida.results.export import write_demands

        return write_demands(self, Path(path), im, frame, force)

    def report(self, path: str | Path, *, force: bool = False) -> Path:
        """Writes one HTML file that needs no network."""
        from quakeida.results.report import write_report

        return write_report(self, Path(path), force)

    def save_figures(
        self,
        folder: str | Path,
        formats: Sequence[str] = ("svg", "pdf", "png"),
        *,
        force: bool = False,
    ) -> list[Path]:
        """The report's figures, each in a file of its own."""
        from quakeida.results.figures import save_figures

        return save_figures(self, Path(folder), formats, force)

    def _with(self, runs: xr.Dataset, measure: Measure) -> "Results":
        other = copy.copy(self)
        other.runs, other._measure, other._loaded = runs, measure, {}
        return other

    def _column(self, name: str) -> xr.DataArray:
        known = [str(key) for key, labels in self.runs.coords.items() if labels.dims == ("record",)]
        plain = name.lower().replace(" ", "_")
        return self.runs[_choose("column", plain, [*known, "frame"])]

    def _limit(self, text: str, frame: str | None) -> limit_states.LimitState:
        limit = limit_states.parse(text, self._frame_attributes(frame)["braced"])
        stops_at = self._attributes["settings"]["collapse_drift"]
        if limit.demand == "drift" and not limit.softens and stops_at < limit.threshold < math.inf:
            raise FitError(
                f"{limit.name} lies beyond the collapse drift of {stops_at:g}, where runs were "
                "stopped. Run the campaign with a higher analysis.collapse_drift."
            )
        return limit

    def _items(self, kind: str) -> list[dict[str, Any]]:
        """The attributes of this view's "frames" or "records"."""
        by_name = {item["name"]: item for item in self._attributes[kind]}
        return [by_name[name] for name in getattr(self, kind)]

    def _cautions(self) -> list[str]:
        found = []
        if not self.finished:
            found.append(
                cautions.LEFT_UNFINISHED if self._reader.is_finished else cautions.UNFINISHED
            )
        if lost := lost_measures(self._items("frames") + self._items("records")):
            found.append(f"The store is damaged: {in_words(lost)}. {LIST_AGAIN}")
        found += cautions.of_dropped(self._items("frames"), self._items("records"))
        return found + cautions.of_numerics(self.runs)

    def _warn_of_cautions(self) -> None:
        for caution in self._cautions():
            warn(caution)

    def _pushover(self, frame: str) -> Pushover | None:
        position = [item["name"] for item in self._attributes["frames"]].index(frame)
        fields = pushovers.read(self._reader.files, position, self._reader.is_finished)
        return None if fields is None else Pushover.from_fields(fields)

    def _runs_of(self, frame: str | None) -> FrameRuns:
        if not self._loaded:
            self._warn_of_cautions()
        return self._load(frame)

    def _load(self, frame: str | None) -> FrameRuns:
        frame = _choose("frame", frame, self.frames)
        if frame not in self._loaded:
            runs, settings = self._of_frame(frame), self._attributes["settings"]
            status = runs.status.values  # first: the driver writes it last
            described = self._frame_attributes(frame)
            lost = lost_measures(self._items("frames") + self._items("records"))
            if lost and np.isnan(runs.im.values[status > 0]).any():
                raise DamageError(self._reader.location, lost, LIST_AGAIN)
            shared = self._attributes["campaign"]["intensity"].get("levels", [])
            shared = described.get("levels", shared)  # a dropped frame keeps its own
            own = [record["levels"] for record in self._items("records")]
            planned, was_hunted = None, True
            if shared or any(record["levels"] for record in self._attributes["records"]):
                levels = self._whole.im.sel(frame=frame, record=self.records).values
                planned, was_hunted = planned_runs(levels, shared, own, described.get("hunted"))
            is_cloud = settings["measure"] == "scale" and len(set(shared)) == 1 and not was_hunted
            measure, stops_at = self._measure_of(frame, self._measure), settings["collapse_drift"]
            self._loaded[frame] = FrameRuns(
                frame, runs, status, measure, stops_at, planned, is_cloud, was_hunted
            )
        return self._loaded[frame]

    def _measure_of(self, frame: str, measure: Measure) -> Measure:
        if measure.period or measure.name not in layout.WITH_A_PERIOD:
            return measure
        return measure._replace(period=self._frame_attributes(frame)["measure_period"])

    def _frame_attributes(self, frame: str | None) -> dict[str, Any]:
        frame = _choose("frame", frame, self.frames)
        return next(item for item in self._attributes["frames"] if item["name"] == frame)

    def _of_frame(self, frame: str | None) -> xr.Dataset:
        frame = _choose("frame", frame, self.frames)
        storeys = self._frame_attributes(frame)["storeys"]
        return self.runs.sel(frame=frame).isel(storey=slice(storeys), floor=slice(storeys + 1))

    def _require_histories(self) -> None:
        if not self._attributes["settings"]["histories"]:
            raise InputError(
                f"{self.store}: this campaign kept no histories. Run it into a new store with "
                "histories = true."
            )


def _choose(kind: str, name: str | None, names: list[str]) -> str:
    if name is None and len(names) == 1:
        return names[0]
    if name is None:
        raise InputError(f"Say which {kind}. {suggest('', names)}")
    if name not in names:
        raise InputError(f"There is no {kind} '{name}'. {suggest(str(name), names)}")
    return str(name)
