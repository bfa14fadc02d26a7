"""Frames and studies that ship with the package."""

import tomllib
from pathlib import Path

from quakeida.common.errors import InputError, suggest

PREFIX = "example:"
CAMPAIGN = "campaign.toml"
_FOLDER = Path(__file__).parent


def frame_path(name: str) -> Path:
    return _find("frames", name, "example frame")


def study_path(name: str) -> Path:
    return _find("studies", name, "study")


def study_names() -> list[str]:
    return sorted(path.stem for path in (_FOLDER / "studies").glob("*.toml"))


def write_study(name: str, folder: Path) -> list[Path]:
    """Copies a study's campaign and frames into `folder`. A file that differs is never replaced."""
    campaign = study_path(name).read_bytes()
    files = {folder / CAMPAIGN: campaign}
    for frame in (frames := tomllib.loads(campaign.decode())["frames"]):
        files[folder / frame] = frame_path(Path(frame).stem).read_bytes()
        base = tomllib.loads(files[folder / frame].decode()).get("extends")
        frames += [base] if base and base not in frames else []
    return write_new(files, folder)


def write_new(files: dict[Path, bytes], folder: Path) -> list[Path]:
    """None is written if any exists and differs."""
    try:
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(
                    f"{path}: this file exists, and differs from what would be written. Nothing "
                    "was changed. Choose another folder."
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from None
    return list(files)


def _find(folder: str, name: str, kind: str) -> Path:
    known = {path.stem: path for path in sorted((_FOLDER / folder).glob("*.toml"))}
    if name not in known:
        raise InputError(f"There is no {kind} named '{name}'. {suggest(name, known)}")
    return known[name]
