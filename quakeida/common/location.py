"""A place on a disk, at an fsspec URL, or inside a zip file."""

import contextlib
import errno
import functools
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from quakeida.common import archives
from quakeida.common.errors import InputError
from quakeida.common.files import PARTIAL, replacing, with_retries

WHOLE = slice(None)


@dataclass(frozen=True)
class Location:
    address: Path | str  # a string is a URL
    member: str | None = None  # where it lies within `address`, if that is a zip file

    @classmethod
    def of(cls, given: "str | Path | Location", folder: Path = Path()) -> "Location":
        if isinstance(given, Location):
            return given
        text = str(given).removeprefix("file://")
        if "://" not in text:
            path = (folder / Path(text).expanduser()).absolute()
            return cls(path, archives.root(path) if archives.is_zip(path) else None)
        location = cls(text.rstrip("/"))
        try:
            location._remote()
        except (ImportError, ValueError) as error:
            raise InputError(f"{text}: {error}") from None
        return location

    def __str__(self) -> str:
        return str(self.address)

    def __truediv__(self, name: str) -> "Location":
        if self.member is not None:
            return Location(self.address, f"{self.member}/{name}".lstrip("/"))
        if isinstance(self.address, Path):
            return Location(self.address / name)
        return Location(f"{self.address}/{name}")

    @property
    def is_file(self) -> bool:
        return isinstance(self.address, Path) and self.address.is_file()

    def read(self, part: slice = WHOLE) -> bytes | None:
        """None if there is no such file. A file that is there and cannot be read is an error."""
        try:
            return _patiently(lambda: self._read(part))
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None
        except OSError as error:
            raise InputError(f"{self}: cannot be read: {error.strerror or error}.") from None

    def write(self, content: bytes, durable: bool = False) -> None:
        """All or nothing."""
        if self.member is not None:
            raise OSError(errno.EROFS, "it is a zip file. Unzip it first")
        if isinstance(self.address, Path):
            with replacing(self.address, content, durable):
                return
        system, path = self._remote()
        system.pipe_file(path, content)

    def names(self) -> list[str]:
        """What is in this folder, if it exists."""
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            if isinstance(self.address, str):
                system, path = self._remote()
                listed = system.ls(path, detail=False)
                return [name.rstrip("/").rpartition("/")[2] for name in listed]
            if self.member is not None:
                return archives.names(self.address, self.member)
            return [path.name for path in self.address.iterdir() if path.suffix != PARTIAL]
        return []

    def remove(self) -> None:
        """What cannot be removed now, as when another process is in it, is left."""
        with contextlib.suppress(OSError):
            if isinstance(self.address, str):
                system, path = self._remote()
                system.rm(path, recursive=True)
            elif self.member is not None:
                return
            elif self.address.is_dir():
                _patiently(functools.partial(shutil.rmtree, self.address))
            else:
                _patiently(self.address.unlink)

    def _read(self, part: slice) -> bytes:
        if isinstance(self.address, str):
            system, path = self._remote()
            return system.cat_file(path, start=part.start, end=part.stop)
        if self.member is not None:
            return archives.read(self.address, self.member, part)
        with self.address.open("rb") as file:
            start, stop, _ = part.indices(file.seek(0, 2))
            file.seek(start)
            return file.read(max(stop - start, 0))

    def _remote(self) -> tuple[Any, str]:
        import fsspec

        # Other processes write here too, so no listing stays true.
        return fsspec.url_to_fs(self.address, use_listings_cache=False)


def _patiently(action: Callable[[], Any]) -> Any:
    """Elsewhere than on Windows, a refusal to read or to remove is for good."""
    return with_retries(action) if sys.platform == "win32" else action()
