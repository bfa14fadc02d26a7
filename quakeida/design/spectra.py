"""The codes' elastic spectra at 5 % damping, in g."""

from collections.abc import Callable
from functools import partial

from quakeida.common import standard_2800
from quakeida.common.errors import InputError, warn
from quakeida.common.units import to_g, to_si
from quakeida.common.usual_values import Usual, slips

FORMS = "2800:A,SOIL or asce7:SDS,SD1[,TL] or ec8:AG,GROUND[,TYPE], as in 2800:0.35,III"
_USUAL_GROUND = Usual(0.005, 1, "g", "", ("%", "m/s2", "gal"), typical=0.25)
_USUAL_SPECTRAL = Usual(0.01, 4, "g", "", ("%", "m/s2", "gal"), typical=0.8)
_USUAL = {"A": _USUAL_GROUND, "AG": _USUAL_GROUND, "SDS": _USUAL_SPECTRAL, "SD1": _USUAL_SPECTRAL}
_ACCELERATIONS = {"2800": ("A",), "ASCE7": ("SDS", "SD1"), "EC8": ("AG",)}
# EN 1998-1:2004, tables 3.2 and 3.3: S, TB, TC and TD, by spectrum type and ground.
_EUROCODE = {
    "1": {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.20, 0.6, 2.0),
        "D": (1.35, 0.20, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    "2": {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.10, 0.25, 1.2),
        "D": (1.8, 0.10, 0.30, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


def code_spectrum(text: str) -> tuple[str, Callable[[float], float]]:
    """Its name, and Sa against the period."""
    code, _, given = text.replace(" ", "").partition(":")
    typed = dict(zip(_ACCELERATIONS.get(code.upper(), ()), given.split(","), strict=False))
    spectrum = _spectrum(text, code.upper(), given)
    for caution in slips(typed, _USUAL).values():
        warn(f"The code spectrum's {caution}")
    return spectrum


def _number(word: str, is_a_period: bool) -> float:
    try:
        return to_si(word, "s") if is_a_period else to_g(word)
    except InputError:
        return 0.0


def _spectrum(text: str, code: str, given: str) -> tuple[str, Callable[[float], float]]:
    words = given.upper().split(",")
    numbers = [_number(word, place == 2) for place, word in enumerate(given.split(","))]
    if numbers[0] > 0:
        size, kind = numbers[0], words[2] if words[2:] else "1"
        if code == "2800" and words[1:] in (["I"], ["II"], ["III"], ["IV"]):
            factor = partial(standard_2800.reflection_factor, acceleration=size, soil=words[1])
            return f"Standard 2800, A = {size:g}, soil {words[1]}", lambda t: size * factor(t)
        if code == "ASCE7" and len(words) in (2, 3) and min(numbers) > 0:
            return f"ASCE 7, SDS = {size:g}, SD1 = {numbers[1]:g}", lambda t: _asce(t, *numbers)
        if code == "EC8" and len(words) in (2, 3) and words[1] in _EUROCODE.get(kind, ()):
            name = f"Eurocode 8 type {kind}, ag = {size:g} g, ground {words[1]}"
            return name, lambda t: size * _eurocode(t, *_EUROCODE[kind][words[1]])
    raise InputError(f"'{text}' is not a code spectrum. Write {FORMS}.")


def _asce(period: float, short: float, one_second: float, long_period: float = 8.0) -> float:
    rise_ends = 0.2 * one_second / short
    if period < rise_ends:
        return short * (0.4 + 0.6 * period / rise_ends)
    return min(short, one_second / period, one_second * long_period / period**2)


def _eurocode(period: float, soil: float, tb: float, tc: float, td: float) -> float:
    if period < tb:
        return soil * (1 + 1.5 * period / tb)
    return 2.5 * soil * min(1.0, tc / period, tc * td / period**2)
