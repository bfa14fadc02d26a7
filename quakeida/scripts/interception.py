"""Passes a script's commands to OpenSees, and logs them up to its own earthquake. In a child."""

import os
import re
import time
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from quakeida.frames.script import Call
from quakeida.scripts import loading
from quakeida.scripts.events import (
    SETTINGS,
    Analysis,
    Build,
    Eigen,
    Event,
    Ignored,
    Load,
    Log,
    Pattern,
    Removal,
    Series,
)
from quakeida.scripts.workspace import Workspace

QUESTION = re.compile(
    r"get|sens[A-Z]|node[A-Z]|ele[A-Z](?!oad)|section[A-Z]|basic[A-Z]|test[A-Z]|num[A-Z]|print"
    r"|(reactions|systemSize|version|modalProperties|setStrain|totalCPU|solveCPU|accelCPU)$"
    r"|(classType|pyversion|cbdiDisplacement|sdfResponse|computeGradients|domainCommitTag)$"
)
_SKIPPED = {"logFile", "database", "stripXML", "convertBinaryToText", "convertTextToBinary"}
_SKIPPED |= {"Print", "start", "stop"}
_LOGGED_ONLY = ("save", "restore")
_LOADS = ("load", "eleLoad", "sp", "imposedMotion", "imposedSupportMotion")
_FILE_FLAGS = ("-file", "-csv", "-fileCSV", "-xml", "-binary", "-fileAdd")
_RECORDERS = ("Node", "Element", "EnvelopeNode", "EnvelopeElement", "Drift", "EnvelopeDrift")
_TRANSIENT_INTEGRATOR = "transient integrator"
STATIC_INTEGRATORS = re.compile(r"LoadControl|.*DisplacementControl|.*ArcLength|MinUnbal|EQPath")

# After its time is spent, an analysis reports success for a while, and then failure, so that
# the script's loop ends whichever it waits for.
_SECONDS_OF_EACH_ANSWER = 2.0
_SECONDS_IN_ALL = 60.0


