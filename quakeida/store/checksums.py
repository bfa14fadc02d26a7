"""Checksums, and JSON files that carry their own."""

import json
import re
from typing import Any

import google_crc32c

OWN = {"crc32c": "00000000"}  # stands in a document, before any other such key, for its checksum
_OWN = re.compile(rb'"crc32c": "([0-9a-f]{8})"')


def crc32c(content: bytes) -> str:
    return f"{google_crc32c.value(content):08x}"


def signed(text: bytes) -> bytes:
    """The JSON text, with its checksum in the place of `OWN`."""
    return _OWN.sub(b'"crc32c": "%s"' % crc32c(text).encode(), text, count=1)


def dump(document: dict[str, Any]) -> bytes:
    return signed(json.dumps(OWN | document).encode())


def load(content: bytes | None) -> dict[str, Any] | None:
    """None unless the file matches its own checksum."""
    if content is None:
        return None
    blank = _OWN.sub(b'"crc32c": "00000000"', content, count=1)
    return json.loads(content) if _OWN.search(blank) and signed(blank) == content else None


def load_unchecked(content: bytes | None) -> Any:
    """None unless the file is JSON."""
    try:
        return json.loads(content or b"")
    except ValueError:
        return None
