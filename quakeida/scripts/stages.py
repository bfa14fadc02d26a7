"""Sorts a script's loads and analyses into gravity and its own lateral loading."""

import math
from collections import defaultdict

import numpy as np

from quakeida.frames.script import Call
from quakeida.scripts.events import Analysis, Build, Event, Load, Pattern, ScriptError

INITIAL_CONDITIONS = ("setNodeDisp", "setNodeVel", "setNodeAccel")
_MOST_HORIZONTAL = 0.25  # of the vertical load in the same pattern, beyond which it is a push
_NEGLIGIBLE = 1e-3


class Stages:
    """`lateral` and `gravity` hold positions in `events`: of loads, and of analyses."""

    def __init__(self, build: Build, up: int | None) -> None:
        self._up, self._has_earthquake = up, build.earthquake is not None
        self.events: list[Event] = build.events
        self.lateral: set[int] = set()
        self.gravity: set[int] = set()
        self.excitations: set[Pattern] = set()  # that stand for gravity
        self.earthquake = build.earthquake
        self._sort_loads()
        self._sort_analyses()
        shaken = [at for at in sorted(self.lateral) if self._is_shaking(self.events[at])]
        if shaken and not self.earthquake:  # a pulse or a free vibration is all that it runs
            first = self.events[shaken[0]]
            assert isinstance(first, Analysis)
            self.events, self.earthquake = self.events[: shaken[0]], first.call

    @staticmethod
    def _is_shaking(event: Event) -> bool:
        return isinstance(event, Analysis) and event.is_transient

    def _sort_loads(self) -> None:
        """Loads that join a pattern between the same two analyses are judged together."""
        groups: dict[tuple[Pattern, int], list[int]] = defaultdict(list)
        since = 0
        for at, event in enumerate(self.events):
            if isinstance(event, Analysis):
                since = at
            elif isinstance(event, Load):
                groups[event.pattern, since].append(at)
            elif isinstance(event, Pattern) and event.kind == "UniformExcitation":
                if event.shape != "varying" and event.call.arguments[2] - 1 == self._up:
                    self.excitations.add(event)
            elif isinstance(event, Pattern) and event.shape != "varying" and event.kind != "Plain":
                raise ScriptError(f"{event.call.place}: a {event.kind} pattern cannot be read.")
        for (pattern, _), positions in groups.items():
            loads = [self.events[at] for at in positions]
            is_lateral = self._is_lateral(pattern, loads, positions[0])  # type: ignore[arg-type]
            (self.lateral if is_lateral else self.gravity).update(positions)

    def _is_lateral(self, pattern: Pattern, loads: list[Load], position: int) -> bool:
        later = (event for event in self.events[position:] if isinstance(event, Analysis))
        first = next((event for event in later if pattern in event.factors), None)
        if pattern.shape == "varying" and (first is None or first.is_transient):
            return True
        imposed = [load.force for load in loads if load.call.name == "sp"]
        if any(self._parts(np.array(force))[0] for force in imposed):
            return True
        forces = np.array([load.force for load in loads if load.call.name != "sp"]).reshape(-1, 3)
        horizontal, vertical = self._parts(forces.sum(axis=0))
        is_driven = first is not None and self._drives_sideways(first)
        if horizontal <= _NEGLIGIBLE * np.abs(forces).sum():
            # Loads that balance, or moments alone, are a pushover only if they are driven as one.
            return is_driven and pattern.shape != "constant" and vertical <= horizontal
        if vertical <= _NEGLIGIBLE * horizontal:
            return True
        is_met = self._has_earthquake and not pattern.is_removed and horizontal < vertical
        if not is_driven and (is_met or horizontal <= _MOST_HORIZONTAL * vertical):
            return False
        if is_driven and pattern.shape == "constant" and horizontal <= _MOST_HORIZONTAL * vertical:
            return False
        if vertical <= _MOST_HORIZONTAL * horizontal and self.gravity:
            return True
        raise ScriptError(
            f"{loads[0].call.place}: pattern {pattern.tag} holds both vertical loads "
            f"({vertical:.4g}) and horizontal ones ({horizontal:.4g}), so its gravity cannot be "
            "told from its lateral loading. Give the lateral loads a pattern of their own."
        )

    def _parts(self, force: np.ndarray) -> tuple[float, float]:
        """Its horizontal size and its vertical."""
        across = [value for axis, value in enumerate(force) if axis != self._up]
        return math.hypot(*across), 0.0 if self._up is None else abs(force[self._up])

    def _drives_sideways(self, analysis: Analysis) -> bool:
        kind, *numbers = analysis.integrator
        if analysis.is_transient or kind == "LoadControl":
            return False
        return not (kind == "DisplacementControl" and numbers[1] - 1 == self._up)

    def _sort_analyses(self) -> None:
        pushing: set[Pattern] = set()
        weighing: set[Pattern] = set(self.excitations)
        applied: set[Pattern] = set()  # by an analysis with no lateral load
        is_released = False
        for at, event in enumerate(self.events):
            if isinstance(event, Load):
                (pushing if at in self.lateral else weighing).add(event.pattern)
            elif isinstance(event, Pattern) and event.kind != "Plain":
                pushing |= {event} - self.excitations
            elif isinstance(event, Call) and event.name in INITIAL_CONDITIONS:
                is_released = True
            elif isinstance(event, Analysis):
                acting = event.factors.keys()
                is_pushed = bool(pushing & acting) or (is_released and event.is_transient)
                # Gravity and a lateral load may rise together. That is still gravity's analysis.
                is_shared = not event.is_transient and bool((weighing & acting) - applied - pushing)
                if self._drives_sideways(event) or (is_pushed and not is_shared):
                    self.lateral.add(at)
                else:
                    self.gravity.add(at)
                    applied |= set() if is_pushed else acting
