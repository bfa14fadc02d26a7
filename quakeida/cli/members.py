"""Commands that look at a frame's members."""

from typing import Annotated, Any

import typer

from quakeida.cli.frames import FrameName
from quakeida.cli.output import AsJson, Force, Picture, Units, print_json, print_table, save_picture
from quakeida.common.display_units import Unit, number, unit_of
from quakeida.common.errors import InputError, say_read, warn

_RESOLUTION = 100  # of a force in N, and of a moment in N m
_QUANTITIES = {"N": "force", "N/m": "stiffness", "m": "displacement"}  # of a member's facts


def capacity(
    frame: FrameName,
    brace_modulus: Annotated[
        str, typer.Option(help="The near-zero modulus that the temperatures are for.")
    ] = "1 kgf/cm^2",
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Check beams and columns for their braces' expected forces, by AISC 341."""
    from quakeida import statics

    found = statics.capacity(frame, brace_modulus=brace_modulus)
    if as_json:
        return print_json(found)
    states = ("tension", "compression", "post_buckling")
    force, moment = unit_of("force"), unit_of("moment")
    print(
        f"Braces, in {force.name}. ΔT is in °C, for E = {brace_modulus} and "
        f"α = {found['thermal_expansion']}."
    )
    print_table(
        (
            "storey",
            "bay",
            "section",
            "pulls to the",
            "KL/r",
            "T",
            "C",
            "0.3 C",
            "ΔT for T",
            "for C",
            "for 0.3 C",
        ),
        (
            (
                *(brace[key] for key in ("storey", "bay", "section", "pulls_when_pushed")),
                f"{brace['slenderness']:.0f}{_flag(brace['slenderness_ok'])}",
                *(force.fixed(brace[state], _RESOLUTION) for state in states),
                *(f"{brace['temperature'][state]:.6g}" for state in states),
            )
            for brace in found["braces"]
        ),
    )
    forces = {"tension": force, "compression": force, "moment": moment, "shear": force}
    for kind, place in (("columns", "line"), ("beams", "bay")):
        print(f"\n{kind.capitalize()}, in {force.name} and {moment.name}")
        rows = (_member_row(member, place, forces) for member in found[kind])
        print_table(("storey", place, "section", *forces, "ratio", "governing case"), rows)
    print("\nThe share of each storey's shear in its tension braces, pushed right")
    shares = (
        (s["storey"], f"{s['tension_share']:.0%}{_flag(s['share_ok'])}") for s in found["storeys"]
    )
    print_table(("storey", "share"), shares)
    print("\n! marks a ratio over 1, KL/r over 200, or a share outside 30 to 70 %.")


def _flag(is_ok: bool) -> str:
    return "" if is_ok else " !"


def _member_row(member: dict[str, Any], place: str, forces: dict[str, Unit]) -> tuple[Any, ...]:
    return (
        *(member[key] for key in ("storey", place, "section")),
        *(unit.fixed(member[force], _RESOLUTION) for force, unit in forces.items()),
        f"{member['ratio']:.2f}{_flag(member['ratio'] <= 1)}",
        ", ".join(member["case"].values()).replace("_", "-"),
    )


def _amplitudes(text: str) -> list[str]:
    """In "0.5,1,2 in" the unit is that of all. In "0.01,20mm" the numbers show that it is not."""
    from quakeida.common.units import as_typed

    words = [word.strip() for word in text.split(",")]
    *earlier, last = typed = [as_typed(word) for word in words]
    if len({bool(one.unit) for one in typed}) == 1 or not all(one.number for one in typed):
        return words
    if not any(one.unit for one in earlier) and (last.number or 0) <= 10 * (
        earlier[-1].number or 0
    ):
        say_read(f"--amplitudes: the unit '{last.unit}' is taken for all.")
        return [*(f"{word} {last.unit}" for word in words[:-1]), words[-1]]
    warn(f"--amplitudes {text}: those with no unit are read in metres or radians.")
    return words


def cycle(
    frame: FrameName,
    member: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    amplitudes: Annotated[str, typer.Option(help="Such as 10mm,20mm, or 0.01,0.02 rad.")] = "",
    cycles: Annotated[int, typer.Option(help="At each amplitude.")] = 2,
    period: Annotated[str, typer.Option(help="Of a cycle, for a damper.")] = "1 s",
    plot: Picture = None,
    force: Force = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Put one brace, damper, link, bearing or connection through cycles, alone."""
    from quakeida import statics
    from quakeida.report.display import figure_of

    if member is None:
        listed = statics.members(frame)
        if as_json:
            return print_json(listed)
        rows = ((one["name"], one["kind"], _facts_in_words(one)) for one in listed)
        return print_table(("member", "kind", ""), rows)
    if not amplitudes:
        raise InputError("Give the protocol's amplitudes, as in --amplitudes 10mm,20mm.")
    sizes = _amplitudes(amplitudes)
    loop = statics.cycle(frame, member, sizes, cycles=cycles, period=period)
    if plot is not None:
        save_picture(figure_of(loop.plot), plot, f"{member}-loop", force)
    if as_json:
        series = {"deformation": loop.deformation.tolist(), "force": loop.force.tolist()}
        return print_json({"member": member, "energy": loop.energy} | series)
    unit = unit_of("moment" if loop.is_rotation else "force")
    print(
        f"{member}: from {number(loop.force.min() / unit.size)} to {unit.text(loop.force.max())}, "
        f"with {unit_of('energy').text(loop.energy)} dissipated."
    )


def _facts_in_words(member: dict[str, Any]) -> str:
    """A fact's key ends in its SI unit, if it has one: "Py [N]"."""
    facts = []
    for key, value in member.items():
        if key in ("name", "kind"):
            continue
        name, _, stored = key.removesuffix("]").partition(" [")
        unit = Unit(stored, 1.0)
        if stored in _QUANTITIES:
            unit = unit_of(_QUANTITIES[stored])
        elif name == "coefficient":
            force, velocity = unit_of("force"), unit_of("velocity")
            size = force.size / velocity.size ** member["exponent"]
            unit = Unit(f"{force.name}/({velocity.name})^α", size)
        facts.append(f"{name} = {unit.text(value)}".rstrip())
    return ", ".join(facts)
