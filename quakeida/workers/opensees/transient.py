"""A time history in OpenSees. It runs in a child process."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.outcomes import Status
from quakeida.common.units import GRAVITY
from quakeida.scripts.commands import CommandList
from quakeida.workers import ladder
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.opensees.recorders import start_recording
from quakeida.workers.opensees.session import Session
from quakeida.workers.opensees.twist import CornerRecorder


class Algorithm(NamedTuple):
    arguments: tuple[Any, ...]
    iterations: int
    tolerance_factor: float = 1.0


_MIN_ETA = 0.01  # the least share of a correction that a line search takes
_SEARCH = ("-type", "Bisection", "-tol", ladder.SEARCH_RATIO, "-maxIter", ladder.SEARCH_BISECTIONS)
# OpenSees tests the correction after the search has shortened it, hence the factor.
_LINE_SEARCH = Algorithm(
    ("NewtonLineSearch", *_SEARCH, "-minEta", _MIN_ETA),
    ladder.LINE_SEARCH_ITERATIONS,
    tolerance_factor=_MIN_ETA,
)
_INITIAL_STIFFNESS = Algorithm(("ModifiedNewton", "-initial"), ladder.ELASTIC_ITERATIONS)


def first_algorithm(commands: CommandList) -> Algorithm:
    """One that keeps its factors through a step gets twice the iterations, which cost half."""
    name = commands.solver.algorithm
    return Algorithm((name,), ladder.NEWTON_ITERATIONS * (1 if name == "Newton" else 2))


class _Direction:
    """Shakes the ground along one DOF, and records the floors' response along it."""

    def __init__(self, session: Session, dof: int, dt: float, ground: Floats) -> None:
        self.session, self.dof, self.dt, self.ground = session, dof, dt, ground
        self.ops, self.floors = session.ops, session.commands.floors
        _excite(session, dof, dt, ground)
        self.supports = session.supports(dof)
        self.at_rest = [self.ops.nodeDisp(node, dof) for node in self.floors]
        self.scales = [session.commands.length_unit / h for h in session.commands.storey_heights]
        self.drifts, self.accelerations = [[0.0] * len(self.scales)], [[0.0] * len(self.floors)]
        self.reactions = [self._reaction()]

    def _reaction(self) -> float:
        return sum([self.ops.eleForce(tag)[place] for tag, place in self.supports])

    def record(self, corrections: list[float]) -> float:
        """Gives the largest drift, with these added to the storeys' own."""
        ops, floors, dof = self.ops, self.floors, self.dof
        sway = [ops.nodeDisp(n, dof) - rest for n, rest in zip(floors, self.at_rest, strict=True)]
        storeys = enumerate(zip(self.scales, corrections, strict=True))
        self.drifts.append([(sway[n + 1] - sway[n]) * scale + more for n, (scale, more) in storeys])
        self.accelerations.append([ops.nodeAccel(node, dof) for node in floors])
        self.reactions.append(self._reaction())
        return max(map(abs, self.drifts[-1]))

    def history(self, times: Floats) -> Floats:
        commands, samples = self.session.commands, np.append(self.ground, 0.0)
        relative = np.array(self.accelerations) * commands.length_unit / GRAVITY
        relative[:, 0] = 0.0  # floor 0 is the ground, even under bearings
        absolute = relative + np.interp(times / self.dt, np.arange(samples.size), samples)[:, None]
        absolute[0, 1:] = 0.0
        shear = (self.reactions[0] - np.array(self.reactions)) * commands.force_unit
        on_the_supports = sum(self.session.end_mass(tag) for tag, _ in self.supports)
        shear[1:] += on_the_supports * GRAVITY * absolute[1:, 0]
        return np.column_stack([self.drifts, absolute, shear])