class Interceptor:
    """`patience` is how many seconds of analysis each model gets, or None for all that it takes.

    `finish` takes the log and ends the process, since a script could catch an exception.
    `trail` is a file that names the command under way, in case OpenSees exits in it.
    """

    def __init__(
        self,
        ops: Any,
        workspace: Workspace,
        floors: tuple[int, ...],
        patience: float | None,
        trail: Path,
        finish: Callable[[Log], NoReturn],
    ) -> None:
        self.ops = types.SimpleNamespace(**vars(ops))
        self.log, self.workspace = Log(), workspace
        self.sources: dict[str, str] = {}  # the text of each of the script's files, by its name
        self._floors, self._patience, self._finish = floors, patience, finish
        self._trail = os.open(trail, os.O_WRONLY)
        self._model: Call | None = None
        self._seconds_in_all = 0.0
        self._begin_build()

    def call(self, name: str, arguments: tuple[Any, ...], place: str) -> Any:
        call = Call(name, arguments, place)
        self.note_place(place)
        if name in _SKIPPED:
            return 0
        if name in _LOGGED_ONLY:
            return self._add(call)
        if QUESTION.match(name) or name in ("record", "setPrecision"):
            return self._run(self._with_files_confined(call))
        if name in _LOADS:
            return self._on_load(call)
        if name in SETTINGS:
            return self._on_setting(call)
        if handler := getattr(self, f"_on_{name.lower()}", None):
            return handler(call)
        return self._run_and_add(call)

    def note_place(self, text: str) -> None:
        os.lseek(self._trail, 0, os.SEEK_SET)
        os.write(self._trail, text.encode(errors="replace")[:400].ljust(400))

    def note(self, text: str) -> None:
        if text not in self.log.notes:
            self.log.notes.append(text)

    def finish(self, error: str = "") -> NoReturn:
        self._end_build()
        workspace, log = self.workspace, self.log
        log.error = workspace.as_on_disk(error)
        log.missing_file = next(reversed(workspace.missing), "")
        log.stood_in = workspace.stood_in
        for prefix, folder in workspace.moved.items():
            self.note(f"its folder {prefix} is taken to be {folder}.")
        for name, text in self.sources.items():
            for number, line in enumerate(text.splitlines(), 1):
                if re.search(r"\b(rayleigh|modalDampingQ?)\b", line.partition("#")[0]):
                    log.damping_places.append(f"{name}, line {number}")
        self._finish(log)

    def _begin_build(self) -> None:
        self._build = Build([self._model] if self._model else [])  # `model` outlasts `wipe`
        self._series: dict[int, Series] = {}
        self._patterns: list[Pattern] = []
        self.settings: dict[str, Call] = {}
        self._seconds, self._spent_at = 0.0, 0.0

    def _end_build(self) -> None:
        ops, build = self.ops, self._build
        build.nodes = {node: ops.nodeCoord(node) for node in ops.getNodeTags()}
        build.supports = {node: ops.getFixedDOFs(node) for node in ops.getFixedNodes()}
        if build.nodes:
            self.log.builds.append(build)

    def _run(self, call: Call) -> Any:
        return getattr(self.ops, call.name)(*call.arguments)

    def _add(self, event: Event) -> None:
        self._build.events.append(event)

    def _run_and_add(self, call: Call) -> Any:
        answer = self._run(call)
        reason = loading.why_ignored(self.ops, call)
        self._add(Ignored(call, reason) if reason else call)
        return answer

    def _with_files_confined(self, call: Call) -> Call:
        words = list(call.arguments)
        for at, word in enumerate(words):
            is_named = at and isinstance(words[at - 1], str) and words[at - 1] in _FILE_FLAGS
            is_bare = call.name.startswith("print") and isinstance(word, str) and "." in word
            if is_named or is_bare:
                words[at] = self.workspace.locate(str(word), "write", confine=True)
        return call._replace(arguments=tuple(words))

    def _on_recorder(self, call: Call) -> Any:
        """A script may read back what it recorded."""
        has_file = any(flag in call.arguments for flag in _FILE_FLAGS)
        if has_file and call.arguments[0] in _RECORDERS:
            return self._run(self._with_files_confined(call))
        return 0

    def _on_wipe(self, call: Call) -> None:
        self._end_build()
        self._run(call)
        self._begin_build()

    def _on_model(self, call: Call) -> None:
        self._run(call)
        if self._build.events[:1] == [self._model] and not self.ops.getNodeTags():
            self._build.events.pop(0)
        self._model = call
        self._add(call)

    def _on_reset(self, call: Call) -> None:
        self._run_and_add(call)
        self._seconds = self._spent_at = 0.0

    def _on_wipeanalysis(self, call: Call) -> None:
        self._run_and_add(call)
        self.settings = {}

    def _on_setting(self, call: Call) -> Any:
        answer, key = self._run_and_add(call), call.name
        if key == "integrator" and not STATIC_INTEGRATORS.match(str(call.arguments[0])):
            key = _TRANSIENT_INTEGRATOR
        # OpenSees keeps the constraint handler of an analysis that exists.
        if key != "constraints" or "analysis" not in self.settings:
            self.settings[key] = self._build.choices[key] = call
        return answer

    def _on_eigen(self, call: Call) -> Any:
        values = self._run(call)
        self.settings.setdefault("constraints", Call("constraints", ("Transformation",)))
        self._add(Eigen(call, dict(self.settings)))
        return values

    def _on_timeseries(self, call: Call) -> None:
        series = loading.read_series(call, self.workspace)
        tag = call.arguments[1]
        if (
            len(loading.numbers_after(series.call, "-values")) < 2
            and "-values" in series.call.arguments
        ):  # its file is missing
            self.ops.timeSeries("Constant", tag, "-factor", 0.0)
        else:
            self._run(series.call)
        self._series[tag] = series
        self._add(series.call)

    def _on_pattern(self, call: Call) -> None:
        self._run(call)
        tags = loading.numbers_after(call, "-accel", "-acceleration")
        tag = call.arguments[2] if call.arguments[0] == "Plain" else next(iter(tags), -1)
        self._patterns.append(Pattern(call, self._series.get(tag), loading.factor_of(call)))
        self._add(self._patterns[-1])

    def _on_load(self, call: Call) -> None:
        is_imposed = call.name not in ("load", "eleLoad")
        support = loading.support_for(self.ops, call) if is_imposed else None
        self._run(call)
        named = loading.numbers_after(call, "-pattern")
        patterns = [one for one in self._patterns if not named or one.tag == named[0]]
        if reason := loading.why_ignored(self.ops, call):
            self._add(Ignored(call, reason))
        elif patterns:
            self._add(Load(call, patterns[-1], loading.resultant(self.ops, call), support))
        else:  # an `sp` outside any pattern
            self._add(call)

    def _on_loadconst(self, call: Call) -> None:
        self._run_and_add(call)
        for pattern in self._patterns:
            pattern.is_held |= pattern.kind == "Plain"  # OpenSees cannot hold a ground motion

    def _on_remove(self, call: Call) -> None:
        self._run(call)
        kind = call.arguments[0]
        if kind in ("loadPattern", "pattern"):
            for pattern in [one for one in self._patterns if one.tag == call.arguments[1]]:
                pattern.is_removed = True
                self._patterns.remove(pattern)
                self._add(Removal(call, pattern))
        elif kind != "recorders":
            self._add(call)

    def _on_analyze(self, call: Call) -> int:
        ops, acting = self.ops, [pattern for pattern in self._patterns if not pattern.is_held]
        analysis = Analysis(call, dict(self.settings), ops.getTime(), {}, False, False)
        integrator = self.settings.get(_TRANSIENT_INTEGRATOR, call).arguments[:1]
        is_shaking = analysis.is_transient and integrator != ("GimmeMCK",)
        if is_shaking and any(one.shape == "varying" for one in acting) and self._is_the_building():
            self._build.earthquake = call
            self.finish()
        is_first = len(acting) == len(self._patterns) and not analysis.is_transient
        if self._patience is None or (is_first and analysis.integrator[0] == "LoadControl"):
            answer, is_whole = self._run(call), True
        else:
            answer, is_whole = self._analyze_in_time(call, self._patience)
        factors = {pattern: ops.getLoadFactor(pattern.tag) for pattern in acting}
        self._add(
            analysis._replace(factors=factors, has_failed=answer != 0, was_cut_short=not is_whole)
        )
        return answer

    def _is_the_building(self) -> bool:
        """A script may first shake something else, such as an oscillator for a spectrum."""
        nodes = set(self.ops.getNodeTags())
        return nodes.issuperset(self._floors) if self._floors else len(nodes) > 2

    def _analyze_in_time(self, call: Call, patience: float) -> tuple[int, bool]:
        """Its answer, and whether it was run to its end."""
        # Variable time steps cannot be taken one by one.
        repeats, steps = (call.arguments[0], 1) if 0 < len(call.arguments) < 3 else (1, None)
        one = call if steps is None else call._replace(arguments=(1, *call.arguments[1:]))
        for _ in range(repeats):
            if self._seconds > patience:
                return self._answer_without_running(call), False
            began = time.monotonic()
            answer = self._run(one)
            self._seconds += time.monotonic() - began
            self._seconds_in_all += time.monotonic() - began
            if answer:
                return answer, True
        return 0, True

    def _answer_without_running(self, call: Call) -> int:
        self._spent_at = self._spent_at or time.monotonic()
        waited = (time.monotonic() - self._spent_at) / _SECONDS_OF_EACH_ANSWER
        if waited > 2 or self._seconds_in_all > _SECONDS_IN_ALL:
            self._add(Analysis(call, dict(self.settings), self.ops.getTime(), {}, False, True))
            self.finish(f"{call.place}: its own analysis is long, and was stopped here")
        return 0 if waited < 1 else -3
