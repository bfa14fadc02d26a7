"""What a store says about its campaign, and whether another campaign may continue in it."""

import uuid
from importlib import metadata
from typing import Any

from quakeida.common.errors import InputError
from quakeida.common.layout import FORMAT_VERSION, read_attributes
from quakeida.common.location import Location
from quakeida.common.version import __version__
from quakeida.pipeline.study import Study

_SAME_PERIOD = 1e-3


def describe(study: Study) -> dict[str, Any]:
    """The root attributes of a new store."""
    campaign = study.campaign
    packages = ["numba", "numpy"] + ["openseespy"] * any(
        subject.engine == "opensees" or subject.frame.script for subject in study.subjects.values()
    )
    return {
        "format_version": FORMAT_VERSION,
        "store_id": uuid.uuid4().hex,
        "coordinates": " ".join(study.record_labels),  # xarray reads this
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
                "checksum": (subject.frame.script or subject.frame.model).checksum(),
                "engine": subject.engine,
                "fall_back": list(subject.frame.obstacles),
                "members": list(subject.model.watched),
                "two_axes": subject.is_shaken_both_ways,
                "time_step": subject.settings.time_step,
                "free_vibration": subject.settings.free_vibration,
                "storeys": subject.storeys,
                "periods": subject.periods,
                "measure_period": campaign.intensity.period or subject.periods[0],
                "design_period": subject.frame.design and subject.frame.design.period,
                "braced": subject.frame.is_braced,
                "storey_heights": subject.model.storey_heights,
                "notes": subject.frame.notes,
                "definition": subject.frame.definition,
            }
            for name, subject in study.subjects.items()
        ],
        "records": [
            {
                "name": name,
                "checksum": entry.record.checksum(),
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
        return {item["name"]: item for item in read_attributes(store)["frames"]}
    except (InputError, KeyError):
        return {}


def continued(stored: dict[str, Any], study: Study, store: Location) -> dict[str, Any]:
    """The attributes of a store that goes on with this campaign. Its old positions are kept."""
    wanted, checksums = (
        describe(study),
        {item["name"]: item["checksum"] for item in stored["frames"]},
    )
    for item in wanted["frames"]:
        script = study.subjects[item["name"]].frame.script
        if script and checksums.get(item["name"]) in script.checksums():
            item["checksum"] = checksums[item["name"]]
    difference = _first_difference(stored, wanted)
    if difference:
        raise InputError(
            f"{store}: this store belongs to another campaign: {difference}. Nothing was changed. "
            "Choose another store with --store, or delete this one."
        )
    merged = wanted | {"store_id": stored["store_id"]}
    for kind in ("frames", "records"):
        merged[kind] = list({item["name"]: item for item in stored[kind] + wanted[kind]}.values())
    new_versions = [entry for entry in wanted["versions"] if entry not in stored["versions"]]
    return merged | {"versions": stored["versions"] + new_versions}


def _first_difference(stored: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    for key, value in stored["settings"].items():
        if wanted["settings"][key] != value and key != "engine":  # which each frame has
            return f"it was run with {key} = {value}, not {wanted['settings'][key]}"
    for kind in ("frame", "record"):
        by_name = {item["name"]: item for item in wanted[f"{kind}s"]}
        for item in stored[f"{kind}s"]:
            name = item["name"]
            if name not in by_name:
                return f"it holds the {kind} '{name}', which this campaign does not"
            if by_name[name]["checksum"] != item["checksum"]:
                return f"the {kind} '{name}' has changed since it was run"
            was, now = item.get("measure_period", 0), by_name[name].get("measure_period", 0)
            if abs(now - was) > _SAME_PERIOD * now:
                return f"'{name}' was scaled at a period of {was:.4g} s, and T1 is {now:.4g} s"
            for key in ("engine", "members", "time_step", "free_vibration", "factor"):
                if by_name[name].get(key) != item.get(key):
                    return f"'{name}' was run with {key} = {item[key]}, not {by_name[name][key]}"
    if stored["settings"]["scaling"] == "set" and len(stored["records"]) < len(wanted["records"]):
        return "its records were scaled as a set, and more records would change every factor"
    return None
