"""A scratch copy of the file system to run a script in, filled as the script asks for files.

It holds copies and no links, so no relative path leads to a file of the user's.
"""

import contextlib
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

Use = Literal["look", "read", "write", "list", "enter"]

# What is copied unasked, for libraries and programs whose reading cannot be seen.
_LARGEST_FILE, _MOST_BYTES, _MOST_FILES = 20e6, 50e6, 1000
_LEVELS_ABOVE = 3  # how far above the script another machine's folders are looked for
_DRIVE = re.compile(r"[A-Za-z]:[/\\]")


class StandIn(NamedTuple):
    """The text of every missing file in a folder that has this suffix."""

    folder: str  # as on the user's disk
    suffix: str
    text: str


class Workspace:
    """`homes` are the user's folders in which an absolute path also means the copy."""

    def __init__(
        self, scratch: Path, homes: Sequence[Path], stand_ins: Sequence[StandIn] = ()
    ) -> None:
        self.top, self._scratch = scratch / "files", scratch
        self.top.mkdir()
        self.is_busy = False  # with its own files, which must not be redirected again
        self.missing: list[str] = []  # what the script tried to read, as on the user's disk
        self.moved: dict[str, str] = {}  # another machine's folders, and where they are here
        self.stood_in: list[str] = []
        self._homes, self._stand_ins = list(homes), stand_ins
        self._seen: set[Path] = set()
        self._folders = {self.top}  # copies whose other entries can still be fetched
        self._listed_only: set[Path] = set()  # empty files that stand for ones not yet copied

    def copy_of(self, real: Path) -> Path:
        drive = re.sub(r"\W", "", real.drive)
        return self.top.joinpath(drive, *real.parts[1:])

    def original(self, copy: Path) -> Path:
        parts = copy.relative_to(self.top).parts
        return Path(f"{parts[0]}:\\", *parts[1:]) if os.name == "nt" else Path("/", *parts)

    def as_on_disk(self, text: str) -> str:
        return text.replace(str(self.top), "")

    def locate(self, name: str, use: Use, confine: bool = False) -> str:
        """Where the file that the script names is. `confine` keeps any write in the copy."""
        if self.is_busy or not name or "\0" in name:
            return name
        with self._working():
            path = self._in_copy(name, use, confine)
            if path is None:
                return name
            found = self._walk(path, any_case=use in ("read", "list", "enter") or confine)
            if use in ("look", "read") and not found.exists():
                self._stand_in_for(found, use)
            elif use == "write" and not found.parent.exists():
                # Git keeps no empty folders, so a clone lacks those meant for results.
                with contextlib.suppress(OSError):
                    found.parent.mkdir(parents=True)
            elif use == "list":
                self._list(found)
            elif use == "enter":
                self._homes.append(self.original(found))
                self._fill(found)
            return name if str(found) == os.path.abspath(name) else str(found)  # noqa: PTH100

    def fetch(self, name: str) -> bool:
        """Copies a file or folder of exactly this name. Says whether that added anything."""
        if self.is_busy or "\0" in name:
            return False
        with self._working():
            path, before = Path(os.path.abspath(name)), len(self._seen)  # noqa: PTH100
            is_new = path in self._listed_only
            if path.is_relative_to(self.top):
                self._walk(path, any_case=False)
            return is_new or len(self._seen) > before

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        self.is_busy = True
        try:
            yield
        finally:
            self.is_busy = False

    def _in_copy(self, name: str, use: Use, confine: bool) -> Path | None:
        """None for a file that is used where it lies."""
        if _DRIVE.match(name) and not Path(name[:3]).is_absolute():
            return self._from_another_machine(name)
        path = Path(os.path.abspath(name.replace("\\", "/")))  # noqa: PTH100 - keeps links
        if path.is_relative_to(self.top):
            return path
        if not os.path.isabs(name):  # noqa: PTH117 - it climbed above the copy's root
            return self.copy_of(path)
        if path.is_relative_to(self._scratch) or path.parts[1:2] in (("dev",), ("proc",)):
            return None
        copy = self.copy_of(path)
        if confine and not path.parent.exists() and not copy.parent.exists():
            return self._from_another_machine(name)
        is_installed = path.is_relative_to(sys.prefix) or path.is_relative_to(sys.base_prefix)
        is_home = any(path.is_relative_to(home) for home in self._homes if home.name)
        if use == "enter" or (is_home and not is_installed):
            return copy
        return copy if confine and (use == "write" or copy in self._seen) else None

    def _from_another_machine(self, name: str) -> Path:
        """The longest end of the path that lies near the script, or else a new place."""
        parts = [part for part in re.split(r"[/\\]", name) if part]
        near = [self._homes[0], *self._homes[0].parents[:_LEVELS_ABOVE]]
        for start in range(1, len(parts)):
            prefix = "/".join(parts[:start])
            for folder in near:
                found = self._walk(self.copy_of(folder).joinpath(*parts[start:]), any_case=True)
                if ".." not in parts and found.exists():
                    self.moved.setdefault(prefix, str(folder))
                    return found
        path = os.path.normpath(Path("/", parts[0].rstrip(":"), *parts[1:]))
        return self.top.joinpath("elsewhere", *Path(path).parts[1:])

    def _walk(self, path: Path, any_case: bool) -> Path:
        """Fetches each step of the path. Windows finds a name in any case, and so may this."""
        found, parts = self.top, path.relative_to(self.top).parts
        for number, part in enumerate(parts, 1):
            self._fetch_entry(found / part)
            if not (found / part).exists() and (any_case or number < len(parts)):
                part = self._other_case(found, part)
                self._fetch_entry(found / part)
            found /= part
        return found

    def _other_case(self, folder: Path, name: str) -> str:
        names = _names(folder) + (_names(self.original(folder)) if folder in self._folders else [])
        alike = {other for other in names if other.casefold() == name.casefold()}
        return alike.pop() if len(alike) == 1 else name

    def _fetch_entry(self, copy: Path, only_name: bool = False) -> None:
        if copy in self._seen and not copy.exists():  # the script has deleted it
            self._folders.discard(copy)
            self._listed_only.discard(copy)
            return
        is_wanted = copy in self._listed_only and not only_name
        if not is_wanted and (copy in self._seen or copy.parent not in self._folders):
            return
        self._seen.add(copy)
        self._listed_only.discard(copy)
        with contextlib.suppress(OSError):
            real = self.original(copy)
            if real.is_dir():
                copy.mkdir(exist_ok=True)
                self._folders.add(copy)
            elif real.is_file() and only_name and not copy.exists():
                copy.touch()
                self._listed_only.add(copy)
            elif real.is_file() and (is_wanted or not copy.exists()):
                shutil.copyfile(real, copy)
                copy.chmod(real.stat().st_mode | 0o600)

    def _list(self, folder: Path) -> None:
        for name in _names(self.original(folder)) if folder in self._folders else ():
            self._fetch_entry(folder / name, only_name=True)

    def _fill(self, folder: Path) -> None:
        waiting, size, count = [folder], 0, 0
        for place in waiting:  # nearest first
            for name in _names(self.original(place)) if place in self._folders else ():
                real, count = self.original(place / name), count + 1
                if count > _MOST_FILES or size > _MOST_BYTES:
                    return
                with contextlib.suppress(OSError):
                    if real.is_file() and real.stat().st_size < _LARGEST_FILE:
                        size += real.stat().st_size
                        self._fetch_entry(place / name)
                    elif real.is_dir() and not _is_apart(real, self._scratch):
                        self._fetch_entry(place / name)
                        waiting.append(place / name)

    def _stand_in_for(self, copy: Path, use: Use) -> None:
        real = self.original(copy)
        for folder, suffix, text in self._stand_ins:
            if (str(real.parent), real.suffix) == (folder, suffix):
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_text(text)
                self.stood_in.append(str(real))
                return
        if use == "read":
            self.missing.append(str(real))


def _names(folder: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in folder.iterdir())
    except OSError:
        return []


def _is_apart(folder: Path, scratch: Path) -> bool:
    is_hidden = folder.name.startswith(".") or folder.suffix == ".zarr"
    return is_hidden or folder == scratch or (folder / "pyvenv.cfg").exists()
