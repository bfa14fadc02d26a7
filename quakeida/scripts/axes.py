"""Which axis is vertical, and how high the storeys are."""

import numpy as np

from quakeida.frames.script import AXES, ScriptFile
from quakeida.scripts.events import Build, Load, Pattern, ScriptError


def dimensions_of(build: Build) -> int:
    return max(map(len, build.nodes.values()))


def vertical_axis(build: Build, described: ScriptFile) -> int | None:
    """Counted from 0. None for a model that has no vertical."""
    dimensions, shaken = dimensions_of(build), [AXES.index(axis) for axis in described.axes]
    if max(shaken) >= dimensions or len(shaken) > max(dimensions - 1, 1):
        raise ScriptError(f"axes: a model in {dimensions}D has no such horizontal axes.")
    others = [axis for axis in range(dimensions) if axis not in shaken]
    if described.up:
        if AXES.index(described.up) not in others:
            raise ScriptError(
                f"up: {described.up} is shaken, or is no axis of a {dimensions}D model."
            )
        return AXES.index(described.up)
    if dimensions < 3:
        return others[0] if others else None
    signs = signs_of_vertical(build)
    heights = np.array([build.nodes[floor] for floor in described.floors])
    rising = [axis for axis in others if (np.diff(heights[:, axis]) > 0).all()]
    named = set(signs.values())
    if len(named) == 1 and named <= set(rising or others):
        return named.pop()
    if len(rising) == 1 and (not named or (len(others) == 1 and rising[0] in named)):
        return rising[0]
    is_loaded = any(isinstance(event, Load) for event in build.events)
    if not (named or rising or is_loaded):
        return None
    found = [f"{sign} {AXES[axis]}" for sign, axis in signs.items()]
    found += [f"its floors rise along {' and '.join(AXES[axis] for axis in rising)}"] * bool(rising)
    raise ScriptError(
        f"its vertical axis is in doubt{': ' * bool(found)}{', '.join(found)}. "
        'Set up = "y" or up = "z", and check that axes are horizontal.'
    )


def signs_of_vertical(build: Build) -> dict[str, int]:
    """What a 3D model itself shows."""
    signs = {}
    normals = {call.arguments[0] for call in build.calls if call.name == "rigidDiaphragm"}
    if len(normals) == 1:
        signs["its rigid diaphragms are normal to"] = normals.pop() - 1

    places = np.array([place for place in build.nodes.values() if len(place) == 3])
    held = [build.nodes[node] for node, dofs in build.supports.items() if {1, 2, 3} <= set(dofs)]
    if held:
        lowest, extent = places.min(axis=0), np.ptp(places, axis=0)
        is_under = (np.max(held, axis=0) - lowest < 1e-6 * extent) & (extent > 0.05 * extent.max())
        if is_under.sum() == 1:
            signs["its supports are lowest along"] = int(is_under.argmax())

    # Gravity comes first, and points down.
    first: Pattern | None = None
    total = np.zeros(3)
    for event in build.events:
        if isinstance(event, Load) and event.call.name in ("load", "eleLoad"):
            first = first or event.pattern
            total += event.force if event.pattern is first else 0.0
    if first and first.shape != "varying" and -total.min() > 0.9 * np.abs(total).sum():
        signs["its first loads point down"] = int(total.argmin())
    return signs


def storey_heights(build: Build, described: ScriptFile, up: int | None) -> tuple[float, ...]:
    """In metres."""
    if described.storey_heights:
        return described.storey_heights
    levels = [0.0 if up is None else build.nodes[floor][up] for floor in described.floors]
    if np.diff(levels).min() <= 0:
        raise ScriptError(
            "floors: each must lie above the one before, from the base up, and axes must be "
            "horizontal. If the model has no heights, give storey_heights."
        )
    return tuple((np.diff(levels) * described.length_unit).tolist())
