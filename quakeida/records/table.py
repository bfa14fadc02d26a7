"""A table of records: a row per file, with what the file does not say."""

from dataclasses import replace
from pathlib import Path

from quakeida.common.errors import InputError, warn
from quakeida.common.sheets import cell_number
from quakeida.common.text import named_path
from quakeida.records import entries, readings
from quakeida.records.entries import Entry
from quakeida.records.files import Component, named_apart, read_components
from quakeida.records.formats.trace import upwards
from quakeida.records.table_rows import Row, file_named, read_rows


class RecordTable:
    """`dt` and `unit` serve the rows that leave them blank."""

    def __init__(
        self, path: Path, dt: float | None, unit: str | None, with_verticals: bool = False
    ) -> None:
        self.path, self.dt, self.unit = path, dt, unit
        self.rows: list[Row] = []  # one for each of `components`
        self.components: list[Component] = []
        self.verticals: dict[int, Component] = {}  # by position among those
        self._all_read: list[Component] = []
        place, rows = read_rows(path, with_verticals)
        mistakes = []
        for row in rows:
            try:
                self._take(row)
            except InputError as error:
                mistakes.append(f"{place}: line {row.line}: {error}")
        if mistakes:
            raise InputError("\n".join(mistakes))
        readings.report(self._all_read)

    def entries(self, baseline: bool, band: tuple[float, float] | None) -> list[Entry]:
        count = len(self.components)
        read = entries.correct([*self.components, *self.verticals.values()], baseline, band)
        verticals = dict(zip(self.verticals, read[count:], strict=True))
        # A file may have several rows, one for each stripe that it is in.
        keys = [
            (row.cells["name"], one.path, one.label)
            for row, one in zip(self.rows, read, strict=False)
        ]
        first = {key: position for position, key in reversed(list(enumerate(keys)))}
        unnamed = [position for key, position in first.items() if not key[0]]
        for position, one in zip(unnamed, named_apart([read[n] for n in unnamed]), strict=True):
            read[position] = one
        found: dict[int, Entry] = {}
        for position, (key, row) in enumerate(zip(keys, self.rows, strict=True)):
            level = (_positive(row, "level") or 0.0,) if row.cells["level"] else ()
            if (earlier := found.get(first[key])) is not None:
                if not (level and earlier.levels):
                    raise InputError(
                        f"{self.path}: {row.cells['file']} has two rows. Remove one, or name them "
                        "apart."
                    )
                found[first[key]] = replace(earlier, levels=earlier.levels + level)
                continue
            record = read[position].record
            if position in verticals:
                record = entries.with_vertical(record, verticals[position])
            factor = _positive(row, "factor") or 1.0
            found[position] = Entry(record, "", factor, levels=level, columns=row.columns)
        return self._paired(found)

    def _paired(self, found: dict[int, Entry]) -> list[Entry]:
        known = {self.rows[position].cells["file"]: position for position in found}
        known |= {entry.record.name: position for position, entry in found.items()}
        by_path: dict[Path, list[int]] = {}
        for position in found:
            by_path.setdefault(self.components[position].path, []).append(position)
        pairs = {a: b for both in by_path.values() if len(both) == 2 for a, b in (both, both[::-1])}
        for position in found:
            if other := self.rows[position].cells["pair"]:
                if other not in known:
                    raise InputError(
                        f"{self.path}: the pair '{other}' is no row's file or name. Give it a row."
                    )
                pairs[position] = known[other]
                pairs.setdefault(known[other], position)
        return [
            replace(entry, pair=found[pairs[position]].record.name) if position in pairs else entry
            for position, entry in found.items()
        ]

    def _take(self, row: Row) -> None:
        if not row.cells["file"]:
            raise InputError("the row names no file.")
        for key in ("factor", "level"):
            _positive(row, key)
        every = self._read(row.cells["file"], row)
        chosen = [one for one in every if not one.upwards] if len(every) > 1 else every
        if row.cells["component"]:
            chosen = [one for one in every if one.label.lower() == row.cells["component"].lower()]
            chosen = chosen or (every if len(every) == 1 else [])
        if not chosen:
            labels = ", ".join(one.label for one in every)
            raise InputError(f"no component of {row.cells['file']} is chosen. It has: {labels}.")
        is_vertical = chosen[0].upwards and not chosen[0].reading.is_vertical_by_name
        if len(every) == 1 and (is_vertical or upwards(row.cells["component"])):
            warn(
                f"{self.path}: line {row.line}: {row.cells['file']} is a vertical, run "
                "as a horizontal."
            )
        for one in chosen:
            if row.cells["name"]:
                name = row.cells["name"] if len(chosen) == 1 else f"{row.cells['name']}_{one.label}"
                one = one.renamed(name)
            if row.cells["vertical"]:
                self.verticals[len(self.rows)] = self._vertical(row)
            self.rows.append(row)
            self.components.append(one)

    def _vertical(self, row: Row) -> Component:
        every = self._read(row.cells["vertical"], row)
        upright = every if len(every) == 1 else [one for one in every if one.upwards]
        if len(upright) != 1:
            raise InputError(
                f"{row.cells['vertical']} has {len(upright)} vertical components, not one."
            )
        return upright[0]

    def _read(self, name: str, row: Row) -> list[Component]:
        dt, path = _positive(row, "dt"), named_path(self.path.parent, name)
        if not path.exists():
            path = file_named(self.path.parent, name) or path
        every = read_components([path], dt or self.dt, row.cells["unit"] or self.unit)
        if dt and every and abs(every[0].record.dt / dt - 1) > 0.01:
            raise InputError(
                f"dt is {dt:g}, but {name} says {every[0].record.dt:g}. Leave it blank."
            )
        self._all_read += every
        count = cell_number(row.cells["npts"])
        if count and every and name == row.cells["file"] and abs(every[0].record.npts - count) > 1:
            warn(
                f"{self.path}: line {row.line} says that {name} has {count:g} samples, and all "
                f"{every[0].record.npts} that it holds are used."
            )
        return every


def _positive(row: Row, key: str) -> float | None:
    value = cell_number(row.cells[key])
    if row.cells[key] and not (value and value > 0):
        raise InputError(f"{key} is '{row.cells[key][:20]}', not a number above zero.")
    return value
