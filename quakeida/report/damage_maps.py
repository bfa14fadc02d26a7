"""Damage maps: the demand on every hinge and member, from runs that are made again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.outcomes import Status
from quakeida.drawing import shapes
from quakeida.drawing.repeats import RepeatedFrame, RepeatedRun
from quakeida.drawing.wireframe import Snapshot, Wireframe
from quakeida.report.display import as_html, drawn
from quakeida.results.measure import intensity_in_words
from quakeida.results.mechanisms import in_words
from quakeida.results.selection import choose
from quakeida.results.typical_runs import Run

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SAME_DRIFT = 0.02  # of the largest


@dataclass(frozen=True, eq=False)
class DamageMap:
    """A hinge's demand is its plastic rotation, and another member's is its ductility."""

    frame: str
    title: str
    records: list[str]  # whose runs it shows, or whose median
    im: float | None
    roof_drift: float | None  # in a pushover
    cautions: list[str]
    _wireframe: Wireframe = field(repr=False)
    _snapshot: Snapshot = field(repr=False)

    def plot(
        self, ax: "Axes | None" = None, *, elevation: str | None = None, **keywords: Any
    ) -> "Axes":
        """`elevation`, "x" or "y", shows a 3D frame from the side, with that shaken axis across."""
        shown = self if elevation is None else self._in_elevation(elevation)
        return drawn(shown._draw, ax, keywords, shown._size)

    def _in_elevation(self, axis: str) -> "DamageMap":
        axes = ["x", "y"][: len(self._wireframe.shaken)]
        number = axes.index(choose("shaken axis", axis, axes))
        return replace(self, _wireframe=self._wireframe.in_elevation(number))

    @property
    def _size(self) -> tuple[float, float]:
        """Of a figure that suits the structure's shape, in inches."""
        width, height = shapes.extent(self._wireframe)
        return 7.0, min(6.2 * height / width + 1.9, 9.0)

    def _draw(self, ax: "Axes", *style: Any, **options: Any) -> "Axes":
        from quakeida.drawing.axes import plain
        from quakeida.drawing.damage import draw_damage

        title = plain(options.pop("title", f"{self.frame}: {self.title}"))
        return draw_damage(self._wireframe, self._snapshot, title, ax, *style, **options)

    def to_dict(self) -> dict[str, Any]:
        """Its `members` are in SI, with None for a demand that one lacks, or once it fractures."""
        wireframe, rows = self._wireframe, []
        markers, curves = shapes.marker_places(wireframe), shapes.member_curves(wireframe)
        for part, demand in zip(wireframe.parts, self._snapshot.demands.tolist(), strict=True):
            if part.marker is not None:
                place = markers[part.marker]
            elif part.panel is not None:
                place = wireframe.places[wireframe.panels[part.panel][-1]]
            elif part.third is not None:
                start, end = curves[part.members[0]]
                place = start + (end - start) * (part.third + 0.5) / 3
            else:
                place = curves[list(part.members)].mean(axis=(0, 1))
            row = {"member": part.name, "kind": part.kind, "storey": part.storey}
            row |= dict(zip("xyz", place.round(6).tolist(), strict=True))
            row |= {"plastic_rotation": None, "ductility": None, "fractured": math.isinf(demand)}
            if not row["fractured"]:
                row["plastic_rotation" if part.is_rotation else "ductility"] = demand
            rows.append(row)
        public = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        return public | {"members": rows}

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each hinge, panel zone, brace and fibre member."""
        import pandas as pd

        demands = dict.fromkeys(("plastic_rotation", "ductility"), float)
        columns = ["member", "kind", "storey", "x", "y", "z", *demands, "fractured"]
        return pd.DataFrame(self.to_dict()["members"], columns=columns).astype(demands)

    @property
    def _worst_in_words(self) -> str:
        """The largest demand of each kind, and where it is."""
        parts, demands, sentences = self._wireframe.parts, self._snapshot.demands, []
        if fractured := [parts[number].storey for number in np.flatnonzero(np.isinf(demands))]:
            count = f"{len(fractured)} members have" if fractured[1:] else "One member has"
            sentences.append(f"{count} fractured, in {in_words(sorted(set(fractured)))}.")
            demands = np.where(np.isinf(demands), 0.0, demands)
        for turns, name, at_yield in ((True, "plastic rotation", 0), (False, "ductility", 1)):
            own = np.where([part.is_rotation == turns for part in parts], demands, 0.0)
            if own.max(initial=0) > at_yield:
                part, value = parts[own.argmax()], own.max()
                value = f"{value:.3g} rad" if turns else f"{value:.1f}"
                named = f" ({part.name})" * bool(part.name)
                where = f"in a {part.kind} of storey {part.storey}{named}"
                sentences.append(f"The largest {name} is {value}, {where}.")
        return " ".join(sentences) or "Nothing has yielded." * bool(parts)

    def _repr_html_(self) -> str:
        return as_html(f"Damage of {self.frame}", {self.title: self._worst_in_words}, self.plot)


def of_runs(
    frame: str, wireframe: Wireframe, label: str, runs: Sequence[Run], again: Sequence[RepeatedRun]
) -> DamageMap:
    """One run is drawn as it ends if it collapsed. Several give each member's median."""
    first, snapshot = runs[0], again[0].snapshots[-1]
    title, pairs = intensity_in_words(label, first.im), list(zip(runs, again, strict=True))
    cautions = [text for pair in pairs for text in cautions_about(*pair)]
    collapses = sum(one.status == Status.COLLAPSED for one in again)
    if len(runs) > 1:
        demands = np.median([one.snapshots[-1].demands for one in again], axis=0)
        snapshot = Snapshot(0.0, 0 * snapshot.displacement, demands)
        title = f"median demands at {title}"
        title += f"\nwith {collapses} of {len(runs)} runs at their collapse" * bool(collapses)
        if 2 * collapses >= len(runs):
            cautions.append(
                f"{collapses} of its {len(runs)} runs collapsed, and count as they were then."
            )
    elif collapses:
        title = _collapse_title(label, first, snapshot.time)
    else:
        snapshot = snapshot._replace(displacement=0 * snapshot.displacement)
        title = f"peak demands at {title}\n{first.record}"
    records = [run.record for run in runs]
    return DamageMap(frame, title, records, first.im, None, cautions, wireframe, snapshot)


