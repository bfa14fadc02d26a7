"""Runs the analyses of one model in OpenSees, each in a child process."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from quakeida.common.errors import InputError
from quakeida.drawing.wireframe import ModeShape, Wireframe
from quakeida.frames import dampers
from quakeida.frames.script import Script
from quakeida.model.damping import Rayleigh
from quakeida.model.model import Model
from quakeida.scripts import library
from quakeida.scripts.child import Child, OpenSeesError
from quakeida.scripts.commands import CommandList, script_commands
from quakeida.scripts.events import ScriptError
from quakeida.scripts.replay import GravityError
from quakeida.scripts.translation import translate
from quakeida.workers.engine import ATTEMPTS, Gravity, LoadCase, Modes, Response, Settings
from quakeida.workers.opensees import at_rest, pushover, transient, wireframe
from quakeida.workers.pushed import Pushed

_RUNS_IN_A_PROCESS = 100  # OpenSees leaks


class OpenSeesEngine:
    """One Model or one Script. Threads may share it."""

    def __init__(self, source: Model | Script) -> None:
        library.require()
        self.source = source

    def gravity(self) -> Gravity:
        return _analyse(at_rest.gravity, _static_commands(self.source))

    def modes(self) -> Modes:
        """Of the tangent under gravity, to which a plate wall's slack strips add nothing."""
        return _analyse(at_rest.modes, _static_commands(self.source))

    def wireframe(self) -> tuple[Wireframe, list[ModeShape]]:
        """Of a script. A Model is drawn without an engine."""
        return _analyse(wireframe.wireframe, self.source)

    def pushover(
        self, pattern: Sequence[float], roofs: Sequence[float], lowest_share: float = 0.0
    ) -> list[float]:
        return self.push(pattern, roofs, lowest_share).base_shear[1:]

    def push(
        self,
        pattern: Sequence[float],
        roofs: Sequence[float],
        lowest_share: float = 0.0,
        nodes: Sequence[int] = (),
    ) -> Pushed:
        commands, tags = _static_commands(self._sized), [node + 1 for node in nodes]
        return _analyse(pushover.pushover, commands, pattern, roofs, lowest_share, tags)

    def time_history(
        self, load_cases: Sequence[LoadCase], settings: Settings
    ) -> Iterator[tuple[int, Response]]:
        commands = self._dynamic_commands
        for first in range(0, len(load_cases), _RUNS_IN_A_PROCESS):
            with Child() as child:
                for position in range(first, min(first + _RUNS_IN_A_PROCESS, len(load_cases))):
                    yield position, _run(child, commands, load_cases[position], settings)

    @cached_property
    def _sized(self) -> Model | Script:
        """With the dampers' coefficients found, where the Model gives only their proportions."""
        if isinstance(self.source, Script) or not self.source.sizing:
            return self.source
        period, shape = _analyse(at_rest.first_mode, _static_commands(self.source))
        return dampers.sized(self.source, period, shape)

    @cached_property
    def _dynamic_commands(self) -> CommandList:
        source = self._sized
        if isinstance(source, Script):
            return script_commands(source)
        if not isinstance(source.damping, Rayleigh):
            modes = self.modes()
            source = source.with_modes(modes.periods.tolist(), modes.shapes)
        return translate(source)


def _static_commands(source: Model | Script) -> CommandList:
    """A Model's damping is left out, since it may depend on the modes."""
    if isinstance(source, Script):
        return script_commands(source)
    return translate(replace(source, damping=Rayleigh(), modal_damping=None))


def _analyse(analysis: Callable[..., Any], *arguments: Any) -> Any:
    with Child() as child:
        answer = child.call(_answer_or_error, analysis, *arguments)
    if isinstance(answer, InputError):
        raise answer
    return answer


def _answer_or_error(ops: Any, analysis: Callable[..., Any], *arguments: Any) -> Any:
    """In the child. A fault of the model is returned, since raising it would end the process."""
    try:
        return analysis(ops, *arguments)
    except (GravityError, ScriptError) as error:
        return InputError(str(error))


def _run(child: Child, commands: CommandList, load_case: LoadCase, settings: Settings) -> Response:
    arguments, log = (commands, load_case, settings), ""
    for _ in range(ATTEMPTS):
        try:
            return child.call(transient.time_history, *arguments, seconds=settings.time_limit)
        except OpenSeesError as error:
            log = str(error)
    return Response.failure(len(commands.storey_heights), log)
