"""Takes what is damaged out of a run table, so that those runs, and no others, are made again."""

from typing import Any

import numpy as np

from quakeida.common import layout
from quakeida.common.errors import first_few, warn
from quakeida.common.outcomes import Status
from quakeida.store import batches, histories
from quakeida.store.check import Examination
from quakeida.store.damage import LIST_AGAIN, in_words, lost_measures
from quakeida.store.histories import BatchReader
from quakeida.store.reading import StoreReader
from quakeida.store.relinking import relink
from quakeida.store.run_table import Cell, RunTable, cells_where
from quakeida.store.stored_table import StoredTable

# A dead driver's workers may still be writing, so its successor's batches start well clear.
_GAP_AFTER_A_STOP = 100_000


class Repair:
    """It removes no file. It says which batches must be spared when others are swept away."""

    def __init__(
        self, reader: StoreReader, found: Examination, table: RunTable, attributes: dict[str, Any]
    ) -> None:
        self._store, self._table, self._attributes = reader.location, table, attributes
        self._damage, progress = list(found.damage), reader.progress
        self.repeats: list[tuple[Cell, float]] = []  # with each one's level, or NaN
        self.has_lost_cells = False
        self._dropped = 0  # damaged histories that cannot be made again
        on_disk = histories.numbers(self._store)
        arrived = {receipt.batch for receipt in found.receipts}
        was_stopped = bool(found.table.values) and progress.get("runs_left") != 0
        last_saved = progress.get("last_batch", 0)
        self.last_batch = max([last_saved, *on_disk, *arrived]) + _GAP_AFTER_A_STOP * was_stopped

        self._spared_before = set(progress.get("spared", ())) & on_disk
        self.spared = set(self._spared_before)
        strays = on_disk - arrived - batches.claimed(table.values)
        for batch in strays:
            # A whole batch that the table has not heard of may mean that the table is out of date.
            is_newer = (
                batch > last_saved and (self._store / histories.folder(batch) / "zarr.json").read()
            )
            if self._damage or is_newer:
                self.spared.add(batch)
        if found.table.values:
            self._take_out_lost_cells(found.table)
            self._note_lost_measures(found.table.blank_constants() & layout.VARIABLES.keys())

    def mend_histories(self) -> None:
        """A damaged batch's intact runs move to a new one."""
        values, store_id = self._table.values, self._attributes["store_id"]
        cells_in = batches.cells_by_batch(values)
        for batch, damage in batches.examine(self._store, self._attributes, values).items():
            self._damage += damage
            self.last_batch += 1
            merge = batches.plan_merge(values, self._attributes, cells_in[batch], self.last_batch)
            lost = merge.enter(self._table, merge.write(self._store, store_id))
            # A dropped frame's run cannot be made again. It keeps its peaks, and its damage.
            self._take_out([cell for cell in lost if self._is_listed(cell)])
            self._dropped += sum(not self._is_listed(cell) for cell in lost)
            if not BatchReader(self._store, store_id, batch).has_checksums:
                self.spared.add(batch)  # the fault may be the table's

    def report(self) -> None:
        if self._damage:
            again = sum(self._is_listed(cell) for cell, _ in self.repeats)
            outcome = "The runs there are made again." if self.has_lost_cells else "No run is lost."
            outcome = f"Runs to be made again: {again}." if again else outcome
            if dropped := len(self.repeats) - again + self._dropped:
                outcome += f" {dropped} must wait until their frames and records are listed again."
            if lost := lost_measures(self._attributes["frames"] + self._attributes["records"]):
                outcome += f" But {in_words(lost)}. {LIST_AGAIN}"
            warn(
                f"{self._store}: the store is damaged, and is being repaired: "
                f"{in_words(self._damage)}. {outcome}"
            )
        claimed = batches.claimed(self._table.values)
        if unused := sorted(self.spared - self._spared_before - claimed):
            folders = first_few([histories.folder(number) for number in unused])
            warn(
                f"{self._store}: no run points to {folders}, but the table may be damaged or "
                "out of date, so nothing there was deleted. `quakeida check` lists them."
            )

    def _take_out_lost_cells(self, stored: StoredTable) -> None:
        values = self._table.values
        in_doubt, unlinked = (np.zeros(values["status"].shape, bool) for _ in range(2))
        within = tuple(map(slice, stored.values["status"].shape))
        in_doubt[within], unlinked[within] = stored.lost(but_for=layout.LINKS), stored.lost()
        if self._attributes["settings"]["histories"]:
            cells = cells_where(unlinked & ~in_doubt & np.isfinite(values["samples"]))
            for cell in relink(self._store, self._attributes["store_id"], self._table, cells):
                in_doubt[cell] = True
            self.spared -= batches.claimed(values) - self._spared_before
        # With its status, levels and factors all gone, a chunk does not say which runs it held.
        self.has_lost_cells = bool(in_doubt.any())
        for frame in np.flatnonzero(in_doubt.any(axis=(1, 2))):
            if not layout.is_listed(item := self._attributes["frames"][frame]):
                item["finished"] = False
        was_run = self._table.is_run | np.isfinite(values["im"]) | np.isfinite(values["scale"])
        held = values["history_batch"][in_doubt]
        self.spared.update(np.unique(held[np.isfinite(held)]).astype(int).tolist())
        self._take_out(cells_where(in_doubt & was_run))
        # What a killed driver of format 1 left half written, or half forgotten.
        self._table.clear((values["status"] == Status.NOT_RUN) | np.isnan(values["im"]))

    def _note_lost_measures(self, names: set[str]) -> None:
        """Those of listed frames and records have been worked out again."""
        for name in sorted(names):
            dimensions = layout.VARIABLES[name].dimensions
            if "record" not in dimensions:
                continue
            blank = np.isnan(self._table.values[name])
            blank = blank.any(axis=1) if "spectral_period" in dimensions else blank
            for frame, record in np.argwhere(blank & self._table.is_run.any(axis=2)).tolist():
                of_frame, of_record = self._items((frame, record, 0))
                item = of_frame if layout.is_listed(of_record) else of_record
                item["lost"] = sorted({name, *item.get("lost", ())})

    def _take_out(self, cells: list[Cell]) -> None:
        chosen = np.zeros(self._table.is_run.shape, bool)
        for cell in cells:
            chosen[cell] = True
            self.repeats.append((cell, float(self._table.values["im"][cell])))
            for item in self._items(cell):
                if not layout.is_listed(item):
                    item["finished"] = False
        self._table.clear(chosen)

    def _is_listed(self, cell: Cell) -> bool:
        return all(layout.is_listed(item) for item in self._items(cell))

    def _items(self, cell: Cell) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._attributes["frames"][cell[0]], self._attributes["records"][cell[1]]
