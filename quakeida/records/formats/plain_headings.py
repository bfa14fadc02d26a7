"""What the headings of a plain file's columns say that they hold."""

import re

from quakeida.common.acceleration_units import in_g
from quakeida.common.headings import Heading, is_row_of_units, split_headings, with_units
from quakeida.records.formats.lines import Lines

ACCELERATION = re.compile(r"(?<![a-z])ac[ce]|شتاب|ivme|beschl|加速度", re.IGNORECASE)
DIRECTION = re.compile(
    r"\W*a?_?([xyzneulvt]|n-?s|e-?w|u-?d|up|h[12]|[bhe][nlg][enz12])\W*([\[(].*)?", re.IGNORECASE
)
_TIME = re.compile(
    r"\W*(t\b|t_|time|sec|zaman|zeit|temp[so]|tiempo|date|زمان|时间|時間)", re.IGNORECASE
)
OTHER_MOTION = re.compile(
    r"(?<![a-z])(vel|disp|dis\b)|سرعت|[\[(]\s*(cm|mm|m|in)(/s(ec)?)?\s*[\])]", re.IGNORECASE
)


def column_labels(above: list[str], width: int, first_row: str) -> list[str]:
    """Each column's heading, with its unit if that has a row of its own."""
    if not above:
        return [""] * width
    is_spaced = not re.search(r"[,;\t|]", first_row)
    *before, last = (split_headings(title, width, is_spaced) for title in above[-2:])
    if last is None:
        return [""] * (width - 1) + [above[-1] if width <= 2 else ""]
    if is_row_of_units(last):
        return with_units(before[0] if before and before[0] else [""] * width, last)
    return last


def has_headings(lines: Lines) -> bool:
    return any(_TIME.match(line) and ACCELERATION.search(line) for _, line in lines)


def is_motion(label: str) -> bool:
    says_so = ACCELERATION.search(label) or DIRECTION.fullmatch(label) or headed_unit(label)
    return bool(says_so) and not OTHER_MOTION.search(label)


def is_known(label: str) -> bool:
    return is_motion(label) or is_time(label) or bool(OTHER_MOTION.search(label))


def is_time(label: str) -> bool:
    return bool(_TIME.match(label)) and not headed_unit(label)


def headed_unit(label: str) -> str:
    return next(filter(in_g, Heading(label).units()), "")
