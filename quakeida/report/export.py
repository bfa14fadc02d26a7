"""Tables for other tools. A name that looks like a formula stays text."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakeida.common.demands import AXES, DEMANDS, of_groups
from quakeida.common.errors import InputError, first_few, redo_options, warn
from quakeida.common.layout import is_listed
from quakeida.common.outcomes import Status
from quakeida.common.outputs import MARK, write_outputs
from quakeida.report import column_units, curve_tables
from quakeida.results import samples, statistics
from quakeida.results.cautions import UNFINISHED_MARK
from quakeida.results.frame_runs import FrameRuns
from quakeida.results.overview import standard_fits
from quakeida.results.selection import Selection
from quakeida.store import roof_drift
from quakeida.store.damage import DamageError

_MOST_ROWS_IN_A_SHEET = 1_048_575
_FORMULA = r"^(?=[=+\-@\t\r])"
_SHEETS = ("runs", "storeys", "records", "fragility")
_SHEETS_OF_VARIANTS = ("pooled", "ranking", "invalid_variants")
_ADDED_SHEETS = (*curve_tables.COLUMNS, "units")  # earlier versions wrote none of these
_OF_A_FIT = ["frame", "limit_state", "median", "dispersion"]
_OF_AN_EFFECT = ["frame", "limit_state", "key", "effect", "effect_low", "effect_high"]
# How each of our CSV files starts. A table of the user's own records has a column for their files.
_OUR_HEADER = re.compile(
    "\ufeff(frame,record,run,im,status,|frame,limit_state,median,dispersion"
    "|frame,limit_state,key,effect,|frame,invalid_because,"
    r"|record(?!.*,(file|file_?name|path)[,\r\n])(?=.*,normalisation)(?=.*,significant_duration))"
    f"|{MARK}.*,1-PID-1-1,"
    # A user's own list of units could well have the same headings, so its first row counts too.
    r"|\ufefftable,column,unit,meaning.*\nruns,frame,,frame name[,\r\n]"
    + "".join(f"|\ufeff{','.join(columns)}[,\r\n]" for columns in curve_tables.COLUMNS.values())
)


def _runs(results: Selection) -> Iterator[tuple[FrameRuns, tuple[np.ndarray, ...], dict[str, Any]]]:
    """Each frame's runs, the cells that were run, and the columns that name them."""
    for frame in results.frames:
        loaded = results._runs_of(frame)
        record, run = np.nonzero(loaded.status)
        order = np.lexsort((loaded.im[record, run], record))
        cells = record[order], run[order]
        names = np.array([status.name.lower() for status in Status])
        keys = {"frame": np.full(order.size, frame), "record": np.array(results.records)[cells[0]]}
        keys |= {"run": cells[1], "im": loaded.im[cells], "status": names[loaded.status[cells]]}
        yield loaded, cells, keys


def _demands(results: Selection, runs: Any) -> list[str]:
    names = [demand.variable + axis for axis in ("", "_y") for demand in DEMANDS.values()]
    names += [demand.variable for demand in of_groups(results._items("frames")).values()]
    return [name for name in names if name in runs]


def run_rows(results: Selection) -> pd.DataFrame:
    tables = []
    for loaded, cells, columns in _runs(results):
        try:
            runs = loaded.with_roof_drift
        except DamageError as error:  # of a history, which no other column needs
            warn(f"{loaded.frame}: its roof drift is left out. {error}")
            runs = loaded.runs
        columns["scale"] = runs.scale.values[cells]
        for name in _demands(results, runs):
            values = runs[name].isel(floor=slice(1, None), missing_dims="ignore").values[cells]
            columns[name] = np.fmax.reduce(values, axis=1) if values.ndim == 2 else values
        for name, labels in runs.pga.coords.items():
            if labels.dims and name != "record":
                columns[name] = labels.values[cells[0]]
        tables.append(pd.DataFrame(columns))
    table = _without_silent_blanks(pd.concat(tables, ignore_index=True), results)
    table = _marked(_with_varied_keys(table, results), results)
    described = column_units.described(results, "runs", table.columns)
    table.attrs["units"] = {name: column.unit for name, column in described.items()}
    return table


def _without_silent_blanks(table: pd.DataFrame, results: Selection) -> pd.DataFrame:
    """A store from before roof drift gains its column only if every run can fill it."""
    if roof_drift.VARIABLE not in table:
        return table
    is_blank = table[roof_drift.VARIABLE].isna() & (table.status != "failed")
    if is_blank.any() and roof_drift.VARIABLE not in results.runs:
        return table.drop(
            columns=[roof_drift.VARIABLE, f"{roof_drift.VARIABLE}_y"], errors="ignore"
        )
    if frames := table.frame[is_blank].unique().tolist():
        warn(
            f"{roof_drift.VARIABLE} is blank for the runs of {first_few(frames)} that were made "
            "before it was stored, and have no history to give it. To fill it in, run the "
            f"campaign with {redo_options(frames)}."
        )
    return table


