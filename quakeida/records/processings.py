"""One channel in several processings, such as V1 and V2, is one record."""

import re
from collections import defaultdict
from collections.abc import Sequence

from quakeida.common.errors import first_few
from quakeida.records.component import Component, uncompressed

_RAW_COUNTS = re.compile(r"\.V0\w?", re.IGNORECASE)


def superseded(components: Sequence[Component], names: Sequence[str] = ()) -> dict[int, int]:
    """The position of each that another file has more fully processed, with that other's.

    One that a word of `names` picks in place of the other is wanted as it is.
    """
    channels = defaultdict(list)
    for position, one in enumerate(components):
        recording = one.station[1].strip() or _stem(one)
        channels[recording, one.label.lower()].append(position)
    found: dict[int, int] = {}
    for positions in channels.values():
        by_stage = defaultdict(list)
        for position in positions:
            by_stage[_stage(components[position])].append(position)
        best = by_stage.pop(max(by_stage))
        for earlier in by_stage.values():
            found |= _matched(components, earlier, best)
    return {
        position: other
        for position, other in sorted(found.items())
        if components[position].record.name not in names
        and not any(
            is_named(word, components[position].record.name)
            and not is_named(word, components[other].record.name)
            for word in names
        )
    }


def in_words(components: Sequence[Component], earlier: dict[int, int]) -> str:
    pairs = (
        f"{components[position].path} is the same motion as {components[other].path}, in an "
        "earlier processing"
        for position, other in earlier.items()
    )
    return first_few(list(dict.fromkeys(pairs)), "; ", most=3)


def is_named(word: str, name: str) -> bool:
    """A word is a whole name, or whole parts of one: RSN953, or MUL009."""
    return f"_{word}_".lower() in f"_{name}_".lower()


def _matched(
    components: Sequence[Component], earlier: list[int], best: list[int]
) -> dict[int, int]:
    """A building has many channels of one direction, which only their files' names tell apart."""
    if len(earlier) == len(best) == 1:
        is_another_file = components[earlier[0]].path != components[best[0]].path
        return {earlier[0]: best[0]} if is_another_file else {}
    by_stem = {_stem(components[position]): position for position in best}
    stems = {position: _stem(components[position]) for position in earlier}
    return {position: by_stem[stem] for position, stem in stems.items() if stem in by_stem}


def _stem(component: Component) -> str:
    return uncompressed(component.path).stem.lower().removesuffix(".acc")


def _stage(component: Component) -> int:
    if not component.uncorrected:
        return 2
    return 0 if _RAW_COUNTS.fullmatch(uncompressed(component.path).suffix) else 1
