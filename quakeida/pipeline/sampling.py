"""What [sampling] may say, and the values that it draws by Latin hypercube."""

import hashlib
import json
import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from scipy import special

from quakeida.common.arrays import Floats
from quakeida.common.errors import suggest
from quakeida.common.schema import Table
from quakeida.common.units import Plain, Whole, share, unquoted
from quakeida.frames.keys import by_dotted_key

_ROUNDING = 1e-9


class Variable(Table):
    distribution: Literal["lognormal", "normal", "uniform"]
    # The standard deviation of a lognormal's logarithm, or another's coefficient of variation.
    dispersion: Annotated[float, share(gt=0, le=3)] | None = None
    low: Any = None  # in the key's own unit
    high: Any = None

    @model_validator(mode="after")
    def _has_a_spread(self) -> Self:
        bounds = sum(bound is not None for bound in (self.low, self.high))
        if self.distribution != "uniform" and (bounds or not self.dispersion):
            raise ValueError(f"a {self.distribution} variable takes a dispersion, and no bounds")
        if bounds != (0 if self.dispersion else 2):
            raise ValueError("a uniform variable takes either low and high, or a dispersion")
        return self

    def factors(self, probabilities: Floats) -> Floats:
        """On the median."""
        assert self.dispersion
        if self.distribution == "uniform":
            return 1 + math.sqrt(3) * self.dispersion * (2 * probabilities - 1)
        deviations = self.dispersion * special.ndtri(probabilities)
        return np.exp(deviations) if self.distribution == "lognormal" else 1 + deviations


def _as_variables(given: Any) -> Any:
    """A variable's own table is the one that holds anything but tables."""
    return by_dotted_key(given, lambda table: all(isinstance(one, dict) for one in table.values()))


def _as_correlation(given: Any) -> Any:
    if not (isinstance(given, list | tuple) and len(given) == 3):
        raise ValueError('give two variables and their correlation, as ["a.b", "c.d", 0.7]')
    return given


_Correlation = Annotated[
    tuple[str, str, Annotated[Plain, Field(ge=-1, le=1)]], BeforeValidator(_as_correlation)
]


class Sampling(Table):
    samples: Annotated[Whole, Field(ge=2)]
    seed: Annotated[int, Field(strict=True, ge=0), BeforeValidator(unquoted)] = 0
    variables: Annotated[dict[str, Variable], BeforeValidator(_as_variables), Field(min_length=1)]
    correlations: tuple[_Correlation, ...] = ()

    @model_validator(mode="after")
    def _has_possible_correlations(self) -> Self:
        pairs = [frozenset(pair[:2]) for pair in self.correlations]
        for first, second, _ in self.correlations:
            for key in {first, second} - self.variables.keys():
                raise ValueError(
                    f"correlations: there is no variable '{key}'. {suggest(key, self.variables)}"
                )
            if first == second or pairs.count(frozenset((first, second))) > 1:
                raise ValueError(f"correlations: '{first}' with '{second}' is a repeat. Remove it")
        if np.linalg.eigvalsh(self._correlation_matrix()).min() < -_ROUNDING:
            raise ValueError(
                "correlations: no variables can have all of these at once. A pair that is not "
                "listed has a correlation of 0, so list every pair of a correlated group"
            )
        return self

    def _correlation_matrix(self) -> Floats:
        keys = sorted(self.variables)
        matrix = np.eye(len(keys))
        for first, second, value in self.correlations:
            row, column = keys.index(first), keys.index(second)
            matrix[row, column] = matrix[column, row] = value
        return matrix

    def checksum(self) -> str:
        """The order of the file's lines is no part of it, as it is none of the draws."""
        variables = {key: one.model_dump(mode="json") for key, one in self.variables.items()}
        facts = [self.samples, self.seed, variables, self._correlation_matrix().tolist()]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:12]

    def probabilities(self) -> dict[str, Floats]:
        """By key and sample. Each variable has one in each of `samples` equally likely ranges."""
        from scipy.stats import qmc  # which is slow to import

        keys = sorted(self.variables)
        drawn = qmc.LatinHypercube(len(keys), seed=self.seed).random(self.samples)
        return dict(zip(keys, _paired(drawn, self._correlation_matrix()).T, strict=True))


def _paired(drawn: Floats, wanted: Floats) -> Floats:
    """Iman and Conover's (1982) reordering of each column, for the `wanted` correlations.

    They are those of the normal scores. It also takes out those that the draw has by chance.
    """
    if len(wanted) == 1:
        return drawn
    scores = special.ndtri(drawn)
    scores = (scores - scores.mean(axis=0)) / scores.std(axis=0)
    if len(drawn) > len(wanted) + 1:
        scores = scores @ np.linalg.inv(_square_root(np.corrcoef(scores.T)))
    ranks = (scores @ _square_root(wanted)).argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(np.sort(drawn, axis=0), ranks, axis=0)


def _square_root(matrix: Floats) -> Floats:
    """Cholesky's would fail for a correlation of 1."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.where(values > _ROUNDING, values, 0.0)) @ vectors.T
