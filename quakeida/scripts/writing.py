"""Prints a Model's command list as an OpenSeesPy script that stands alone."""

from typing import Any

from quakeida.frames.script import Call
from quakeida.scripts.commands import CommandList

_HEAD = '''"""{name}, as quakeida gives it to OpenSees. Units are metres, newtons and seconds.

{axes}. To shake it, call build(), and add a UniformExcitation with a tag
above 1. After a step that fails, call ops.domainChange() before trying again.
"""

import math

import openseespy.opensees as ops

FLOORS = {floors}  # one node for each level, from the base up


def build():'''
_TAIL = """

if __name__ == "__main__":
    build()
    print("T1 =", 2 * math.pi / math.sqrt(ops.eigen({solver}1)[0]), "s")
"""


def as_script(commands: CommandList, name: str) -> str:
    in_space = len(commands.shaken_dofs) > 1
    axes = "x and y are level and z is up" if in_space else "x is horizontal and y points up"
    title = ascii(name)[1:-1].replace('"', "")
    parts = [_HEAD.format(name=title, axes=axes, floors=list(commands.floors))]
    for block in commands.blocks:
        lines = [f"# {block.title}", *map(_statement, block.calls)]
        parts.append("".join(f"    {line}\n" for line in lines))
    # ARPACK, the default, cannot work on so few masses.
    masses = (
        value for call in commands.calls if call.name == "mass" for value in call.arguments[1:]
    )
    is_small = sum(mass > 0 for mass in masses) < 3
    return "\n".join(parts) + _TAIL.format(solver='"-fullGenLapack", ' * is_small)


def _statement(call: Call) -> str:
    text = f"ops.{call.name}({', '.join(map(_literal, call.arguments))})"
    if call.name == "analyze":
        return f'if {text} != 0:\n        raise RuntimeError("Gravity did not converge.")'
    return f"{text}  # {call.place}" if call.place else text


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return repr(float(f"{value:.12g}")) if isinstance(value, float) else str(int(value))
