"""The rows of a record table, under our own names for its columns."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from quakeida.common import sheets
from quakeida.common.errors import InputError, warn
from quakeida.common.headings import Heading, listed
from quakeida.common.sheets import Page, Sheet, cell_number
from quakeida.common.text import NUMBER
from quakeida.records.formats import titles
from quakeida.records.formats.lines import Line
from quakeida.records.formats.titles import USUAL_STEPS

OWN = ("file", "name", "component", "dt", "unit", "factor", "vertical", "pair", "level")
# Unlike the other spellings, these do not stay as coordinates of the store.
_SYNONYMS = {
    **dict.fromkeys(("filename", "file_name", "path"), "file"),
    **dict.fromkeys(("time_step", "dt_s"), "dt"),
    **dict.fromkeys(("scale", "scale_factor", "sf"), "factor"),
    "units": "unit",
}
_OF = r"(?:(?:the|of|record|gm|ground|motion|ac[ce]\w*|input|data|amplitude|th) )*"
_FILE = r"(?:file ?(?:names?|path)?|files|paths?|fname)"
_SECONDS = r"(?: in)?(?: (?:m?s|m?secs?|seconds?))?"
_FIRST, _SECOND = (
    r"(?:horizontal |h |comp(?:onent)? )?1|x",
    r"(?:horizontal |h |comp(?:onent)? )?2|y",
)
_SPELLINGS = {
    "file": rf"{_OF}{_FILE}",
    "first": rf"(?:{_FIRST}) {_OF}{_FILE}|{_OF}{_FILE} (?:{_FIRST})",
    "second": rf"(?:{_SECOND}) {_OF}{_FILE}|{_OF}{_FILE} (?:{_SECOND})",
    "upright": rf"(?:vertical|v|z) {_OF}{_FILE}|{_OF}{_FILE} (?:vertical|v|z)",
    "dt": rf"{_OF}(?:dts?|d t|delta ?t|time ?(?:steps?|interval|increment)"
    rf"|sampl\w+ (?:interval|period|time|step)|paso de tiempo|گام زمانی){_SECONDS}",
    "rate": r"(?:sampl\w+ (?:rate|freq\w*)|sps|samples per sec\w*)(?: k?hz)?",
    "unit": rf"{_OF}units?(?: of)?(?: ac[ce]\w*)?",
    "factor": rf"{_OF}(?:scal(?:e|ing) ?(?:factors?|fac|coef\w*)?|s ?f|factors?"
    r"|multiplier|ضریب مقیاس)",
    "npts": r"n ?pts|n ?points|(?:number|num|no) (?:of )?(?:data )?(?:points|samples)",
}
_MEANINGS = {
    "file": "the file",
    "first": "the file of one horizontal",
    "second": "the file of the other",
    "upright": "the file of the vertical",
    "vertical": "the file of the vertical",
    "dt": "the time step",
    "rate": "the sampling rate",
    "factor": "the scale factor",
    "npts": "the number of samples",
}
_NEARLY = {
    "dt": r"dt|steps?|interval|^freq\w*|^fs",
    "factor": r"factors?|scal(e|ing)|sf",
    "unit": "units?",
}
_NAMES_A_RECORD = rf"{_OF}(?:records?|gms?|motions?|names?|accelerograms?)"
_A_FILE = re.compile(r"(?=.*[^\d\s.,]).*\.[a-z][a-z\d]{0,4}", re.IGNORECASE)
_LAST_NUMBER = re.compile(rf"[\s,;](0,\d+|{NUMBER})$")
_LONGEST_LINE, _MOST_NUMBERS = 500, 3
_NOTHING = re.compile(r"-+")


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # under each of OWN, and npts
    columns: dict[str, str]  # the rest


def read_rows(path: Path, with_verticals: bool) -> tuple[str, list[Row]]:
    """The table's place, and a row for each file that it names."""
    pages = sheets.read_pages(path)
    found = [sheet for page in pages if (sheet := _headed(page, path.parent))]
    found = found or [sheet for page in pages if (sheet := _plain_list(page, path.parent))]
    if not found:
        raise InputError(f"{path}: no row names the columns. One must be headed 'file'.")
    sheet = sheets.first_of(found, path)
    try:
        return sheet.place, _rows(sheet, with_verticals)
    except InputError as error:
        raise InputError(f"{sheet.place}: {error}") from None


