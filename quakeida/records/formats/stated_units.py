"""The unit that a header states. One that is not understood is refused, never passed over."""

import re

from quakeida.common.acceleration_units import in_g
from quakeida.common.errors import InputError
from quakeida.records.formats.trace import NotAcceleration

_MOST_WORDS = 5  # as in "cm per sec per sec"
_WORD = re.compile(r"[^\s,;:()\[\]]+")
_OF_THE_TIMES = re.compile(r"^\W*sec\w*\s+and\s+", re.IGNORECASE)
_MULTIPLIED = re.compile(r"[\s(\[]*([x×*/]|times)\s*\.?\d", re.IGNORECASE)
_OTHER_MOTION = re.compile(r"(cm|mm|m|in|ft)(/s(ec)?)?", re.IGNORECASE)


def known_unit(phrase: str) -> float | None:
    """The size in g of the unit that opens a phrase such as `gal. DCoffset(corr)`."""
    phrase = _OF_THE_TIMES.sub("", phrase)
    words = list(_WORD.finditer(phrase))[:_MOST_WORDS]
    for last in reversed(words):
        size = in_g(phrase[words[0].start() : last.end()].strip(".\"'"))
        if size and not _MULTIPLIED.match(phrase, last.end()):
            return size
    return None


def stated_unit(phrase: str) -> float | None:
    """None only where the header says nothing."""
    first = _WORD.search(phrase)
    if first is None:
        return None
    if size := known_unit(phrase):
        return size
    if _OTHER_MOTION.fullmatch(first[0].rstrip(".")):
        raise NotAcceleration(f"values in {first[0].rstrip('.')}")
    raise InputError(
        f"the header gives the unit as '{phrase.strip()[:30]}', which is not a known unit of "
        "acceleration. Write g, m/s2, cm/s2, gal, mm/s2, in/s2 or ft/s2 there."
    )
