"""Holds a component to the peak that its header states."""

from dataclasses import replace

import numpy as np

from quakeida.common.errors import InputError
from quakeida.records.formats.trace import Trace

# Ratios of the two peaks. Headers are rounded, and some were written before a last correction.
_NOTED, _REFUSED = 1.25, 5.0


def held_to_peak(trace: Trace, stated: float, unit_in_g: float | None) -> Trace:
    """A dead channel, or a header that leaves its peak at zero, passes."""
    peak = float(np.abs(trace.values).max(initial=0))
    if not (peak and stated and unit_in_g and trace.unit_in_g):
        return trace
    found, stated = peak * trace.unit_in_g / unit_in_g, abs(stated)
    conflict = f"the peak of {trace.component or 'the values'} is {found:.4g}"
    conflict += f", but the header gives {stated:.4g}"
    if max(found, stated) > _REFUSED * min(found, stated):
        raise InputError(
            f"{conflict}. The values are damaged, scaled or in another unit: download the file "
            "again, or correct the header."
        )
    if max(found, stated) > _NOTED * min(found, stated):
        return replace(trace, doubts=(*trace.doubts, f"{conflict}."))
    return trace
