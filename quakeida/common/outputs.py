"""Writes the files that a user asks for, and never over one of their own."""

import contextlib
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError
from quakeida.common.files import replacing

MARK = "Made by quakeida"
# Where Matplotlib can put it, by format.
_MARKED: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": MARK}},
    "jpg": {"pil_kwargs": {"comment": MARK}},
    "jpeg": {"pil_kwargs": {"comment": MARK}},
    **{kind: {"metadata": {"Creator": MARK}} for kind in ("svg", "pdf", "eps", "ps")},
}


def write_outputs(
    files: dict[Path, bytes], force: bool, is_ours: Callable[[bytes], bool] | None = None
) -> list[Path]:
    """All of them, or none. `is_ours` knows an earlier output by its content."""
    path = Path()
    try:
        for path, content in files.items():
            if path.is_dir():
                raise InputError(f"{path}: this is a folder. Name a file.")
            if force or not path.is_file():
                continue
            if (old := path.read_bytes()) not in (b"", content) and not (is_ours and is_ours(old)):
                whose = "quakeida did not write it" if is_ours else "differs from the new one"
                raise InputError(
                    f"{path}: this file exists, and {whose}. Nothing was changed. Choose another "
                    "name or folder, or give --force (in Python, force=True)."
                )
        with contextlib.ExitStack() as written:
            for path, content in files.items():
                if path.exists() and not path.is_file():  # a pipe, or /dev/stdout
                    path.write_bytes(content)
                else:
                    written.enter_context(replacing(path.resolve(), content))
    except OSError as error:
        place = error.filename2 or path
        raise InputError(f"{place}: cannot be written: {error.strerror}.") from None
    return list(files)


def picture(figure: Any, path: Path, **options: Any) -> bytes:
    """A Matplotlib figure, in the format that the path's ending names."""
    content, kind = io.BytesIO(), path.suffix.lower().removeprefix(".")
    try:
        figure.savefig(content, format=kind, **_MARKED.get(kind, {}), **options)
    except ValueError as error:
        raise InputError(f"{path}: cannot be written: {error}.") from None
    return content.getvalue()


def is_our_picture(content: bytes) -> bool:
    return MARK.encode() in content and b"inkscape:" not in content  # which keeps the mark
