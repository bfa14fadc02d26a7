"""The records that a campaign names, from its suite, files and table."""

import glob
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from quakeida.common import layout
from quakeida.common.errors import InputError, first_few, say_read, suggest, warn
from quakeida.common.sheets import cell_number
from quakeida.common.text import named_path
from quakeida.pipeline.campaign import CampaignFile, Records
from quakeida.records import entries, processings, readings
from quakeida.records.component import Component
from quakeida.records.entries import Entry
from quakeida.records.files import read_components
from quakeida.records.suites import suite_entries
from quakeida.records.table import RecordTable

_TAKEN = {
    *layout.VARIABLES,
    *layout.OPTIONAL_VARIABLES,
    *layout.DIMENSIONS,
    layout.VERIFICATION,
    layout.HISTORIES,
    layout.PROGRESS,
    layout.PUSHOVERS,
}


def load_entries(campaign: CampaignFile, folder: Path, source: str) -> dict[str, Entry]:
    wanted = campaign.records
    found = [Entry(record) for record in wanted.motions]
    if wanted.suite:
        try:
            found += suite_entries(wanted.suite)
        except InputError as error:
            raise InputError(f"{source}: records.suite: {error}") from None
    if wanted.files:
        found += _from_files(wanted, folder, source)
    if wanted.table:
        found += _from_table(campaign, named_path(folder, wanted.table))
    refuse_repeats([entry.record.name for entry in found], f"{source}: records")
    by_name = {entry.record.name: entry for entry in found}
    by_name = {
        name: replace(entry, across=by_name[entry.pair].record) if entry.pair in by_name else entry
        for name, entry in by_name.items()
    }
    if wanted.names:
        chosen = _chosen(wanted.names, by_name, f"{source}: records.names")
        by_name = {name: entry for name, entry in by_name.items() if name in chosen}
    if wanted.vertical and (flat := [n for n, e in by_name.items() if e.record.vertical is None]):
        raise InputError(f"{source}: records.vertical: {flat[0]} has none. Name it in its row.")
    by_name = _with_levels(by_name, campaign, source)
    by_name = {name: replace(e, angle=_angle(e, wanted, source)) for name, e in by_name.items()}
    _warn_of_copies(by_name, source)
    return by_name


def _angle(entry: Entry, wanted: Records, source: str) -> float:
    if not wanted.angle_column:
        return wanted.angle or 0.0
    column = wanted.angle_column.lower().replace(" ", "_")
    angle = cell_number(entry.columns.get(column, ""))
    if angle is None or not abs(angle) <= 360:
        hint = "" if column in entry.columns else f" {suggest(column, entry.columns)}"
        raise InputError(
            f"{source}: records.angle_column: {entry.record.name} needs an angle from -360 to 360 "
            f"degrees in the column '{column}'.{hint}"
        )
    return angle


def record_labels(by_name: dict[str, Entry]) -> dict[str, dict[str, str | float]]:
    """Each coordinate along `record`, by the record's name. A column of numbers stays numbers."""
    labels: dict[str, dict[str, str | float]] = {"pair": {n: e.pair for n, e in by_name.items()}}
    for column in dict.fromkeys(name for entry in by_name.values() for name in entry.columns):
        cells = {name: entry.columns.get(column, "") for name, entry in by_name.items()}
        numbers = {
            name: cell_number(cell) if cell else float("nan") for name, cell in cells.items()
        }
        key = f"table_{column}" if column in _TAKEN else column
        labels[key] = dict(cells if None in numbers.values() else numbers)  # type: ignore[arg-type]
    return labels


def refuse_repeats(names: list[str], place: str) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: {count} are named '{name}'. Remove or rename one.")


def _from_table(campaign: CampaignFile, path: Path) -> list[Entry]:
    wanted, intensity = campaign.records, campaign.intensity
    table = RecordTable(path, wanted.dt, wanted.unit, wanted.vertical)
    found = table.entries(wanted.baseline, wanted.filter)
    are_used = intensity.measure == "scale" and intensity.scaling == "record"
    if not are_used and any(entry.factor != 1 for entry in found):
        say_read(
            f"{path}: its scale factors are not used. They serve only "
            'measure = "scale" with scaling = "record", under [intensity].'
        )
    return found


