"""The fibre sections of one member: from their deformations to their forces and tangents."""

from typing import Any

import numpy as np

from quakeida.workers.native.lanes import Mask, Value, kernel, load, spread, store
from quakeida.workers.native.materials import laws, work

# `first` counts within the member's own fibres.
STATION = np.dtype(
    [("first", "i8"), ("fibres", "i8")]
    + [(name, "f8") for name in ("place", "weight", "axial_load", "moment_load", "ea", "ei")]
)
# `lever` is −area × height.
FIBRE = np.dtype([(name, "f8") for name in ("height", "area", "lever", "inertia")])
GROUP = np.dtype([("first", "i8"), ("fibres", "i8"), *laws.GROUP], align=True)


@kernel
def deform(
    member: Any, parts: Any, local: Any, station: Any, strain: Value, curvature: Value
) -> None:
    for fibre in range(station["first"], station["first"] + station["fibres"]):
        height = parts.fibres[np.uint64(member["first_fibre"] + fibre)]["height"]
        store(local.work, fibre * work.ROWS + work.STRAIN, strain - height * curvature)


@kernel
def respond(member: Any, parts: Any, local: Any, commit: Mask, step: Value) -> None:
    for number in range(member["first_group"], member["first_group"] + member["groups"]):
        group = parts.groups[number]
        at, first = member["memory"] + group["memory"], group["first"] * work.ROWS
        laws.respond(group, parts.laws, local, at, first, group["fibres"], commit, step)


@kernel
def resultants(member: Any, parts: Any, local: Any, station: Any) -> Any:
    """Axial force, moment, and the tangents EA, ES and EI."""
    force = moment = axial = coupling = bending = spread(0.0)
    for number in range(station["first"], station["first"] + station["fibres"]):
        fibre, row = parts.fibres[np.uint64(member["first_fibre"] + number)], number * work.ROWS
        stress, modulus = load(local.work, row + work.STRESS), load(local.work, row + work.TANGENT)
        force += fibre["area"] * stress
        moment += fibre["lever"] * stress
        axial += fibre["area"] * modulus
        coupling += fibre["lever"] * modulus
        bending += fibre["inertia"] * modulus
    return force, moment, axial, coupling, bending
