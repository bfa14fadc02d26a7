"""Finds a store's frames and records again, and checks that they are the ones that it ran.

A store is only data. A script is run only if a campaign outside the store lists it.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError, QuakeidaError, holding_warnings
from quakeida.common.location import Location
from quakeida.common.schema import validate
from quakeida.common.toml_files import read_toml
from quakeida.frames.frame import BuiltFrame, build_frame
from quakeida.frames.frame_file import FrameFile, read_frame_file
from quakeida.pipeline import motions, record_set
from quakeida.pipeline.campaign import Campaign, CampaignFile, resolve
from quakeida.pipeline.motions import Motion, Shaking
from quakeida.pipeline.opening import Say, open_frame
from quakeida.pipeline.study import Study
from quakeida.pipeline.variants import variants_of
from quakeida.records.entries import Entry
from quakeida.records.soil import Layer

_NAME_IT = "Name the campaign with --campaign, or in Python with open_results(..., campaign=...)."


class Sources:
    """`study` is that of a run that has just ended, which spares reading anything again."""

    def __init__(
        self,
        store: Location,
        attributes: dict[str, Any],
        campaign: Campaign | str | Path | None,
        study: Study | None,
        say: Say,
    ) -> None:
        self._store, self._attributes, self._study, self._say = store, attributes, study, say
        self._given = None if campaign is None else resolve(campaign)
        self._folder = store.address.parent if isinstance(store.address, Path) else None
        self._frames: dict[str, BuiltFrame] = {}

    def item(self, kind: str, name: str) -> dict[str, Any]:
        return next(one for one in self._attributes[kind] if one["name"] == name)

    def frame(self, name: str) -> BuiltFrame:
        if name not in self._frames:
            with holding_warnings():  # the campaign has given them
                self._frames[name] = self._open(name, self.item("frames", name))
        return self._frames[name]

    def _open(self, name: str, item: dict[str, Any]) -> BuiltFrame:
        is_native = item["engine"] == "native"
        if is_native and self._study and name in self._study.frames:
            return self._study.frames[name].unpacked().frame
        vertical = any(record["vertical"] for record in self._attributes["records"])
        if item["definition"].get("type") != "opensees":
            return build_frame(item["definition"], name, name, vertical)
        file = self._script_file(name, item)
        # One that ran on OpenSees must pass its trial before the native engine may stand in.
        tried = {file.name: item} if is_native else None
        frame = open_frame(file, Path(), vertical, stored=tried, say=self._say)
        if frame.script is None or item["checksum"] not in frame.script.checksums():
            raise InputError(f"{file.source} no longer builds the model that was run.")
        return frame

    def _script_file(self, name: str, item: dict[str, Any]) -> FrameFile:
        if self._campaign is None:
            raise InputError(
                f"it is a script, and no campaign file beside the store lists it. {_NAME_IT}"
            )
        campaign, folder, source = self._campaign
        names = campaign.without_soil(name)
        for reference in campaign.frames:
            files = [read_frame_file(reference, folder)]
            if item.get("variant") and campaign.has_variants:
                files = [one.file for one in variants_of(files[0], campaign, source)]
            for file in (one for one in files if one.name in names):
                return file
        raise InputError(f"it is a script, and {source} no longer lists it.")

    def motion(self, frame: str, record: str) -> Motion:
        item, stored = self.item("frames", frame), self.item("records", record)
        if isinstance(entries := self._entries, str):
            raise InputError(entries)
        if (entry := entries.get(record)) is None:
            raise InputError(f"the campaign no longer has the record {record}.")
        across = entry.across and entry.across.checksum()
        is_same = entry.record.checksum() == stored["checksum"]
        is_same &= math.isclose(entry.angle, stored.get("angle", 0.0))
        if not (is_same and stored.get("across") in (None, across)):
            raise InputError(f"the record {record} has changed since it was run.")
        layer = Layer(**item["soil"]) if item.get("soil") else None
        shaking = Shaking(item["two_axes"], layer, item.get("joins_pairs", False))
        return motions.motion_of(entry, shaking)

    @cached_property
    def _entries(self) -> dict[str, Entry] | str:
        """Or why there are none."""
        if self._study:
            return self._study.entries
        try:
            with holding_warnings():
                return record_set.load_entries(*self._campaign or self._as_stored())
        except QuakeidaError as error:
            return f"its records cannot be read: {error}" + f" {_NAME_IT}" * (not self._campaign)

    def _as_stored(self) -> tuple[CampaignFile, Path, str]:
        stored = self._attributes["campaign"]
        if not stored["records"].keys() & {"suite", "files", "table"}:
            raise InputError("they were given in Python, and a store does not keep them.")
        keys = {key: stored[key] for key in ("records", "intensity")} | {"frames": ["stored"]}
        source = "the store's campaign"
        return validate(CampaignFile, keys, source), self._folder or Path(), source

    @cached_property
    def _campaign(self) -> tuple[CampaignFile, Path, str] | None:
        return self._given or next(self._campaigns_beside(), None)

    def _campaigns_beside(self) -> Iterator[tuple[CampaignFile, Path, str]]:
        """Those in the store's folder, or the one above, that name this store, zipped or not."""
        if self._folder is None:
            return
        store = Path(self._store.address).resolve()
        for path in (one for folder in store.parents[:2] for one in sorted(folder.glob("*.toml"))):
            try:
                if read_toml(path).keys() >= {"frames", "records"}:
                    with holding_warnings():
                        found = resolve(path)
                    own = Path(Location.of(found[0].store, path.parent).address).resolve()
                    if store in (own, own.with_suffix(".zip"), own.with_name(f"{own.name}.zip")):
                        yield found
            except QuakeidaError:  # it is some other file
                continue
