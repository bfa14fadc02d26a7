"""The variants of a frame: each combination of a sweep, and the samples of each of those."""

import contextlib
import hashlib
import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, holding_warnings
from quakeida.common.variants import Value, VariantAttributes
from quakeida.frames.frame import described_by
from quakeida.frames.frame_file import FrameFile
from quakeida.frames.keys import (
    Definition,
    is_of_a_script,
    mapped,
    numbers_in,
    unit_of,
    value_at,
    with_unit,
    with_values,
)
from quakeida.pipeline.campaign import CampaignFile
from quakeida.pipeline.sampling import Sampling, Variable

_LONGEST_WORD = 24  # of a value in a name


class Variant(NamedTuple):
    file: FrameFile
    attributes: VariantAttributes

    @property
    def name(self) -> str:
        return self.file.name


def variants_of(file: FrameFile, campaign: CampaignFile, source: str) -> list[Variant]:
    """Each base frame comes before its samples. Some may be invalid, but not all."""
    found, mistakes = [], []
    file = file._replace(folder=file.folder.absolute())  # a worker has its own working directory
    sampling = campaign.sampling
    probabilities = sampling.probabilities() if sampling else {}
    with holding_warnings():  # they are given as each is prepared
        combinations = list(_combinations(file, campaign.sweep or {}, source))
        for variant in combinations:
            try:
                described_by(variant.file.definition, file.source)
            except InputError as error:
                mistakes.append(error)
                found.append(variant)
            else:
                found += (
                    _sampled(variant, sampling, probabilities, source) if sampling else [variant]
                )
    if len(mistakes) == len(combinations):
        context = f"{source}: sweep: no variant of {file.name} is valid.\n" * bool(campaign.sweep)
        raise InputError(f"{context}{mistakes[0]}")
    return found


def _combinations(file: FrameFile, sweep: Mapping[str, Any], source: str) -> Iterator[Variant]:
    """A name goes by the values in SI, so it outlasts new values, another order or another unit."""
    units: dict[str, str] = {}
    names: set[str] = set()
    for values in itertools.product(*sweep.values()):
        changes = dict(zip(sweep, values, strict=True))
        try:
            # A table before the keys within it, which it would otherwise replace.
            definition = with_values(file.definition, dict(sorted(changes.items())))
        except InputError as error:
            raise InputError(f"{source}: sweep: {error}") from None
        swept = {}
        for key, given in changes.items():
            trials = [definition]
            with contextlib.suppress(InputError):  # another key may be what is wrong
                trials.append(with_values(file.definition, {key: given}))
            swept[key] = _as_read(trials, key, given, units)
        name = file.name + "".join(f"+{_word(k)}={_word(swept[k]['value'])}" for k in sorted(swept))
        if name in names:
            raise InputError(f"{source}: sweep: {name} comes twice. Remove the repeated value.")
        names.add(name)
        attributes = VariantAttributes(
            of=file.name, swept=swept, sampled={}, sample=None, base=None, sampling=None
        )
        yield Variant(FrameFile(definition, name, name, file.folder) if swept else file, attributes)


def _as_read(definitions: list[Definition], key: str, given: Any, units: dict[str, str]) -> Value:
    """From the first of the definitions that is valid. `units` are those found so far."""
    read = given
    for definition in definitions:
        with contextlib.suppress(InputError):
            read = value_at(described_by(definition, ""), key)
            if isinstance(read, float) and key not in units:
                units[key] = unit_of(definition, key)
            break
    if isinstance(read, bool):
        return Value(value=read, unit="1", distribution=None)
    if isinstance(read, int | float):
        return Value(value=_rounded(read, 12), unit=units.get(key, ""), distribution=None)
    text = json.dumps(given, ensure_ascii=False, default=str).replace('"', "")
    return Value(value=given if isinstance(given, str) else text, unit="", distribution=None)


def _word(value: float | bool | str) -> str:
    """For a name, which a shell and a file system must both take as it is."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        short, whole = f"{value:g}", f"{value:.12g}"
        return re.sub(r"e\+?(-?)0*", r"e\1", short if float(short) == value else whole)
    plain = re.sub(r"[^\w.-]+", "_", value)
    if plain == value and 0 < len(value) <= 2 * _LONGEST_WORD:
        return value
    return f"{plain.strip('_')[:_LONGEST_WORD]}-{hashlib.sha256(value.encode()).hexdigest()[:6]}"


def _sampled(
    base: Variant, sampling: Sampling, probabilities: Mapping[str, Floats], source: str
) -> list[Variant]:
    """The base frame, and then its samples."""
    draws = {}
    for key, variable in sampling.variables.items():
        try:
            draws[key] = _draws(base.file.definition, key, variable, probabilities[key])
        except InputError as error:
            raise InputError(f"{source}: sampling.variables: {key}: {error}") from None
    found, checksum = [], sampling.checksum()
    for number in range(sampling.samples + 1):
        attributes = base.attributes.copy()
        attributes["sampled"] = {key: drawn[number][1] for key, drawn in draws.items()}
        attributes["sample"], attributes["base"] = number, base.name
        attributes["sampling"] = checksum
        name = f"{base.name}+sample={number}"
        changes = {key: drawn[number][0] for key, drawn in draws.items()}
        file = FrameFile(with_values(base.file.definition, changes), name, name, base.file.folder)
        found.append(Variant(file if number else base.file, attributes))
    return found


def _draws(
    definition: Definition, key: str, variable: Variable, probabilities: Floats
) -> list[tuple[Any, Value]]:
    """What a file would give the key, and what the store says of it. The frame's own is first.

    A list is scaled as a whole, and is known by its factor.
    """
    own = _own_value(definition, key)
    unit, is_list = unit_of(definition, key), isinstance(own, list)
    median = 1.0 if is_list else own
    if variable.dispersion:
        if not any(numbers_in(own)):
            raise InputError("it is zero in the frame, and a dispersion would leave it so.")
        drawn = median * variable.factors(probabilities)
    elif is_list:
        raise InputError("it is a list, and is scaled as a whole. Give it a dispersion.")
    else:
        changed = (with_values(definition, {key: one}) for one in (variable.low, variable.high))
        low, high = (_own_value(one, key) for one in changed)
        if not low < high:
            raise InputError(f"low must be below high, and they are {low:g} and {high:g}.")
        drawn = low + (high - low) * probabilities
    found = []
    # Few enough digits that machines agree on them, and that a sample can be written by hand.
    for value in (_rounded(median, 12), *(_rounded(one, 7) for one in drawn.tolist())):
        numbers = mapped(own, value.__mul__) if is_list else value
        stored = Value(
            value=value, unit="1" if is_list else unit, distribution=variable.distribution
        )
        found.append((numbers if unit == "1" else with_unit(numbers, unit), stored))
    return found


def _own_value(definition: Definition, key: str) -> Any:
    """In SI: a number, or lists of them."""
    try:
        own = value_at(described_by(definition, "the frame"), key)
    except InputError as error:
        cure = " Give it in the frame file: that value is the median." * is_of_a_script(key)
        raise InputError(f"{error}{cure}") from None
    if own is None:
        raise InputError("the frame does not give it. Give it there: that value is the median.")
    kinds = (float, int) if is_of_a_script(key) else (float,)
    if any(type(one) not in kinds for one in numbers_in(own)):
        raise InputError("only a number that need not be whole can be sampled. Sweep it instead.")
    return mapped(own, float)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
