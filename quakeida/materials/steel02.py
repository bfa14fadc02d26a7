"""Steel02: Menegotto and Pinto (1973), with the curvature rule of Filippou et al. (1983).

Each branch leaves its point of reversal (εr, σr) at the slope E, and bends towards the hardening
asymptote, which the elastic line meets at ε0:

    σ = σr + E (ε − εr) [b + (1 − b) / (1 + |x|^R)^(1/R)],    x = (ε − εr) / (ε0 − εr).

R = R0 (1 − c1 ξ/(c2 + ξ)) falls with ξ, the last plastic excursion in yield strains.
"""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.elementary import TINY, clamp_exponent, exp2, finish_log, split_for_log
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    any_lane,
    kernel,
    load,
    load_unrolled,
    lowest_bit,
    maximum,
    minimum,
    prefetch,
    store,
    store_if,
    store_unrolled,
    unroll_count,
    where,
)
from quakeida.materials import failure, isotropic_hardening, work
from quakeida.materials.base import BasicMaterial, MaterialOf, TagOf
from quakeida.materials.isotropic_hardening import IsotropicHardening

_BITS = 62  # that an integer can spare
TRAVEL, POWER, EXPONENT, SECANT = range(work.SPARE, work.ROWS)

(
    STRAIN,
    STRESS,
    DIRECTION,  # of the last step: 1, −1, or 0 before the first
    REVERSAL_STRAIN,
    REVERSAL_STRESS,
    INVERSE_SPAN,  # 1 / (ε0 − εr)
    SHARPNESS,  # R
    LARGEST,  # the extreme strains of reversal so far, and at least the yield strain
    SMALLEST,
    ROWS,
) = range(10)


@dataclass(frozen=True)
class Steel02(BasicMaterial):
    """Most fibres are of it, so its kernel works out the powers of several at once."""

    names = ("Steel02",)
    examples = ("Steel02 1 1 500 0.01", "Steel02 1 1 500 0.01 18 0.9 0.1 0.05 1 0.03 1.5")
    takes_groups = True

    stiffness: float
    strength: float
    hardening: float
    sharpness: tuple[float, float, float] = (20.0, 0.925, 0.15)  # R0, c1, c2
    isotropic: IsotropicHardening | None = None

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        strength, stiffness, hardening, *rest = arguments.numbers(3, 6, 10, 11)
        if any(rest[7:]):
            raise arguments.refuse("an initial stress")
        r0, c1, c2 = rest[:3] or (15.0, 0.925, 0.15)
        return cls(
            stiffness, strength, hardening, (r0, c1, c2), isotropic_hardening.read(rest[3:7])
        )

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        isotropic = self.isotropic or ()
        return [self.strength, self.stiffness, self.hardening, *self.sharpness, *isotropic]

    def constants(self) -> dict[str, Any]:
        yield_strain, (r0, c1, c2) = self.strength / self.stiffness, self.sharpness
        return {
            "modulus": self.stiffness,
            "yield_strain": yield_strain,
            "hardening": self.hardening,
            "r0": r0,
            "r0_c1": r0 * c1,
            "c2_strain": c2 * yield_strain,
            "compliance": 1 / self.stiffness,
            "plastic_gain": 1 / (1 - self.hardening),
            **isotropic_hardening.constants(self.isotropic, yield_strain),
        }

    def initial_state(self) -> list[float]:
        yield_strain, state = self.strength / self.stiffness, [0.0] * ROWS
        state[INVERSE_SPAN], state[SHARPNESS] = 1 / yield_strain, self.sharpness[0]
        state[LARGEST], state[SMALLEST] = yield_strain, -yield_strain
        return state

    def elastic_range(self) -> tuple[float, float]:
        return -self.strength / self.stiffness, self.strength / self.stiffness

    @staticmethod
    @kernel
    def respond(
        material: Constants,
        state: Table,
        at: int,
        table: Table,
        first: int,
        fibres: int,
        commit: Mask,
        time_step: Value,
    ) -> None:
        """From each fibre's strain in the work `table`, fills in its stress and tangent."""
        failure_at = at + fibres * ROWS
        # Which fibres reverse cannot be foreseen, so they are noted first, without a jump.
        for start in range(0, fibres, _BITS):
            reversing = 0
            for bit in range(min(_BITS, fibres - start)):
                row, own = first + (start + bit) * work.ROWS, at + (start + bit) * ROWS
                strain = load(table, row + work.STRAIN)
                _place(table, row, strain, _branch(state, own))
                reversing |= int(any_lane(_reverses(state, own, strain))) << bit
            while reversing:
                fibre, reversing = start + lowest_bit(reversing), reversing & (reversing - 1)
                row, own = first + fibre * work.ROWS, at + fibre * ROWS
                commits = _reverse(material, state, own, table, row, commit)
                if material["fatigue_exponent"] > 0.0:
                    failure.count(
                        material, state, failure_at, fibre, load(state, own + STRAIN), commits
                    )
        _transition(table, first, fibres, state, failure_at + material["failure_rows"])
        modulus, hardening = material["modulus"], material["hardening"]
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, at + fibre * ROWS
            secant = (1.0 - hardening) * modulus * load(table, row + SECANT)
            rise = load(table, row + TRAVEL) * (hardening * modulus + secant)
            stress = load(table, row + work.STRESS) + rise
            store(table, row + work.STRESS, stress)
            store(
                table, row + work.TANGENT, hardening * modulus + secant / load(table, row + POWER)
            )
            store_if(commit, state, own + STRAIN, load(table, row + work.STRAIN))
            store_if(commit, state, own + STRESS, stress)


