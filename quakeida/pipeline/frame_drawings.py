"""A frame's wireframe and mode shapes, from whichever engine can run it."""

from dataclasses import replace

import numpy as np

from quakeida.drawing.wireframe import FloorPlan, ModeShape, Wireframe
from quakeida.frames.building_layout import BuildingLayout
from quakeida.frames.frame import BuiltFrame
from quakeida.frames.steel_building_file import SteelBuildingFile
from quakeida.model.wireframe import drawn, in_six_dofs
from quakeida.pipeline import frame_modes
from quakeida.workers.native.cpu import NativeEngine, native_engine
from quakeida.workers.opensees.engine import OpenSeesEngine


def layout_of(frame: BuiltFrame) -> BuildingLayout | None:
    if frame.definition["type"] != "steel-building":
        return None
    return BuildingLayout(SteelBuildingFile.model_validate(frame.definition))


def with_modes(frame: BuiltFrame) -> tuple[Wireframe, list[ModeShape]]:
    if frame.script and frame.obstacles:
        return OpenSeesEngine(frame.script).wireframe()
    native = native_engine(frame)
    return with_plan(frame, drawn(native.model).wireframe), mode_shapes(frame, native)


def mode_shapes(frame: BuiltFrame, native: NativeEngine) -> list[ModeShape]:
    """Those that `quakeida modes` lists, under the same names."""
    if frame.definition["type"] == "steel-building":
        named = [(one.name, one.period, one.shape) for one in frame_modes.of_building(native)]
    else:
        periods = frame.script.periods if frame.script else native.periods.tolist()
        shapes = frame_modes.shapes_at(native, periods) if frame.script else native.nodal_shapes
        named = [(str(n + 1), period, shapes[n]) for n, period in enumerate(periods)]
    if frame.script and (second := native.model.horizontal[1:]):  # its list is of the first axis
        named.insert(1, (f"along {'xyz'[second[0]]}", *frame_modes.fundamental(native, second[0])))
    return [ModeShape(name, period, in_six_dofs(native.model, one)) for name, period, one in named]


def with_plan(frame: BuiltFrame, wireframe: Wireframe) -> Wireframe:
    if (layout := layout_of(frame)) is None:
        return wireframe
    plan, around = layout.plan, ((0, 0), (1, 0), (1, 1), (0, 1))
    beams = []
    for edge in plan.edges:
        is_pinned = layout.connections[edge][0] == "pinned"
        section = "" if is_pinned else layout.beam_sections[edge][0].name
        beams.append((np.array([plan.place(point) for point in edge.ends]), section))
    columns: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for point in plan.points:
        kind = (layout.column_sections[point][0].name, layout.webs[point])
        columns.setdefault(kind, []).append(plan.place(point))
    floor_plan = FloorPlan(
        bays=np.array([[plan.place((i + a, j + b)) for a, b in around] for i, j in plan.bays]),
        slab_heights=list(layout.z[0 if layout.building.bearings else 1 :]),
        beams=beams,
        columns=columns,
        centre=plan.centre,
        bay_widths=list(plan.widths.values()),
    )
    return replace(wireframe, plan=floor_plan)
