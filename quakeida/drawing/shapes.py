"""Where a displaced structure's members, markers and panel zones lie on the page."""

import math

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.drawing.wireframe import Wireframe

_ALONG = np.linspace(0, 1, 10)  # three pieces to each third
_TURN, _TILT = math.radians(33), math.radians(20)
# From space, with the vertical last, to the page.
_OBLIQUE = np.array(
    [
        [math.cos(_TURN), math.sin(_TURN) * math.sin(_TILT)],
        [-math.sin(_TURN), math.cos(_TURN) * math.sin(_TILT)],
        [0.0, math.cos(_TILT)],
    ]
)
_MARKER_GAP = 0.1  # of the lowest storey: how far a hinge is drawn from its joint


def axes_in_order(wireframe: Wireframe) -> list[int]:
    """Right-handed, with the vertical last."""
    return [(wireframe.vertical + step) % 3 for step in (1, 2, 3)]


def view_of(wireframe: Wireframe, from_above: bool = False) -> Floats:
    """The matrix from its axes to the page."""
    if not wireframe.in_space:
        return np.eye(3)[:, [wireframe.shaken[0], wireframe.vertical]]
    view = np.empty((3, 2))
    view[axes_in_order(wireframe)] = np.eye(3)[:, :2] if from_above else _OBLIQUE
    return view


def along_members(
    wireframe: Wireframe, displacement: Floats, members: np.ndarray, shares: Floats
) -> Floats:
    """Points at these shares of each member's length, by member, point and axis.

    A member is the cubic that has its ends' displacements and rotations. A released end takes the
    rotation that leaves it without moment.
    """
    ends = wireframe.ends[members]
    at_rest, moved = wireframe.places[ends], displacement[ends, :3]
    chord, apart = at_rest[:, 1] - at_rest[:, 0], moved[:, 1] - moved[:, 0]
    stretch = (apart * chord).sum(axis=1) / (chord * chord).sum(axis=1)
    sway = apart - stretch[:, None] * chord
    continuous = np.array([wireframe.members[n].continuous for n in members]).reshape(-1, 2, 1)
    slopes = continuous * (np.cross(displacement[ends, 3:], chord[:, None]) - sway[:, None])
    slopes = np.where(continuous, slopes, -0.5 * slopes[:, ::-1])
    x = np.asarray(shares)[..., None]
    start, end = (at_rest + moved)[:, :1], (at_rest + moved)[:, 1:]
    bending = x * (1 - x) ** 2 * slopes[:, :1] - x**2 * (1 - x) * slopes[:, 1:]
    return start + x * (end - start) + bending


def member_curves(wireframe: Wireframe, displacement: Floats | None = None) -> Floats:
    """By member, point and axis."""
    if displacement is None:
        return wireframe.places[wireframe.ends]
    return along_members(wireframe, displacement, np.arange(len(wireframe.members)), _ALONG)


def in_thirds(curves: Floats) -> Floats:
    """By member, third, point and axis, from the curves of a displaced structure."""
    return np.stack([curves[:, first : first + 4] for first in (0, 3, 6)], axis=1)


def marker_places(wireframe: Wireframe, displacement: Floats | None = None) -> Floats:
    """By marker and axis. One at a joint is moved into its member, so that it shows which."""
    if displacement is None:
        displacement = np.zeros((len(wireframe.places), 6))
    nodes = [marker.node for marker in wireframe.markers]
    places = wireframe.places[nodes] + displacement[nodes, :3]
    on_members = [(n, one) for n, one in enumerate(wireframe.markers) if one.member is not None]
    if on_members:
        members = np.array([marker.member for _, marker in on_members])
        gap = np.minimum(_MARKER_GAP * np.diff(wireframe.levels).min() / wireframe.lengths, 0.3)
        shares = np.clip([one.place for _, one in on_members], gap[members], 1 - gap[members])
        found = along_members(wireframe, displacement, members, shares[:, None])
        places[[number for number, _ in on_members]] = found[:, 0]
    return places


def panel_corners(wireframe: Wireframe, displacement: Floats | None = None) -> Floats:
    """By panel zone, corner and axis. The first corner comes again at the end."""
    places = wireframe.places if displacement is None else wireframe.places + displacement[:, :3]
    nodes = places[np.array(wireframe.panels, int).reshape(-1, 5)]
    corners = nodes[:, :4] + np.roll(nodes[:, :4], 1, axis=1) - nodes[:, 4:]
    return corners[:, [0, 1, 2, 3, 0]]


def as_one_line(lines: Floats) -> tuple[Floats, Floats]:
    """The x and y of many lines, with gaps between. One artist is quick, and small in a file."""
    gaps = np.full((len(lines), 1, 2), np.nan)
    x, y = np.concatenate([lines, gaps], axis=1).reshape(-1, 2).T
    return x, y


def extent(wireframe: Wireframe) -> tuple[float, float]:
    """Its width and height on the page, in metres. A stick is given room to sway."""
    width, height = np.ptp(wireframe.places @ view_of(wireframe), axis=0)
    return max(float(width), 0.45 * float(height)), float(height)
