"""Opens archives of records."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from quakeida.common.errors import InputError
from quakeida.common.text import LARGEST_FILE
from quakeida.common.workbooks import is_workbook
from quakeida.records.formats.detect import has_a_format

MOST_MEMBERS, LARGEST_ARCHIVE = 10_000, 2_000_000_000
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def is_archive(raw: bytes) -> bool:
    return raw.startswith(b"PK\3\4") and not is_workbook(raw)


def accelerations_in(raw: bytes) -> Iterator[tuple[PurePosixPath, bytes]]:
    """An archive's records. Beside files in a known format, the others are notes and are left."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        members = [item for item in archive.infolist() if not _is_litter(item)]
        sizes = [item.file_size for item in members]
        if (
            len(sizes) > MOST_MEMBERS
            or sum(sizes) > LARGEST_ARCHIVE
            or max(sizes, default=0) > LARGEST_FILE
        ):
            raise InputError(
                f"the archive is over the limit of {MOST_MEMBERS:,} files and "
                f"{LARGEST_ARCHIVE:,} bytes unpacked. Split it."
            )
        known = []
        for item in members:
            with archive.open(item) as member:
                known += [item] * has_a_format(member.read(50_000))
        for item in known or members:
            yield PurePosixPath(item.filename), archive.read(item)
    except InputError:
        raise
    except (*_ZIP_ERRORS, NotImplementedError) as error:
        raise InputError(f"the archive cannot be read ({error}). Download it again.") from None


def _is_litter(item: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(item.filename)
    return item.is_dir() or "__MACOSX" in path.parts or path.name.startswith(".")
