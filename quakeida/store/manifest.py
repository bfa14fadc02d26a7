"""The list of the table's files, with their checksums. A store keeps it twice."""

from dataclasses import dataclass, field

from quakeida.common import layout
from quakeida.common.location import Location
from quakeida.store import checksums
from quakeida.store.damage import Damage, mismatch

FIRST, SECOND = (f"{folder}/manifest.json" for folder in (layout.BACKUP, layout.PROGRESS))


@dataclass(frozen=True)
class Manifest:
    generation: int = 0  # counts the saves
    lineage: str = ""  # changes when runs are taken out, and not when they are added
    files: dict[str, str] = field(default_factory=dict)  # each one's SHA-256
    pending: list[str] = field(default_factory=list)  # which may be only in the backup as yet

    def write(self, place: Location, durable: bool = False) -> None:
        place.write(checksums.dump(vars(self)), durable)


def read_manifest(store: Location) -> tuple[Manifest | None, list[Damage]]:
    """The newer of the two that are intact, and what is wrong with the others."""
    intact, damage = [], []
    for file in (FIRST, SECOND):
        content = (store / file).read()
        if (found := checksums.load(content)) is not None:
            intact.append(Manifest(*(found[key] for key in vars(Manifest()))))
        elif content is not None or not (intact and intact[0].pending):
            damage.append(mismatch(file, content))
    return max(intact, key=lambda one: one.generation, default=None), damage
