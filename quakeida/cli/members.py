"""Commands that look at a frame's members."""

from typing import Annotated, Any

import typer

from quakeida.cli.frames import FrameName
from quakeida.cli.output import AsJson, Force, Picture, print_json, print_table, save_picture
from quakeida.common.errors import InputError, say_read, warn


def capacity(
    frame: FrameName,
    brace_modulus: Annotated[
        str, typer.Option(help="The near-zero modulus that the temperatures are for.")
    ] = "1 kgf/cm^2",
    as_json: AsJson = False,
) -> None:
    """Check beams and columns for their braces' expected forces, by AISC 341."""
    from quakeida import statics

    found = statics.capacity(frame, brace_modulus=brace_modulus)
    if as_json:
        return print_json(found)
    states = ("tension", "compression", "post_buckling")
    print(
        f"Braces, in kN. ΔT is in °C, for E = {brace_modulus} and α = {found['thermal_expansion']}."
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
                *(f"{brace[state] / 1e3:.1f}" for state in states),
                *(f"{brace['temperature'][state]:.6g}" for state in states),
            )
            for brace in found["braces"]
        ),
    )
    for kind, place in (("columns", "line"), ("beams", "bay")):
        print(f"\n{kind.capitalize()}, in kN and kN m")
        forces = ("tension", "compression", "moment", "shear")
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


def _member_row(member: dict[str, Any], place: str, forces: tuple[str, ...]) -> tuple[Any, ...]:
    return (
        *(member[key] for key in ("storey", place, "section")),
        *(f"{member[force] / 1e3:.1f}" for force in forces),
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
    as_json: AsJson = False,
) -> None:
    """Put one brace, damper, link, bearing or connection through cycles, alone."""
    from quakeida import statics
    from quakeida.report.display import figure_of

    if member is None:
        listed = statics.members(frame)
        if as_json:
            return print_json(listed)
        rows = (
            (name, kind, ", ".join(f"{key} = {value:.4g}" for key, value in list(one.items())[2:]))
            for one in listed
            for name, kind in [(one["name"], one["kind"])]
        )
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
    print(
        f"{member}: from {loop.force.min() / 1e3:.4g} to {loop.force.max() / 1e3:.4g} "
        f"{'kN m' if loop.is_rotation else 'kN'}, with {loop.energy / 1e3:.4g} kJ dissipated."
    )
