"""Sparse matrices as the kernel multiplies by them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.workers.native.lanes import Table, Value, kernel, load, spread, store

# Unsigned, which spares Numba a test for a negative index.
Indices = NDArray[np.uint32]
# One flat list, for a matrix whose rows are too short to be worth a loop each.
Terms = NDArray[Any]
_TERM = np.dtype([("row", "u4"), ("column", "u4"), ("value", "f8")], align=True)


class Rows(NamedTuple):
    start: Indices
    column: Indices
    value: Floats


def as_rows(matrix: sparse.sparray | Floats) -> Rows:
    rows = sparse.csr_array(matrix, dtype=float, copy=True)
    rows.eliminate_zeros()
    rows.sort_indices()
    return Rows(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data)


def as_terms(matrix: sparse.sparray) -> Terms:
    rows = as_rows(matrix)
    terms = np.empty(len(rows.value), _TERM)
    terms["row"], terms["column"], terms["value"] = row_of_each(rows), rows.column, rows.value
    return terms


def row_of_each(rows: Rows) -> NDArray[Any]:
    return np.repeat(np.arange(len(rows.start) - 1), np.diff(rows.start))


@kernel
def times(rows: Rows, row: int, table: Table) -> Value:
    total = spread(0.0)
    for entry in range(rows.start[row], rows.start[row + 1]):
        total += rows.value[entry] * load(table, rows.column[entry])
    return total


@kernel
def add_product(terms: Terms, table: Table, total: Table) -> None:
    for number in range(len(terms)):
        term = terms[number]
        row = term["row"]
        store(total, row, load(total, row) + term["value"] * load(table, term["column"]))


@kernel
def multiply(terms: Terms, table: Table, product: Table) -> None:
    for row in range(len(product)):
        store(product, row, 0.0)
    add_product(terms, table, product)
