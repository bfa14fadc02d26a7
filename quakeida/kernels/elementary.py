"""Powers from arithmetic alone. LLVM would work out its own `pow` one lane at a time."""

import math

from numpy.polynomial import Chebyshev, Polynomial

from quakeida.kernels.lanes import (
    SHIFT,
    Value,
    binary_exponent,
    kernel,
    leading_power,
    maximum,
    minimum,
    two_to_the,
)

TINY = 1e-300
_LN2, _ROOT2 = math.log(2), math.sqrt(2)


def _economised(series: list[float], low: float, high: float, terms: int) -> tuple[float, ...]:
    """A shorter power series that is as good between these bounds, by way of Chebyshev's."""
    cut = Polynomial(series).convert([low, high], Chebyshev).truncate(terms)
    return tuple(map(float, cut.convert(kind=Polynomial).coef))


# With s = (m − 1)/(m + 1), ln m = 2s(1 + s²/3 + s⁴/5 + ...).
_LOG = _economised([2 / _LN2 / (2 * n + 1) for n in range(12)], 0, (3 - 2 * _ROOT2) ** 2, 6)
_EXP = _economised([_LN2**n / math.factorial(n) for n in range(16)], -0.5, 0.5, 10)


@kernel
def split_for_log(value: Value) -> tuple[Value, Value]:
    """The whole part of log2(value), and the s that gives the rest. For value ≥ TINY."""
    nearest = leading_power(value * _ROOT2)
    return binary_exponent(nearest), (value - nearest) / (value + nearest)


@kernel
def finish_log(whole: Value, s: Value) -> Value:
    s2, c = s * s, _LOG
    return whole + s * (c[0] + s2 * (c[1] + s2 * (c[2] + s2 * (c[3] + s2 * (c[4] + s2 * c[5])))))


@kernel
def log2(value: Value) -> Value:
    """For value ≥ 0, to 1e-13."""
    whole, s = split_for_log(maximum(value, TINY))
    return finish_log(whole, s)


@kernel
def clamp_exponent(exponent: Value) -> Value:
    return minimum(maximum(exponent, -500.0), 500.0)


@kernel
def exp2(value: Value) -> Value:
    """To 1e-13 of the result, for a value from `clamp_exponent`."""
    shifted = value + SHIFT
    x, c = value - (shifted - SHIFT), _EXP
    high = c[5] + x * (c[6] + x * (c[7] + x * (c[8] + x * c[9])))
    return (c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * high))))) * two_to_the(
        shifted
    )


@kernel
def power(base: Value, exponent: float) -> Value:
    """For base ≥ 0."""
    if exponent == 0.0:
        return 0.0 * base + 1.0
    if exponent == 1.0:
        return base
    if exponent == 2.0:
        return base * base
    return exp2(clamp_exponent(exponent * log2(base)))
