"""Loads the classes of a registry, and refuses one that lacks part of its interface."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any


def load_kinds(package: str, entries: Iterable[str], base: type) -> dict[str, Any]:
    """By each of their OpenSees names. An entry is "file.Class"."""
    found: dict[str, Any] = {}
    for entry in entries:
        module, name = entry.rsplit(".", 1)
        kind = getattr(import_module(f"{package}.{module}"), name)
        check_kind(kind, base)
        for spelling in kind.names:
            if found.setdefault(spelling, kind) is not kind:
                raise TypeError(f"{name} and {found[spelling].__name__} are both {spelling}.")
    return found


def check_kind(kind: type, base: type) -> None:
    if not issubclass(kind, base):
        raise TypeError(f"{kind.__name__} does not derive from {base.__name__}.")
    missing = sorted(getattr(kind, "__abstractmethods__", ()))
    # Its own, since inherited ones would be another kind's.
    missing += [name for name in ("names", "examples") if not vars(kind).get(name)]
    declared = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    missing += [name for name in getattr(kind, "required_fields", ()) if name not in declared]
    if missing:
        raise TypeError(f"{kind.__name__} is incomplete: it lacks {', '.join(missing)}.")
    own = vars(kind)
    if not (isinstance(own["names"], tuple) and isinstance(own["examples"], tuple)):
        raise TypeError(f"The names and examples of {kind.__name__} must be tuples of strings.")
    if not ("__dataclass_params__" in own and own["__dataclass_params__"].frozen):
        raise TypeError(f"{kind.__name__} must be a frozen dataclass.")
