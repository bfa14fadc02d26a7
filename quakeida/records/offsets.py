"""Warns of a baseline offset that distorts a measure."""

from collections.abc import Callable, Iterable

import numpy as np

from quakeida.common.errors import first_few, warn
from quakeida.records.correction import corrected
from quakeida.records.measures import integral
from quakeida.records.record import Record, altered
from quakeida.records.signals import local_maxima

_DISTORTION = 0.05
_FEWEST_SAMPLES, _FEWEST_PEAKS = 100, 5


def warn_of_offsets(
    records: Iterable[Record], measure: Callable[[Record], dict[str, float]]
) -> None:
    """`measure` gives those that matter, by their labels. Only a drifting record is measured."""
    found = []
    for record in records:
        if (adjusted := _corrected_if_drifting(record)) is None:
            continue
        given, wanted = measure(record), measure(adjusted)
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


def _corrected_if_drifting(record: Record) -> Record | None:
    """The correction changes pulses, sines and short bursts too, though they have no offset."""
    values = np.trim_zeros(record.acceleration, "b")  # people pad a record for free vibration
    if values.size < _FEWEST_SAMPLES or local_maxima(values).size < _FEWEST_PEAKS:
        return None
    # An offset is still there when the ground motion has ended.
    if np.abs(values[-max(values.size // 100, 2) :]).max() < 0.5 * abs(values.mean()):
        return None
    # And the velocity has drifted by much more than its amplitude at the end.
    adjusted, sixth = corrected(altered(record, acceleration=values), True, None), values.size // 6
    velocity = integral(values, record.dt)
    drift = velocity[-sixth:].mean() - velocity[:sixth].mean()
    amplitude = np.abs(integral(adjusted.acceleration, record.dt)[-sixth:]).max()
    return adjusted if abs(drift) > 2 * amplitude else None
