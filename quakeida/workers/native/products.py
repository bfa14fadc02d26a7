"""Sparse matrices as the kernel multiplies by them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.kernels.lanes import Table, Value, broadcast, in_rounds, kernel, load, prange, store

# Unsigned, which spares Numba a test for a negative index.
Indices = NDArray[np.uint32]
# One flat list, for a matrix whose rows are too short to be worth a loop each.
Terms = NDArray[Any]
TERM = np.dtype([("row", "u4"), ("column", "u4"), ("value", "f8")], align=True)
_PAIR = np.dtype(
    [("row", "u4"), ("column", "u4"), ("next_column", "u4"), ("value", "f8"), ("next_value", "f8")],
    align=True,
)
_ROWS_AT_ONCE = 16


class Rows(NamedTuple):
    start: Indices
    column: Indices
    value: Floats


class Product(NamedTuple):
    """Terms that fill a table in one sweep, with no need to clear it first."""

    first: NDArray[Any]  # two of each row, which is all that most have
    others: Terms
    empty_rows: Indices


def as_rows(matrix: sparse.sparray | Floats) -> Rows:
    rows = sparse.csr_array(matrix, dtype=float, copy=True)
    rows.eliminate_zeros()
    rows.sort_indices()
    return Rows(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data)


def as_terms(matrix: sparse.sparray | Floats) -> Terms:
    rows = as_rows(matrix)
    terms = np.empty(len(rows.value), TERM)
    terms["row"], terms["column"], terms["value"] = row_of_each(rows), rows.column, rows.value
    return terms


def as_product(matrix: sparse.sparray | Floats) -> Product:
    terms = as_terms(matrix)
    rows, firsts, counts = np.unique(terms["row"], return_index=True, return_counts=True)
    pairs, seconds = np.empty(len(rows), _PAIR), firsts + (counts > 1)
    pairs[["row", "column", "value"]] = terms[firsts]
    pairs["next_column"] = terms["column"][seconds]
    pairs["next_value"] = terms["value"][seconds] * (counts > 1)
    others = np.delete(terms, np.append(firsts, seconds))
    empty_rows = np.setdiff1d(np.arange(matrix.shape[0]), rows).astype(np.uint32)
    return Product(pairs, interleaved(others), empty_rows)


def interleaved(terms: Terms) -> Terms:
    """Neighbouring rows take turns, so that no term waits for the sum before it to be stored."""
    rows = terms["row"]
    _, starts, of_row = np.unique(rows, return_index=True, return_inverse=True)
    place_in_row = np.arange(len(rows)) - starts[of_row]
    return terms[np.lexsort((rows, place_in_row, of_row // _ROWS_AT_ONCE))]


def row_of_each(rows: Rows) -> NDArray[Any]:
    return np.repeat(np.arange(len(rows.start) - 1), np.diff(rows.start))


@kernel
def times(rows: Rows, row: int, table: Table) -> Value:
    total = broadcast(0.0)
    for entry in range(rows.start[row], rows.start[row + 1]):
        total += rows.value[entry] * load(table, rows.column[entry])
    return total


@kernel
def add_product(terms: Terms, table: Table, total: Table) -> None:
    for term in in_rounds(terms):
        row = term["row"]
        store(total, row, load(total, row) + term["value"] * load(table, term["column"]))


@kernel
def multiply(matrix: Product, table: Table, product: Table) -> None:
    for number in prange(len(matrix.empty_rows)):
        store(product, matrix.empty_rows[number], 0.0)
    for number in prange(len(matrix.first)):
        pair = matrix.first[number]
        total = pair["value"] * load(table, pair["column"])
        store(product, pair["row"], total + pair["next_value"] * load(table, pair["next_column"]))
    add_product(matrix.others, table, product)
