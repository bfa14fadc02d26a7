"""What a store says about its campaign, and whether another campaign may continue in it."""

import uuid
from importlib import metadata
from typing import Any

from quakeida.common.errors import InputError, first_few
from quakeida.common.layout import FORMAT_VERSION, OF_A_PAIR
from quakeida.common.location import Location
from quakeida.common.numerics import NUMERICS_REVISION
from quakeida.common.variants import INVALID
from quakeida.common.version import __version__, fingerprint
from quakeida.pipeline import differences, groups, stored_measures
from quakeida.pipeline.study import Study
from quakeida.store.reading import StoreReader


def describe(study: Study) -> dict[str, Any]:
    """The root attributes of a new store."""
    campaign = study.campaign
    packages = ["numba", "numpy"] + ["openseespy"] * any(
        prepared.engine == "opensees" or prepared.is_script for prepared in study.frames.values()
    )
    is_hunt = not study.intensity(next(iter(study.entries))).levels
    has_two_axes = any(prepared.is_bidirectional for prepared in study.frames.values())
    uses_pairs = has_two_axes or campaign.intensity.measure in OF_A_PAIR
    return {
        "format_version": FORMAT_VERSION,
        "store_id": uuid.uuid4().hex,
        "campaign": campaign.model_dump(mode="json", exclude_none=True),
        "settings": {
            "engine": study.engine,
            "measure": campaign.intensity.measure,
            "period": campaign.intensity.period,
            "damping": campaign.intensity.damping,
            "scaling": campaign.intensity.scaling,
            "collapse_drift": campaign.analysis.collapse_drift,
            "tolerance": campaign.analysis.tolerance,
            "histories": campaign.analysis.histories,
        },
        "frames": [
            {
                "name": name,
                "engine": prepared.engine,
                "opened_by": fingerprint(),
                "two_axes": prepared.is_bidirectional,
                "joins_pairs": prepared.shaking.joins_pairs,
                "soil": prepared.shaking.layer._asdict() if prepared.shaking.layer else None,
                "time_step": prepared.settings.time_step,
                "free_vibration": prepared.settings.free_vibration,
                "storeys": prepared.storeys,
                "periods": prepared.periods,
                "measure_period": campaign.intensity.period or prepared.own_period,
                "storey_heights": prepared.storey_heights,
                "hunted": is_hunt,
                "hunted_without_fill": not campaign.intensity.fill,
                "levels": list(campaign.intensity.levels or ()),
                "variant": prepared.variant,
                **prepared.attributes,
            }
            for name, prepared in study.frames.items()
        ],
        INVALID: study.invalid,
        "records": [
            {
                "name": name,
                "checksum": entry.record.checksum(),
                "across": entry.across.checksum() if uses_pairs and entry.across else None,
                "angle": entry.angle,
                "dt": entry.record.dt,
                "npts": entry.record.npts,
                "factor": entry.factor,
                "vertical": entry.record.vertical is not None,
                "levels": sorted(set(entry.levels)),
            }
            for name, entry in study.entries.items()
        ],
        "versions": [
            {"quakeida": __version__} | {name: metadata.version(name) for name in packages}
        ],
    }


def stored_frames(store: Location) -> dict[str, dict[str, Any]]:
    """By name. Nothing if there is no store, or none that can be read: opening it will say why."""
    try:
        return {item["name"]: item for item in StoreReader(store).attributes["frames"]}
    except (InputError, KeyError):
        return {}


def continued(
    reader: StoreReader, study: Study, redo: frozenset[str] = frozenset()
) -> tuple[dict[str, Any], set[str]]:
    """The attributes of a store that goes on with this campaign, and the frames to be emptied.

    Old positions are kept, and so are the frames and records that the campaign has dropped.
    """
    stored, wanted = reader.attributes, describe(study)
    wanted["store_id"] = stored["store_id"]
    if "status" not in reader.arrays:
        return wanted, set()
    changed = differences.in_frames(stored, wanted, study)
    shared = differences.in_common(stored, wanted)
    names = {item["name"] for item in stored["frames"]}
    if shared and not redo >= names:
        difference, cure = shared
        if (dropped := sorted(names - study.frames.keys())) and (redo or "--redo" in cure):
            cure += f" To redo every frame, list {first_few(dropped)} again."
        raise _refusal(reader.location, difference, cure)
    kept = [name for name in study.frames if name in names - redo and name not in changed]
    changed |= stored_measures.outdated_frames(reader, study, kept)
    if refused := {name: text for name, text in changed.items() if name not in redo}:
        cure = differences.cure_for_frames(list(refused), stored, wanted)
        raise _refusal(reader.location, first_few(list(refused.values()), "; "), cure)
    # The command that was interrupted goes on, and does not start over.
    begun = set(reader.progress.get("redoing", ())) - changed.keys()
    is_same = not shared and reader.progress.get("numerics_revision") == NUMERICS_REVISION
    emptied = (names & redo) - (begun if is_same else set())

    merged = dict(wanted)
    for kind in ("frames", "records"):
        merged[kind] = _merged(stored[kind], wanted[kind], reader.is_finished)
    merged[INVALID] = _still_invalid(stored.get(INVALID, []), wanted) + wanted[INVALID]
    columns = [name for name, one in reader.arrays.items() if _is_a_column(one)]
    groups.check_names(merged["frames"], columns, reader.location)
    shared_levels = stored["campaign"]["intensity"].get("levels", [])
    for item, before in zip(merged["frames"], stored["frames"], strict=False):
        item.setdefault("levels", shared_levels)
        if not (item.get("hunted") or item["name"] in emptied):
            item["hunted"] = before.get("hunted")  # format 1 does not say
        if before.get("hunted_without_fill") and item["name"] not in emptied:
            item["hunted_without_fill"] = True  # a record that was dropped since stays unfilled
    engines = {item["engine"] for item in merged["frames"]}
    merged["settings"]["engine"] = "mixed" if len(engines) > 1 else engines.pop()
    new_versions = [entry for entry in wanted["versions"] if entry not in stored["versions"]]
    return merged | {"versions": stored["versions"] + new_versions}, emptied


def _still_invalid(stored: list[dict[str, Any]], wanted: dict[str, Any]) -> list[dict[str, Any]]:
    """The invalid samples beside those that the campaign has dropped, which can still be pooled."""
    variants = (item["variant"] for item in wanted["frames"] + wanted[INVALID])
    bases = {variant["base"] for variant in variants if variant}
    return [
        one for one in stored if one["variant"]["sample"] and one["variant"]["base"] not in bases
    ]


def _is_a_column(array: dict[str, Any]) -> bool:
    return list(array.get("dimension_names", ())) == ["record"]


def _merged(
    stored: list[dict[str, Any]], wanted: list[dict[str, Any]], is_finished: bool
) -> list[dict[str, Any]]:
    dropped = [{"finished": is_finished} | item | {"listed": False} for item in stored]
    return list({item["name"]: item for item in dropped + wanted}.values())


def _refusal(store: Location, difference: str, cure: str) -> InputError:
    return InputError(
        f"{store}: this store belongs to another campaign: {difference}. Nothing was changed. "
        f"{cure}"
    )
