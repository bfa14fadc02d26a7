"""Where a pass of the solver spends its time, and the share of the core's arithmetic that it uses.

python benchmarks/solver_profile.py [FRAME ...]

Each phase is timed alone, on states taken from runs under way. Operations are counted by running
the solver's own source on numbers that count them. The peak is that of a loop of independent
multiply-adds, on the same core.
"""

import operator
import sys
import time
import warnings
from collections import Counter

import numba
import numpy as np

from quakeida.frames.frame import load_frame
from quakeida.kernels.compiling import JIT_OPTIONS, register_kernels
from quakeida.kernels.lanes import broadcast, load, store
from quakeida.kernels.tables import WIDTH, new_table
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.prepared_frame import prepare_frame
from quakeida.records.measures import spectral_acceleration
from quakeida.records.suites import load_suite
from quakeida.workers.engine import LoadCase
from quakeida.workers.native import ldl, newton, residual, runs, tangent
from quakeida.workers.native import state as rows
from quakeida.workers.native.compiling import newton_loop
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.state_determination import determine

PHASES = ("materials and elements", "assembly and factoring", "substitution")
STRETCHES, PASSES, COUNTED = 12, 400, 6
register_kernels()
jit = numba.njit(**JIT_OPTIONS)


@jit
def repeat(phase, count, system, state):
    step = load(state.run, rows.TIME_STEP)
    every_lane, no_lane = step > 0.0, step < 0.0
    for _ in range(count):
        if phase == 0:
            residual.deform(system.equations, state)
            determine(
                system.elements, state.elements, load(state.run, rows.CONVERGED) > 0, step, 1.0
            )
        elif phase == 1:
            store(state.run, rows.FACTORED_RATE, rows.UNFACTORED)
            rung = broadcast(0.0)
            tangent.refresh_factors(system.tangent, state, 2.0 / step, rung, every_lane, no_lane)
        else:
            for dof in range(len(state.residual)):
                store(state.correction, dof, system.equations.load[dof])
            ldl.solve(system.tangent.pattern, state.factors, state.correction)


@jit
def multiply_and_add(table, count):
    x, y = load(table, 0), load(table, 1)
    a, b, c, d, e, f = x + 1.0, x + 2.0, x + 3.0, x + 4.0, x + 5.0, x + 6.0
    g, h, i, j, k, m = y + 1.0, y + 2.0, y + 3.0, y + 4.0, y + 5.0, y + 6.0
    for _ in range(count):
        a, b, c, d, e, f = a * x + y, b * x + y, c * x + y, d * x + y, e * x + y, f * x + y
        g, h, i, j, k, m = g * x + y, h * x + y, i * x + y, j * x + y, k * x + y, m * x + y
    store(table, 2, a + b + c + d + e + f + g + h + i + j + k + m)


def seconds_of(function, *arguments):
    start = time.thread_time()
    function(*arguments)
    return time.thread_time() - start


def peak_flops():
    table, count = new_table(3) + 0.5, 20_000_000
    return 24 * WIDTH * count / min(seconds_of(multiply_and_add, table, count) for _ in range(4))


class Counting:
    """A number that counts the additions, multiplications and divisions that it takes part in."""

    __array_ufunc__, operations = None, 0

    def __init__(self, value):
        self.value = np.float64(float(value))

    def __float__(self):
        return float(self.value)

    def __int__(self):
        return int(self.value)

    def __neg__(self):
        return Counting(-self.value)

    def __abs__(self):
        return Counting(abs(self.value))


def _counted(operation):
    def method(self, other):
        Counting.operations += 1
        return Counting(operation(self.value, np.float64(float(other))))

    return method


for _name in ("add", "sub", "mul", "truediv"):
    _plain = getattr(operator, _name)
    setattr(Counting, f"__{_name}__", _counted(_plain))
    setattr(Counting, f"__r{_name}__", _counted(lambda x, y, plain=_plain: plain(y, x)))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    _plain = getattr(operator, _name)
    setattr(Counting, f"__{_name}__", lambda x, y, plain=_plain: plain(float(x), float(y)))


def mapped(function, tables):
    if isinstance(tables, tuple):
        return type(tables)(*(mapped(function, table) for table in tables))
    return function(tables)


def aligned_copy(table):
    copy = new_table(len(table))
    copy[:] = table
    return copy


def operations_in_a_pass(system, state, lane, arguments):
    """Of one lane, as if it ran alone: what it does for its neighbours' sake is not counted."""
    alone = mapped(lambda table: np.array([*map(Counting, table[:, lane])], object), state)
    Counting.operations = 0
    with np.errstate(all="ignore"):
        newton.iterate(system, alone, *arguments, COUNTED)
    return Counting.operations / COUNTED


def profile(frame):
    prepared = prepare_frame(load_frame(frame), Analysis())
    engine, settings = NativeEngine(prepared.model), prepared.settings
    system, state, advance = engine.system, engine.new_state(), newton_loop()
    plain = system._replace(elements=engine.at_rest.assembly.elements)
    load_cases = [
        LoadCase(record, level / spectral_acceleration(record, prepared.periods[0]))
        for record, level in zip(
            load_suite("p695-far-field"), [0.2, 0.4, 0.6, 0.8] * 2, strict=False
        )
    ][:WIDTH]
    samples, first = runs.join(load_cases, 1)
    columns = [runs.column(one, settings, first) for one in load_cases]
    engine.start(state, list(range(WIDTH)), np.transpose(columns))
    longest = max(settings.steps(one.record) for one in load_cases)
    control = runs.control(settings)._replace(collapse_drift=1.0)
    arguments = (control, samples, np.empty((longest + 1) * system.recorders.width))
    repeat(0, 0, system, state)
    spent, factorings, operations = Counter(), [], []
    for stretch in range(STRETCHES):
        before = mapped(aligned_copy, state)
        spent["all"] += seconds_of(advance, system, state, *arguments, PASSES)
        operations.append(operations_in_a_pass(plain, before, stretch % WIDTH, arguments))
        for _ in range(PASSES):
            pivots = before.factors[: prepared.dof_count].copy()
            advance(system, before, *arguments, 1)
            factorings.append((pivots != before.factors[: prepared.dof_count]).any())
        for number, phase in enumerate(PHASES):
            share = np.mean(factorings[-PASSES:]) if number == 1 else 1.0
            spent[phase] += share * seconds_of(repeat, number, PASSES, system, before)
    seconds = spent["all"] / (STRETCHES * PASSES)
    per_step = STRETCHES * PASSES / state.run[rows.STEPS_DONE].mean()
    flops = WIDTH * np.mean(operations) / seconds
    print(
        f"{frame}: {1e6 * seconds:.1f} µs a pass, {per_step:.2f} passes a step, "
        f"{np.mean(factorings):.0%} of them factored; {flops / 1e9:.1f} GFLOP/s, "
        f"{flops / peak_flops():.0%} of the peak"
    )
    print("   ", ", ".join(f"{phase} {spent[phase] / spent['all']:.0%}" for phase in PHASES))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"Peak: {peak_flops() / 1e9:.0f} GFLOP/s on {WIDTH} lanes")
    for name in sys.argv[1:] or ("moment-3", "moment-10", "dual-10-wuf"):
        profile(name if name.endswith(".toml") else f"example:{name}")