def _collapse_title(label: str, run: Run, time: float) -> str:
    return f"collapse at {intensity_in_words(label, run.im)}\n{run.record}, after {time:.3g} s"


def cautions_about(run: Run, again: RepeatedRun) -> list[str]:
    """The store's own run may be from OpenSees, or from another version or processor."""
    name = f"The run of {run.record} at {run.im:.4g}"
    if again.status == Status.NOT_CONVERGED:
        return [f"{name} did not converge, and counts as it was after {again.time[-1]:.3g} s."]
    if run.status is None or run.drifts is None:
        return []
    drifts = np.abs(again.drift).max(axis=(0, 1))
    gaps = np.abs(drifts - run.drifts)
    if again.status == run.status and gaps.max() <= _SAME_DRIFT * run.drifts.max():
        return []
    storey = gaps.argmax()
    now, stored = (
        f"{status.name.lower().replace('_', ' ')}, with {100 * own[storey]:.3g} %"
        for status, own in ((again.status, drifts), (run.status, run.drifts))
    )
    return [
        f"{name} did not repeat exactly. It is now {now} drift in storey {storey + 1}, and in the "
        f"store it is {stored}."
    ]


def of_stored_collapse(
    frame: str, wireframe: Wireframe, label: str, run: Run, time: float, drifts: Floats
) -> DamageMap:
    """The shape alone, from the last drifts of a stored history, by axis and storey."""
    title = f"{_collapse_title(label, run, time)}, from the stored drifts"
    snapshot = Snapshot(time, wireframe.swayed(drifts), np.empty(0))
    return DamageMap(frame, title, [run.record], run.im, None, [], wireframe, snapshot)


def of_pushover(
    frame: str, repeated: RepeatedFrame, roof_drifts: Sequence[float]
) -> list[DamageMap]:
    snapshots = repeated.pushover(roof_drifts)
    if len(snapshots) < len(roof_drifts):
        missed = 100 * roof_drifts[len(snapshots)]
        raise InputError(f"its pushover does not converge up to a roof drift of {missed:.3g} %.")
    title = "pushover at a roof drift of {:.3g} %".format
    return [
        DamageMap(frame, title(100 * drift), [], None, drift, [], repeated.wireframe, snapshot)
        for drift, snapshot in zip(roof_drifts, snapshots, strict=True)
    ]
