"""What holds for all the results in a store, and is said wherever they are used."""

from typing import Any

import numpy as np
import xarray as xr

from quakeida.common.errors import first_few
from quakeida.common.layout import is_listed
from quakeida.common.variants import INVALID, invalid_in_words, is_swept
from quakeida.results.frame_runs import FrameRuns

UNFINISHED = "The campaign is not finished, so these results will change."
LEFT_UNFINISHED = (
    "The campaign was not finished when it dropped some of this, so runs may be lacking."
)
UNFINISHED_MARK = "campaign not finished"  # in tables and figures


def of_dropped(frames: list[dict[str, Any]], records: list[dict[str, Any]]) -> list[str]:
    parts = []
    for kind, items in (("frame", frames), ("record", records)):
        if names := [item["name"] for item in items if not is_listed(item)]:
            parts.append(f"the {kind}{'s' * (len(names) > 1)} {first_few(names)}")
    if not parts:
        return []
    return [
        f"These results include {' and '.join(parts)}, which the campaign no longer lists. "
        "--listed (in Python, listed()) leaves out what was dropped."
    ]


def of_invalid(frames: list[dict[str, Any]], attributes: dict[str, Any]) -> list[str]:
    """Of the sweeps that these frames are in. A pooled fit speaks of its own samples."""
    swept = {item["variant"]["of"] for item in frames if is_swept(item)}
    invalid = [one for one in attributes.get(INVALID, []) if is_swept(one)]
    if named := [invalid_in_words(one) for one in invalid if one["variant"]["of"] in swept]:
        return ["The sweep lacks its invalid variants:\n  " + first_few(named, "\n  ", most=3)]
    return []


def of_unfilled(*frames: FrameRuns) -> list[str]:
    if not (gaps := [gap for runs in frames for gap in runs.unfilled_gaps]):
        return []
    curves = sum(len(runs.status) for runs in frames)
    return [
        f"{len(gaps)} of {curves} IDA curves are not filled, and have gaps of up to "
        f"{max(gaps):.0%} of their capacity. Fractiles, profiles and every limit state but "
        "collapse are interpolated across those gaps, which may also hide a lower collapse. "
        "Run the campaign with intensity.fill = true to add the missing levels."
    ]


def revisions_of(runs: xr.Dataset) -> list[int]:
    """Of the numerics that made these runs. Format 1 had only the first."""
    found = runs.numerics_revision.values if "numerics_revision" in runs else np.ones(1)
    return np.unique(found[np.isfinite(found)]).astype(int).tolist()


def of_numerics(runs: xr.Dataset) -> list[str]:
    if "numerics_revision" not in runs:
        return []
    revisions = runs.numerics_revision.values.reshape(runs.sizes["frame"], -1)
    lowest, highest = (end.reduce(revisions, axis=1, initial=np.nan) for end in (np.fmin, np.fmax))
    mixed = runs.frame.values[lowest < highest].tolist()
    if not mixed:
        return []
    return [
        f"The runs of {first_few(mixed)} were made with different revisions of the numerics. "
        "`quakeida run --redo FRAME` replaces a frame's runs."
    ]
