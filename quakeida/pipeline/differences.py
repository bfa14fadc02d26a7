"""How a campaign differs from the one in its store, and the cheapest cure for each difference."""

import math
from typing import Any

from quakeida.common.errors import InputError, holding_warnings, redo_options
from quakeida.common.layout import is_listed, soil_in_words
from quakeida.common.variants import is_sample
from quakeida.frames.frame import build_frame
from quakeida.pipeline import groups
from quakeida.pipeline.prepared_frame import PackedFrame
from quakeida.pipeline.study import Study

Attributes = dict[str, Any]
_SAME_PERIOD = 1e-3
_ANOTHER_STORE = "choose another store with --store"


def in_common(stored: Attributes, wanted: Attributes) -> tuple[str, str] | None:
    """The first difference that bears on every frame, and its cure."""
    before, now = stored["settings"], wanted["settings"]
    for key, value in before.items():
        if now[key] != value and key != "engine":  # which each frame has
            return f"it was run with {key} = {_written(value)}, not {_written(now[key])}", _cure(
                key, before, now
            )
    records = {item["name"]: item for item in wanted["records"]}
    cure = f"Rename the new record, so that only its runs are made, or {_ANOTHER_STORE}."
    for item in stored["records"]:
        name = item["name"]
        other = records.get(name, item)
        if other["checksum"] != item["checksum"]:
            return f"the record '{name}' has changed since it was run", cure
        if len({one["across"] for one in (item, other) if one.get("across")}) > 1:
            return f"the record '{name}' was run with another second component", cure
        if (was := item.get("angle", 0.0)) != (angle := other.get("angle", 0.0)):
            return f"'{name}' was run at an angle of {was:g}°, not {angle:g}°", _cure(
                "angle", before, now
            )
        if other["factor"] != item["factor"] and before["measure"] == "scale":
            return f"'{name}' was run with factor = {item['factor']}, not {other['factor']}", cure
    listed = {item["name"] for item in stored["records"] if is_listed(item)}
    if before["scaling"] == "set" and listed != records.keys():
        return "its records were scaled as a set, and other records would change every factor", (
            "To leave some out with no new runs, list them again and use "
            f'select(record=...).with_measure(..., scaling="set"). Otherwise {_ANOTHER_STORE}.'
        )
    return None


def _written(value: Any) -> str:
    return "T1" if value is None else str(value).lower()  # only the period may be left out


def _cure(key: str, before: Attributes, now: Attributes) -> str:
    back = f"Put {key} back"
    if key in ("measure", "period") and now["measure"] != "scale":
        options = f"--measure {now['measure']}" + f" --period {now['period']}" * bool(now["period"])
        # The store has its 5 % spectra, and the other measures only at each frame's own period.
        is_in_spectra = now["measure"] in ("sa", "avgsa") and now["damping"] == 0.05
        is_stored = before["period"] == now["period"] or now["measure"] in ("pga", "pgv")
        if is_stored or (now["period"] and is_in_spectra):
            return (
                f"No new runs are needed: put {key} back, and give {options} to fragility, report "
                "or export."
            )
        if is_in_spectra:
            return f"No new runs are needed: put {key} back, and give fragility T1 as --period."
    if key == "scaling":
        return (
            f"No new runs are needed: put {key} back, and use with_measure(..., scaling="
            f'"{now[key]}"). `quakeida p695` scales the records as a set by itself.'
        )
    if key == "collapse_drift" and now[key] < before[key]:
        return (
            f"No new runs are needed: put {key} back, and give --limit-state drift={now[key]:g} "
            "to fragility."
        )
    return f"{back} to keep its runs. Otherwise {_ANOTHER_STORE}, or --redo every frame."