def _excite(session: Session, dof: int, dt: float, ground: Floats) -> None:
    # Two zeros: OpenSees reads zero from a series' last sample on.
    values = np.append(ground * GRAVITY / session.commands.length_unit, [0, 0])
    tag = session.free_tag + dof
    session.ops.timeSeries("Path", tag, "-dt", dt, "-values", *values.tolist())
    session.ops.pattern("UniformExcitation", tag, dof, "-accel", tag)


def time_history(
    ops: Any,
    commands: CommandList,
    load_case: LoadCase,
    settings: Settings,
    algorithm: Algorithm | None = None,
) -> Response:
    """Each step is first tried with `algorithm`, which is by default that of the list's solver."""
    session, record, scale = Session(ops, commands), load_case.record, load_case.scale
    directions = [
        _Direction(session, dof, motion.dt, scale * motion.acceleration)
        for dof, motion in zip(commands.shaken_dofs, (record, load_case.across), strict=False)
        if motion is not None
    ]
    if record.vertical is not None and commands.vertical_dof:
        _excite(session, commands.vertical_dof, record.dt, scale * record.vertical)
    step, tolerance = settings.step(record), settings.tolerance / commands.length_unit
    algorithm, fallback_solver = algorithm or first_algorithm(commands), commands.fallback_solver
    begin_transient(ops, algorithm, tolerance)

    corners = CornerRecorder(ops, commands.plan, commands.length_unit) if commands.plan else None
    corrections = [[0.0] * len(commands.storey_heights)] * len(directions)
    status, cut_steps = Status.COMPLETED, 0
    with tempfile.TemporaryDirectory(prefix="quakeida-") as folder:
        recording = start_recording(ops, commands, Path(folder))
        for _ in range(settings.steps(record)):
            if ops.analyze(1, step) != 0:
                if fallback_solver:
                    session.use_solver(fallback_solver)
                    begin_transient(ops, algorithm, tolerance)
                    fallback_solver = None
                fraction = retry_step(ops, algorithm, step, tolerance)
                if fraction is None:
                    status = Status.NOT_CONVERGED
                    break
                cut_steps += fraction < 1
            if corners:
                corrections = corners.record().tolist()
            drifts = [one.record(own) for one, own in zip(directions, corrections, strict=False)]
            if max(drifts) >= settings.collapse_drift:
                status = Status.COLLAPSED
                break
        times: Floats = step * np.arange(len(directions[0].drifts), dtype=float)
        demands, members = recording.read(times) if recording else ({}, None)
    first, *second = (Response(status, one.history(times), cut_steps) for one in directions)
    if corners:
        first, demands = replace(first, twist=np.array(corners.twist)), demands | corners.demands
    return replace(first, demands=demands, members=members, across=second[0] if second else None)


def begin_transient(ops: Any, algorithm: Algorithm, tolerance: float) -> None:
    _use_algorithm(ops, algorithm, tolerance)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def _use_algorithm(ops: Any, algorithm: Algorithm, tolerance: float) -> None:
    ops.test("NormDispIncr", algorithm.tolerance_factor * tolerance, algorithm.iterations)
    ops.algorithm(*algorithm.arguments)


def retry_step(ops: Any, first: Algorithm, step: float, tolerance: float) -> float | None:
    """Finishes a step that `first` failed. Gives the fraction that it took, or None."""
    algorithms = (first, _LINE_SEARCH, _INITIAL_STIFFNESS)
    progress, fraction, attempt, failed = 0.0, 1.0, 1, True
    while progress < 1:
        if failed:
            # The Transformation handler remembers a failed iterate, and would shift every
            # constrained node by it without a word. This makes it start afresh.
            ops.domainChange()
        _use_algorithm(ops, algorithms[attempt], tolerance)
        failed = ops.analyze(1, fraction * step) != 0
        if not failed:
            progress, attempt = progress + fraction, 0
        elif attempt + 1 < len(algorithms):
            attempt += 1
        elif fraction > ladder.SMALLEST_FRACTION:
            fraction, attempt = fraction / 2, 0
        else:
            return None
    _use_algorithm(ops, first, tolerance)
    return fraction
