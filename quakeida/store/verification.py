"""What `quakeida verify` found. It is written beside a driver, so it has checksums of its own."""

from typing import Any

from quakeida.common import layout
from quakeida.common.location import Location
from quakeida.store import checksums
from quakeida.store.damage import Damage, mismatch
from quakeida.store.zarr_files import group_file

_FILES = (f"{layout.VERIFICATION}/zarr.json", f"{layout.BACKUP}/verification.json")
_KINDS = ("opensees", "half_step")


def read(store: Location) -> tuple[dict[str, Any], list[Damage]]:
    """By kind, from the first copy that is intact, and what is wrong with the others."""
    own, copy = contents = [(store / file).read() for file in _FILES]
    groups = list(map(checksums.load, contents))
    if copy is None and groups[0] is None:
        group = {"attributes": {}} if own is None else checksums.load_unchecked(own)
        if isinstance(group, dict) and set(group.get("attributes", "?")) <= set(_KINDS):
            return group["attributes"], []  # there is none, or it is of format 1
    damage = [
        mismatch(file, content)
        for file, content, group in zip(_FILES, contents, groups, strict=True)
        if group is None
    ]
    attributes: dict[str, Any] = next((group["attributes"] for group in groups if group), {})
    return {kind: attributes[kind] for kind in _KINDS if kind in attributes}, damage


def write(store: Location, found: dict[str, Any]) -> None:
    content = checksums.signed(group_file(checksums.OWN | found))
    for file in reversed(_FILES):
        (store / file).write(content)


def forget(store: Location, frames: set[str]) -> None:
    """Also restores a damaged copy."""
    found, damage = read(store)
    kept = {}
    for kind, comparison in found.items():
        if runs := [run for run in comparison["runs"] if run["frame"] not in frames]:
            kept[kind] = comparison | {"runs": runs}
    if damage or kept != found:
        write(store, kept)
