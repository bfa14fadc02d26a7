"""Mexico's standard acceleration file, ASA 2.0, as UNAM, CIRES, CICESE and others write it."""

import re

import numpy as np

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.text import to_number
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_peak import held_to_peak
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace, upwards

NAME = "UNAM ASA"
_INTERVAL = "INTERVALO DE MUESTREO"
_HEADING = r"\s*CANAL-1\b"
_LONG = 1000  # samples, of which one lost is of no account
_RULE = re.compile(r"\s*-{3,}[-+\s]*$")


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines, rf"^\s*({_INTERVAL},? C1|ARCHIVO ESTANDAR DE ACELERACION)"))


def read(lines: Lines) -> list[Trace]:
    header, headings, data = _parts(lines)
    names = _by_channel(header, "ORIENTACION") or headings
    if not names:
        raise InputError("the header does not give ORIENTACION. Download the file again.")
    _check_columns(names, headings)
    unit = stated_unit(text.said(header, r"UNIDADES DE LOS DATOS[^:]*:(.*)"))
    width = int(text.said(header, r"FORMATO DATOS[^:]*:\W*\d*[EFG](\d{1,2})\.") or 10)
    counts = [round(count) for count in _numbers(header, r"NUM\. TOTAL DE MUESTRAS", len(names))]
    columns = _columns(data, counts or [len(data)] * len(names), width)
    steps = _steps(header, [len(values) for values in columns])
    is_doubted = text.find(header, "NO CONFIABLE")
    doubts = ("its header calls the record unreliable.",) if is_doubted else ()
    traces = [
        Trace(values, dt, unit, name.strip("+-;"), _sense(name), uncorrected=True, doubts=doubts)
        for name, values, dt in zip(names, columns, steps, strict=True)
    ]
    peaks = _by_channel(header, r"ACEL\. MAX\. ?\(Gal\)")
    for channel, peak in enumerate(peaks[: len(traces)]):
        traces[channel] = held_to_peak(traces[channel], to_number(peak) or 0, in_g("gal"))
    return traces


def _parts(lines: Lines) -> tuple[Lines, list[str], Lines]:
    """The header, the columns' headings if there are any, and the rows."""
    lines = [line for line in lines if not _RULE.match(line.text)]
    header = text.until(lines, rf"^\s*DATOS DE ACELERACION|^{_HEADING}")
    rest = lines[len(header) :]
    if not rest:
        raise InputError("the header does not end with DATOS DE ACELERACION. Download it again.")
    if found := text.find(rest[:2], f"^{_HEADING}"):
        headings = " ".join(line.text for line in rest[found[0] + 1 :][:1])
        if not re.fullmatch(r"[\d\s.,eE+-]*", headings):
            return header, headings.split(), rest[found[0] + 2 :]
    return header, [], rest[found[0] + 1 if found else 1 :]


def _by_channel(header: Lines, key: str) -> list[str]:
    """The entries of the line for channels 1 to 6, then of that for 7 to 12."""
    rows = (text.said(header, rf"^\s*{key}[^:]*\b{span}[^:]*:(.*)") for span in ("C1-", "C7-"))
    return [entry.strip() for row in rows for entry in row.split("/") if entry.strip()]


def _numbers(header: Lines, key: str, channels: int) -> list[float]:
    """One for each channel, or none."""
    values = [text.number(entry) for entry in _by_channel(header, key)]
    if len(values) == 1:
        return values * channels
    if values and len(values) < channels:
        name = key.replace("\\", "")
        raise InputError(f"{name} has {len(values)} values for {channels} channels. Repair it.")
    return values[:channels]


def _sense(name: str) -> int:
    is_reversed = name.startswith("-") or name.endswith("-")
    return -upwards(name) if is_reversed else upwards(name)


def _check_columns(names: list[str], headings: list[str]) -> None:
    if len(names) == len(headings) and any(
        bool(upwards(name)) != bool(upwards(heading))
        for name, heading in zip(names, headings, strict=True)
    ):
        raise InputError(
            f"ORIENTACION gives the channels as {' '.join(names)}, but the columns are headed "
            f"{' '.join(headings)}. Correct the one that is wrong."
        )


def _columns(data: Lines, counts: list[int], width: int) -> list[Floats]:
    """Real files have a row or two more, or one fewer. A channel that ends early may be blank."""
    text.at_least(data, max(counts), spare=int(max(counts) > _LONG))
    shortest = min(counts)
    if shortest == max(counts):
        return list(text.table(data, len(counts), width).T)
    columns = [list(column) for column in text.table(data[:shortest], len(counts), width).T]
    for row, line in enumerate(data[shortest : max(counts)], shortest):
        going = [channel for channel, count in enumerate(counts) if row < count]
        values = text.numbers([line], width)
        if len(values) == len(counts):
            values = values[going]
        elif len(values) != len(going):
            raise InputError(f"line {line.number} should have {len(going)} numbers. Repair it.")
        for channel, value in zip(going, values, strict=True):
            columns[channel].append(value)
    return [np.array(column) for column in columns]


def _steps(header: Lines, counts: list[int]) -> list[float]:
    intervals = _numbers(header, _INTERVAL, len(counts))
    rates = _numbers(header, r"VEL\. DE MUESTREO", len(counts))
    # The rate is exact where the interval is rounded, as 1/256 s is.
    steps = [text.per(1, rate) for rate in rates] or intervals
    if not steps:
        raise InputError(f"the header does not give {_INTERVAL}. Download the file again.")
    for step, interval in zip(steps, intervals, strict=False):
        if abs(step - interval) > 0.03 * step:
            raise InputError(
                f"VEL. DE MUESTREO gives a time step of {step:g} s, but {_INTERVAL} gives "
                f"{interval:g} s. Correct the one that is wrong."
            )
    if text.number(text.said(header, r"FACTOR DE DECIMACION\s*:\s*#") or "1") > 1:
        durations = _numbers(header, "DURACION DEL REGISTRO", len(counts))
        if not durations or abs(steps[0] * counts[0] - durations[0]) > 0.05 * durations[0]:
            raise InputError(
                "the record is decimated, and its duration does not bear out its time step. Give "
                "the rate and the interval of the rows as they are, and FACTOR DE DECIMACION : 1."
            )
    return steps
