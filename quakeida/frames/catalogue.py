"""The tables of rolled sections, and what is said of a size that they lack."""

import csv
import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from quakeida.common.errors import InputError, say_read
from quakeida.frames.channels import TaperedChannel
from quakeida.frames.section_names import Name, read_name
from quakeida.frames.shapes import Plated

MM = 1e-3
# An example of each family.
ROLLED = {
    "W": "W14x132",
    "IPE": "IPE400",
    "HEA": "HEA400",
    "HEB": "HEB400",
    "HEM": "HEM400",
    "UNP": "UNP200",
    "UB": "UB457x191x67",
    "UC": "UC305x305x158",
}
_NEIGHBOURS = 4
_LEAST_METRIC_DEPTH = 100


def rolled(name: Name) -> Plated:
    family, sizes, example = _families()[name.family], name.sizes, ROLLED[name.family]
    count = len(read_name(example).words)
    listed = {key: key_sizes for key, (key_sizes, _) in family.items()}
    if count == 3 and len(sizes) == 2:  # UC305x158 leaves out the width
        listed = {key: [depth, mass] for key, (depth, _, mass) in listed.items()}
    elif len(sizes) != count:
        raise InputError(
            f"section '{name.given}' has the wrong number of sizes. Its form is that of {example}."
        )
    # A British name rounds its mass, which tables also print to a decimal.
    tolerances = [0.0] * (len(sizes) - 1) + [0.5 if count == 3 else 0.0]
    found = [
        key
        for key, own in listed.items()
        if all(abs(a - b) <= most for a, b, most in zip(own, sizes, tolerances, strict=True))
    ]
    if not found and name.family == "W" and sizes[0] >= _LEAST_METRIC_DEPTH:
        # Tables round a metric name's mass in several ways.
        near = [
            k
            for k, (depth, mass) in listed.items()
            if depth == sizes[0] and abs(mass - sizes[1]) <= 0.5
        ]
        found = list({family[key][1].name: key for key in near}.values())
    if len(found) > 1:
        raise InputError(f"section '{name.given}' may be {' or '.join(found)}. Write which.")
    if not found:
        raise no_such_size(name, name.family, sizes, listed, _hint(name, listed))
    section = family[found[0]][1]
    if section.name != found[0] or name.given.strip().upper().startswith("IPB"):
        say_read(f"section {name.given}: {section.name}.")
    return section


def no_such_size(
    name: Name,
    family: str,
    wanted: Sequence[float],
    listed: Mapping[str, Sequence[float]],
    hint: str,
) -> InputError:
    def distance(key: str) -> list[float]:
        """The depth counts first, and the weight or the wall last."""
        return [abs(a - b) for a, b in zip(listed[key], wanted, strict=True)]

    nearest = sorted(sorted(listed, key=distance)[:_NEIGHBOURS], key=lambda key: list(listed[key]))
    others = ", ".join(f"'{key}'" for key in nearest)
    return InputError(
        f"unknown section '{name.given}'. The {family} table has no such size. Other sizes, which "
        f"are different sections, include {others}. {hint}"
    )


def rows(file: str) -> list[list[str]]:
    lines = Path(__file__).with_name(file).read_text("utf-8").splitlines()
    return list(csv.reader(line for line in lines if not line.startswith("#")))[1:]


def _hint(name: Name, listed: Mapping[str, Sequence[float]]) -> str:
    for key, sizes in listed.items():
        if len(sizes) == 1 and math.isclose(sizes[0], 10 * name.sizes[0]):
            return f"If {name.words[0]} is in cm, write '{key}'."
        if len(sizes) == 1 and math.isclose(10 * sizes[0], name.sizes[0]):
            return f"If it has one 0 too many, write '{key}'."
    if name.family == "UNP":
        return "Give any other as C<depth>x<width>x<web>x<flange> in mm."
    return "Give any other as I<depth>x<width>x<web>x<flange>x<root radius> in mm."


@functools.cache
def _families() -> dict[str, dict[str, tuple[list[float], Plated]]]:
    """By family and then by name: the sizes in that name, and the section."""
    families: dict[str, dict[str, tuple[list[float], Plated]]] = {key: {} for key in ROLLED}
    for label, *row, other_names in rows("sections.csv"):
        depth, width, web, flange, fillet = (float(size) * MM for size in row)
        shape = TaperedChannel if label.startswith("UNP") else Plated
        section = shape(label, depth, width, web, flange, fillet)
        for key in (label, *other_names.split()):
            family = key.rstrip("0123456789.x")
            sizes = [float(size) for size in key.removeprefix(family).split("x")]
            families[family][key] = (sizes, section)
    return families
