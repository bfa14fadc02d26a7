"""A store, open for one driver to write. It is also the campaign's checkpoint."""

import contextlib
import errno
import math
from collections.abc import Container, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakeida.common import layout, numerics
from quakeida.common.errors import InputError, QuakeidaError, warn
from quakeida.common.location import Location
from quakeida.common.numerics import NUMERICS_REVISION
from quakeida.common.outcomes import Status
from quakeida.pipeline import identity
from quakeida.pipeline.study import Study
from quakeida.pipeline.table_constants import new_table
from quakeida.store import batches, histories, pushovers, receipts, roof_drift, verification
from quakeida.store.batches import Merge
from quakeida.store.check import examine
from quakeida.store.damage import DamageError
from quakeida.store.lock import Lock
from quakeida.store.merging import SmallBatches
from quakeida.store.reading import PROGRESS, ROOT, StoreReader
from quakeida.store.receipts import Receipt
from quakeida.store.repair import Repair
from quakeida.store.run_table import Cell
from quakeida.store.table_files import TableFiles
from quakeida.store.zarr_files import group_file

_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES, errno.EPERM)


class Store:
    """Its table is not changed, and nothing is deleted, until the first `save`."""

    def __init__(self, location: Location, study: Study, lock: Lock, redo: frozenset[str]) -> None:
        self.location, self._lock, self._study = location, lock, study
        if set(location.names()) <= {layout.BACKUP} and not (new := TableFiles(location)).manifest:
            new.save({ROOT: group_file(identity.describe(study))})  # so that it is known as ours
        reader = StoreReader(location)
        self._attributes, self._emptied = identity.continued(reader, study, redo)
        lock.hold()
        self.id, self._files = self._attributes["store_id"], reader.files
        self._frames = {item["name"]: n for n, item in enumerate(self._attributes["frames"])}
        self._records = {item["name"]: n for n, item in enumerate(self._attributes["records"])}
        kept = (name for name in study.frames if name not in self._emptied)
        found = examine(reader, {name: study.frames[name].variables for name in kept})
        self._table = new_table(study, self._attributes, found.table, self._emptied)
        self._pushed = {n for n in found.pushovers if self._name(n) not in self._emptied}
        self._unsaved: dict[str, bytes] = {}
        for position in self._pushed:
            self._unsaved |= pushovers.encode(position, found.pushovers[position])
        self._listed = self._cells_of(study.frames, study.entries)
        self._small, self._is_saved = SmallBatches(), False
        # Receipts, batches and arrays' folders, to be removed once the table is saved without them.
        self._obsolete = [receipts.key(batch) for batch in receipts.numbers(location)]
        stale = layout.group_variables(reader.attributes["frames"]).keys() - self._table.values
        were, are = (
            set(one.get("coordinates", "").split()) for one in (reader.attributes, self._attributes)
        )
        self._obsolete += sorted(stale | (were - are - self._table.values.keys()))
        self._resume(reader, Repair(reader, found, self._table, self._attributes), found.receipts)
        self._redoing = sorted(redo | set(reader.progress.get("redoing", ())))
        self._warn_of_numerics()

    def _resume(self, reader: StoreReader, repair: Repair, waiting: list[Receipt]) -> None:
        progress, table = reader.progress, self._table
        self._failures = [
            f for f in progress.get("failures", []) if f["frame"] not in self._emptied
        ]
        self._repeats: dict[tuple[int, int, float], int] = {}  # the position that each one had
        revisions = table.values["numerics_revision"]
        revisions[table.is_run & np.isnan(revisions)] = 1  # format 1 does not say
        for batch, name, summaries in waiting:
            new = [s for s in summaries if s.values["im"] not in self.outcomes(name, s.record)]
            if name not in self._emptied:
                self._enter(Receipt(batch, name, new), progress.get("numerics_revision", 1))
        emptied = [self._frames[name] for name in self._emptied]
        table.clear(self._cells_of(self._emptied, self._records) & table.is_run)
        repair.mend_histories()
        for (frame, record, run), level in (*progress.get("repeats", ()), *repair.repeats):
            if frame not in emptied and math.isfinite(level):
                self._repeats[frame, record, level] = run
        self._spared = repair.spared
        self.last_batch = self._swept_to = repair.last_batch
        self._replaces_runs = bool(emptied or repair.repeats or repair.has_lost_cells)
        for batch, cells in batches.cells_by_batch(table.values).items():
            self._consider_merging(batch, cells)
        repair.report()
        self._add_roof_drifts()

    def _add_roof_drifts(self) -> None:
        """To the runs that an earlier version made. The first save writes the whole table."""
        values = self._table.values
        for position, frame in enumerate(self._attributes["frames"]):
            own = {n: one[position] for n, one in values.items() if n in self._table.per_run}
            # Only a dropped run's history is still damaged. Whoever asks for its drift is told so.
            with contextlib.suppress(DamageError):
                for name, peaks in roof_drift.completed(self.location, self.id, frame, own).items():
                    if name in own:
                        own[name][...] = peaks

    @property
    def runs(self) -> int:
        """Of the campaign's own frames and records."""
        return int(np.count_nonzero(self._table.is_run & self._listed))

    def outcomes(self, frame: str, record: str) -> dict[float, int]:
        return self._table.outcomes(self._frames[frame], self._records[record])

    def repeats(self) -> dict[tuple[str, str], list[float]]:
        """The levels that were lost to damage, which the campaign may no longer ask for."""
        frames, records = list(self._frames), list(self._records)
        found: dict[tuple[str, str], list[float]] = {}
        for frame, record, level in self._repeats:
            found.setdefault((frames[frame], records[record]), []).append(level)
        return found

    def add(self, receipt: Receipt) -> None:
        self._obsolete.append(receipts.key(receipt.batch))
        self._consider_merging(receipt.batch, self._enter(receipt, NUMERICS_REVISION))

    def forget_failures(self) -> None:
        """Those that the campaign can try again."""
        failed = (self._table.values["status"] == Status.FAILED) & self._listed
        self._replaces_runs |= bool(failed.any())
        self._table.clear(failed)
        self._failures = [
            run for run in self._failures if run["im"] in self.outcomes(run["frame"], run["record"])
        ]

    def has_pushover(self, frame: str) -> bool:
        return self._frames[frame] in self._pushed

    def add_pushover(self, frame: str, fields: dict[str, Any]) -> None:
        self._unsaved |= pushovers.encode(self._frames[frame], fields)

    def take_merges(self, is_the_end: bool) -> list[Merge]:
        merges = []
        for cells in self._small.take(is_the_end):
            self.last_batch += 1
            merges.append(
                batches.plan_merge(self._table.values, self._attributes, cells, self.last_batch)
            )
        return merges

    def add_merge(self, merge: Merge, starts: list[int | None]) -> None:
        left = merge.enter(self._table, starts)
        in_use = {int(self._table.values["history_batch"][cell]) for cell in left}
        emptied = {run.batch for run in merge.runs} - in_use - self._spared
        self._obsolete += map(histories.folder, emptied)

    def save(self, progress: dict[str, Any]) -> None:
        self._lock.require_held()
        contents = self._unsaved | self._table.encode(self._attributes)
        contents[PROGRESS] = group_file(progress | self._notes(progress["runs_left"]))
        if self._is_saved:
            self._files.save(contents)
        else:
            self._save_everything(contents)
        self._unsaved, self._is_saved = {}, True
        while self._obsolete:
            (self.location / self._obsolete.pop()).remove()

    def _save_everything(self, contents: dict[str, bytes]) -> None:
        """Which also repairs the table's files, and brings format 1 up to date."""
        for group in (layout.HISTORIES, layout.PUSHOVERS, layout.BACKUP):
            contents[f"{group}/zarr.json"] = group_file({})
        self._files.restore()
        self._files.save(contents, self._files.keys - contents.keys(), self._replaces_runs)
        verification.forget(self.location, self._emptied)
        claimed = batches.claimed(self._table.values)
        unclaimed = histories.numbers(self.location) - claimed - self._spared
        self._obsolete += map(histories.folder, unclaimed)

    def _notes(self, runs_left: int) -> dict[str, Any]:
        failures = {(run["frame"], run["record"], run["im"]): run for run in self._failures}
        return {
            "last_batch": self.last_batch,
            "swept_to": self._swept_to,
            "spared": sorted(self._spared),
            "repeats": [((f, r, run), level) for (f, r, level), run in self._repeats.items()],
            "redoing": self._redoing if runs_left else [],
            "numerics_revision": NUMERICS_REVISION,
            "failures": list(failures.values()),
        }

    def _enter(self, receipt: Receipt, revision: int) -> list[Cell]:
        """Gives the cells that have a history."""
        cells, frame = [], self._frames[receipt.frame]
        for name, values, log in receipt.summaries:
            record = self._records[name]
            run = self._repeats.pop((frame, record, values["im"]), None)
            cell = self._table.add(frame, record, values | {"numerics_revision": revision}, run)
            cells += [cell] * ("history_batch" in values)
            if log:
                failure = {"frame": receipt.frame, "record": name, "im": values["im"], "log": log}
                self._failures.append(failure)
        return cells

    def _name(self, frame: int) -> str:
        return self._attributes["frames"][frame]["name"]

    def _cells_of(self, frames: Container[str], records: Container[str]) -> NDArray[np.bool_]:
        """It broadcasts along the runs."""
        in_frames, in_records = (
            [f in frames for f in self._frames],
            [r in records for r in self._records],
        )
        return np.outer(in_frames, in_records)[..., None]

    def _consider_merging(self, batch: int, cells: list[Cell]) -> None:
        if cells and (prepared := self._study.frames.get(self._name(cells[0][0]))):
            samples = sum(self._table.values["samples"][cell] for cell in cells)
            self._small.consider(batch, cells, samples * prepared.channels)

    def _warn_of_numerics(self) -> None:
        revisions, older = self._table.values["numerics_revision"], {}
        for name in self._study.frames:
            found = revisions[self._frames[name]]
            if others := set(np.unique(found[np.isfinite(found)]).tolist()) - {NUMERICS_REVISION}:
                older[name] = int(min(others))
        if older:
            warn(f"{self.location}: {numerics.across_revisions(older)}")


@contextlib.contextmanager
def open_store(location: Location, study: Study, redo: frozenset[str]) -> Iterator[Store]:
    if location.member is not None:
        raise InputError(f"{location}: a zipped store can only be read. Unzip it to run in it.")
    if location.is_file:
        raise InputError(f"{location}: this is a file, not a quakeida store. Choose another path.")
    with contextlib.ExitStack() as stack:
        try:
            store = Store(location, study, stack.enter_context(Lock(location)), redo)
        except OSError as error:
            raise InputError(f"{location}: cannot be written: {error.strerror or error}.") from None
        try:
            yield store
        except OSError as error:
            if error.errno in _CANNOT_WRITE:
                raise cannot_write(location, error) from None
            raise


def cannot_write(location: Location, error: OSError) -> QuakeidaError:
    return QuakeidaError(
        f"{location}: cannot be written: {error.strerror or error}. Finished runs are kept. Mend "
        "that, and run the same command to go on."
    )
