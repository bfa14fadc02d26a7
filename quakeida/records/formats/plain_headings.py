"""What each column of a plain file holds. Numbers show the times, and headings name the rest."""

import re

import numpy as np

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.headings import (
    Heading,
    is_a_rule,
    is_row_of_units,
    listed,
    split_headings,
    with_units,
)
from quakeida.records.formats.plain_numbers import rises
from quakeida.records.formats.trace import NotAcceleration, upwards

ACCELERATION = re.compile(r"(?<![a-z])ac[ce]|شتاب|ivme|beschl|加速度|가속도|ускор", re.IGNORECASE)
_UP = r"up|u ?d|z|a ?z|vert\w*|ver|上下|垂直|竖向"
_SIDEWAYS = (
    r"n ?s|e ?[wo]|h [12]|north|south|east|west|long\w*|tran\w*|radial|horiz\w*|南北|東西|东西"
    r"|[ns] \d+ [ew]|[0-3]\d\d"
)
_DIRECTION = rf"(a ?)?([xyzneulvt]|{_UP}|down|{_SIDEWAYS}|[bhe][nlg] ?[enz12])"
_TIME = re.compile(
    r"\W*(t\b|t_|time|sec|zaman|zeit|temp[so]|tiempo|date|زمان|时间|時間|시간|врем)", re.IGNORECASE
)
_OTHER_MOTION = r"vel|veloc\w*|disp|displ\w*|dis|despl\w*|strain|stress|سرعت|速度|位移"
_OTHER_UNIT = re.compile(r"(cm|mm|m|in)(/s(ec)?)?", re.IGNORECASE)
_OF_THE_SITE = r"pulses?|shear wave|vs|depth|elevation|distance|peak|pg[vd]|max\w*"
_COUNTER = r"|x|n|i|no|nr|#|step|time step|index|sample|point|id|row"
_FEWEST_TO_TELL = 6


def column_labels(above: list[str], width: int, first_row: str) -> list[str]:
    """Each column's heading, with its unit if that has a row of its own."""
    above = [title for title in above[-4:] if not is_a_rule(title)]
    if not above:
        return [""] * width
    is_spaced = not re.search(r"[,;\t|]", first_row)
    *before, last = (split_headings(title, width, is_spaced) for title in above[-2:])
    if last is None and width > 2:  # as in "components: E N Z"
        last = split_headings(above[-1].partition(":")[2], width, is_spaced)
    if last is None:
        return under_a_title(above[-1], width)
    if is_row_of_units(last):
        return with_units(before[0] if before and before[0] else [""] * width, last)
    return last


def under_a_title(title: str, width: int) -> list[str]:
    """A title speaks of the one column of values."""
    return [""] * (width - 1) + [title if width <= 2 else ""]


def is_a_row_of_headings(line: str) -> bool:
    return bool(_TIME.match(line) and ACCELERATION.search(line))


def headed_unit(label: str) -> str:
    """A lone capital G is a unit only beside a word for acceleration."""
    unit = next(filter(in_g, Heading(label).units()), "")
    is_a_name = unit == "G" and not ACCELERATION.search(label) and len(label.split()) > 2
    return "" if is_a_name else unit


def is_other_motion(label: str) -> bool:
    heading = Heading(label)
    is_named = heading.has(_OTHER_MOTION) or any(map(_OTHER_UNIT.fullmatch, heading.bracketed()))
    return is_named and not heading.has(_OF_THE_SITE)


def _is_acceleration(label: str) -> bool:
    is_named = ACCELERATION.search(label) or Heading(label).is_only("a|ag|a g|a t")
    return bool(is_named or headed_unit(label)) and not is_other_motion(label)


def is_motion(label: str) -> bool:
    is_a_direction = Heading(label).is_only(_DIRECTION) and not is_other_motion(label)
    return is_a_direction or _is_acceleration(label)


def is_time(label: str) -> bool:
    return bool(_TIME.match(label)) and not headed_unit(label)


def is_known(label: str) -> bool:
    return is_motion(label) or is_time(label) or is_other_motion(label)


def sense(label: str) -> int:
    """1 or −1 if a heading names a vertical. In a longer title, a lone letter means nothing."""
    heading = Heading(label)
    if heading.is_only(_DIRECTION):
        return upwards(heading.words.removeprefix("a")) or int(heading.has(_UP))
    words = re.sub(r"\bacc(?=[xyz]\b)", "acc ", heading.words)
    is_short = len(words.split()) <= 5 and _is_acceleration(label)
    return int(is_short and Heading(words).has(_UP))


def is_counter(values: Floats) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def time_columns(labels: list[str], table: Floats) -> list[int]:
    """Those that time or number the samples."""
    if len(labels) == 1:
        return [0] if re.match(r"\W*time\s*($|[,;\t\[(])", labels[0], re.IGNORECASE) else []
    rising = [n for n in range(len(labels)) if rises(table[:, n])]
    named = [n for n, label in enumerate(labels) if is_time(label)]
    if len(table) < _FEWEST_TO_TELL or len(rising) == len(labels):  # a load may rise as times do
        return named[:1] or [0] * (rising[:1] == [0] and not _is_acceleration(labels[0]))
    # Times that are out of order are still times, and are refused as such.
    broken = [n for n in named if n == 0 and table[:, n].min() >= 0]
    unheaded = [n for n in rising if not is_known(labels[n]) or _is_even(table[:, n])]
    return sorted({*broken, *unheaded, *(n for n in named if n in rising)})


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(np.ptp(steps) <= steps.mean())


def heads_the_times(label: str) -> bool:
    return is_time(label) or Heading(label).is_only(_COUNTER) or not label.isascii()


def motion_columns(
    labels: list[str], table: Floats, times: list[int], doubts: list[str]
) -> list[int]:
    """Empty if no heading tells several columns apart."""
    candidates = [column for column in range(len(labels)) if column not in times]
    if not candidates:
        raise InputError("the only column is headed as time. Add the accelerations.")
    wanted = [n for n in candidates if is_motion(labels[n])]
    if any(
        Heading(labels[n]).is_only(r"a|ag|ac[ce]\w*") for n in wanted
    ):  # so v and u are no directions
        return [n for n in wanted if _is_acceleration(labels[n])]
    if not wanted and any(is_other_motion(labels[n]) for n in candidates):
        raise NotAcceleration("velocity or displacement")
    if len(candidates) == 1:
        return candidates
    unknown = [
        Heading(labels[n])
        for n in candidates
        if not is_known(labels[n]) and table[:, n].min() < 0 < table[:, n].max()
    ]
    if wanted and unknown:
        problem = f"{listed(unknown)} may be {'components' if unknown[1:] else 'a component'} too"
        if not any(_is_acceleration(labels[n]) for n in wanted):
            raise InputError(f"{problem}. Head each by its direction, as NS, EW and UD.")
        doubts.append(f"{problem}. To use one, put 'acc' or its unit in its heading.")
    return wanted
