"""The planned factorisation, against LAPACK."""

import numpy as np
import pytest
from scipy import sparse

from quakeida.workers.native import ldl, ldl_plan


def chained_matrix(random):
    """Nodes of one to five DOFs, each joined to a few others, for supernodes of every shape."""
    ends = np.cumsum([0, *random.integers(1, 6, 14)])
    matrix = np.eye(ends[-1])
    for a, b in [(n, n + 1) for n in range(13)] + random.integers(0, 14, (4, 2)).tolist():
        at = np.union1d(range(ends[a], ends[a + 1]), range(ends[b], ends[b + 1]))
        block = random.normal(size=(len(at), len(at)))
        matrix[np.ix_(at, at)] += block @ block.T
    return matrix


def test_supernodes_of_every_shape_solve_as_lapack_does():
    random, shapes = np.random.default_rng(0), set()
    for _ in range(20):
        matrix = chained_matrix(random)
        order, pattern, slots = ldl_plan.plan(sparse.csr_array(matrix))
        matrix, vector = matrix[np.ix_(order, order)], random.normal(size=len(order))
        factors, expected = np.zeros(len(slots)), np.linalg.solve(matrix, vector)
        entries = np.nonzero(np.tril(matrix))
        factors[slots.of(*entries)] = matrix[entries]
        ldl.factor(pattern, factors)
        ldl.solve(pattern, factors, vector)
        assert vector == pytest.approx(expected, abs=1e-12)
        shapes |= set(pattern.supernodes[["width", "size"]].tolist())
    assert {width for width, _ in shapes} == {1, 2, 3, 4} and (3, 5) in shapes


def test_a_tree_is_eliminated_with_no_fill():
    random, count = np.random.default_rng(0), 200
    parents, names = random.integers(0, np.arange(1, count)), random.permutation(count)
    tree = sparse.csr_array((np.ones(count - 1), (names[1:], names[parents])), (count, count))
    order, _, slots = ldl_plan.plan(tree)
    assert sorted(order) == list(range(count)) and len(slots) == 2 * count - 1
