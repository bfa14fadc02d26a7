"""The corners of a 3D script's storeys. This runs in a child."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from quakeida.frames.script import AXES, Call, ScriptFile
from quakeida.model.corners import Geometry, NoCornersError
from quakeida.model.plan import Plan
from quakeida.scripts.events import ScriptError

_SLIGHT_OFFSET = 0.02  # of the plan's size


def geometry_of(
    ops: Any, described: ScriptFile, storey_heights: Sequence[float], up: int | None
) -> Geometry | None:
    """None for a model that cannot twist."""
    points = {node: np.array(ops.nodeCoord(node)) for node in ops.getNodeTags()}
    if up is not None and all(point.size == 3 for point in points.values()):
        in_metres = {
            node: (point * described.length_unit).tolist() for node, point in points.items()
        }
        first = AXES.index(described.axes[0])
        geometry = Geometry(in_metres, described.floors, storey_heights, first, up)
        if len(described.axes) == 2 or not geometry.is_plane:
            return geometry
    if described.corners:
        raise ScriptError(
            "corners: they are for a 3D model that has a vertical axis, and does not lie in the "
            "plane that it is shaken in."
        )
    return None


def find_plan(
    ops: Any, calls: Sequence[Call], described: ScriptFile, geometry: Geometry
) -> tuple[Plan | None, str]:
    """Or why there is none."""
    try:
        if described.corners:
            return geometry.named(described.corners), ""
        links = [call.arguments[1:3] for call in calls if call.name == "rigidLink"]
        return geometry.find([*map(ops.eleNodes, ops.getEleTags()), *links]), ""
    except NoCornersError as error:
        if described.corners:
            raise ScriptError(f"corners: {error}.") from None
        return None, str(error)


def of_floor_nodes(geometry: Geometry, is_on_bearings: bool) -> Iterator[str]:
    """A caution, if the floors' nodes do not stand over each other."""
    size = math.hypot(*np.ptp(list(geometry.places.values()), axis=0))
    for storey, offset in enumerate(geometry.offsets, 1):
        apart = math.hypot(*offset)
        if apart > _SLIGHT_OFFSET * size and (storey > 1 or is_on_bearings):
            yield (
                f"floors: the two nodes of storey {storey} are {apart:.3g} m apart in plan, so its "
                "drift includes some of the twist of the floor below. Choose nodes that stand over "
                "each other, or read corner_drift."
            )
            return