def _from_files(wanted: Records, folder: Path, source: str) -> list[Entry]:
    paths: list[Path] = []
    for pattern in wanted.files or ():
        path = named_path(folder, pattern)
        if path.exists() or glob.escape(pattern) == pattern:
            paths.append(path)
            continue
        # The folder's own name may hold brackets, so it stays out of the pattern.
        plain = str(Path(pattern.replace("\\", "/")).expanduser())
        names = glob.glob(_any_case_extension(plain), root_dir=folder, recursive=True)  # noqa: PTH207
        found = [folder / name for name in sorted(names) if (folder / name).is_file()]
        if not found:
            raise InputError(
                f"{source}: records.files: no file matches '{pattern}' in {folder.absolute()}."
            )
        paths += found
    words = wanted.names or ()
    components = read_components(list(dict.fromkeys(paths)), wanted.dt, wanted.unit, words)
    readings.report(components)
    components = _in_last_processing(components, words)
    if wanted.components != "all":
        components = _with_verticals_told(components, wanted)
    components = entries.correct(components, wanted.baseline, wanted.filter)
    taken = entries.from_components(components, wanted.components == "all", wanted.vertical)
    if not taken:
        raise InputError(
            f'{source}: records.files: no component is horizontal. Set components = "all" to use '
            "verticals as if they were."
        )
    return taken


def _in_last_processing(components: list[Component], names: tuple[str, ...]) -> list[Component]:
    earlier = processings.superseded(components, names)
    if earlier:
        warn(
            f"{processings.in_words(components, earlier)}. Each channel is run once, in the later "
            "processing."
        )
    return [one for position, one in enumerate(components) if position not in earlier]


def _with_verticals_told(components: list[Component], wanted: Records) -> list[Component]:
    """A file's name is only a hint, so it gives way if the campaign plainly wants that file."""
    told, left, doubted, kept = [], [], [], []
    are_all_hints = all(one.reading.is_vertical_by_name for one in components)
    for one in components:
        name = one.record.name
        if one.reading.is_vertical_by_name and (are_all_hints or name in (wanted.names or ())):
            one = replace(one, upwards=0)
            kept.append(name)
        elif one.reading.is_vertical_by_name:
            doubted.append(name)
        elif one.upwards and not wanted.vertical:
            left.append(name)
        told.append(one)
    if left:
        say_read(f"{first_few(left)}: vertical, and left out")
    if doubted:
        warn(
            f"{first_few(doubted)}: left out, as vertical by the file's name. If it is horizontal, "
            'list it in a record table, or set components = "all" under [records].'
        )
    if kept:
        warn(
            f"{first_few(kept)}: vertical by the file's name, and used as horizontal. If you mean "
            'that, set components = "all" under [records].'
        )
    return told


def _warn_of_copies(by_name: dict[str, Entry], source: str) -> None:
    """With another factor or angle, or in other stripes, a copy is meant."""
    alike = defaultdict(list)
    for name, entry in by_name.items():
        alike[entry.record.checksum(), entry.factor, frozenset(entry.levels), entry.angle].append(
            name
        )
    if copies := [first_few(names, " = ") for names in alike.values() if len(names) > 1]:
        warn(
            f"{source}: records: some have the very same samples, so that one motion counts more "
            f"than once: {first_few(copies, '; ')}. Keep one of each."
        )


def _any_case_extension(pattern: str) -> str:
    stem, point, extension = pattern.rpartition(".")
    if not (point and extension.isalnum()):
        return pattern
    return stem + point + "".join(f"[{letter.lower()}{letter.upper()}]" for letter in extension)


def _chosen(words: tuple[str, ...], by_name: dict[str, Entry], place: str) -> set[str]:
    chosen = set()
    for word in words:
        if word in by_name:
            chosen.add(word)
        elif parts := [name for name in by_name if processings.is_named(word, name)]:
            chosen.update(parts)
        else:
            raise InputError(f"{place}: there is no record '{word}'. {suggest(word, by_name)}")
    return chosen


def _with_levels(
    by_name: dict[str, Entry], campaign: CampaignFile, source: str
) -> dict[str, Entry]:
    for stripe in campaign.intensity.stripes:
        for name in _chosen(stripe.records, by_name, f"{source}: intensity.stripes"):
            by_name[name] = replace(by_name[name], levels=(*by_name[name].levels, stripe.level))
    if campaign.intensity.levels or not any(entry.levels for entry in by_name.values()):
        return by_name
    if not campaign.intensity.fill:
        raise InputError(
            f"{source}: intensity.fill = false shortens a hunt, and there is none, because the "
            "table gives its records' levels. Remove one or the other."
        )
    if not campaign.intensity.stripes and (idle := [n for n, e in by_name.items() if not e.levels]):
        raise InputError(f"{source}: {idle[0]} has no level, and other records do. Give it one.")
    return {name: entry for name, entry in by_name.items() if entry.levels}
