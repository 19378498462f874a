"""Write a result to a file, and never over another unasked."""

import os
from pathlib import Path

from evtlearn.errors import DataError


def require_writable(path: Path, overwrite: bool) -> None:
    """Refuse, before any work is done, a file that would replace another or has no folder."""
    if path.is_dir() or not path.parent.is_dir():
        raise DataError(f"Cannot write {path}: name a file in a folder that exists.")
    if os.path.lexists(path) and not overwrite:
        raise DataError(f"{path} exists already: choose another name, or pass overwrite=True.")


def write_text(path: Path, text: str, overwrite: bool) -> None:
    """Write UTF-8, with the line ends as they are."""
    with path.open("w" if overwrite else "x", encoding="utf-8", newline="") as file:
        file.write(text)
