"""A worker's note that a batch is whole on disk. It stands until the run table has the batch."""

import re
from typing import Any, NamedTuple

from quakeida.common import layout
from quakeida.common.location import Location
from quakeida.store import checksums
from quakeida.store.damage import ALTERED, Damage


class Summary(NamedTuple):
    record: str
    values: dict[str, Any]  # plain numbers and lists, by the store's names
    log: str = ""


class Receipt(NamedTuple):
    batch: int
    frame: str
    summaries: list[Summary]


def key(batch: int) -> str:
    return f"{layout.PROGRESS}/receipt-{batch}.json"


def write(store: Location, receipt: Receipt) -> None:
    content = checksums.dump({"frame": receipt.frame, "runs": receipt.summaries})
    (store / key(receipt.batch)).write(content)


def numbers(store: Location) -> list[int]:
    names = (store / layout.PROGRESS).names()
    return sorted(int(m[1]) for name in names if (m := re.fullmatch(r"receipt-(\d+)\.json", name)))


def read_all(store: Location, progress: dict[str, Any]) -> tuple[list[Receipt], list[Damage]]:
    """Those that count. One for a batch that has been swept away came too late."""
    found, damage = [], []
    for batch in numbers(store):
        if batch <= progress.get("swept_to", 0) or (content := (store / key(batch)).read()) is None:
            continue
        match checksums.load(content), checksums.load_unchecked(content):
            case ({"frame": frame, "runs": runs}, _) | (None, [frame, runs]):  # or format 1's
                found.append(Receipt(batch, frame, [Summary(*run) for run in runs]))
            case _:
                damage.append(Damage(key(batch), ALTERED))
    return found, damage
