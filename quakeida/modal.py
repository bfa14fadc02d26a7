"""A frame's modes under gravity, with its weight, masses and damping."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from quakeida.common.errors import InputError
from quakeida.elements.dofs import SPACE
from quakeida.frames.building_layout import BuildingLayout
from quakeida.frames.frame import BuiltFrame, check_period
from quakeida.frames.frame_file import Reference
from quakeida.frames.steel_building_file import SteelBuildingFile
from quakeida.pipeline import frame_facts, frame_modes
from quakeida.pipeline.opening import open_frame
from quakeida.report.display import as_html
from quakeida.workers.native.cpu import NativeEngine, native_engine

if TYPE_CHECKING:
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

    def plot(self) -> "Figure":
        """The frame and its first modes."""
        from quakeida.frames import drawing, drawing_in_space

        built = self._built
        if built.obstacles:
            raise InputError(f"{built.source}: only what the native engine can run can be drawn.")
        native = native_engine(built)
        if layout := _layout(built):
            named = [(one.name, one.period, one.shape) for one in frame_modes.of_building(native)]
            return drawing_in_space.draw(built.model, built.name, named, layout)
        shapes = frame_modes.shapes_at(native, self.periods)
        if built.model.node_dofs != SPACE:
            return drawing.draw(built.model, built.name, self.periods, shapes)
        named = [(str(n + 1), period, shapes[n]) for n, period in enumerate(self.periods)]
        return drawing_in_space.draw(built.model, built.name, named)

    def _repr_html_(self) -> str:
        facts = {
            "periods [s]": ", ".join(f"{period:.4g}" for period in self.periods[:3]),
            "weight [kN]": f"{self.weight / 1e3:,.1f}",
            "storeys": len(self.storey_heights),
            "damping at T1": f"{100 * self.damping:.2f} %",
            "engine": self.engine,
        }
        return as_html(self.frame, facts, None if self._built.obstacles else self.plot())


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
        if layout := _layout(built):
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


def _layout(built: BuiltFrame) -> BuildingLayout | None:
    if built.definition["type"] != "steel-building":
        return None
    return BuildingLayout(SteelBuildingFile.model_validate(built.definition))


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
