"""What is wrong with a file in a store, and how that is told."""

from typing import Any, NamedTuple

from quakeida.common.errors import InputError, first_few
from quakeida.common.location import Location

MISSING, ALTERED, UNREADABLE = "is missing", "does not match its checksum", "cannot be decoded"
CURE = (
    "Copy the store again from where it came, or run its campaign, which repeats only the runs "
    "that were lost."
)
LIST_AGAIN = "What a campaign has dropped is repaired only once it is listed and run again."
_MOST_NAMED = 3


class Damage(NamedTuple):
    file: str  # within the store
    problem: str

    def __str__(self) -> str:
        return f"{self.file} {self.problem}"


class DamageError(InputError):
    def __init__(self, store: Location, damage: list[Damage], cure: str = CURE) -> None:
        super().__init__(store, damage, cure)  # so that it can be pickled
        self.store, self.damage, self.cure = store, damage, cure

    def __str__(self) -> str:
        return f"{self.store}: the store is damaged: {in_words(self.damage)}. {self.cure}"


def mismatch(file: str, content: bytes | None) -> Damage:
    """Of a file that is not what its checksum says."""
    return Damage(file, MISSING if content is None else ALTERED)


def lost_measures(items: list[dict[str, Any]]) -> list[Damage]:
    """Of the frames and records with these attributes. A repair notes those that it lacks."""
    return [
        Damage(name, f"has lost its values for {item['name']}")
        for item in items
        for name in item.get("lost", ())
    ]


def in_words(damage: list[Damage]) -> str:
    return first_few(damage, "; ", _MOST_NAMED)
