"""A store's runs, or some of them, against one intensity measure."""

import copy
from typing import Any, Self

import numpy as np
import xarray as xr

from quakeida.common import layout, variants
from quakeida.common.demands import Demand, of_groups
from quakeida.common.errors import InputError, suggest, warn
from quakeida.results import cautions, rescaling
from quakeida.results.frame_runs import FrameRuns, planned_runs
from quakeida.results.measure import Measure
from quakeida.store.damage import LIST_AGAIN, DamageError, in_words, lost_measures
from quakeida.store.reading import StoreReader


class Selection:
    """Wherever a method takes `frame`, it may be left out if there is only one.

    Users hold one as `Results`. The members that start with `_` are for `results` and `report`.
    """

    def __init__(self, reader: StoreReader) -> None:
        self._reader, self._attributes = reader, reader.attributes
        self.store = reader.location.address
        self.runs: xr.Dataset = reader.dataset()
        self._whole, settings = self.runs, self._attributes["settings"]
        on_rock = any(item.get("soil") for item in self._attributes["frames"])
        self._measure = Measure(
            settings["measure"],
            None,
            settings["damping"],
            settings["scaling"] == "set",
            on_rock=on_rock,
        )
        self._loaded: dict[str, FrameRuns] = {}
        self._by_name = {
            kind: {item["name"]: item for item in self._attributes[kind]}
            for kind in ("frames", "records")
        }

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

    @property
    def invalid_variants(self) -> list[dict[str, Any]]:
        """Those of the store that could not be analysed, each with its values and the reason."""
        return [
            {
                "frame": one["name"],
                "values": variants.plain_values(one["variant"]),
                "reason": one["reason"],
            }
            for one in self._attributes.get(variants.INVALID, [])
        ]

    def listed(self) -> Self:
        """Without the frames and records that the campaign has dropped."""
        kept = {
            kind: [n for n, item in enumerate(self._items(f"{kind}s")) if layout.is_listed(item)]
            for kind in ("frame", "record")
        }
        if not all(kept.values()):
            raise InputError("The campaign lists none of these frames or records any more.")
        dropped = {kind: at for kind, at in kept.items() if len(at) < self.runs.sizes[kind]}
        return self._with(self.runs.isel(dropped), self._measure)

    def select(self, **wanted: Any) -> Self:
        """Some frames or records: `frame=`, `record=`, a record column or a varied key.

        Each takes one value or a list.
        """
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
        for kind in ("frame", "record"):
            if not runs.sizes[kind]:
                raise InputError(f"No {kind} has all of {wanted}.")
        return self._with(runs, self._measure)

    def groupby(self, column: str) -> dict[Any, Self]:
        values = dict.fromkeys(self._column(column).values.tolist())
        return {value: self.select(**{column: value}) for value in values if value == value}

    def with_measure(
        self, measure: str, period: float | None = None, scaling: str = "record"
    ) -> Self:
        """The same runs against another measure. `scaling="set"` is FEMA P695's."""
        choose("scaling", scaling, ["record", "set"])
        damping = self._attributes["settings"]["damping"] if period is None else 0.05
        chosen = Measure(measure, period, damping, scaling == "set", on_rock=self._measure.on_rock)
        frames, records = (
            xr.DataArray([layout.is_listed(item) for item in self._items(f"{kind}s")], dims=kind)
            for kind in ("frame", "record")
        )
        runs = self.runs.assign(im=rescaling.intensities(self.runs, chosen, frames & records))
        periods = [self._measure_of(frame, chosen).period or np.nan for frame in self.frames]
        return self._with(runs.assign(im_period=runs.im_period.copy(data=periods)), chosen)

    def _with(self, runs: xr.Dataset, measure: Measure) -> Self:
        other = copy.copy(self)
        other.runs, other._measure, other._loaded = runs, measure, {}
        return other

    def _column(self, name: str) -> xr.DataArray:
        known = [
            str(key)
            for along in ("record", "frame")
            for key, labels in self.runs.coords.items()
            if labels.dims == (along,)
        ]
        of_key = self._attributes.get(variants.COORDINATES, {}).get(name)
        if name not in known or name == "period":  # the key, and not T1
            name = of_key or name.lower().replace(" ", "_")
        return self.runs[choose("column", name, known)]

    def _without_samples(self) -> Self:
        """Or as it is, if it has nothing else."""
        kept = [n for n, item in enumerate(self._items("frames")) if not variants.is_sample(item)]
        if len(kept) in (0, len(self.frames)):
            return self
        return self._with(self.runs.isel(frame=kept), self._measure)

    def _in_memory(self, variable: str) -> Self:
        """With only what a fit of this demand needs. Frame by frame, thousands are slow to read."""
        names = ("status", "im", variable, f"{variable}_y")  # the driver writes the status last
        loaded = {name: self.runs[name].compute() for name in names if name in self.runs}
        levels = ("storey", "floor")
        other = self._with(xr.Dataset(loaded, {n: self.runs[n] for n in levels}), self._measure)
        other._whole = self._whole[["im"]].compute()
        return other

    def _items(self, kind: str) -> list[dict[str, Any]]:
        """The attributes of this selection's "frames" or "records"."""
        return [self._by_name[kind][name] for name in getattr(self, kind)]

    @property
    def _groups(self) -> dict[str, Demand] | None:
        """Those of all the store's frames. None if it holds no script, and so can have none."""
        frames = self._attributes["frames"]
        has_script = any(item["definition"].get("type") == "opensees" for item in frames)
        return of_groups(frames) if has_script else None

    def _cautions(self) -> list[str]:
        found = []
        if not self.finished:
            found.append(
                cautions.LEFT_UNFINISHED if self._reader.is_finished else cautions.UNFINISHED
            )
        if lost := lost_measures(self._items("frames") + self._items("records")):
            found.append(f"The store is damaged: {in_words(lost)}. {LIST_AGAIN}")
        found += cautions.of_dropped(self._items("frames"), self._items("records"))
        found += cautions.of_invalid(self._items("frames"), self._attributes)
        return found + cautions.of_numerics(self.runs)

    def _warn_of_cautions(self) -> None:
        for caution in self._cautions():
            warn(caution)

    def _warn_if_unfilled(self, *frames: str | None) -> None:
        """For what is read between a curve's runs."""
        for frame, found in self._of_unfilled(*frames).items():
            for caution in found:
                warn(f"{frame}: {caution}", stacklevel=4)

    def _of_unfilled(self, *frames: str | None) -> dict[str, list[str]]:
        """The cautions, by frame. Several variants of one count together, under its name."""
        together: dict[str, list[FrameRuns]] = {}
        for runs in map(self._runs_of, frames):
            variant = runs.described.get("variant")
            together.setdefault(variant["of"] if variant else runs.frame, []).append(runs)
        return {frame: cautions.of_unfilled(*runs) for frame, runs in together.items()}

    def _runs_of(self, frame: str | None) -> FrameRuns:
        if not self._loaded:
            self._warn_of_cautions()
        return self._load(frame)

    def _load(self, frame: str | None) -> FrameRuns:
        frame = choose("frame", frame, self.frames)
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
                frame=frame,
                runs=runs,
                status=status,
                measure=measure,
                collapse_drift=stops_at,
                planned=planned,
                is_cloud=is_cloud,
                was_hunted=was_hunted,
                described=described,
                store=self._reader,
            )
        return self._loaded[frame]

    def _measure_of(self, frame: str, measure: Measure) -> Measure:
        if measure.period or measure.name not in layout.WITH_A_PERIOD:
            return measure
        return measure._replace(period=self._frame_attributes(frame)["measure_period"])

    def _frame_attributes(self, frame: str | None) -> dict[str, Any]:
        return self._by_name["frames"][choose("frame", frame, self.frames)]

    def _of_frame(self, frame: str | None) -> xr.Dataset:
        frame = choose("frame", frame, self.frames)
        storeys = self._frame_attributes(frame)["storeys"]
        return self.runs.sel(frame=frame).isel(storey=slice(storeys), floor=slice(storeys + 1))


def choose(kind: str, name: str | None, names: list[str]) -> str:
    if name is None and len(names) == 1:
        return names[0]
    if name is None:
        raise InputError(f"Say which {kind}. {suggest('', names)}")
    if name not in names:
        raise InputError(f"There is no {kind} '{name}'. {suggest(str(name), names)}")
    return str(name)