def in_frames(stored: Attributes, wanted: Attributes, study: Study) -> dict[str, str]:
    """What has changed in each frame that has."""
    frames, found = {item["name"]: item for item in wanted["frames"]}, {}
    was_vertical = any(one["vertical"] for one in stored["records"] if is_listed(one))
    for before in stored["frames"]:
        if (now := frames.get(name := before["name"])) is None:
            continue
        was, period = before["measure_period"], now["measure_period"]
        if not _is_same_model(before, now, study.frames[name], was_vertical):
            found[name] = f"the frame '{name}' has changed since it was run"
        elif abs(period - was) > _SAME_PERIOD * period:
            found[name] = (
                f"'{name}' was scaled at a period of {was:.4g} s, and T1 is {period:.4g} s"
            )
        if not _is_same_soil(before.get("soil"), now["soil"]):
            soils = [soil_in_words(one.get("soil")) for one in (before, now)]
            found.setdefault(name, f"'{name}' was run on {soils[0]}, not on {soils[1]}")
        if before.get("corner_nodes") != now["corner_nodes"]:
            found.setdefault(name, f"'{name}' was not run with the corners that it has now")
        for change in groups.changes(before, now):
            found.setdefault(name, change)
        for key in ("engine", "members", "time_step", "free_vibration"):
            if now[key] != before[key]:
                found.setdefault(
                    name, f"'{name}' was run with {key} = {before[key]}, not {now[key]}"
                )
    return found


def _is_same_soil(before: Attributes | None, now: Attributes | None) -> bool:
    if before and now:  # another unit may round otherwise
        return all(math.isclose(before[key], now[key], rel_tol=1e-9) for key in now)
    return before == now


def cure_for_frames(names: list[str], stored: Attributes, wanted: Attributes) -> str:
    before, now = (
        next(item for item in one["frames"] if item["name"] == names[0]) for one in (stored, wanted)
    )
    variants = {item["name"]: item["variant"] for item in wanted["frames"] if item["variant"]}
    listed = list(dict.fromkeys(variants[n]["of"] if n in variants else n for n in names))
    whose = "the runs of all the variants" if now["variant"] else "only those runs"
    redo = f"Run with {redo_options(listed)} to replace {whose}"
    if is_sample(now) and now["variant"]["sampling"] != (before.get("variant") or {}).get(
        "sampling"
    ):
        return (
            "Every sample is drawn again when [sampling] changes. Put it back to keep the runs. "
            f"{redo}, or {_ANOTHER_STORE}."
        )
    if not _is_same_soil(before.get("soil"), now["soil"]):
        return f"{redo}, or give the new soil a name of its own under [[soil]] to keep both."
    if before["checksum"] == now["checksum"] and any(groups.changes(before, now)):
        return (
            f"A group is recorded as each run is made. {redo}, or put the groups back as they "
            "were to keep them."
        )
    if before["checksum"] == now["checksum"] and before["engine"] != now["engine"]:
        # Under "auto" a script stays on OpenSees, and the other frames need not join it there.
        stays = before["engine"] == "opensees" and now["definition"].get("type") == "opensees"
        return (
            f"Run with --engine {'auto' if stays else before['engine']} to keep its runs. {redo}."
        )
    return f"{redo}, or rename the frame's file to keep the old ones beside the new."


def _is_same_model(
    before: Attributes, now: Attributes, prepared: PackedFrame, was_vertical: bool
) -> bool:
    """A script is known by its OpenSees commands, and a frame file by what it builds today.

    A Model's checksum has our own classes' names in it. So where it differs, the stored
    definition is built again, and the two Models of this version are compared.
    """
    if prepared.is_script:
        return before["checksum"] in prepared.script_checksums
    if before["checksum"] == now["checksum"]:
        return True
    try:
        with holding_warnings():  # they were given as the frame was read
            again = build_frame(before["definition"], now["name"], now["name"], was_vertical)
    except InputError:
        return False
    is_same_period = math.isclose(before["periods"][0], now["periods"][0], rel_tol=_SAME_PERIOD)
    return is_same_period and again.model.checksum() == now["checksum"]
