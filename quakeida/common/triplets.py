"""A sparse matrix, put together entry by entry."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from quakeida.common.arrays import Floats


class Triplets:
    def __init__(self) -> None:
        self.entries: dict[tuple[int, int], float] = defaultdict(float)

    def add(self, rows: Sequence[int], columns: Sequence[int], block: Floats) -> None:
        for i, j in zip(*np.nonzero(block), strict=True):
            self.entries[rows[i], columns[j]] += block[i, j]

    def matrix(self, rows: int, columns: int) -> sparse.csr_array:
        places = np.array(list(self.entries), dtype=int).reshape(-1, 2).T
        values = np.array(list(self.entries.values()), dtype=float)
        return sparse.csr_array((values, tuple(places)), shape=(rows, columns))
