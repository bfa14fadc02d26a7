"""A frame that stands under gravity, whole for an engine and packed for the driver."""

import pickle
import zlib
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any, Self

from quakeida.common import layout
from quakeida.common.demands import group_variable
from quakeida.common.errors import warn
from quakeida.common.variants import VariantAttributes
from quakeida.frames.frame import BuiltFrame, check_period
from quakeida.model import recorders
from quakeida.model.model import Model
from quakeida.pipeline import groups, motions
from quakeida.pipeline.campaign import Analysis, Soil
from quakeida.pipeline.motions import Shaking
from quakeida.pipeline.summary import SHORTEST_TAIL
from quakeida.workers.engine import Settings, channels
from quakeida.workers.native.cpu import native_engine


@dataclass(frozen=True)
class PreparedFrame:
    """The frame, and how it is to be analysed."""

    frame: BuiltFrame
    model: Model  # with explicit damping
    periods: list[float]
    dof_count: int
    settings: Settings
    engine: str
    shaking: Shaking


@dataclass(frozen=True)
class PackedFrame:
    """What plans and stores a frame's runs. There may be thousands, so the model is bytes."""

    name: str
    source: str  # the same on all its soils
    periods: list[float]
    own_period: float  # of its intensities, unless the campaign gives one
    dof_count: int
    settings: Settings
    engine: str
    shaking: Shaking
    storey_heights: list[float]
    variables: list[str]  # of the store's optional ones
    channels: int  # of a history
    has_mass: bool
    script_checksums: set[str]  # each one that a store may know its script by
    attributes: dict[str, Any]  # those in the store that need the model
    content: bytes = field(repr=False)
    variant: VariantAttributes | None = None

    @property
    def is_bidirectional(self) -> bool:
        return self.shaking.two_axes

    @property
    def is_script(self) -> bool:
        return bool(self.script_checksums)

    @property
    def storeys(self) -> int:
        return len(self.storey_heights)

    def unpacked(self) -> PreparedFrame:
        return pickle.loads(zlib.decompress(self.content))

    def on_soil(self, soil: Soil) -> Self:
        return replace(
            self,
            name=soil.under(self.name),
            shaking=self.shaking._replace(layer=soil.layer),
            variant=self.variant and variant_on_soil(self.variant, soil),
        )


def variant_on_soil(variant: VariantAttributes, soil: Soil) -> VariantAttributes:
    moved = variant.copy()
    moved["of"], moved["base"] = (
        soil.under(moved["of"]),
        moved["base"] and soil.under(moved["base"]),
    )
    return moved


def prepare_frame(frame: BuiltFrame, analysis: Analysis, engine: str = "auto") -> PreparedFrame:
    # The periods have one source whatever the engine, so that both get the same scale factors.
    if frame.script:
        model, periods, dof_count = frame.model, list(frame.script.periods), frame.script.dof_count
    else:
        native = native_engine(frame)
        model, periods, dof_count = native.model, native.periods.tolist(), native.dof_count
        check_period(frame, periods[0])
    names = (recorder.name for recorder in model.recorders)
    watched = tuple(n for n in names if any(fnmatchcase(n, word) for word in analysis.members))
    period = periods[0]
    # The defaults are rounded, so that they are the same on every machine.
    time_step = analysis.time_step or float(f"{min(max(period / 100, 0.0005), 0.01):.2g}")
    tail = analysis.free_vibration
    if tail is None:
        tail = float(round(max(10, 8 * period)))
    elif 0 < tail < SHORTEST_TAIL * period:
        warn(
            f"{frame.source}: {tail:g} s of free vibration is too short to find the residual "
            f"drift, which will be NaN. It takes {SHORTEST_TAIL * period:.3g} s."
        )
    settings = Settings(time_step, tail, analysis.tolerance, analysis.collapse_drift)
    engine = "opensees" if engine == "opensees" or frame.obstacles else "native"
    if frame.script and not frame.obstacles:
        model = groups.with_groups(model, frame.script)
    model = replace(model, watched=watched)
    shaking = Shaking(two_axes=motions.has_two_axes(frame))
    return PreparedFrame(frame, model, periods, dof_count, settings, engine, shaking)


def pack(prepared: PreparedFrame, variant: VariantAttributes | None = None) -> PackedFrame:
    frame, model, two_axes = prepared.frame, prepared.model, prepared.shaking.two_axes
    script = frame.script
    plan, own_groups = (script.plan, script.groups) if script else (model.plan, ())
    variables = [*recorders.demand_names(model), *(group_variable(g.name) for g in own_groups)]
    variables += layout.ADDED_VARIABLES
    variables += layout.ACROSS_VARIABLES if two_axes else ()
    variables += layout.PLAN_VARIABLES if plan else ()
    along_axes = channels(len(model.floors) - 1, len(model.watched)) * (1 + two_axes)
    return PackedFrame(
        name=frame.name,
        source=frame.source,
        periods=prepared.periods,
        own_period=prepared.periods[0],
        dof_count=prepared.dof_count,
        settings=prepared.settings,
        engine=prepared.engine,
        shaking=prepared.shaking,
        storey_heights=model.storey_heights,
        variables=variables,
        channels=along_axes + len(model.floors) * bool(plan),
        has_mass=any(model.floor_masses),
        script_checksums=script.checksums() if script else set(),
        attributes={
            "checksum": (script or frame.model).checksum(),
            "fall_back": list(frame.obstacles),
            "members": list(model.watched),
            "groups": groups.described(own_groups),
            "corners": plan and plan.places,
            "corner_nodes": script and plan and plan.nodes,
            "design_period": frame.design and frame.design.period,
            "braced": frame.is_braced,
            "notes": frame.notes,
            "definition": frame.definition,
        },
        content=zlib.compress(pickle.dumps(prepared), level=1),
        variant=variant,
    )
