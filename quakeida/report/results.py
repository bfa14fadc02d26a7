"""The public `Results`: a selection of a store's runs, with its statistics, plots and exports.

Matplotlib is slow to import, so the modules that use it are imported where they are needed.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from quakeida.common import display_units
from quakeida.common.errors import InputError, first_few, warn
from quakeida.common.units import to_drift, to_level
from quakeida.drawing.repeats import Repeater
from quakeida.report import export, failure
from quakeida.report.contents import Wanted
from quakeida.report.damage_maps import DamageMap
from quakeida.report.display import as_html, drawn
from quakeida.report.drawable import (
    P695,
    Fragility,
    History,
    IdaCurves,
    Loop,
    Mechanisms,
    MemberLoop,
    PooledFragility,
    Profile,
    Pushover,
    Sweep,
)
from quakeida.results import cautions, mechanisms, samples, single_runs, statistics, sweep
from quakeida.results.fragility import Options
from quakeida.results.limit_states import is_collapse
from quakeida.results.selection import Selection
from quakeida.store.reading import StoreReader

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Results(Selection):
    """Wherever a method takes `frame`, it may be left out if there is only one."""

    def __init__(self, reader: StoreReader, repeater: Repeater) -> None:
        super().__init__(reader)
        self._repeater = repeater

    def __repr__(self) -> str:
        facts = [first_few(self.frames, most=8), f"{len(self.records)} records"]
        facts += [] if self.finished else [cautions.UNFINISHED_MARK]
        return f"<Results in {self.store}: {'; '.join(facts)}>"

    def _repr_html_(self) -> str:
        facts = {
            "frames": first_few(self.frames, most=8),
            "records": len(self.records),
            "finished": self.finished,
        }
        return as_html(f"Results in {self.store}", facts) + self.runs._repr_html_()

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
        history = single_runs.history(self, frame, record, im=im, run=run)
        return History(history.data_vars, history.coords, history.attrs)

    def histories(self, frame: str | None = None) -> xr.Dataset:
        """Every run's history, lazily, by record, run and sample. `time` gives each sample's."""
        return single_runs.all_histories(self, frame)

    def loop(
        self,
        frame: str | None = None,
        record: str | None = None,
        *,
        im: float | None = None,
        run: int | None = None,
        member: str | None = None,
        axis: str = "x",
    ) -> Loop | MemberLoop:
        """Base shear against roof drift, or a `member`'s force against its deformation.

        `axis="y"` takes the second axis of a frame that is shaken along two.
        """
        history = self.history(frame, record, im=im, run=run)
        if member is None:
            return Loop._of(single_runs.frame_loop(self, frame, history, axis))
        return MemberLoop._of(single_runs.member_loop(self, frame, history, member))

    # What the runs mean.

    def ida_curves(self, frame: str | None = None, demand: str = "drift") -> IdaCurves:
        self._warn_if_unfilled(frame)
        return IdaCurves._of(statistics.ida_curves(self, frame, demand))

    def capacities(self, limit_state: str = "collapse", frame: str | None = None) -> xr.Dataset:
        """Where each record first reaches a limit state: at `lower` = `upper`, or between them."""
        if not is_collapse(limit_state):
            self._warn_if_unfilled(frame)
        return statistics.capacities(self, limit_state, frame)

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
        fit = statistics.fragility(self, limit_state, frame, options, unconverged_collapse)
        if not is_collapse(limit_state):
            self._warn_if_unfilled(frame)
        return Fragility._of(fit)

    def sweep(
        self,
        limit_state: str = "collapse",
        *,
        method: str | None = None,
        confidence: float | None = 0.9,
        seed: int = 0,
    ) -> Sweep:
        """The fit of each variant of a sweep, to be set against its keys."""
        found = sweep.sweep(self, limit_state, Options(method, 0.0, confidence, seed))
        if not is_collapse(limit_state):
            self._warn_if_unfilled(*(point.fit.frame for point in found._points))
        return Sweep._of(found)

    def pooled(
        self,
        limit_state: str = "collapse",
        frame: str | None = None,
        *,
        method: str | None = None,
        modelling_dispersion: float = 0.0,
        confidence: float | None = 0.9,
        seed: int = 0,
        unconverged_collapse: bool = False,
    ) -> PooledFragility:
        """One fit to all the samples of `frame`, with the arguments of `fragility`.

        `modelling_dispersion` is added to the samples' own, for what was not sampled.
        """
        options = Options(method, modelling_dispersion, confidence, seed)
        fit, remarks = samples.pooled(self, limit_state, frame, options, unconverged_collapse)
        for remark in remarks:
            warn(remark)
        return PooledFragility._of(fit)

    def profile(self, im: float, frame: str | None = None, demand: str = "drift") -> Profile:
        """A demand up the building, with each record taken straight between its runs."""
        self._warn_if_unfilled(frame)
        return Profile._of(statistics.profile(self, im, frame, demand))

    def pushover(self, frame: str | None = None, *, limits: str | Sequence[str] = ()) -> Pushover:
        """The first-mode pushover that the campaign made.

        δu is at the campaign's collapse drift at the latest, or at any of `limits`, as "drift=2%".
        """
        return Pushover._of(statistics.pushover(self, frame, limits))

    def p695(
        self,
        frame: str | None = None,
        *,
        category: str = "Dmax",
        ratings: Sequence[str] = "BBB",
        period: float | None = None,
    ) -> P695:
        """The collapse margin, with the records scaled as a set at the code's `period`."""
        return P695._of(statistics.collapse_margin(self, frame, category, ratings, period))

    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """Each frame's median IDA curve, without those of samples."""
        from quakeida.report.plots import plot_medians

        frames = self._without_samples().frames
        return drawn(partial(plot_medians, [self.ida_curves(one) for one in frames]), ax, keywords)

    # How it fails.

    def mechanisms(self, frame: str | None = None) -> Mechanisms:
        """The storeys in which each record's first collapse forms, and their shares."""
        return Mechanisms._of(mechanisms.mechanisms(self._runs_of(frame)))

    def damage(
        self,
        frame: str | None = None,
        record: str | None = None,
        *,
        im: float | str | None = None,
        roof_drift: float | str | None = None,
    ) -> DamageMap:
        """The demand on every hinge, brace and fibre member, from a few runs that are made again.

        By default it is at a typical record's first collapse. With `im` it is the median at that
        intensity, or else `record`'s own. With `roof_drift` it is that far along the pushover.
        """
        drift = None if roof_drift is None else to_drift(roof_drift)
        return failure.damage(self, self._repeater, frame, record, self._level(im), drift)

    def animate(
        self,
        path: str | Path,
        frame: str | None = None,
        record: str | None = None,
        *,
        im: float | str | None = None,
        force: bool = False,
    ) -> Path:
        """Writes a GIF of one run, which is by default a typical record's first collapse."""
        from quakeida.report.animation import animate

        return animate(self, self._repeater, Path(path), frame, record, self._level(im), force)

    # Exports. `force` overwrites a file that quakeida did not write.

    def to_dataframe(self) -> "pd.DataFrame":
        """A row per run, with its largest demands and its record's columns."""
        return export.run_rows(self)

    def export(self, path: str | Path, *, force: bool = False) -> list[Path]:
        """Tidy tables: a workbook if `path` ends in .xlsx, and else CSV files in that folder."""
        self._warn_if_unfilled(*self._without_samples().frames)
        return export.write_tables(self, Path(path), force)

    def to_pelicun(
        self,
        path: str | Path,
        im: float,
        frame: str | None = None,
        *,
        pool: bool = False,
        force: bool = False,
    ) -> Path:
        """The demands at one intensity, as the CSV that pelicun loads.

        With `pool`, they are those of all the frame's samples.
        """
        frames = samples.to_export(self, frame) if pool else [frame]
        self._warn_if_unfilled(frames[0])
        return export.write_demands(self, Path(path), im, frames, force)

    def report(
        self,
        path: str | Path,
        *,
        demand: str | Sequence[str] = (),
        im: float | str | None = None,
        hazard: "str | Path | pd.DataFrame | None" = None,
        p695: bool | Mapping[str, Any] = False,
        units: str | None = None,
        store_only: bool = False,
        force: bool = False,
    ) -> Path:
        """Writes one HTML file that needs no network. It also draws each `demand`.

        `im` is the intensity of the damage map and the profiles. A `hazard` curve adds annual
        rates. `p695` adds that verdict, and may hold the arguments of the method `p695`. With
        `store_only`, no script is read and no run is repeated.
        """
        from quakeida.report.page import write_report

        wanted = self._wanted(demand, im, hazard, p695, store_only)
        with display_units.using(units):
            return write_report(self, Path(path), wanted, force)

    def save_figures(
        self,
        folder: str | Path,
        formats: Sequence[str] = ("svg", "pdf", "png"),
        *,
        demand: str | Sequence[str] = (),
        im: float | str | None = None,
        hazard: "str | Path | pd.DataFrame | None" = None,
        p695: bool | Mapping[str, Any] = False,
        units: str | None = None,
        store_only: bool = False,
        force: bool = False,
    ) -> list[Path]:
        """The report's figures, each in a file of its own."""
        from quakeida.report.saved_figures import save_figures

        self._warn_if_unfilled(*self._without_samples().frames)
        wanted = self._wanted(demand, im, hazard, p695, store_only)
        with display_units.using(units):
            return save_figures(self, Path(folder), formats, wanted, force)

    def _level(self, im: float | str | None) -> float | None:
        try:
            level = to_level(im, self._measure.units or "1") if isinstance(im, str) else im
        except InputError as error:
            raise InputError(f"im: {error}.") from None
        if level is not None and not 0 < level < math.inf:
            raise InputError(f"An intensity must be above zero, not {level:g}.")
        return level

    def _wanted(
        self,
        demand: str | Sequence[str],
        im: float | str | None,
        hazard: Any,
        p695: bool | Mapping[str, Any],
        store_only: bool,
    ) -> Wanted:
        return Wanted(
            demands=[demand] if isinstance(demand, str) else demand,
            im=self._level(im),
            hazard=hazard,
            p695=p695 if isinstance(p695, Mapping) else {} if p695 else None,
            repeater=None if store_only else self._repeater,
        )
