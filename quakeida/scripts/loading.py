"""Time series and loads, as the script defines them in a live OpenSees."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.frames.script import Call
from quakeida.scripts.events import Series, Vector
from quakeida.scripts.workspace import Workspace

NO_FORCE = (0.0, 0.0, 0.0)
_SELECTIONS = re.compile(r"-(ele|node)(Only)?(Range)?$")


def numbers_after(call: Call, *flags: str) -> list[Any]:
    """Those that follow the first of these flags to appear."""
    for at, word in enumerate(call.arguments):
        if isinstance(word, str) and word in flags:
            return leading_numbers(call.arguments[at + 1 :])
    return []


def leading_numbers(words: tuple[Any, ...]) -> list[Any]:
    found: list[Any] = []
    for word in words:
        if isinstance(word, list | tuple):
            found += word
        elif isinstance(word, int | float):
            found.append(word)
        else:
            break
    return found


def factor_of(call: Call) -> float:
    return float([*numbers_after(call, "-factor", "-fact"), 1.0][0])


def read_series(call: Call, workspace: Workspace) -> Series:
    """Its files are read into it, because workers do not have them."""
    kind, words, is_whole = (
        str(call.arguments[0]).removesuffix("Series"),
        list(call.arguments),
        True,
    )
    for flag, inline in (("-filePath", "-values"), ("-fileTime", "-time")):
        if flag in words[:-1]:
            at = words.index(flag)
            try:
                text = Path(workspace.locate(str(words[at + 1]), "read", confine=True)).read_text()
                numbers = [float(word) for word in text.split()] or [0.0]
            except (OSError, ValueError):
                numbers, is_whole = [0.0], False
            words[at : at + 2] = [inline, *numbers]
    call = call._replace(arguments=tuple(words))
    factor = factor_of(call)
    if kind in ("Constant", "Linear"):
        return Series(call, "constant" if kind == "Constant" else "linear", factor)
    if kind in ("Rectangular", "Ramp"):
        return Series(call, "ramp", factor)
    values = [value for value in numbers_after(call, "-values") if value]
    if is_whole and values and (min(values) > 0 or max(values) < 0):
        return Series(call, "ramp", factor * values[-1])
    return Series(call, "varying", math.nan if not is_whole else 0.0)


def resultant(ops: Any, call: Call) -> Vector:
    if call.name == "eleLoad":
        total = sum(
            (_on_element(ops, call, tag) for tag in _loaded_elements(ops, call)), np.zeros(3)
        )
        return (float(total[0]), float(total[1]), float(total[2]))
    node, *numbers = leading_numbers(call.arguments)
    force, dimensions = [0.0, 0.0, 0.0], len(ops.nodeCoord(node))
    if call.name == "load":
        force[: len(numbers[:dimensions])] = numbers[:dimensions]
    elif numbers[0] <= dimensions:
        force[numbers[0] - 1] = numbers[1] if call.name == "sp" else 1.0
    return (force[0], force[1], force[2])


def support_for(ops: Any, call: Call) -> Call | None:
    """The `fix` for a DOF that only this `sp` or `imposedMotion` will hold."""
    node, dof = call.arguments[:2]
    if node in ops.getFixedNodes() and dof in ops.getFixedDOFs(node):
        return None
    flags = (int(number == dof) for number in range(1, len(ops.nodeDisp(node)) + 1))
    return Call("fix", (node, *flags), call.place)


def why_ignored(ops: Any, call: Call) -> str:
    """For a command that OpenSees has taken with no error. Nothing, if it has an effect."""
    if call.name == "load":
        node, *numbers = leading_numbers(call.arguments)
        if len(numbers) != (dofs := len(ops.nodeDisp(node))):
            return f"it has {len(numbers)} values, and node {node} has {dofs} DOFs"
    elif call.name == "region":
        flags = [word for word in call.arguments if isinstance(word, str)]
        if not (chosen := [flag for flag in flags if _SELECTIONS.match(flag)]):
            return "it has none of -node, -ele, -nodeRange and -eleRange"
        if not _tags_after(call, *chosen):
            return f"{chosen[0]} takes separate tags, and not a list"
        if "rayleigh" in flags:
            return "rayleigh has no dash"
    elif call.name == "eleLoad" and not _loaded_elements(ops, call):
        return "it names no element of the model, or names them in a list"
    return ""


def _tags_after(call: Call, *flags: str) -> list[int]:
    plain = tuple(word if isinstance(word, int | str) else "" for word in call.arguments)
    return numbers_after(call._replace(arguments=plain), *flags)


def _loaded_elements(ops: Any, call: Call) -> list[int]:
    known, span = ops.getEleTags(), _tags_after(call, "-range")
    tags = [tag for tag in _tags_after(call, "-ele") if tag in known]
    return tags + [tag for tag in known if span and span[0] <= tag <= span[-1]]


def _on_element(ops: Any, call: Call, tag: int) -> np.ndarray:
    """Only loads on beams are resolved. Others, such as self-weight, count as gravity."""
    spread = numbers_after(call, "-beamUniform", "beamUniform")
    point = numbers_after(call, "-beamPoint", "beamPoint")
    ends = [np.array([*ops.nodeCoord(node), 0.0][:3]) for node in ops.eleNodes(tag)]
    length = float(np.linalg.norm(ends[-1] - ends[0]))
    if not (length and (spread or point)):
        return np.zeros(3)
    along = (ends[-1] - ends[0]) / length
    if len(ops.nodeCoord(ops.eleNodes(tag)[0])) == 2:
        across = [np.array([-along[1], along[0], 0.0])]
    else:
        across = [np.array(ops.eleResponse(tag, name) or NO_FORCE) for name in ("yaxis", "zaxis")]
    values = [*(spread or point), 0.0, 0.0, 0.0]
    axial = values[len(across) + bool(point)]
    force = axial * along + sum(value * axis for value, axis in zip(values, across, strict=False))
    return force * (length if spread else 1.0)
