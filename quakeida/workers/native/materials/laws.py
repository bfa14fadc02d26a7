"""Asks a group of fibres that share a law, or one spring, for stresses and tangents."""

from types import ModuleType
from typing import Any, NamedTuple

from numpy.typing import NDArray

from quakeida.structures import materials
from quakeida.workers.native.lanes import Mask, Table, Value, kernel, load, store
from quakeida.workers.native.materials import (
    bilinear,
    breaking,
    contact,
    flag,
    growing,
    imk,
    maxwell,
    pinching,
    slack,
    steel,
    work,
)

# In each, the first row of a fibre's state is its strain at the last step.
KINDS = (steel, bilinear, imk, contact, growing, pinching, flag, slack, maxwell)
STEEL, BILINEAR, IMK, CONTACT, GROWING, PINCHING, FLAG, SLACK, MAXWELL = range(len(KINDS))
_KIND_OF = {
    materials.SmoothSteel: steel,
    materials.Elastic: bilinear,
    materials.Bilinear: bilinear,
    materials.Plastic: bilinear,
    materials.IMK: imk,
    materials.Contact: contact,
    materials.Pinching: pinching,
    materials.Flag: flag,
    materials.Slack: slack,
    materials.Maxwell: maxwell,
}
# `law` is a row in the table of its `kind`, and `rows` the size of one fibre's state.
GROUP = [(name, "i8") for name in ("kind", "law", "rows", "memory")] + breaking.PROPERTIES


class Laws(NamedTuple):
    """The properties, in the order of KINDS."""

    steel: NDArray[Any]
    bilinear: NDArray[Any]
    imk: NDArray[Any]
    contact: NDArray[Any]
    growing: NDArray[Any]
    pinching: NDArray[Any]
    flag: NDArray[Any]
    slack: NDArray[Any]
    maxwell: NDArray[Any]


def kind_of(law: materials.Law) -> ModuleType:
    return growing if isinstance(law, materials.Bilinear) and law.growth else _KIND_OF[type(law)]


@kernel
def respond(
    group: Any, laws: Laws, local: Any, at: int, first: int, fibres: int, commit: Mask, step: Value
) -> None:
    """Their state starts at row `at` of the memory, and their strains at `first` of the work."""
    state, table, guard = local.memory, local.work, at + fibres * group["rows"]
    if group["kind"] == STEEL:
        steel.respond(laws.steel[group["law"]], group, state, at, table, first, fibres, commit)
    else:
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, at + fibre * group["rows"]
            strain = load(table, row + work.STRAIN)
            stress, tangent = _respond_one(group, laws, state, own, strain, commit, step)
            store(table, row + work.STRESS, stress)
            store(table, row + work.TANGENT, tangent)
        if group["can_break"]:
            breaking.find_turns(group, state, guard, table, first, fibres, commit)
    if group["can_break"]:
        breaking.respond(group, state, guard, table, first, fibres, commit)


@kernel
def _respond_one(
    group: Any, laws: Laws, state: Table, at: int, strain: Value, commit: Mask, step: Value
) -> tuple[Value, Value]:
    kind, law = group["kind"], group["law"]
    if kind == BILINEAR:
        return bilinear.respond(laws.bilinear[law], state, at, strain, commit)
    if kind == IMK:
        return imk.respond(laws.imk[law], state, at, strain, commit)
    if kind == SLACK:
        return slack.respond(laws.slack[law], state, at, strain, commit)
    if kind == CONTACT:
        return contact.respond(laws.contact[law], strain)
    if kind == GROWING:
        return growing.respond(laws.growing[law], state, at, strain, commit)
    if kind == PINCHING:
        return pinching.respond(laws.pinching[law], state, at, strain, commit)
    if kind == FLAG:
        return flag.respond(laws.flag[law], state, at, strain, commit)
    return maxwell.respond(laws.maxwell[law], state, at, strain, commit, step)
