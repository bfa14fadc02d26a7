"""The forms that Tcl has for a beam-column's sections, as a `beamIntegration` and its element."""

from typing import Any

from quakeida.scripts.events import ScriptError
from quakeida.scripts.loading import leading_numbers

KINDS = {
    "nonlinearBeamColumn": "forceBeamColumn",
    **{
        kind: kind
        for kind in (
            *("forceBeamColumn", "elasticForceBeamColumn", "timoshenkoBeamColumn"),
            *("forceBeamColumnCBDI", "forceBeamColumnCSBDI", "forceBeamColumnWarping"),
            *("forceBeamColumnThermal", "elasticForceBeamColumnWarping"),
            *("dispBeamColumn", "dispBeamColumnNL", "dispBeamColumnThermal"),
        )
    },
}
_OPTIONS = {"-iter": 2, "-mass": 1, "-subdivide": 2, "-damp": 1, "-cMass": 0, "-lMass": 0}
# Those whose arguments are the same in a Tcl element and in `beamIntegration`.
_RULES = (
    *("Lobatto", "Legendre", "Radau", "NewtonCotes", "Trapezoidal", "CompositeSimpson"),
    *("UserDefined", "FixedLocation", "LowOrder", "MidDistance", "UserHinge"),
    *("HingeMidpoint", "HingeEndpoint", "HingeRadau", "HingeRadauTwo"),
    *("ConcentratedPlasticity", "ConcentratedCurvature"),
)


def split(kind: str, words: list[Any]) -> tuple[int, list[Any], list[Any], list[Any]]:
    """From the words after the nodes: the transformation, the rule, the options, and the rest.

    The rule is the words of a `beamIntegration` without its tag, or the tag of one that exists.
    """
    numbers = leading_numbers(tuple(words))
    rest = words[len(numbers) :]
    rule: list[Any]
    if len(numbers) == 1 and rest[:1] != ["-sections"]:
        if not rest or rest[0] not in _RULES:
            raise ScriptError(f"OpenSeesPy has no integration '{' '.join(map(str, rest[:1]))}'")
        transformation, rule = numbers[0], [rest[0], *leading_numbers(tuple(rest[1:]))]
        rest = rest[len(rule) :]
    elif len(numbers) == 2:
        transformation, rule = numbers[0], numbers[1:]
    else:
        count, name = numbers[0], "Legendre" if "dispBeam" in kind else "Lobatto"
        if len(numbers) == 1:
            *sections, transformation = leading_numbers(tuple(rest[1:]))[: count + 1]
            points, rest = [count, *sections], rest[count + 2 :]
        else:
            transformation, points, rest = numbers[2], [numbers[1], count], words[3:]
        if "-integration" in rest[:-1]:
            at = rest.index("-integration")
            name, rest = rest[at + 1], rest[:at] + rest[at + 2 :]
        rule = [name, *points]
    options, ignored = [], []
    while rest:
        flag = f"-{rest[0]}" if rest[0] in ("cMass", "lMass") else rest[0]
        size = _OPTIONS.get(flag, 0)
        if flag not in _OPTIONS:
            ignored.append(flag)
        elif flag != "-lMass":
            options += [flag, *rest[1 : size + 1]]
        rest = rest[size + 1 :]
    return transformation, rule, options, ignored
