"""How large a campaign may be. Past these it is refused before any work."""

import math
import os
import shutil
from pathlib import Path

from quakeida.common import layout
from quakeida.common.errors import InputError
from quakeida.common.location import Location
from quakeida.pipeline.campaign import CampaignFile
from quakeida.pipeline.search import typical_runs
from quakeida.records.entries import Entry
from quakeida.records.record import Record
from quakeida.store.run_table import RECORDS_IN_A_CHUNK, RUNS_IN_A_CHUNK
from quakeida.workers.engine import Settings, channels

MOST_RUNS, _MOST_FRAMES = 2_000_000, 10_000
_MOST_VALUES_IN_THE_TABLE = 3e8
_MOST_VALUES_IN_A_HISTORY = 1e8
# Compression, and the collapses that end runs early, leave about this share of the raw size.
_KEPT_SHARE = 0.7
_INODES_OF_A_FRAME = 200  # its pushover and constants, and the arrays' own files


def check_runs(campaign: CampaignFile, storeys: int, entries: list[Entry], source: str) -> None:
    if campaign.frame_count > _MOST_FRAMES:
        raise InputError(
            f"{source}: with their variants there are {campaign.frame_count:,} frames, over the "
            f"limit of {_MOST_FRAMES:,}. Split the campaign."
        )
    own = max(len(entry.levels) for entry in entries)
    each = own + len(campaign.intensity.levels or ()) or typical_runs(campaign.intensity)
    runs = campaign.frame_count * len(entries) * each
    most = int(min(MOST_RUNS, _MOST_VALUES_IN_THE_TABLE / _table_values(storeys + 1)))
    if runs > most:
        raise InputError(
            f"{source}: frames × records × levels is {runs:,} runs, over the limit of {most:,}. "
            "Split the campaign."
        )


def check_length(frame: str, storeys: int, settings: Settings, record: Record, source: str) -> None:
    steps = settings.steps(record)
    if steps * channels(storeys) > _MOST_VALUES_IN_A_HISTORY:
        raise InputError(
            f"{source}: {frame} under {record.name} would take {steps:,} steps, too many to hold. "
            "Raise analysis.time_step, or shorten the record."
        )


def run_bytes(width: int, samples: int) -> float:
    """About what a run adds to the store, with its backup and histories of this many channels."""
    return _KEPT_SHARE * (2 * 8 * _table_values(width // 2) + samples * (8 + 4 * width))


def table_inodes(runs: int, records: int, optional_variables: int) -> int:
    """About how many files and folders a frame's runs add to the table, with their backup."""
    chunks = math.ceil(records / RECORDS_IN_A_CHUNK) * math.ceil(runs / records / RUNS_IN_A_CHUNK)
    variables = sum("run" in one.dimensions for one in layout.VARIABLES.values())
    return _INODES_OF_A_FRAME + (variables + optional_variables) * (3 * chunks + 2)


def check_room(store: Location, needed: float, inodes: int) -> None:
    if not isinstance(store.address, Path):
        return
    existing = next(path for path in (store.address, *store.address.parents) if path.exists())
    if needed > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"{store}: the runs to come need about {size(needed)}, and the disk has {size(free)} "
            "free. Make room, choose another disk with --store, or set histories = false."
        )
    disk = os.statvfs(existing) if hasattr(os, "statvfs") else None
    if disk and disk.f_files and inodes > disk.f_favail:  # some file systems do not count them
        raise InputError(
            f"{store}: the runs to come need about {inodes:,} files and folders, and the disk has "
            f"{disk.f_favail:,} inodes free. Remove some files, choose another disk with --store, "
            "or set histories = false."
        )


def size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count > 1e9 else f"{count / 1e6:.1f} MB"


def _table_values(storeys: int) -> int:
    return 3 * storeys + 9
