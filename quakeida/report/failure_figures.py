"""The figures of a frame's structure: the building, its modes and its damage maps."""

from functools import partial

from quakeida.drawing import damage, members, shapes
from quakeida.drawing.building import draw_building
from quakeida.drawing.modes import MOST_MODES, draw_mode, is_tall
from quakeida.drawing.plan import draw_plan
from quakeida.drawing.wireframe import Wireframe
from quakeida.report.damage_maps import DamageMap
from quakeida.report.display import Plot
from quakeida.report.failure import Failure
from quakeida.report.figures import Figure

_STEMS = {"δy": "yield", "Vmax": "peak", "δu / 2": "half-way", "δu": "ultimate"}


def failure_figures(failure: Failure) -> list[Figure]:
    found, frame = [], failure.frame
    if shown := failure.collapse:
        caption = "The collapse nearest the median, among those with the commonest mechanism."
        found.append(_of_map("damage", "collapse-shape", shown, caption, (5.8, 5.6)))
    if shown := failure.at_intensity:
        count = len(shown.records)
        caption = f"Each member's median in {count} records that span the drifts at this intensity."
        found.append(_of_map("damage", "damage", shown, caption * (count > 1), (5.8, 5.6)))
    if (shown := failure.collapse) and shown._wireframe.in_space and shown._wireframe.parts:
        for axis, name in zip("xy", ("first", "second"), strict=True):
            if axis == "x" or shown._wireframe.shaken[1:]:
                side, title = shown._in_elevation(axis), f"That collapse, along the {name} axis"
                plot: Plot = partial(side._draw, title=title)
                caption = "From the side, with the largest demands in front."
                size = _size(side._wireframe, (5.8, 5.6))
                found.append(Figure("sides", f"collapse-shape-{axis}", frame, caption, plot, size))
    if steps := {name: one._in_elevation("x") for name, one in failure.pushover.items()}:
        last = list(steps.values())[-1]
        factor = damage.magnification(last._wireframe, last._snapshot.displacement)
        for name, shown in steps.items():
            title = f"At {name}: {shown.title.removeprefix('pushover at ')}"
            figure = _of_map("pushed", f"pushover-{_STEMS[name]}", shown, "", (4.0, 4.4))
            found.append(figure._replace(plot=partial(shown._draw, factor=factor, title=title)))
    if wireframe := failure.wireframe:
        room = (5.5, 7.5) if is_tall(wireframe) or wireframe.in_space else (7.6, 6.0)
        plot = partial(draw_building, wireframe, frame)
        caption = "Each floor's mass and gravity load stand on the right."
        found.append(Figure("building", "building", frame, caption, plot, _size(wireframe, room)))
        if wireframe.in_space:
            plot = partial(draw_plan, wireframe)
            found.append(Figure("building", "plan", frame, "", plot, (5.0, 4.6)))
        for number, mode in enumerate(failure.modes[:MOST_MODES], 1):
            size = _size(wireframe, (2.0, 4.6) if is_tall(wireframe) else (3.0, 3.6))
            plot = partial(draw_mode, wireframe, mode)
            found.append(Figure("modes", f"mode-{number}", frame, "", plot, size))
    return found


def _of_map(
    section: str, name: str, shown: DamageMap, caption: str, room: tuple[float, float]
) -> Figure:
    caption = " ".join(filter(None, [caption, shown._worst_in_words, *shown.cautions]))
    return Figure(section, name, shown.frame, caption, shown._draw, _size(shown._wireframe, room))


def _size(wireframe: Wireframe, room: tuple[float, float]) -> tuple[float, float]:
    """As wide as the room, and no taller than the structure needs."""
    height = shapes.extent(wireframe)[1] * members.inches_per_metre(wireframe, room)
    return room[0], min(1.1 * height + 0.3, room[1])
