"""Warns of a baseline offset that distorts a measure."""

from collections.abc import Callable, Iterable

import numpy as np

from quakeida.common.errors import first_few, warn
from quakeida.records.correction import corrected
from quakeida.records.measures import integral
from quakeida.records.record import Record, altered

_DISTORTION = 0.05
_FEWEST_SAMPLES, _FEWEST_PEAKS = 100, 5


def warn_of_offsets(
    records: Iterable[Record], measure: Callable[[Record], dict[str, float]]
) -> None:
    """`measure` gives those that matter, by their labels. Only a drifting record is measured."""
    found = []
    for record in records:
        if (levelled := _levelled_if_drifting(record)) is None:
            continue
        given, wanted = measure(record), measure(levelled)
        changes = {label: abs(np.log(given[label] / wanted[label])) for label in given}
        if changes and changes[label := max(changes, key=changes.__getitem__)] > _DISTORTION:
            found.append(
                f"{record.name} ({label} is {given[label]:.3g}, and {wanted[label]:.3g} corrected)"
            )
    if found:
        warn(
            f"a baseline offset distorts the measures of {first_few(found, most=3)}. To correct "
            "files, set baseline = true under [records], or use --baseline."
        )


def _levelled_if_drifting(record: Record) -> Record | None:
    """The correction changes pulses, sines and short bursts too, though they have no offset."""
    values = np.trim_zeros(record.acceleration, "b")  # people pad a record for free vibration
    rises = np.diff(values) > 0
    if values.size < _FEWEST_SAMPLES or np.sum(rises[:-1] & ~rises[1:]) < _FEWEST_PEAKS:
        return None
    # An offset is still there when the shaking has ended.
    if np.abs(values[-max(values.size // 100, 2) :]).max() < 0.5 * abs(values.mean()):
        return None
    # And the velocity has drifted by much more than it swings at the end.
    levelled, sixth = corrected(altered(record, acceleration=values), True, None), values.size // 6
    velocity = integral(values, record.dt)
    drift = velocity[-sixth:].mean() - velocity[:sixth].mean()
    swing = np.abs(integral(levelled.acceleration, record.dt)[-sixth:]).max()
    return levelled if abs(drift) > 2 * swing else None
