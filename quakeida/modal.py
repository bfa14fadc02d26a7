"""A frame's modes under gravity, with its weight, masses and damping."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from quakeida.common.display_units import unit_of
from quakeida.common.errors import InputError
from quakeida.drawing.wireframe import ModeShape, Wireframe
from quakeida.frames.building_layout import BuildingLayout
from quakeida.frames.frame import BuiltFrame, check_period
from quakeida.frames.frame_file import Reference
from quakeida.pipeline import frame_drawings, frame_facts, frame_modes
from quakeida.pipeline.opening import open_frame
from quakeida.report.display import as_html
from quakeida.workers.native.cpu import NativeEngine, native_engine

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Modes:
    """In SI. The periods are those of the modes that sway, with T1 first."""

    frame: str
    periods: list[float]
    mass_shares: list[float]
    weight: float
    floor_masses: list[float]
    storey_heights: list[float]
    damping: float  # the ratio at T1
    engine: str  # the one that "auto" takes
    _facts: dict[str, Any] = field(repr=False, compare=False)
    _built: BuiltFrame = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `quakeida modes --json` prints."""
        return {"periods": self.periods, "mass_shares": self.mass_shares} | self._facts

    def plot(
        self, ax: "Axes | None" = None, *, mode: int | str | None = None, **keywords: Any
    ) -> "Axes":
        """The frame with its supports, loads and masses, or one `mode`, as 1 or "twist 1".

        With neither `ax` nor `mode`, the new figure also has the first three modes.
        """
        from quakeida.drawing import building, modes
        from quakeida.drawing.axes import with_keywords

        wireframe, shapes = self._drawn
        if mode is not None:
            by_name = {one.name: one for one in shapes}
            if str(mode) not in by_name:
                raise InputError(f"{self.frame} has no mode {mode}. It has {', '.join(by_name)}.")
            plot = partial(modes.draw_mode, wireframe, by_name[str(mode)])
            return with_keywords(plot, ax, keywords)
        if ax is not None:
            plot = partial(building.draw_building, wireframe, self.frame)
            return with_keywords(plot, ax, keywords)
        from matplotlib import pyplot

        size = keywords.pop("figsize", modes.sheet_size(wireframe, len(shapes)))
        return self._sheet(pyplot.figure(figsize=size, layout="constrained"), keywords)

    def _figure(self) -> "Figure":
        """That of `plot`, without pyplot."""
        from matplotlib.figure import Figure

        from quakeida.drawing.modes import sheet_size

        wireframe, shapes = self._drawn
        figure = Figure(figsize=sheet_size(wireframe, len(shapes)), layout="constrained")
        self._sheet(figure, {})
        return figure

    def _sheet(self, figure: "Figure", keywords: dict[str, Any]) -> "Axes":
        from quakeida.drawing.axes import with_keywords
        from quakeida.drawing.modes import Sheet

        sheet = Sheet(*self._drawn, figure)
        return with_keywords(lambda _, style: sheet.draw(self.frame, style), sheet.ax, keywords)

    @cached_property
    def _drawn(self) -> tuple[Wireframe, list[ModeShape]]:
        return frame_drawings.with_modes(self._built)

    def _repr_html_(self) -> str:
        facts = {
            "periods [s]": ", ".join(f"{period:.4g}" for period in self.periods[:3]),
            "weight": unit_of("force").text(self.weight),
            "storeys": len(self.storey_heights),
            "damping at T1": f"{100 * self.damping:.2f} %",
            "engine": self.engine,
        }
        return as_html(self.frame, facts, self._figure())


def modes(frame: Reference) -> Modes:
    """Of a `Frame`, a frame file or `example:NAME`."""
    built, in_plan = open_frame(frame, with_trial=False), {}
    if built.script:
        model = built.model
        periods, shares = list(built.script.periods), list(built.script.mass_shares)
    else:
        native = native_engine(built)
        model = native.model
        periods, shares = native.periods.tolist(), native.modes().mass_shares.tolist()
        check_period(built, periods[0])
        if layout := frame_drawings.layout_of(built):
            in_plan = _of_building(native, layout)
    facts = frame_facts.facts_of(built, model, periods, "opensees" if built.obstacles else "native")
    named = ("weight", "floor_masses", "storey_heights", "damping", "engine")
    return Modes(
        built.name,
        periods,
        shares,
        **{key: facts[key] for key in named},
        _facts=facts | in_plan,
        _built=built,
    )


def _of_building(native: NativeEngine, layout: BuildingLayout) -> dict[str, Any]:
    rows = [
        {"name": mode.name, "period": mode.period}
        | dict(zip(("x", "y", "torsion"), mode.mass_shares, strict=True))
        for mode in frame_modes.of_building(native)
    ]
    return {
        "modes": rows,
        "centre_of_mass": list(layout.plan.centre),
        "radius_of_gyration": layout.plan.radius_squared**0.5,
    }
