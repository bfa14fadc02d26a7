"""Reads a zipped folder where it lies."""

import functools
import os
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from quakeida.common.errors import InputError


class _Archive(NamedTuple):
    file: zipfile.ZipFile
    members: dict[str, zipfile.ZipInfo]
    folders: dict[str, set[str]]


def is_zip(path: Path) -> bool:
    return path.is_file() and (path.suffix.lower() == ".zip" or zipfile.is_zipfile(path))


def root(path: Path) -> str:
    """The store's folder within it. People zip a folder, or only its contents."""
    groups = [name for name in _open(path).members if name.rpartition("/")[2] == "zarr.json"]
    depth = min((name.count("/") for name in groups), default=0)
    folders = [name.rpartition("/")[0] for name in groups if name.count("/") == depth]
    if "status" in (folder.rpartition("/")[2] for folder in folders):  # the root's file is lost
        return folders[0].rpartition("/")[0]
    if len(folders) > 1:
        raise InputError(f"{path}: it holds several stores: {', '.join(folders)}. Unzip it.")
    return folders[0] if folders else ""


def names(path: Path, folder: str) -> list[str]:
    return sorted(_open(path).folders.get(folder, ()))


def read(path: Path, member: str, part: slice) -> bytes:
    """A member that fails the zip file's own checks reads as empty, which every reader notices."""
    archive = _open(path)
    if member not in archive.members:
        raise FileNotFoundError(member)
    start, stop, _ = part.indices(archive.members[member].file_size)
    try:
        with archive.file.open(archive.members[member]) as file:
            file.seek(start)
            return file.read(max(stop - start, 0))
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return b""
    except RuntimeError as error:  # a password, or an unknown compression
        raise InputError(f"{path}: cannot be read: {error}. Unzip it.") from None


def _open(path: Path) -> _Archive:
    state = path.stat()
    # Forked processes would share a position in the file.
    return _cached(path, state.st_mtime_ns, state.st_size, os.getpid())


@functools.lru_cache(maxsize=4)
def _cached(path: Path, *_: int) -> _Archive:
    try:
        file = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path}: the zip file is damaged or incomplete ({error}).") from None
    # Windows PowerShell writes backslashes.
    members = {info.filename.replace("\\", "/"): info for info in file.infolist()}
    folders: dict[str, set[str]] = {}
    for member in members:
        parts = member.rstrip("/").split("/")
        for depth, name in enumerate(parts):
            folders.setdefault("/".join(parts[:depth]), set()).add(name)
    return _Archive(file, members, folders)