def _marked(table: pd.DataFrame, results: Selection, uses_records: bool = True) -> pd.DataFrame:
    """A fit, which has no record of its own, is marked if it takes in any that was dropped."""
    frames, records = (
        [item["name"] for item in results._items(kind) if not is_listed(item)]
        for kind in ("frames", "records")
    )
    if frames or records:
        of_record = (
            table.record.isin(records) if "record" in table else bool(records) and uses_records
        )
        table = table.assign(dropped=of_record | ("frame" in table and table.frame.isin(frames)))
    return table if results.finished else table.assign(unfinished=UNFINISHED_MARK)


def _storey_rows(results: Selection) -> pd.DataFrame:
    """The acceleration is that of the floor on top of the storey."""
    tables = []
    for loaded, cells, keys in _runs(results):
        runs, storeys = loaded.runs, loaded.runs.sizes["storey"]
        columns = {name: values.repeat(storeys) for name, values in keys.items()}
        columns["storey"] = np.tile(runs.storey.values, len(cells[0]))
        for name in (name for name in _demands(results, runs) if runs[name].ndim == 3):
            columns[name] = runs[name].values[cells][:, -storeys:].ravel()
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _fit_rows(results: Selection) -> pd.DataFrame:
    rows = []
    for frame in results.frames:
        for fit in standard_fits(results, frame)[0]:
            rows.append(_as_row(fit.to_dict()))
    return pd.DataFrame(rows, columns=None if rows else _OF_A_FIT)


def _as_row(fit: dict[str, Any]) -> dict[str, Any]:
    """An interval is two columns. Every table says in the same way whether it is finished."""
    row = {key: value for key, value in fit.items() if key != "finished"}
    for name in [key.removesuffix("_interval") for key in row if key.endswith("_interval")]:
        if name != "n":
            row[f"{name}_low"], row[f"{name}_high"] = row.pop(f"{name}_interval") or (None, None)
    return row


def _of_variants(results: Selection) -> dict[str, pd.DataFrame]:
    """The tables that only a campaign with variants has."""
    tables = {}
    if samples.base_frames(results):
        fits, remarks = samples.standard_fits(results)
        for remark in remarks:
            warn(remark)
        rows = [_as_row(fit.to_dict() | {"left_out": len(fit.left_out)}) for fit in fits]
        pooled = pd.DataFrame(rows, columns=None if rows else _OF_A_FIT)
        tables["pooled"] = pooled.drop(columns="ranking", errors="ignore")
        effects = [
            (fit.frame, fit.limit_state, one.key, one.effect, *(one.interval or (None, None)))
            for fit in fits
            for one in fit.ranking
        ]
        tables["ranking"] = pd.DataFrame(effects, columns=_OF_AN_EFFECT)
    if invalid := results.invalid_variants:
        tables["invalid_variants"] = pd.DataFrame(
            {"frame": one["frame"], "invalid_because": one["reason"]} | one["values"]
            for one in invalid
        )
    return tables


def _with_varied_keys(table: pd.DataFrame, results: Selection) -> pd.DataFrame:
    if "frame" not in table:
        return table
    labels = results.runs.frame.coords
    varied = {}
    for name in (str(name) for name in labels if name != "frame"):
        # A key may have the name of one of the table's own columns, as an oscillator's height has.
        heading = f"frame_{name}" if name in table else name
        varied[heading] = table.frame.map(labels[name].to_series())
    return table.assign(**varied)


def _tables(results: Selection) -> dict[str, pd.DataFrame]:
    """New tables come last, since a program may take the files by their position."""
    of_records = [name for name, values in results.runs.items() if values.dims == ("record",)]
    records = results.runs[of_records].to_dataframe().reset_index()
    others = (_storey_rows(results), records, _fit_rows(results))
    tables = {"runs": run_rows(results)}
    for name, table in zip(_SHEETS[1:], others, strict=True):
        tables[name] = _marked(_with_varied_keys(table, results), results)
    tables |= {name: _marked(table, results) for name, table in _of_variants(results).items()}
    for name, table in curve_tables.tables(results).items():
        uses_records = name not in curve_tables.OF_PUSHOVERS
        tables[name] = _marked(_with_varied_keys(table, results), results, uses_records)
    mark = {} if results.finished else {"unfinished": UNFINISHED_MARK}
    headings = {name: list(table.columns) for name, table in tables.items()}
    headings["units"] = [*column_units.HEADER, *mark]
    return tables | {"units": column_units.units_table(results, headings).assign(**mark)}