def _meaning(heading: Heading) -> str:
    if heading.words in ("fs hz", "fs khz"):
        return "rate"
    if heading.key in OWN or heading.key in _SYNONYMS:
        return _SYNONYMS.get(heading.key, heading.key)
    return next((name for name, spelling in _SPELLINGS.items() if heading.is_only(spelling)), "")


def _headed(page: Page, folder: Path) -> Sheet | None:
    def is_file(cell: str) -> bool:
        return bool(_A_FILE.fullmatch(cell) or (cell and file_named(folder, cell)))

    def is_key(heading: Heading) -> bool:
        return _meaning(heading) in ("file", "first") or heading.is_only(_NAMES_A_RECORD)

    sheet = sheets.headed_table(page, is_key, is_file)
    if sheet is None or any(_meaning(heading) in ("file", "first") for heading in sheet.headings):
        return sheet
    # With no column headed as files, the records' names are those of their files.
    named = [heading for heading in sheet.headings if heading.is_only(_NAMES_A_RECORD)]
    files = [heading for heading in named if any(map(is_file, sheet.cells(heading)[:1]))]
    if not files:
        return None
    return replace(
        sheet, headings=[Heading("file") if h is files[0] else h for h in sheet.headings]
    )


def _plain_list(page: Page, folder: Path) -> Sheet | None:
    """A name on each line, then perhaps its time step and its number of samples in either order."""
    rows = [
        (n, _listed(line)) for n, line in page.lines.items() if not line.lstrip().startswith("#")
    ]
    if len(rows) > 1 and len(rows[0][1]) < len(rows[1][1]) and not _A_FILE.fullmatch(rows[0][1][0]):
        return None  # headings that are not understood
    if not rows or not (_A_FILE.fullmatch(rows[0][1][0]) or file_named(folder, rows[0][1][0])):
        return None
    width = max(len(row) for _, row in rows)
    rows = [(number, row + [""] * (width - len(row))) for number, row in rows]
    names = ["file"]
    for column in range(1, width):
        values = [cell_number(row[column]) or 0.0 for _, row in rows if row[column]]
        is_count = all(value >= 100 and value % 1 == 0 for value in values)
        names.append("npts" if is_count else "dt" if max(values) <= 0.1 else "")
    if "" in names or len(set(names)) < width:
        raise InputError(
            f"{page.place}: the numbers beside the names are not plainly time steps. Head the "
            "columns, as 'file,dt,factor'."
        )
    return Sheet(page.place, [], list(map(Heading, names)), rows)


def _listed(line: str) -> list[str]:
    """The name may have spaces in it, so the numbers are taken from the end."""
    name, numbers = line[:_LONGEST_LINE].strip(" \t,;"), list[str]()
    while len(numbers) < _MOST_NUMBERS and (last := _LAST_NUMBER.search(name)):
        name, numbers = name[: last.start()].rstrip(" \t,;"), [last[1], *numbers]
    return [name.strip('"'), *numbers]


def file_named(folder: Path, name: str) -> Path | None:
    """The one file that has this name and some extension."""
    path = folder / name.replace("\\", "/")
    try:
        found = [other for other in path.parent.iterdir() if other.stem == path.name]
    except (OSError, ValueError):
        return None
    found = [other for other in found if other.suffix.upper() not in (".VT2", ".DT2")]
    return found[0] if len(found) == 1 and found[0].is_file() else None


def _columns(sheet: Sheet) -> dict[str, Heading]:
    columns = {}
    for name in dict.fromkeys(filter(None, map(_meaning, sheet.headings))):
        rivals = [heading for heading in sheet.headings if _meaning(heading) == name]
        rivals = (
            [h for h in rivals if h.key == name]
            or [h for h in rivals if h.key in _SYNONYMS]
            or rivals
        )
        if len({tuple(sheet.cells(heading)) for heading in rivals}) > 1:
            raise InputError(f"{listed(rivals)} could each be the column '{name}'. Rename one.")
        columns[name] = rivals[0]
    if "file" in columns:
        columns = {name: h for name, h in columns.items() if name not in ("first", "second")}
    if "dt" in columns:
        columns.pop("rate", None)
    return columns


