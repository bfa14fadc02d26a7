"""What a script did in OpenSees, in order."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from quakeida.frames.script import Call

Vector = tuple[float, float, float]
# A ramp keeps one sign, as gravity does. What varies may be a ground motion.
Shape = Literal["constant", "linear", "ramp", "varying"]

DAMPING = (
    "rayleigh",
    "modalDamping",
    "modalDampingQ",
    "damping",
    "setElementRayleighFactors",
    "setElementRayleighDampingFactors",
)
SETTINGS = ("constraints", "numberer", "system", "test", "algorithm", "integrator", "analysis")


class ScriptError(Exception):
    """Its message is for the user."""


class Series(NamedTuple):
    call: Call
    shape: Shape
    full_value: float  # where it levels off. A Linear one is taken at time 1


@dataclass(eq=False)
class Pattern:
    call: Call
    series: Series | None  # a MultipleSupport pattern has none of its own
    factor: float
    is_held: bool = False  # by loadConst
    is_removed: bool = False

    @property
    def kind(self) -> str:
        return str(self.call.arguments[0])

    @property
    def tag(self) -> int:
        return self.call.arguments[1]

    @property
    def shape(self) -> Shape:
        return self.series.shape if self.series else "varying"


class Load(NamedTuple):
    """A `load`, `eleLoad`, `sp` or `imposedMotion`, and its resultant along the global axes."""

    call: Call
    pattern: Pattern
    force: Vector  # for an `sp`, the displacement
    support: Call | None = None  # the `fix` that holds a DOF whose motion this imposes


class Removal(NamedTuple):
    call: Call
    pattern: Pattern


class Ignored(NamedTuple):
    """A command that OpenSees accepts and that has no effect."""

    call: Call
    reason: str


class Analysis(NamedTuple):
    call: Call
    settings: dict[str, Call]
    start: float  # the domain's time
    factors: dict[Pattern, float]  # afterwards, of each pattern that was not held
    has_failed: bool
    was_cut_short: bool

    @property
    def is_transient(self) -> bool:
        return "Transient" in str(self.settings.get("analysis", self.call).arguments[:1])

    @property
    def integrator(self) -> tuple:
        return self.settings.get("integrator", Call("", ("LoadControl",))).arguments


class Eigen(NamedTuple):
    call: Call
    settings: dict[str, Call]


Event = Call | Pattern | Load | Removal | Ignored | Analysis | Eigen


@dataclass
class Build:
    """One model, from one `wipe` to the next."""

    events: list[Event] = field(default_factory=list)
    nodes: dict[int, list[float]] = field(default_factory=dict)  # their coordinates
    supports: dict[int, list[int]] = field(default_factory=dict)  # their fixed DOFs
    choices: dict[str, Call] = field(default_factory=dict)  # the last of each setting
    earthquake: Call | None = None  # the `analyze` that began its own

    @property
    def calls(self) -> list[Call]:
        return [event if isinstance(event, Call) else event.call for event in self.events]

    @property
    def is_damped(self) -> bool:
        return any(map(sets_damping, self.calls))


@dataclass
class Log:
    builds: list[Build] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: str = ""  # that ended the script before its own earthquake
    missing_file: str = ""  # the last that it looked for in vain
    stood_in: list[str] = field(default_factory=list)
    damping_places: list[str] = field(default_factory=list)  # where its text mentions damping


def sets_damping(call: Call) -> bool:
    if call.name == "region":
        return "-rayleigh" in call.arguments or "-damp" in call.arguments
    return call.name in DAMPING