def write_tables(results: Selection, path: Path, force: bool) -> list[Path]:
    if path.suffix.lower() == ".xlsx":
        return write_outputs({path: _workbook(_tables(results), path)}, force, _is_our_workbook)
    if path.suffix.lower() == ".csv":
        files = {path: run_rows(results)}
    else:
        files = {path / f"{name}.csv": table for name, table in _tables(results).items()}
    contents = {}
    for file, table in files.items():
        text = table.replace(_FORMULA, "'", regex=True).to_csv(index=False)
        contents[file] = text.encode("utf-8-sig")  # its mark tells Excel that this is UTF-8
    return write_outputs(contents, force, _is_our_csv)


def _is_our_csv(content: bytes) -> bool:
    return bool(_OUR_HEADER.match(content[:100_000].decode(errors="replace")))


def _is_our_workbook(content: bytes) -> bool:
    """One that has since been saved from a spreadsheet program is its user's."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            sheets = re.findall(r'<sheet [^>]*?name="(.*?)"', book.read("xl/workbook.xml").decode())
            is_as_written = b"lastModifiedBy" not in book.read("docProps/core.xml")
    except (zipfile.BadZipFile, KeyError, ValueError):
        return False
    usual = tuple(one for one in sheets if one not in _SHEETS_OF_VARIANTS)
    return usual in (_SHEETS, _SHEETS + _ADDED_SHEETS) and is_as_written


def _workbook(tables: dict[str, pd.DataFrame], path: Path) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if max(map(len, tables.values())) > _MOST_ROWS_IN_A_SHEET:
        raise InputError(f"{path}: there are more rows than a sheet holds. Export CSV files.")
    book = Workbook(write_only=True)
    for name, table in tables.items():
        sheet = book.create_sheet(name)

        def cell(value: Any, sheet: Any = sheet) -> Any:
            if not isinstance(value, str):
                return None if pd.isna(value) else value
            text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", value))
            text.data_type = "s"
            return text

        for row in (table.columns, *table.itertuples(index=False)):
            sheet.append(list(map(cell, row)))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _demands_at(results: Selection, im: float, frame: str | None) -> tuple[pd.DataFrame, list[str]]:
    """A row per record, and each column's unit. Columns are event-type-location-direction."""
    runs, columns, units = results._of_frame(frame), {}, []
    for demand in DEMANDS.values():
        if demand.pelicun is None or demand.variable not in runs:
            continue
        may_be_blank = demand.needs_free_vibration or not demand.in_every_store
        if may_be_blank and runs[demand.variable].isnull().all():
            continue
        has_two = demand.has_axes and results._frame_attributes(frame)["two_axes"]
        for direction, axis in enumerate(AXES if has_two else [""], 1):
            values = statistics.profile(results, im, frame, demand.name + axis).values
            for place, column in zip(values[values.dims[1]].values, values.values.T, strict=True):
                columns[f"1-{demand.pelicun.type}-{place}-{direction}"] = column
                units.append(demand.pelicun.unit)
    return pd.DataFrame(columns), units


def write_demands(
    results: Selection, path: Path, im: float, frames: Sequence[str | None], force: bool
) -> Path:
    """A row per frame and record that stands at `im`."""
    tables, units = zip(*(_demands_at(results, im, frame) for frame in frames), strict=True)
    table = pd.concat(tables, ignore_index=True)[tables[0].columns]
    standing = table[np.isfinite(table).all(axis=1)].reset_index(drop=True)
    if standing.empty:
        raise InputError(f"No record is known to stand at im = {im:g}. Choose a lower one.")
    if len(standing) < len(table):
        warn(
            f"{len(table) - len(standing)} of {len(table)} records have collapsed at im = {im:g}, "
            "or were not run that high, and are left out. Give pelicun the collapse fragility too."
        )
    rows = pd.concat([pd.DataFrame([units[0]], ["Units"], table.columns), standing])
    # The columns are pelicun's own, so only the corner, which it ignores, can say whose file it is.
    text = rows.to_csv(index_label=MARK if results.finished else f"{MARK}: {UNFINISHED_MARK}")
    unmarked = rows.to_csv().encode()  # as the first release wrote it
    return write_outputs(
        {path: text.encode()}, force, lambda old: _is_our_csv(old) or old == unmarked
    )[0]
