"""A path that a caller names."""

import os
from pathlib import Path

from varcore.errors import InputError


def checked_path(path: object, what: str) -> Path:
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str):
        raise InputError(
            f"The {what} must be named by a path, as text or a Path, and not by an object of type "
            f"{type(path).__name__}."
        )
    if not text or "\0" in text:
        raise InputError(f"{text!r} is not a path. Name a file for the {what}.")
    return Path(os.path.expanduser(text))
