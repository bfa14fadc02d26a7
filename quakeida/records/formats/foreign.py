"""Names the kinds of file that are given as records by mistake, or that are not read."""

import re

_AS_TEXT = "Save the accelerations as a column of text."
_KINDS = {
    rb"\s*(<\?xml[^>]*>\s*)?<(?i:!doctype html|html|head|body)": (
        "a web page, as a failed download leaves. Download the record again."
    ),
    rb"\s*<\?xml": f"XML, which is not read as a record. {_AS_TEXT}",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`.",
    rb"%PDF-": "a PDF. Use the record's data file.",
    rb"\{\\rtf": "rich text (RTF). Save it as plain text.",
    rb"\xd0\xcf\x11\xe0": "an old Office file, such as .xls. Save it as .xlsx or CSV.",
    rb"MATLAB \d": f"a MATLAB .mat file. {_AS_TEXT}",
    rb"\x89HDF": f"an HDF5 file. {_AS_TEXT}",
    rb"\x93NUMPY": f"a NumPy .npy file. {_AS_TEXT}",
    rb"Rar!\x1a": "a RAR archive. Unpack it.",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture. Use the record's data file.",
    rb"\s*\[[\s\[]*-?\d[\d.eE+-]*\s*,": f"a list in JSON, which is not read. {_AS_TEXT}",
    rb'\s*(//|/\*|```|#).*\s*\{\s*"': "JSON with a line above it. Remove what is not JSON.",
    rb"(?s).{0,200}FILE +\d+ OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I": (
        "USC's format, which is not read. Use the record as PEER gives it."
    ),
}


def described(raw: bytes) -> str:
    """What the file is and what to do about it, or nothing if its kind is not known."""
    start = raw[:1000].removeprefix(b"\xef\xbb\xbf")
    return next((f"this is {kind}" for mark, kind in _KINDS.items() if re.match(mark, start)), "")