def _warn_of_the_rest(sheet: Sheet, columns: dict[str, Heading]) -> None:
    """Of labels and titles that may have been meant to count."""
    lacking = _NEARLY.keys() - columns.keys() - ({"dt"} if "rate" in columns else set())
    for heading in (h for h in sheet.headings if h not in columns.values()):
        are_steps = set(map(cell_number, sheet.cells(heading))) <= set(USUAL_STEPS)
        for name in sorted(lacking):
            if heading.has(_NEARLY[name]) or (name == "dt" and are_steps):
                meaning = _MEANINGS.get(name, "the unit")
                warn(
                    f"{sheet.place}: {heading} is only a label. If it is {meaning}, "
                    f"head it '{name}'."
                )
        if _meaning(heading) in ("first", "second"):
            warn(f"{sheet.place}: {heading} is only a label. To run those files, give each a row.")
    try:
        stated = titles.read([Line(n, title) for n, title in enumerate(sheet.titles)])
    except InputError:
        return
    for name, values in (("dt", stated.steps), ("unit", stated.units)):
        if values and name in lacking:
            warn(
                f"{sheet.place}: a title's {name} is not used. Give it a column, "
                f"or set records.{name}."
            )


def _rows(sheet: Sheet, with_verticals: bool) -> list[Row]:
    is_peers = any(heading.key == "record_sequence_number" for heading in sheet.headings)
    if is_peers:
        sheet = _peers_records(sheet)
    sheets.require_shape(sheet)
    columns = _columns(sheet)
    _warn_of_the_rest(sheet, columns)
    if "upright" in columns and (upright := columns.pop("upright")) and with_verticals:
        columns.setdefault("vertical", upright)
    spent = [h for h in columns.values() if h.key in OWN or h.key in _SYNONYMS]
    spent += [columns[name] for name in ("file", "first", "second") if name in columns]
    labels = [heading for heading in sheet.headings if heading.key and heading not in spent]
    taken = [f"{h} is {_MEANINGS.get(name, f'the {name}')}" for name, h in columns.items()]
    if others := [heading for heading in labels if heading not in columns.values()]:
        taken.append(f"{listed(others)} only {'label' if others[1:] else 'labels'} the records")
    sheet.say(taken, sheet.headings)
    rows = []
    for line, row in sheet.rows:
        cell = dict(zip(sheet.headings, row, strict=True))
        cells = dict.fromkeys((*OWN, "npts"), "") | {n: cell[h] for n, h in columns.items()}
        cells["dt"] = _seconds(cells, columns)
        if ("factor" in columns and columns["factor"].has("%|percent")) or cells["factor"].endswith(
            "%"
        ):
            percent = cell_number(cells["factor"].rstrip("% "))
            cells["factor"] = repr(percent / 100) if percent else cells["factor"]
        rest = {heading.key: cell[heading] for heading in labels}
        rows += [Row(line, one, rest) for one in _each_file(cells, rest.get("spectral_ordinate"))]
    return rows


def _peers_records(sheet: Sheet) -> Sheet:
    """PEER's report goes on with notes and spectra, and writes dashes for what it lacks."""
    number = next(n for n, h in enumerate(sheet.headings) if h.key == "record_sequence_number")
    rows = []
    for line, row in sheet.rows:
        if not any(row[number:]):
            break
        rows.append((line, ["" if _NOTHING.fullmatch(cell) else cell.strip('" ') for cell in row]))
    return replace(sheet, rows=rows)


def _seconds(cells: dict[str, str], columns: dict[str, Heading]) -> str:
    """The time step in seconds. What is no number is left for the row's own error."""
    if "rate" in columns:
        rate = cell_number(re.sub(r"(?i)\s*hz$", "", cells["rate"]))
        if rate and columns["rate"].has("khz"):
            rate *= 1000
        # Some call the time step a sampling rate.
        is_a_step = rate and rate < 1 and not columns["rate"].has("k?hz")
        return repr(rate if is_a_step else 1 / rate) if rate else cells["rate"]
    match = re.fullmatch(r"(.*?)\s*(m?s(?:ec)?)?", cells["dt"])
    assert match is not None
    is_ms = (
        match[2].startswith("m") if match[2] else "dt" in columns and columns["dt"].has("ms|msecs?")
    )
    step = cell_number(match[1])
    return repr(step / 1000 if is_ms else step) if step else cells["dt"]


def _each_file(cells: dict[str, str], ordinate: str | None) -> list[dict[str, str]]:
    if "first" not in cells:
        return [cells]
    files = [cells["first"], cells.get("second", "")]
    if ordinate in ("H1", "H2"):  # PEER chose and scaled only that component
        files = [files[ordinate == "H2"]]
    files = list(filter(None, files)) or [""]
    if len(files) == 1:
        return [cells | {"file": files[0]}]
    return [
        cells | {"file": file, "pair": other, "name": cells["name"] and f"{cells['name']}_H{n}"}
        for n, (file, other) in enumerate(zip(files, files[::-1], strict=True), 1)
    ]
