"""Tells an archive's records from the notes, listings and pictures that come with them."""

import contextlib
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from quakeida.common.errors import InputError
from quakeida.common.text import decode, plain_digits
from quakeida.records.formats import archives, seismic
from quakeida.records.formats.archives import Member
from quakeida.records.formats.detect import has_a_format

_START = 50_000  # bytes
_NOTE = re.compile(
    r"^[\W_]*(read[\W_]?me|licen[cs]e|search_?results)"
    r"|\.(pdf|md|rtf|docx?|html?|xml|kml|png|jpe?g|gif|svg|e?ps|py|tcl|m)$",
    re.IGNORECASE,
)


class Contents:
    """Making one unpacks everything once, so that a limit is met before any file is read."""

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        self._known: set[PurePosixPath] = set()
        self._station_files: list[bytes] = []
        for member in archives.members(raw):
            if seismic.is_station_xml(member.content):
                self._station_files.append(member.content)
            elif not _NOTE.search(member.path.name) and has_a_format(member.content[:_START]):
                self._known.add(member.path)
        self._with_known = {folder for path in self._known for folder in path.parents}

    @property
    def has_stations(self) -> bool:
        return bool(self._station_files)

    def members(self) -> Iterator[Member]:
        return (m for m in archives.members(self._raw) if not seismic.is_station_xml(m.content))

    def is_aside(self, member: Member) -> bool:
        """Beside files in a known format, the others are notes."""
        if member.path in self._known or not member.path.name:
            return False
        return member.archive in self._with_known or bool(_NOTE.search(member.path.name))

    def may_be_left(self, member: Member) -> bool:
        """Of one that cannot be read. If it is mostly numbers, it is a damaged record."""
        if member.path in self._known or member.content.startswith(b"PK"):
            return False
        try:
            text = plain_digits(decode(member.content[:_START]))
        except InputError:
            return True
        return sum(map(str.isalpha, text)) > sum(map(str.isdigit, text))

    @contextlib.contextmanager
    def station_folder(self, beside: Path) -> Iterator[Path]:
        """Where miniSEED's reader finds the StationXML files: those in the archive, if any."""
        if not self._station_files:
            yield beside
            return
        with tempfile.TemporaryDirectory() as folder:
            for number, content in enumerate(self._station_files):
                Path(folder, f"{number}.xml").write_bytes(content)
            yield Path(folder)
