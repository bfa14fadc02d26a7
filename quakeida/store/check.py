"""Examines a whole store, and changes nothing."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakeida.common.layout import is_listed
from quakeida.common.location import Location
from quakeida.store import batches, histories, pushovers, receipts, verification
from quakeida.store.consistency import Demands
from quakeida.store.damage import LIST_AGAIN, Damage, DamageError, lost_measures
from quakeida.store.histories import BatchReader
from quakeida.store.lock import has_a_driver
from quakeida.store.reading import StoreReader
from quakeida.store.stored_table import StoredTable

_MOST_TRIES = 3


@dataclass
class Examination:
    """Everything but the histories, which `batches.examine` reads."""

    table: StoredTable
    damage: list[Damage]
    receipts: list[receipts.Receipt]
    pushovers: dict[int, dict[str, Any]] = field(default_factory=dict)  # by frame


def examine(reader: StoreReader, demands: Demands | None = None) -> Examination:
    table = reader.table(demands)
    waiting, torn = receipts.read_all(reader.location, reader.progress)
    damage = reader.files.examine() + reader.damage + table.damage + torn
    found = Examination(table, damage + verification.read(reader.location)[1], waiting)
    is_finished = reader.is_finished
    for position in range(len(reader.attributes["frames"])):
        try:
            if fields := pushovers.read(reader.files, position, is_finished):
                found.pushovers[position] = fields
        except DamageError as error:
            found.damage += error.damage
    found.damage = once_each(found.damage)
    return found


def once_each(damage: list[Damage]) -> list[Damage]:
    first: dict[str, Damage] = {}
    for one in damage:
        first.setdefault(one.file, one)
    return list(first.values())


def check(location: Location) -> dict[str, Any]:
    answer: dict[str, Any] = {"store": str(location), "format_version": None, "runs": None}
    try:
        facts, damage = _check(location)
    except DamageError as error:
        facts, damage = {"notes": [error.cure]}, error.damage
    return answer | facts | {"whole": not damage, "damage": [one._asdict() for one in damage]}


def _check(location: Location) -> tuple[dict[str, Any], list[Damage]]:
    """A driver may save meanwhile. A file is damaged only if it is found so each time."""
    suspects: list[Damage] | None = None
    for _ in range(_MOST_TRIES):
        reader = StoreReader(location)
        generation, found = reader.files.generation, examine(reader)
        values, damage = found.table.values, found.damage
        items = reader.attributes["frames"] + reader.attributes["records"]
        damage += lost_measures(items)
        if values:
            for in_batch in batches.examine(location, reader.attributes, values).values():
                damage += in_batch
        damage += _in_waiting_batches(reader, found.receipts)
        suspects = [one for one in once_each(damage) if suspects is None or one in suspects]
        reader.files.refresh()
        if not suspects or reader.files.generation == generation:
            break
    runs = int(np.count_nonzero(values["status"])) if values else 0
    facts = {"format_version": reader.attributes["format_version"], "runs": runs}
    claimed = batches.claimed(values) if values else set()
    notes = _notes(reader, claimed, {receipt.batch for receipt in found.receipts})
    if suspects and not all(is_listed(item) for item in items):
        notes.append(LIST_AGAIN)
    return facts | {"notes": notes}, suspects or []


def _in_waiting_batches(reader: StoreReader, waiting: list[receipts.Receipt]) -> list[Damage]:
    """Those that only a receipt points to, by their checksums."""
    damage = []
    for receipt in waiting:
        if any("history_batch" in summary.values for summary in receipt.summaries):
            batch = BatchReader(reader.location, reader.attributes["store_id"], receipt.batch)
            damage += batch.examine([], [])
    return damage


def _notes(reader: StoreReader, claimed: set[int], waiting: set[int]) -> list[str]:
    notes, store, store_id = [], reader.location, reader.attributes["store_id"]
    if reader.attributes["format_version"] == 1:
        notes.append(
            "This store has no checksums. Its files were decoded and set against each other, "
            "which finds a lost file, but not every changed bit. Running its campaign adds "
            "checksums to its table."
        )
    elif claimed and not BatchReader(store, store_id, min(claimed)).has_checksums:
        notes.append(
            "Its oldest histories have no checksums. They were set against the run table's peaks, "
            "which finds a lost file, but not every changed bit."
        )
    if not reader.is_finished:
        notes.append("Its campaign is not finished.")
    if waiting:
        notes.append("More runs are finished, and wait in receipts to be taken into the table.")
    if not has_a_driver(store) and (unused := histories.numbers(store) - claimed - waiting):
        notes.append(f"No run points to {', '.join(map(histories.folder, sorted(unused)))}.")
    return notes
