"""The cells of an xlsx workbook, within limits on time and memory."""

import io
import re
import warnings
import zipfile
from typing import Any

from quakeida.common.errors import InputError

Rows = list[tuple[int, list[str]]]  # each with its line number

MOST_ROWS, MOST_CELLS = 500_000, 2_000_000
_LARGEST_UNPACKED = 150_000_000  # bytes
_LAST_ROW = 1_048_576  # Excel's
_MOST_TAGS, _MOST_OTHER_TAGS = 5 * MOST_CELLS, 500_000
_NOT_PARSED = re.compile(r"/(charts|media|embeddings|pivotCache)/|calcChain")
_MERGED_DOWN = re.compile(rb'mergeCell ref="(([A-Z]+)(?!1:)\d+:\2\d+)"')
_NOT_COMPUTED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_CHUNK = 1 << 20
_TOO_LARGE = (
    f"the workbook is over the limit of {MOST_ROWS:,} rows, {MOST_CELLS:,} cells and "
    f"{_LARGEST_UNPACKED:,} bytes unpacked. Save the part that you need as CSV."
)


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(b"PK") and b"xl/workbook" in raw


def workbook_sheets(raw: bytes, only: str = "", most_rows: int = MOST_ROWS) -> dict[str, Rows]:
    """Each sheet that has anything in it, by its name. `most_rows` reads only their tops."""
    import openpyxl

    try:
        _check_size(zipfile.ZipFile(io.BytesIO(raw)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            sheets = _filled([book[only]] if only else book, most_rows)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises many kinds
        raise InputError(f"the workbook cannot be read ({error}). Save it again.") from None
    if not sheets:
        raise InputError("the workbook is empty.")
    return sheets


def hidden_gaps(raw: bytes) -> list[str]:
    """Why some cells that look filled in a spreadsheet are read as blank."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    found = []
    for name in (name for name in archive.namelist() if "/worksheets/sheet" in name):
        text = archive.read(name)
        if merged := _MERGED_DOWN.search(text):
            found.append(f"only the first of the merged cells {merged[1].decode()} has their value")
        if _NOT_COMPUTED.search(text):
            found.append("some formulas have no value until it is saved from a spreadsheet program")
    return list(dict.fromkeys(found))


def _check_size(archive: zipfile.ZipFile) -> None:
    """Counting tags is some hundred times as quick as parsing them."""
    if sum(item.file_size for item in archive.infolist()) > _LARGEST_UNPACKED:
        raise InputError(_TOO_LARGE)
    rows = tags = other_tags = 0
    for item in archive.infolist():
        if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("the workbook is not packed as xlsx files are. Save it again.")
        if _NOT_PARSED.search(item.filename):
            continue
        with archive.open(item) as part:
            while chunk := part.read(_CHUNK):
                ended = chunk.count(b"/row>") + chunk.count(b":row>")
                rows, tags = rows + ended, tags + chunk.count(b"<")
                # Rows and strings are parsed one by one, and all else is held in memory at once.
                if not (ended or b"<row" in chunk or b"si>" in chunk):
                    other_tags += chunk.count(b"<")
                if rows > MOST_ROWS or tags > _MOST_TAGS or other_tags > _MOST_OTHER_TAGS:
                    raise InputError(_TOO_LARGE)


def _filled(book: Any, most_rows: int) -> dict[str, Rows]:
    # The gaps before a far row or column take no room in the file, and are filled in here.
    sheets, cells = {}, 0
    for sheet in book:
        sheet.reset_dimensions()  # some writers state them wrongly
        rows = []
        for line, values in enumerate(sheet.values, 1):
            cells += len(values) or 1
            if line > _LAST_ROW or cells > 2 * MOST_CELLS:
                raise InputError(_TOO_LARGE)
            row = ["" if value is None else str(value).strip() for value in values]
            if any(row):
                rows.append((line, row))
            if len(rows) > most_rows:
                break
        if rows:
            sheets[sheet.title] = rows
    return sheets
