"""The files that the driver alone writes: the root, the run table, pushovers and progress.

Each is listed in the manifest, and has a copy in the backup under its checksum. A save writes the
copies, then the manifest, then the files themselves. So one or the other always matches the
manifest, and a save takes effect all at once.
"""

import hashlib
import uuid
from collections.abc import Iterable
from dataclasses import replace

from quakeida.common import layout
from quakeida.common.errors import InputError, warn
from quakeida.common.location import Location
from quakeida.store.damage import Damage, DamageError, mismatch
from quakeida.store.manifest import FIRST, SECOND, Manifest, read_manifest

_DIGITS = 24
# Plain xarray reads the files themselves, and takes a status to mean that its run is whole.
_WRITTEN_LAST = ("zarr.json", "status", layout.PROGRESS)


class TableFiles:
    """A store of format 1 has no manifest. Its files are taken as they are, and kept in memory."""

    def __init__(self, store: Location, warns: bool = False) -> None:
        self.store, self._warns = store, warns
        self.manifest, self.manifest_damage = read_manifest(store)
        self._unlisted: dict[str, bytes | None] = {}
        self._lost: set[str] = set()
        if self.manifest:
            for damage in self.manifest_damage:
                self._warn_of(damage)

    @property
    def generation(self) -> int:
        return self.manifest.generation if self.manifest else 0

    @property
    def keys(self) -> set[str]:
        if self.manifest:
            return set(self.manifest.files)
        return {key for key, content in self._unlisted.items() if content is not None}

    def read(self, key: str) -> bytes | None:
        """None if it was never written."""
        if self.manifest is None:
            if key not in self._unlisted:
                self._unlisted[key] = (self.store / key).read()
            return self._unlisted[key]
        while key in (manifest := self.manifest).files:
            digest = manifest.files[key]
            if _digest(content := (self.store / key).read()) == digest:
                return content
            copy = (self.store / _backup(digest)).read()
            if self.refresh() or manifest.generation != self.manifest.generation:
                continue
            if _digest(copy) != digest:
                raise DamageError(
                    self.store, [mismatch(key, content), mismatch(_backup(digest), copy)]
                )
            if key not in manifest.pending:
                self._warn_of(mismatch(key, content))
            return copy
        return None

    def refresh(self) -> bool:
        """Follows a driver that has saved since, and says whether one has."""
        latest, _ = read_manifest(self.store)
        if not (latest and self.manifest):
            return False
        if latest.lineage != self.manifest.lineage:
            raise InputError(
                f"{self.store}: runs have been replaced since these results were opened. Open "
                "them again."
            )
        has_saved = latest.generation != self.manifest.generation
        if has_saved:
            self.manifest = latest
        return has_saved

    def examine(self) -> list[Damage]:
        """Both copies of every file."""
        if self.manifest is None:
            return []
        expected, damage = self._expected(), list(self.manifest_damage)
        for key, digest in expected.items():
            if _digest(content := (self.store / key).read()) != digest:
                damage.append(mismatch(key, content))
        self.refresh()  # a file that a driver has replaced meanwhile is not damaged
        now = self._expected()
        return [one for one in damage if now.get(one.file) == expected.get(one.file)]

    def restore(self) -> None:
        """Each file from its other copy. One that has neither is left to the next save."""
        if self.manifest is None:
            return
        files = dict(self.manifest.files)
        for key, digest in self.manifest.files.items():
            places = [self.store / key, self.store / _backup(digest)]
            contents = {_digest(content): content for content in map(Location.read, places)}
            if (intact := contents.get(digest)) is None:
                self._lost.add(key)
                del files[key]
            elif len(contents) > 1:
                for place in places:
                    place.write(intact)
        self.manifest = replace(self.manifest, files=files)

    def save(
        self, contents: dict[str, bytes], removed: Iterable[str] = (), replaces_runs: bool = False
    ) -> None:
        old = self.manifest or Manifest()
        gone = (self._lost | set(removed)) - contents.keys()
        files = {key: digest for key, digest in old.files.items() if key not in gone}
        files |= {key: _digest(content) for key, content in contents.items()}
        changed = sorted((key for key in contents if old.files.get(key) != files[key]), key=_order)
        copied = set(old.files.values())
        for key in changed:
            if files[key] not in copied:
                (self.store / _backup(files[key])).write(contents[key], durable=True)
                copied.add(files[key])
        lineage = uuid.uuid4().hex if replaces_runs or not old.lineage else old.lineage
        self.manifest = Manifest(old.generation + 1, lineage, files)
        replace(self.manifest, pending=changed).write(self.store / FIRST, durable=True)
        for key in sorted(gone, key=_order, reverse=True):
            (self.store / key).remove()
        for key in changed:
            (self.store / key).write(contents[key])
        for file in (SECOND, FIRST):
            self.manifest.write(self.store / file)
        for digest in copied - set(files.values()):
            (self.store / _backup(digest)).remove()
        self._lost, self._unlisted = set(), {}

    def _expected(self) -> dict[str, str]:
        manifest = self.manifest or Manifest()
        settled = manifest.files.keys() - set(manifest.pending)
        files = {key: digest for key, digest in manifest.files.items() if key in settled}
        return files | {_backup(digest): digest for digest in manifest.files.values()}

    def _warn_of(self, damage: Damage) -> None:
        if self._warns:
            warn(
                f"{self.store}: the store is damaged: {damage}. Its intact copy was read instead. "
                "Run the campaign to repair it."
            )


def _digest(content: bytes | None) -> str:
    return "" if content is None else hashlib.sha256(content).hexdigest()[:_DIGITS]


def _backup(digest: str) -> str:
    return f"{layout.BACKUP}/{digest}"


def _order(key: str) -> int:
    first = key.partition("/")[0]
    return _WRITTEN_LAST.index(first) if first in _WRITTEN_LAST else -1
