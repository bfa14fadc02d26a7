"""Makes components of what a reader found in one file, with what the user says of it."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from quakeida.common.acceleration_units import in_g
from quakeida.common.errors import InputError
from quakeida.records import plausibility
from quakeida.records.component import Component, Reading, uncompressed
from quakeida.records.formats import columns, peer
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards_by_file_name
from quakeida.records.record import Record, quiet_record

_UNITS = ("g", "m/s2", "cm/s2", "mm/s2", "nm/s2", "in/s2", "ft/s2", "g/10", "%g", "mg")
_OTHER_MOTION = re.compile(
    r"[\W_](vel|velocity|dis|disp|displacement|[vd]t2)(\.\w+)?$", re.IGNORECASE
)
_PEAK_DOUBTED = 1.25
_SAME = 0.01  # a step of 1/256 s is typed as 0.0039


class NoMotion(InputError):
    """The file is sound, and holds only dead channels or a list. An archive goes on without it."""


def components_of(
    source: Path, path: Path, traces: list[Trace], dt: float | None, unit_in_g: float | None
) -> tuple[list[Component], list[str]]:
    """With the labels of the dead channels, which are left out."""
    if not traces:
        raise InputError("the file holds no component.")
    labels = [re.sub(r"[^\w.-]+", "", trace.component) for trace in traces]
    if len(set(labels)) < len(labels):
        labels = [f"{number}_{label}".rstrip("_") for number, label in enumerate(labels, 1)]
    stem, suffix = uncompressed(path).stem, uncompressed(path).suffix[1:]
    found, dead = [], []
    for trace, label in zip(traces, labels, strict=True):
        if _is_dead(trace, len(traces)):
            dead.append(label)
            continue
        if len(traces) == 1:
            _refuse_a_list(trace, dt)
        if not trace.unit_in_g and (other := _OTHER_MOTION.search(uncompressed(path).name)):
            raise NotAcceleration(f"what its name calls '{other[1]}'")
        # K-NET's components differ only in their extension.
        is_told_apart = len(traces) > 1 or (label and suffix.upper() == label.upper())
        record = _record(f"{stem}_{label}" if is_told_apart else stem, trace, dt, unit_in_g)
        by_name = upwards_by_file_name(stem) if len(traces) == 1 and _is_unnamed(trace) else 0
        reading = Reading(
            source,
            trace.format,
            dt_is_stated=trace.dt is not None,
            unit=_unit_name(trace.unit_in_g or unit_in_g or 1.0),
            unit_is_stated=bool(trace.unit_in_g),
            taken=trace.taken,
            doubts=(*trace.doubts, *_against_hints(trace, record, unit_in_g)),
            overruled=_overruled(trace, dt, unit_in_g),
            is_vertical_by_name=bool(by_name),
        )
        station = (path.parent, trace.station) if trace.station else (path, "")
        upwards = trace.upwards or by_name
        found.append(Component(record, path, label, upwards, station, trace.uncorrected, reading))
    if not found:
        level = "the same" if any(trace.values.any() for trace in traces) else "zero"
        raise NoMotion(f"every value is {level}, so there is no motion to scale.")
    return found, dead


def _against_hints(trace: Trace, record: Record, unit_in_g: float | None) -> Iterator[str]:
    if trace.hints is None:
        return
    steps, units, peaks = trace.hints
    if trace.dt is None and steps and all(abs(step / record.dt - 1) > _SAME for step in steps):
        step, line = next(iter(steps.items()))
        yield f"line {line} may give a time step of {step:g} s, and {record.dt:g} s is used."
    if not trace.unit_in_g and units and not any(math.isclose(u, unit_in_g or 0) for u in units):
        unit, line = next(iter(units.values()))
        yield f"line {line} mentions {unit}, and the unit used is {_unit_name(unit_in_g or 1)}."
    if peaks and record.pga > _PEAK_DOUBTED * max(peaks):
        yield f"its peak is {record.pga:.3g} g, and a title gives {max(peaks):.3g} g."


def _is_unnamed(trace: Trace) -> bool:
    """An AT2 file's title may have no component at its end."""
    is_a_title = trace.format == peer.NAME and not trace.station
    return not trace.upwards and (not trace.component or is_a_title)


def _is_dead(trace: Trace, channels: int) -> bool:
    """A constant may be a step load, in the forms that people write by hand."""
    may_be_a_step = channels == 1 and trace.format in (columns.NAME, peer.NAME)
    return plausibility.is_constant(trace.values) and not (may_be_a_step and trace.values.any())


def _refuse_a_list(trace: Trace, dt: float | None) -> None:
    if trace.dt is not None or trace.unit_in_g:
        return
    if quantity := plausibility.listed_quantity(trace.values, dt):
        cure = (
            " To give each record its own time step, list the files in a record table "
            '(table = "records.csv" under [records], with a name and a time step on each line).'
        )
        raise NoMotion(
            f"it never changes sign, and looks like a list of {quantity}, not a motion. Leave it "
            f"out of the files.{'' if quantity == 'times' else cure} If it is a load, give it a "
            "column of times."
        )


def _record(name: str, trace: Trace, dt: float | None, unit_in_g: float | None) -> Record:
    dt = dt if trace.dt is None else trace.dt
    unit_in_g = trace.unit_in_g or unit_in_g
    if dt is None or unit_in_g is None:
        lacks = {"time step": dt, "unit": unit_in_g}
        raise InputError(
            f"the file gives no {' and no '.join(k for k in lacks if lacks[k] is None)}. Say "
            'so under [records] (dt = 0.01, unit = "g"), or with --dt and --unit.'
            + "".join(f" Note that {doubt}" for doubt in trace.doubts)
        )
    if not plausibility.TIME_STEPS[0] <= dt <= plausibility.TIME_STEPS[1]:
        raise InputError(f"a time step of {dt:g} s is not that of a record. Give it in seconds.")
    try:
        record = quiet_record(name, dt, trace.values * unit_in_g)
    except InputError as error:
        raise InputError(str(error).removeprefix(f"{name}: ")) from None
    if record.pga > plausibility.LARGEST_PEAK:
        cause = "is likely a mistake in the unit. Check whether the values are in cm/s2 or m/s2."
        if plausibility.keeps_its_sign(trace.values):
            cause += " They never change sign, so they may not be accelerations at all."
        raise InputError(f"the peak would be {record.pga:.3g} g, which {cause}")
    return record


def _overruled(trace: Trace, dt: float | None, unit_in_g: float | None) -> tuple[str, ...]:
    found = []
    if trace.dt and dt is not None and not math.isclose(trace.dt, dt, rel_tol=_SAME):
        found.append(f"a time step of {trace.dt:g} s, not the {dt:g} s given")
    if trace.unit_in_g and unit_in_g and not math.isclose(trace.unit_in_g, unit_in_g):
        stated, given = _unit_name(trace.unit_in_g), _unit_name(unit_in_g)
        found.append(f"the unit {stated}, not the {given} given")
    return tuple(found)


def _unit_name(size: float) -> str:
    return next((unit for unit in _UNITS if math.isclose(in_g(unit) or 0, size)), f"{size:.4g} g")
