"""Tells the user what record files were taken to be. Files that were read alike share a line."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from quakeida.common.errors import first_few, say_read, warn
from quakeida.records.component import Component

_MOST_LINES = 10
_FILES_IN_A_LINE = 3


def report(components: Sequence[Component]) -> None:
    """Call it once, with all that `read_components` has found for a command or a table."""
    _say_formats(components)
    if archives := [str(one.reading.source) for one in components if one.reading.left]:
        left = _grouped(member for one in components for member in one.reading.left)
        said = [f"{first_few(names)} ({kind})" for kind, names in left.items()]
        say_read(f"{_few(list(dict.fromkeys(archives)))}: left out {'; '.join(said)}")
    if cautions := list(dict.fromkeys(text for one in components for text in one.reading.cautions)):
        warn(first_few(cautions, "\n", _MOST_LINES))
    doubts = _grouped((_name(one), text) for one in components for text in one.reading.doubts)
    if doubts:
        said = [f"{_few(names)}: {text}" for text, names in doubts.items()]
        warn(first_few(said, "\n", _MOST_LINES))
    overruled = _grouped((_name(one), text) for one in components for text in one.reading.overruled)
    if overruled:
        said = [
            f"{_few(names)} state{'s' * (len(names) == 1)} {text}"
            for text, names in overruled.items()
        ]
        warn(
            f"{first_few(said, '; ')}. What a file states is used. The dt and unit that you give "
            "serve only the files that lack them."
        )


def _say_formats(components: Sequence[Component]) -> None:
    by_file = defaultdict(list)
    for one in components:
        by_file[one.path].append(one)
    alike = list(_grouped((_name(own[0]), _described(own)) for own in by_file.values()).items())
    for description, names in alike[:_MOST_LINES]:
        say_read(f"{_few(names)}: {description}")
    if rest := [name for _, names in alike[_MOST_LINES:] for name in names]:
        say_read(f"{_few(rest)}: in other ways, which `quakeida records --json` gives for each")


def _described(of_a_file: list[Component]) -> str:
    """A time step that a file states is left out, so that a folder of them shares a line."""
    phrases = [of_a_file[0].reading.format]
    for one in of_a_file:
        reading = one.reading
        step = "from the file" if reading.dt_is_stated else f"{one.record.dt:g} s as given"
        origin = "from the file" if reading.unit_is_stated else "as given"
        phrases += [f"time step {step}", f"unit {reading.unit} {origin}", *reading.taken]
        if reading.is_vertical_by_name:
            sense = "upwards" if one.upwards > 0 else "downwards"
            phrases.append(f"vertical by the file's name, positive {sense}")
    return "; ".join(dict.fromkeys(phrases))


def _grouped(named: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """The names that share each text."""
    groups = defaultdict(list)
    for name, text in dict.fromkeys(named):
        groups[text].append(name)
    return groups


def _few(names: list[str]) -> str:
    """A folder is given once."""
    folder, shown = Path(names[0]).parent, map(Path, names[1:_FILES_IN_A_LINE])
    others = [path.name if path.parent == folder else str(path) for path in shown]
    return first_few([names[0], *others, *names[_FILES_IN_A_LINE:]], most=_FILES_IN_A_LINE)


def _name(component: Component) -> str:
    return str(component.path)
