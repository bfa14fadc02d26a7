"""A store, open for one driver to write. It is also the campaign's checkpoint."""

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from quakeida.common import layout
from quakeida.common.errors import InputError, QuakeidaError
from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.pipeline import identity, receipts
from quakeida.pipeline.lock import Lock
from quakeida.pipeline.run_table import RunTable
from quakeida.pipeline.study import Study
from quakeida.pipeline.summary import Summary
from quakeida.pipeline.zarr_files import write_group

# A dead driver's workers may still be writing, so its successor's batches start well clear.
_GAP_AFTER_A_STOP = 100_000


class Store:
    def __init__(self, location: Location, study: Study, lock: Lock) -> None:
        self.location, self._lock, self._attributes = location, lock, identity.describe(study)
        if location.names():
            stored = layout.read_attributes(location)
            self._attributes = identity.continued(stored, study, location)
        else:
            write_group(location, self._attributes)  # first, so that it is known as ours
        lock.hold()
        self.id = self._attributes["store_id"]
        self._frames = {item["name"]: n for n, item in enumerate(self._attributes["frames"])}
        self._records = {item["name"]: n for n, item in enumerate(self._attributes["records"])}
        progress = layout.read_progress(location)
        self._failures = progress.get("failures", [])
        self._table = self._open_table(study)
        write_group(location, self._attributes, self._table.names)
        for group in (layout.HISTORIES, layout.PUSHOVERS):
            write_group(location / group, {})
        self._receipts: list[int] = []
        for batch, frame, summaries in receipts.read_all(location):
            # Earlier batches were swept away: a receipt for one of those came too late.
            wanted = summaries if batch > progress.get("swept_to", 0) else []
            self.add(batch, frame, [one for one in wanted if not self._has(frame, one)])
        was_stopped = bool(progress.get("runs_left"))
        self.last_batch = progress.get("last_batch", 0) + _GAP_AFTER_A_STOP * was_stopped
        self._save_runs()
        self._swept_to = self.last_batch
        write_group(location / layout.PROGRESS, progress | self._notes())
        self._remove_unclaimed_histories()

    @property
    def runs(self) -> int:
        return int(np.count_nonzero(self._table.values["status"]))

    def outcomes(self, frame: str, record: str) -> dict[float, int]:
        return self._table.outcomes(self._frames[frame], self._records[record])

    def add(self, batch: int, frame: str, summaries: list[Summary]) -> None:
        self._receipts.append(batch)
        for summary in summaries:
            self._table.add(self._frames[frame], self._records[summary.record], summary.values)
            if summary.log:
                run = {"frame": frame, "record": summary.record, "im": summary.values["im"]}
                self._failures.append(run | {"log": summary.log})

    def forget_failures(self) -> None:
        self._table.forget(Status.FAILED)
        self._failures = []

    def save(self, progress: dict[str, Any]) -> None:
        self._lock.require_held()
        notes = progress | self._notes()
        # Unfinished until the runs are down, and with their logs already there.
        unfinished = notes | {"runs_left": max(notes["runs_left"], 1)}
        write_group(self.location / layout.PROGRESS, unfinished)
        self._save_runs()
        if notes != unfinished:
            write_group(self.location / layout.PROGRESS, notes)

    def _notes(self) -> dict[str, Any]:
        failures = {(run["frame"], run["record"], run["im"]): run for run in self._failures}
        numbers = {"last_batch": self.last_batch, "swept_to": self._swept_to}
        return numbers | {"failures": list(failures.values())}

    def _save_runs(self) -> None:
        if self._table.save_shape():
            write_group(self.location, self._attributes, self._table.names)
        self._table.save_runs()
        while self._receipts:
            receipts.place(self.location, self._receipts.pop()).remove()

    def has_pushover(self, frame: str) -> bool:
        return "zarr.json" in self._pushover(frame).names()

    def save_pushover(self, frame: str, fields: dict[str, Any]) -> None:
        for name, variable in layout.PUSHOVER_VARIABLES.items():
            zarr.create_array(
                (self._pushover(frame) / name).for_zarr(),
                data=np.array(fields.pop(name)),
                fill_value=np.nan,
                dimension_names=variable.dimensions,
                attributes={"units": variable.units, "long_name": variable.meaning},
                overwrite=True,
            )
        write_group(self._pushover(frame), fields, layout.PUSHOVER_VARIABLES)

    def _pushover(self, frame: str) -> Location:
        return self.location / layout.PUSHOVERS / str(self._frames[frame])

    def _has(self, frame: str, summary: Summary) -> bool:
        levels = self._table.values["im"][self._frames[frame], self._records[summary.record]]
        return summary.values["im"] in levels

    def _open_table(self, study: Study) -> RunTable:
        intensity = study.campaign.intensity
        subjects = [study.subjects[name] for name in self._frames]
        labels = {"frame": list(self._frames), "record": list(self._records)}
        for name, by_record in study.record_labels.items():
            labels[name] = [by_record[record] for record in self._records]
        storeys = max(subject.storeys for subject in subjects)
        levels = max(len(set(study.intensity(record).levels or ())) for record in self._records)
        units = layout.MEASURE_UNITS[intensity.measure]
        optional = {name for subject in subjects for name in subject.variables}
        table = RunTable(self.location, labels, storeys, levels, units, optional)

        values = table.values
        places = {
            "frame": [self._frames[name] for name in study.subjects],
            "record": [self._records[name] for name in study.entries],
        }
        for name, measured in study.measures.items():
            along = (places[d] for d in layout.VARIABLES[name].dimensions if d in places)
            values[name][np.ix_(*along)] = measured
        values["period"][:] = [subject.periods[0] for subject in subjects]
        if intensity.measure in layout.WITH_A_PERIOD:
            values["im_period"][:] = intensity.period or values["period"]
        records = [study.entries[name].record for name in self._records]
        values["time_step"][:] = [list(map(subject.settings.step, records)) for subject in subjects]
        table.save_shape()
        table.save_constants()
        return table

    def _remove_unclaimed_histories(self) -> None:
        batches = self._table.values["history_batch"]
        claimed = set(np.unique(batches[np.isfinite(batches)]).astype(int).tolist())
        found = {int(name) for name in (self.location / layout.HISTORIES).names() if name.isdigit()}
        for batch in found - claimed:
            with contextlib.suppress(OSError):  # a worker of the last driver may be in it still
                layout.batch_path(self.location, batch).remove()


@contextlib.contextmanager
def open_store(location: Location, study: Study) -> Iterator[Store]:
    if isinstance(location.address, Path) and location.address.is_file():
        raise InputError(f"{location}: this is a file, not a quakeida store. Choose another path.")
    with contextlib.ExitStack() as stack:
        try:
            store = Store(location, study, stack.enter_context(Lock(location)))
        except OSError as error:
            raise InputError(f"{location}: cannot be written: {error.strerror or error}.") from None
        try:
            yield store
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS):
                raise cannot_write(location, error) from None
            raise


def cannot_write(location: Location, error: OSError) -> QuakeidaError:
    return QuakeidaError(
        f"{location}: cannot be written: {error.strerror or error}. Finished runs are kept. Mend "
        "that, and run the same command to go on."
    )
