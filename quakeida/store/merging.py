"""Chooses small batches of histories to be merged, because each batch takes some 20 inodes."""

from quakeida.store.run_table import Cell

_INODES_IN_A_BATCH = 20
FEW_RUNS, BATCHES_IN_A_MERGE = 8, 64
_FEWEST_AT_THE_END = 4
_MOST_VALUES = 2.4e7  # bounds a worker's memory


def inodes(runs: int, batches: float, values: float) -> int:
    """About how many these runs take, if they are made in so many full batches."""
    if runs / batches < FEW_RUNS:
        merged = max(batches / BATCHES_IN_A_MERGE, values / _MOST_VALUES * _FEWEST_AT_THE_END)
        batches = min(batches, merged)
    # Small batches wait for their merge, and a hunt's last rounds are small.
    return round(_INODES_IN_A_BATCH * min(runs, batches + BATCHES_IN_A_MERGE))


class SmallBatches:
    def __init__(self) -> None:
        self._cells: dict[int, dict[int, list[Cell]]] = {}  # by frame and batch
        self._values: dict[int, float] = {}  # by batch

    def consider(self, batch: int, cells: list[Cell], values: float) -> None:
        if 0 < len(cells) < FEW_RUNS and values < _MOST_VALUES / _FEWEST_AT_THE_END:
            self._cells.setdefault(cells[0][0], {})[batch] = cells
            self._values[batch] = values

    def take(self, is_the_end: bool) -> list[list[Cell]]:
        """The runs of each merge that is due, batch by batch."""
        merges = []
        for waiting in self._cells.values():
            chosen, values = [], 0.0
            for count, batch in enumerate(batches := list(waiting), 1):
                chosen.append(batch)
                values += self._values[batch]
                is_last = is_the_end and count == len(batches) and len(chosen) >= _FEWEST_AT_THE_END
                if is_last or len(chosen) == BATCHES_IN_A_MERGE or values > _MOST_VALUES:
                    merges.append([cell for one in chosen for cell in waiting.pop(one)])
                    chosen, values = [], 0.0
        return merges
