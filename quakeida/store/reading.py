"""Opens a store for reading, and refuses one whose damage could change an answer."""

from typing import TYPE_CHECKING, Any

from quakeida.common import layout
from quakeida.common.errors import InputError
from quakeida.common.location import Location
from quakeida.store import checksums, consistency
from quakeida.store.damage import MISSING, UNREADABLE, Damage, DamageError
from quakeida.store.stored_table import StoredTable
from quakeida.store.table_files import TableFiles
from quakeida.store.zarr_files import ReadOnlyStore, arrays_of

if TYPE_CHECKING:
    import xarray as xr

ROOT, PROGRESS = "zarr.json", f"{layout.PROGRESS}/zarr.json"
_ROOT_KEYS = {"format_version", "store_id", "campaign", "settings", "frames", "records", "versions"}
_NO_ROOT = "It says what the runs are of, so copy it again from where the store came."


class StoreReader:
    """A store as it stands. Only its root has been checked."""

    def __init__(self, location: Location, warns: bool = False) -> None:
        self.location = location
        _refuse_a_later_format(location)
        self.files = TableFiles(location, warns)
        self.damage: list[Damage] = []
        # Before the root: a table that is newer than its progress is at worst called unfinished.
        self.progress = self._read_progress()
        root = self._read_root()
        self.attributes: dict[str, Any] = root["attributes"]
        self.arrays = arrays_of(root)
        if self.files.manifest is None:
            if self.attributes["format_version"] > 1:
                self.damage += self.files.manifest_damage
            if "status" in self.arrays and not self.progress and not self.damage:
                self.damage.append(Damage(PROGRESS, MISSING))

    @property
    def is_finished(self) -> bool:
        """Both when it was opened and now, since its runs are read at any time between."""
        return all(one.get("runs_left") == 0 for one in (self.progress, self._read_progress()))

    def read(self, key: str, part: slice) -> bytes | None:
        content = self.files.read(key)
        return content and content[part]

    def table(self, demands: consistency.Demands | None = None) -> StoredTable:
        """All of the run table that can be trusted, in memory."""
        table = StoredTable(self.files, self.arrays, self.attributes)
        if self.files.manifest is None and table.values:
            consistency.examine(table, self.attributes, self.progress, demands or {})
        return table

    def dataset(self) -> "xr.Dataset":
        """The run table, lazily. With no checksums to go by, all of it is checked first."""
        import xarray as xr

        damage = self.damage + (self.table().damage if self.files.manifest is None else [])
        if damage:
            raise DamageError(self.location, damage)
        if "status" not in self.arrays:
            raise InputError(f"{self.location}: the store has no runs yet. Run its campaign.")
        return xr.open_zarr(
            ReadOnlyStore(self.read), consolidated=True, zarr_format=3, decode_timedelta=False
        )

    def _read_progress(self) -> dict[str, Any]:
        """What the driver last said of its progress, and the logs of failed runs."""
        try:
            content = self.files.read(PROGRESS)
        except DamageError as error:
            self.damage += error.damage
            return {}
        group = checksums.load_unchecked(content)
        if isinstance(group, dict) and "last_batch" in group.get("attributes", ()):
            return group["attributes"]
        self.damage += [] if content is None else [Damage(PROGRESS, UNREADABLE)]
        return {}

    def _read_root(self) -> dict[str, Any]:
        try:
            content = self.files.read(ROOT)
        except DamageError as error:
            raise DamageError(self.location, error.damage, _NO_ROOT) from None
        root = checksums.load_unchecked(content)
        is_ours = isinstance(root, dict) and set(root.get("attributes", ())) >= _ROOT_KEYS
        # A root that does not list the runs beside it must not pass for an empty store's.
        if is_ours and ("status" in arrays_of(root) or not (self.location / "status/c").names()):
            return root
        names = set(self.location.names())
        if names >= {"status", layout.HISTORIES}:
            damage = Damage(ROOT, MISSING if content is None else UNREADABLE)
            raise DamageError(self.location, [damage], _NO_ROOT)
        if not names and not self.location.is_file:
            raise InputError(
                f"{self.location}: there is no such store. Check the path, or run the campaign."
            )
        raise InputError(f"{self.location}: this is not a quakeida store. Choose another path.")


def _refuse_a_later_format(location: Location) -> None:
    content = (location / ROOT).read()
    try:
        version = int(checksums.load_unchecked(content)["attributes"]["format_version"])
    except (KeyError, TypeError, ValueError):
        return
    if version <= layout.FORMAT_VERSION:
        return
    # One changed digit is damage. A later format would not leave the rest of the root as it was.
    listed = TableFiles(location).read(ROOT) or b""
    if listed == content or len(listed) != len(content or b""):
        raise InputError(
            f"{location}: this store has format {version}, and this quakeida reads up to "
            f"{layout.FORMAT_VERSION}. Upgrade quakeida."
        )
