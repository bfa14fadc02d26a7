"""Reads a hazard curve from a file."""

from pathlib import Path

from quakeida.common import sheets
from quakeida.common.errors import InputError
from quakeida.common.sheets import Page, Sheet
from quakeida.results import hazard_rows
from quakeida.results.hazard import Hazard
from quakeida.results.hazard_columns import curve_in, is_exceedance


def read_hazard(path: Path) -> Hazard:
    found = [sheet for page in sheets.read_pages(path) if (sheet := _table(page, path))]
    if not found:
        raise InputError(
            f"{path}: no line holds two numbers: an intensity and its annual rate of exceedance."
        )
    # A workbook's other tables are no rivals of one that is headed as a hazard curve.
    headed = [sheet for sheet in found if any(map(is_exceedance, sheet.headings))]
    sheet = sheets.first_of(headed or found, path)
    try:
        return curve_in(sheet, path.stem)
    except InputError as error:
        raise InputError(f"{sheet.place}: {error}") from None


def _table(page: Page, path: Path) -> Sheet | None:
    try:
        in_a_row = hazard_rows.as_columns(page, path.absolute().parent.name)
    except InputError as error:
        raise InputError(f"{page.place}: {error}") from None
    return in_a_row or sheets.number_table(page)