@kernel
def _branch(state: Table, at: int) -> Any:
    return (
        load(state, at + REVERSAL_STRAIN),
        load(state, at + REVERSAL_STRESS),
        load(state, at + INVERSE_SPAN),
        load(state, at + SHARPNESS),
    )


@kernel
def _place(table: Table, row: int, strain: Value, branch: Any) -> None:
    """Leaves the fibre's σr, ε − εr, |x| and R on this branch."""
    from_strain, from_stress, inverse_span, sharpness = branch
    store(table, row + work.STRESS, from_stress)
    store(table, row + TRAVEL, strain - from_strain)
    store(table, row + POWER, maximum(abs((strain - from_strain) * inverse_span), TINY))
    store(table, row + EXPONENT, sharpness)


@kernel
def _reverses(state: Table, at: int, strain: Value) -> Mask:
    step = strain - load(state, at + STRAIN)
    return (step != 0.0) & (load(state, at + DIRECTION) * step <= 0.0)


@kernel
def _reverse(
    material: Constants, state: Table, at: int, table: Table, row: int, commit: Mask
) -> Mask:
    """Puts the lanes that reverse on their new branch. Gives those that commit a reversal."""
    strain, direction = load(table, row + work.STRAIN), load(state, at + DIRECTION)
    last_strain, last_stress = load(state, at + STRAIN), load(state, at + STRESS)
    reverses, rises = _reverses(state, at, strain), strain > last_strain
    largest = maximum(load(state, at + LARGEST), where(rises, 0.0, last_strain))
    smallest = minimum(load(state, at + SMALLEST), where(rises, last_strain, 0.0))
    sign = where(rises, 1.0, -1.0)
    offset = sign * material["yield_strain"]
    if material["isotropic"]:
        offset *= where(
            direction == 0.0, 1.0, isotropic_hardening.factor(material, largest - smallest, rises)
        )
    corner = (
        offset + (last_strain - last_stress * material["compliance"]) * material["plastic_gain"]
    )
    excursion = abs(where(rises, largest, smallest) - corner)
    rounding = material["r0_c1"] * excursion / (material["c2_strain"] + excursion)
    old = _branch(state, at)
    branch = (
        where(reverses, last_strain, old[0]),
        where(reverses, last_stress, old[1]),
        where(reverses, 1.0 / (corner - last_strain), old[2]),
        where(reverses, material["r0"] - rounding, old[3]),
    )
    _place(table, row, strain, branch)
    commits = commit & reverses
    if any_lane(commits):
        store_if(commits, state, at + DIRECTION, sign)
        store_if(commits, state, at + REVERSAL_STRAIN, branch[0])
        store_if(commits, state, at + REVERSAL_STRESS, branch[1])
        store_if(commits, state, at + INVERSE_SPAN, branch[2])
        store_if(commits, state, at + SHARPNESS, branch[3])
        store_if(commits, state, at + LARGEST, largest)
        store_if(commits, state, at + SMALLEST, smallest)
    return commits & (direction != 0.0)


@kernel
def _transition(table: Table, first: int, fibres: int, state: Table, ahead: int) -> None:
    """With |x| in POWER and R in EXPONENT, POWER becomes 1 + |x|^R, and SECANT its power −1/R.

    Each stage goes over all the fibres, so that the processor can overlap their arithmetic.
    The last round may spoil the spare rows and tangents of the next few fibres.
    """
    rounds, stride = (fibres + unroll_count() - 1) // unroll_count(), unroll_count() * work.ROWS
    ahead = _start_logs(table, first, rounds, state, ahead)
    for n in range(rounds):
        row = first + n * stride
        _put(table, row + POWER, clamp_exponent(_get(table, row + EXPONENT) * _log(table, row)))
        ahead = _fetch(state, ahead)
    for n in range(rounds):
        row = first + n * stride
        _put(table, row + EXPONENT, -1.0 / _get(table, row + EXPONENT))
        _put(table, row + POWER, 1.0 + exp2(_get(table, row + POWER)))
        ahead = _fetch(state, ahead)
    ahead = _start_logs(table, first, rounds, state, ahead)
    for n in range(rounds):
        row = first + n * stride
        _put(table, row + SECANT, _get(table, row + EXPONENT) * _log(table, row))
        ahead = _fetch(state, ahead)
    for n in range(rounds):
        row = first + n * stride
        _put(table, row + SECANT, exp2(_get(table, row + SECANT)))


@kernel
def _get(table: Table, row: int) -> Value:
    return load_unrolled(table, row, work.ROWS)


@kernel
def _put(table: Table, row: int, value: Value) -> None:
    store_unrolled(table, row, work.ROWS, value)


@kernel
def _start_logs(table: Table, first: int, rounds: int, state: Table, ahead: int) -> int:
    """The first half of log2(POWER), which waits for `_log` in TANGENT and SECANT."""
    for n in range(rounds):
        row = first + n * unroll_count() * work.ROWS
        whole, s = split_for_log(_get(table, row + POWER))
        _put(table, row + work.TANGENT, whole)
        _put(table, row + SECANT, s)
        ahead = _fetch(state, ahead)
    return ahead


@kernel
def _log(table: Table, row: int) -> Value:
    return finish_log(_get(table, row + work.TANGENT), _get(table, row + SECANT))


@kernel
def _fetch(state: Table, row: int) -> int:
    """A tall frame's state outgrows the cache, so what comes next is fetched during the sums."""
    for line in range(4):
        prefetch(state, row + 2 * line)
    return row + 8
