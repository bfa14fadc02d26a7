"""Everything that differs between lanes."""

import functools
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, get_type_hints

import numpy as np

from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import (
    Mask,
    Table,
    kernel,
    store_if,
)
from quakeida.kernels.tables import new_table

# Rows of `State.run`: which analysis a lane holds, and how far it has come.
(
    RUNNING,
    STATUS,
    FIRST_SAMPLE,  # where its record lies among the batch's samples
    LAST_SAMPLE,  # a zero, which the free vibration keeps reading
    SCALE,  # from a sample to m/s²
    SUBSTEPS,  # steps per sample
    TIME_STEP,
    STEPS,
    HISTORY_START,  # where its history lies in the batch's buffer
    STEPS_DONE,
    CUT_STEPS,
    PROGRESS,  # how much of the current step is done
    FRACTION,  # how much of it is being tried
    LOAD_FACTOR,  # on the reference load of a static analysis
    RUNG,
    ITERATIONS,
    CONVERGED,
    FACTORED_RATE,  # the rate behind the factors, or UNFACTORED
    LARGEST_DIAGONAL,  # of the matrix behind them
    BALANCED,  # whether the last solution left no residual in all that is linear
    LAST_ITERATIONS,  # that the last step took
    SMOOTH_STEPS,  # how many in a row have been of one size, and quick to converge
    # The line search, in multiples of the last correction.
    REACH,
    TOO_SHORT,
    TOO_LONG,
    BISECTIONS,
    FIRST_WORK,  # the residual's work along the correction, before that was made
    RUN_ROWS,
) = range(28)
UNFACTORED = -1.0


class State(NamedTuple):
    """Each table is declared with what it has a row for. Those are counted in `system.sizes`."""

    run: Annotated[Table, "run"]
    # At the last converged step.
    displacement: Annotated[Table, "dofs"]
    velocity: Annotated[Table, "dofs"]
    acceleration: Annotated[Table, "dofs"]
    last_ground: Annotated[Table, "components"]
    committed_tangent: Annotated[Table, "tangents"]
    channels: Annotated[Table, "channels"]  # the row of the history
    readings: Annotated[Table, "readings"]  # of the members' recorders
    # What each of the last three steps needed beyond its first residual.
    predictor: Annotated[Table, "predicted"]
    older_predictor: Annotated[Table, "predicted"]
    oldest_predictor: Annotated[Table, "predicted"]
    # Where the last iteration was linearised.
    last_deformation: Annotated[Table, "foretold"]
    last_force: Annotated[Table, "foretold"]
    # In the current iteration.
    ground: Annotated[Table, "components"]  # its acceleration
    trial: Annotated[Table, "dofs"]
    trial_velocity: Annotated[Table, "dofs"]
    residual: Annotated[Table, "dofs"]  # a copy, for the line search
    correction: Annotated[Table, "dofs"]
    last_correction: Annotated[Table, "dofs"]
    elements: ElementState
    deformation_rate: Annotated[Table, "deformations"]
    viscous_tangent: Annotated[Table, "tangents"]  # what damping on the tangents adds to them
    factored_tangent: Annotated[Table, "tangents"]
    factors: Annotated[Table, "slots"]
    reference_displacement: Annotated[Table, "dofs"]  # under a static analysis's reference load


def new_state(sizes: dict[str, int], table: Callable[[int], Table] = new_table) -> State:
    state = _allocate(State, sizes, table)
    for row in (SUBSTEPS, TIME_STEP, FRACTION):
        state.run[row] = 1.0  # idle lanes divide too
    return state


def tables_of(state: Any) -> list[Table]:
    if not isinstance(state, tuple):
        return [state]
    return [table for part in state for table in tables_of(part)]


def row_count(sizes: dict[str, int]) -> int:
    """How many numbers one analysis holds."""
    return sum(map(len, tables_of(new_state(sizes, np.zeros))))


@functools.cache
def declarations(kind: Any) -> dict[str, Any]:
    """For each field, what its rows are for, or its class if it is a tuple of tables itself."""
    hints = get_type_hints(kind, include_extras=True)
    return {name: getattr(hint, "__metadata__", [hint])[0] for name, hint in hints.items()}


def _allocate(kind: Any, sizes: dict[str, int], table: Callable[[int], Table]) -> Any:
    return kind._make(
        table(sizes[of]) if isinstance(of, str) else _allocate(of, sizes, table)
        for of in declarations(kind).values()
    )


@kernel
def end(run: Table, ends: Mask, status: float) -> None:
    store_if(ends, run, STATUS, status)
    store_if(ends, run, RUNNING, 0.0)
