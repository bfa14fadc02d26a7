"""The commands that leave a model as the script's own earthquake would find it."""

import itertools
import math
from collections import defaultdict

from quakeida.frames.script import Call
from quakeida.scripts.events import (
    SETTINGS,
    Analysis,
    Build,
    Eigen,
    Ignored,
    Load,
    Pattern,
    Removal,
    ScriptError,
    sets_damping,
)
from quakeida.scripts.stages import INITIAL_CONDITIONS, Stages

MODAL_DAMPING = ("modalDamping", "modalDampingQ")
_CONSTRAINTS = ("equalDOF", "equalDOF_Mixed", "rigidDiaphragm", "rigidLink")
_LEFT_OUT = (
    *SETTINGS,
    *INITIAL_CONDITIONS,
    "wipeAnalysis",
    "timeSeries",
    "groundMotion",
    "save",
    "responseSpectrumAnalysis",
    "sensitivityAlgorithm",
    "initialize",
)
_UNBALANCING = (
    "element",
    "remove",
    "sp",
    "reset",
    "setParameter",
    "updateParameter",
    "updateMaterialStage",
)
_SAME_FACTOR = 1e-3
_STEPS = 10


class CutShortError(ScriptError):
    """An analysis that was cut short to save time turns out to matter."""


class GravityState:
    """`calls` build it. Patterns and their series are numbered afresh, in order."""

    def __init__(self, build: Build, up: int | None) -> None:
        self.stages, self.notes = Stages(build, up), list[str]()
        self.calls: list[Call] = []
        self.solver = _solver(build)
        self.is_completed = False  # with loads that no static analysis of the script had put on
        self._up, self._tags = up, itertools.count(1)
        self._numbers: dict[Pattern, int] = {}
        self._loads: dict[Pattern, list[Load]] = defaultdict(list)
        self._static: dict[Pattern, Analysis] = {}  # the last analysis of each that is repeated
        self._reached: dict[Pattern, float] = {}  # the factor after its last gravity analysis
        self._pushed: dict[Pattern, float] = {}  # and after its last lateral one
        self._settings: list[Call] = []
        self._is_balanced = self._has_skipped = False
        self._eigen: Eigen | None = None
        self._after_eigen = 0
        self._unlike_script: Call | None = None  # since when the live state has been another
        self._inspect(build)
        for at in range(len(self.stages.events)):
            self._follow(at)
        self._finish()

    def _inspect(self, build: Build) -> None:
        stages = self.stages
        for at, event in enumerate(stages.events):
            if isinstance(event, Load) and at in stages.gravity:
                self._loads[event.pattern].append(event)
            elif isinstance(event, Analysis) and at in stages.lateral:
                self._pushed |= event.factors
            elif isinstance(event, Analysis):
                self._reached |= event.factors
                self._static |= {} if event.is_transient else dict.fromkeys(event.factors, event)
        self._weights = [*self._loads, *stages.excitations]
        self._base = None
        if self._up is not None:
            self._base = min(place[self._up] for place in build.nodes.values())
        self._nodes = build.nodes
        for pattern in self._weights:
            last = self._static.get(pattern)
            if last and last.has_failed and not last.was_cut_short:
                raise ScriptError(
                    f"{last.call.place}: its gravity analysis did not converge. Check the "
                    "supports and the loads, or give that analysis more steps or iterations."
                )

    def _follow(self, at: int) -> None:
        event = self.stages.events[at]
        if isinstance(event, Analysis):
            self._on_analysis(event, at)
        elif isinstance(event, Load):
            self._on_load(event, at)
        elif isinstance(event, Pattern):
            if event in self._weights and event in self._static:
                self._define(event, event.series.call if event.series else None)
        elif isinstance(event, Removal):
            if event.pattern in self._numbers:
                self._remove(event.pattern)
        elif isinstance(event, Eigen):
            self._on_eigen(event)
        elif isinstance(event, Ignored):
            name, _, place = event.call
            self.notes.append(
                f"{place}: OpenSees ignores this {name}, which is left out: {event.reason}."
            )
        elif event.name not in _LEFT_OUT:
            self._on_call(event, at)

    def _on_call(self, call: Call, at: int) -> None:
        events = self.stages.events
        if call.name == "restore":
            if not any(isinstance(event, Call) and event.name == "save" for event in events[:at]):
                raise ScriptError(
                    f"{call.place}: `restore` takes its state from a database, which cannot be "
                    "read. Build the model and apply its gravity in the script."
                )
            self._unlike_script = call
        elif call.name == "reset":
            self._unlike_script = None
            # With no gravity analysis to follow, it only undoes lateral loading.
            later = (events[n] for n in self.stages.gravity if at < n < len(events))
            if any(isinstance(event, Analysis) and not event.is_transient for event in later):
                self._add(call)
        elif call.name in MODAL_DAMPING:  # OpenSees forgets an `eigen` at `wipeAnalysis`
            assert self._eigen
            commands = [*_eigen_calls(self._eigen), call]
            self.calls[self._after_eigen : self._after_eigen] = commands
            self._after_eigen += len(commands)
            self._settings = []
        elif call.name != "remove" or call.arguments[0] not in ("timeSeries", "recorder"):
            self._add(call)

    def _on_eigen(self, eigen: Eigen) -> None:
        if self._unlike_script and any(map(sets_damping, self._calls_after(eigen))):
            kind = ScriptError if self._unlike_script.name == "restore" else CutShortError
            raise kind(
                f"{eigen.call.place}: its damping rests on the modes after "
                f"{self._unlike_script.place}, and that state cannot be repeated. Set the damping "
                "before, or build the model again."
            )
        self._eigen, self._after_eigen, self._settings = eigen, len(self.calls), []

    def _calls_after(self, eigen: Eigen) -> list[Call]:
        events = self.stages.events
        at = next(at for at, event in enumerate(events) if event is eigen)
        return [event for event in events[at:] if isinstance(event, Call)]

    def _add(self, call: Call) -> None:
        self.calls.append(call)
        self._is_balanced &= call.name not in _UNBALANCING

    def _on_load(self, load: Load, at: int) -> None:
        if at in self.stages.gravity:
            if load.pattern in self._numbers:
                self._add_load(load)
                self.is_completed = True  # unless an analysis follows
        elif load.support and self._is_ground_motion(load):
            fixed = [call.arguments for call in self.calls if call.name == "fix"]
            if load.support.arguments not in fixed:
                self._add(load.support)

    def _is_ground_motion(self, load: Load) -> bool:
        """Its node is then a support. A displacement imposed higher up is a push."""
        if load.call.name != "sp":
            return True
        place = self._nodes.get(load.call.arguments[0])
        is_at_base = self._up is not None and place is not None and place[self._up] == self._base
        return is_at_base and load.pattern.shape == "varying" and load.pattern not in self._pushed

    def _add_load(self, load: Load) -> None:
        words = list(load.call.arguments)
        if "-pattern" in words[:-1]:
            words[words.index("-pattern") + 1] = self._numbers[load.pattern]
        self.calls.append(load.call._replace(arguments=tuple(words)))
        self._is_balanced = False

    def _define(self, pattern: Pattern, series: Call | None) -> None:
        assert series
        self._numbers[pattern] = tag = next(self._tags)
        words = list(pattern.call.arguments)
        words[1] = words[2 if pattern.kind == "Plain" else words.index("-accel") + 1] = tag
        self.calls.append(
            series._replace(arguments=(series.arguments[0], tag, *series.arguments[2:]))
        )
        self.calls.append(pattern.call._replace(arguments=tuple(words)))

    def _remove(self, pattern: Pattern) -> None:
        self._add(Call("remove", ("loadPattern", self._numbers.pop(pattern)), pattern.call.place))

    def _on_analysis(self, analysis: Analysis, at: int) -> None:
        is_gravity = at in self.stages.gravity
        has_weight = any(pattern in self._weights for pattern in analysis.factors)
        if analysis.was_cut_short and is_gravity and (has_weight or not analysis.is_transient):
            raise CutShortError(f"{analysis.call.place}: this analysis was cut short.")
        if analysis.was_cut_short:
            self._unlike_script = self._unlike_script or analysis.call
        if not is_gravity or analysis.is_transient or (analysis.has_failed and not has_weight):
            self._has_skipped = True
            return
        settings = _renumbered(
            [analysis.settings[name] for name in SETTINGS if name in analysis.settings]
        )
        if settings != self._settings:
            self.calls += [Call("wipeAnalysis", ()), *settings]
        if self._has_skipped:
            self.calls.append(Call("setTime", (analysis.start,)))
        self.calls.append(analysis.call)
        self._settings, self._has_skipped, self._is_balanced = settings, False, True
        self.is_completed = False

    def _finish(self) -> None:
        """Holds what is on, and puts on statically what the earthquake would find besides."""
        self.calls.append(Call("loadConst", ("-time", 0.0)))
        for pattern in self._weights:
            if not pattern.is_removed:
                self._complete(pattern)
        if not self._is_balanced:
            self.calls += [Call("wipeAnalysis", ()), *self.solver]
            self.calls += [
                Call("test", ("NormDispIncr", 1e-8, 100)),
                Call("algorithm", ("Newton",)),
            ]
            steps = _STEPS if self.is_completed else 1
            self.calls += [
                Call("integrator", ("LoadControl", 1 / steps)),
                Call("analysis", ("Static",)),
            ]
            self.calls += [Call("analyze", (steps,)), Call("loadConst", ("-time", 0.0))]
        self._note_lateral_loads()

    def _complete(self, pattern: Pattern) -> None:
        assert pattern.series
        place, full = pattern.call.place, pattern.series.full_value
        if pattern in self.stages.excitations:
            if pattern in self._numbers and pattern.shape == "constant":
                return
            if pattern in self._numbers:
                self._remove(pattern)
            self._define(pattern, Call("timeSeries", ("Constant", 0, "-factor", full), place))
            self.is_completed, self._is_balanced = True, False
            return
        on = self._static[pattern].factors[pattern] if pattern in self._static else 0.0
        rest = self._final_factor(pattern, full * pattern.factor) - on
        if abs(rest) > _SAME_FACTOR * abs(on):
            factor = rest / pattern.factor
            self._define(pattern, Call("timeSeries", ("Linear", 0, "-factor", factor), place))
            for load in self._loads[pattern]:
                self._add_load(load)
            self.is_completed = True

    def _final_factor(self, pattern: Pattern, full: float) -> float:
        place, name = pattern.call.place, f"the loads of pattern {pattern.tag}"
        reached = self._reached.get(pattern)
        if pattern.is_held and reached is None and pattern not in self._pushed:
            self.notes.append(
                f"{place}: {name} never act, since loadConst holds them at zero before any "
                "analysis. If they are gravity, run its analysis first."
            )
            return 0.0
        if pattern.shape == "linear" and reached and abs(reached / full - 1) > _SAME_FACTOR:
            self._note_late_start(pattern, reached / full)
        if reached is not None and (pattern.is_held or pattern.shape == "varying"):
            return reached
        if pattern.shape == "varying" or math.isnan(full):
            raise ScriptError(
                f"{place}: the size of {name} is not known. Apply them by an analysis of their own."
            )
        if pattern.shape != "linear":
            return full
        if reached and self.stages.earthquake:
            self.notes.append(
                f"{place}: with no loadConst, {name} would go on growing in its own earthquake. "
                "They are held as its gravity analysis left them."
            )
        elif not reached:
            self.notes.append(
                f"{place}: the script runs no gravity analysis for {name}, so they were put on "
                "for it."
            )
        return reached or full

    def _note_late_start(self, pattern: Pattern, times: float) -> None:
        analyses = (event for event in self.stages.events if isinstance(event, Analysis))
        if start := next(one.start for one in analyses if pattern in one.factors):
            self.notes.append(
                f"{pattern.call.place}: the loads of pattern {pattern.tag} act {times:.4g} times "
                f"over, because their analysis begins at time {start:.4g}. They are kept so, as in "
                "the script. If that is not meant, call `setTime 0` before that analysis."
            )

    def _note_lateral_loads(self) -> None:
        stages = self.stages
        loads = (stages.events[at] for at in sorted(stages.lateral) if at < len(stages.events))
        patterns = dict.fromkeys(load.pattern for load in loads if isinstance(load, Load))
        for pattern in patterns:
            is_lasting = pattern.is_held or pattern.shape == "constant"
            is_met = stages.earthquake is not None and pattern.shape != "varying"
            if (is_lasting or is_met) and not pattern.is_removed:
                self.notes.append(
                    f"{pattern.call.place}: the lateral loads of pattern {pattern.tag} are still "
                    "on when the script ends or its own earthquake begins. They are left out."
                )


