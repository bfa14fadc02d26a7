"""Gives a list of calls to OpenSees, which builds the model and applies gravity. In a child."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from quakeida.frames.script import Call


class RefusedError(Exception):
    def __init__(self, call: Call) -> None:
        super().__init__(f"OpenSees refuses the command {call.name}{call.arguments[:2]}.")
        self.call = call


class GravityError(Exception):
    def __init__(self, call: Call) -> None:
        super().__init__("The gravity analysis did not converge in OpenSees.")
        self.call = call


def replay(ops: Any, calls: Sequence[Call]) -> list[float]:
    """The eigenvalues from the last `eigen` among the calls, if there is one."""
    ops.wipe()
    # A script may try again after an analysis that fails, so only its last must converge.
    last_analysis = max((at for at, call in enumerate(calls) if call.name == "analyze"), default=-1)
    eigenvalues: list[float] = []
    for at, call in enumerate(calls):
        try:
            answer = getattr(ops, call.name)(*call.arguments)
        except ops.OpenSeesError:
            raise RefusedError(call) from None
        if call.name == "eigen":
            eigenvalues = np.atleast_1d(answer).tolist()
        if at == last_analysis and answer:
            raise GravityError(call)
    return eigenvalues
