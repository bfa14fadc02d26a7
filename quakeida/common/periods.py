"""The periods at which a measure can be taken."""

from quakeida.common.errors import InputError

_SHORTEST, _LONGEST = 1e-4, 1e4


def check_measure_period(period: float, place: str) -> None:
    if not _SHORTEST <= period <= _LONGEST:
        raise InputError(
            f"{place}: {period:g} s is not the period of a structure. Measures are taken from "
            f"{_SHORTEST:g} to {_LONGEST:,g} s."
        )
