"""Unpacks zip and tar archives and compressed files, one inside another too, within limits."""

import bz2
import copy
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from quakeida.common.errors import InputError
from quakeida.common.text import LARGEST_FILE

MOST_MEMBERS, LARGEST_ARCHIVE, DEEPEST = 10_000, 2_000_000_000, 4
# Any archive may hold the first number, and the second more for each of its own bytes. Real
# records unpack to under 20 bytes and 2 values a byte.
_BYTES, _VALUES = (4_000_000, 100), (500_000, 10)
_CHUNK = 4096  # zipfile unpacks all that this much LZMA holds, which is 30 MB at most
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_NOT_OPENED = {b"Rar!\x1a\x07": "RAR", b"7z\xbc\xaf\x27\x1c": "7z", b"\x28\xb5\x2f\xfd": "zstd"}
_OF_A_DOCUMENT = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_DIGITS = bytes(ord("0" if chr(byte) in "0123456789." else " ") for byte in range(256))
_ERRORS = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(OSError, EOFError, RuntimeError, ValueError, OverflowError, MemoryError),
)


class Member(NamedTuple):
    path: PurePosixPath  # through any inner archives. Empty for a file that is in none
    archive: PurePosixPath  # the innermost that holds it
    content: bytes


def is_packed(raw: bytes) -> bool:
    return bool(_opener(raw)) or _is_tar(raw) or _is_zip(raw)


def other_kind(raw: bytes) -> str:
    """What to say of an archive of a kind that is not read. Empty for any other file."""
    kind = next((kind for mark, kind in _NOT_OPENED.items() if raw.startswith(mark)), "")
    return kind and f"this is a {kind} archive, which is not read. Unpack it first."


def members(raw: bytes) -> Iterator[Member]:
    """One at a time. Sizes are counted as they unpack, since headers may lie."""
    try:
        yield from _Unpacking(len(raw)).walk(raw, PurePosixPath(), PurePosixPath(), 0)
    except InputError:
        raise
    except _ERRORS as error:
        if "password" in str(error):
            raise InputError("the archive needs a password. Unpack it first.") from None
        raise InputError(f"the archive cannot be read ({error}). Download it again.") from None


def _opener(raw: bytes) -> Callable[..., Any] | None:
    return next((opener for mark, opener in _COMPRESSIONS.items() if re.match(mark, raw)), None)


def _is_tar(raw: bytes) -> bool:
    return raw[257:263] in (b"ustar\0", b"ustar ") and b"\0" in raw[:257]


def _is_zip(raw: bytes) -> bool:
    """Workbooks and other documents are zips too."""
    if not raw.startswith((b"PK\3\4", b"PK\5\6")):
        return False
    try:
        return not _OF_A_DOCUMENT.intersection(zipfile.ZipFile(io.BytesIO(raw)).namelist())
    except _ERRORS:
        return b"xl/workbook" not in raw


def _is_litter(path: PurePosixPath) -> bool:
    return "__MACOSX" in path.parts or path.name.startswith(".") or not path.name


class _Unpacking:
    def __init__(self, size: int) -> None:
        self.size = size
        self.entries = self.files = self.bytes = self.values = 0

    def walk(
        self, raw: bytes, path: PurePosixPath, archive: PurePosixPath, depth: int
    ) -> Iterator[Member]:
        if not is_packed(raw):
            self._count_values(raw)
            yield Member(path, archive, raw)
            return
        if depth == DEEPEST:
            raise InputError(f"the archive is packed over the limit of {DEEPEST} deep. Unpack it.")
        if opener := _opener(raw):
            raw = self._read(opener(io.BytesIO(raw)))
            if not _is_tar(raw):
                yield from self.walk(raw, path, archive, depth + 1)
                return
        for name, content in self._of_tar(raw) if _is_tar(raw) else self._of_zip(raw):
            if not _is_litter(inner := PurePosixPath(name.lstrip("/"))):
                self._count(files=1)
                yield from self.walk(content, path / inner, path, depth + 1)

    def _of_zip(self, raw: bytes) -> Iterator[tuple[str, bytes]]:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        self._count(entries=len(archive.infolist()))
        for item in archive.infolist():
            if item.is_dir():
                continue
            if item.compress_type != zipfile.ZIP_BZIP2:
                yield item.filename, self._read(archive.open(item))
                continue
            # zipfile would unpack gigabytes of bzip2 in one step. That has checksums of its own.
            packed = copy.copy(item)
            packed.compress_type, packed.file_size = zipfile.ZIP_STORED, item.compress_size
            del packed.CRC
            yield item.filename, self._read(bz2.open(archive.open(packed)))  # noqa: SIM115

    def _of_tar(self, raw: bytes) -> Iterator[tuple[str, bytes]]:
        with tarfile.open(fileobj=io.BytesIO(raw), mode="r:") as archive:
            for item in archive:
                self._count(entries=1)
                if item.isfile():
                    file: Any = archive.extractfile(item)
                    # But for a sparse file's holes, its bytes were counted with the tar's.
                    yield item.name, self._read(file) if item.issparse() else file.read()
                elif item.islnk() or item.issym():
                    yield item.name, b""
            # tarfile takes a damaged header for the end.
            if raw[archive.offset : archive.offset + tarfile.BLOCKSIZE] != bytes(tarfile.BLOCKSIZE):
                raise EOFError("it is cut short or damaged")

    def _read(self, file: Any) -> bytes:
        content = io.BytesIO()
        with file:
            while chunk := file.read(_CHUNK):
                self.bytes += content.write(chunk)
                self._check_ratio(self.bytes, _BYTES, "bytes")
                if self.bytes > LARGEST_ARCHIVE or content.tell() > LARGEST_FILE:
                    raise InputError(
                        f"the archive is over the limit of {LARGEST_FILE:,} bytes a file and "
                        f"{LARGEST_ARCHIVE:,} bytes unpacked. Split it."
                    )
        return content.getvalue()

    def _count(self, entries: int = 0, files: int = 0) -> None:
        """Folders and hidden files are entries too, and a Mac adds a hidden file to each."""
        self.entries += entries
        self.files += files
        if self.files > MOST_MEMBERS or self.entries > 3 * MOST_MEMBERS:
            raise InputError(f"the archive is over the limit of {MOST_MEMBERS:,} files. Split it.")

    def _count_values(self, content: bytes) -> None:
        """Reading costs by the number or the line, and not by the byte."""
        numbers = content.translate(_DIGITS).count(b" 0")
        self.values += max(numbers, *map(content.count, (b"\n", b"\r", b",", b";", b"\t")))
        self._check_ratio(self.values, _VALUES, "values")

    def _check_ratio(self, count: int, allowed: tuple[int, int], what: str) -> None:
        if count > (limit := allowed[0] + allowed[1] * self.size):
            raise InputError(
                f"the archive unpacks to over {limit:,} {what}, the limit for one of {self.size:,} "
                "bytes. Records do not pack so tightly. If you trust it, unpack it first."
            )