def _eigen_calls(eigen: Eigen) -> list[Call]:
    settings = (eigen.settings.get(name) for name in ("constraints", "numberer", "system"))
    return [Call("wipeAnalysis", ()), *filter(None, settings), eigen.call]


def _solver(build: Build) -> tuple[Call, ...]:
    """The script's own constraint handler, numberer and system, or else ones that suit it."""
    is_constrained = any(
        call.name in _CONSTRAINTS or (call.name == "element" and "Joint" in str(call.arguments[0]))
        for call in build.calls
    )
    usual = {
        "constraints": "Transformation" if is_constrained else "Plain",
        "numberer": "RCM",
        "system": "BandGeneral",
    }
    chosen = {name: build.choices.get(name, Call(name, (word,))) for name, word in usual.items()}
    if "Diagonal" in str(chosen["system"].arguments[0]):  # which only an explicit method can use
        chosen["system"] = Call("system", ("UmfPack",))
    return tuple(_renumbered(list(chosen.values())))


def _renumbered(settings: list[Call]) -> list[Call]:
    """A narrow band changes only the rounding, and can make every run many times as fast."""
    if not any(
        call.name == "system" and "bandgen" in str(call.arguments).lower() for call in settings
    ):
        return settings
    return [Call("numberer", ("RCM",)) if call.name == "numberer" else call for call in settings]
