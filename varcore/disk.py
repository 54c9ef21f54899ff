"""Files that the user names in Python or on the command line. No page calls this."""

import os
import secrets
import shutil
from pathlib import Path

from varcore.errors import InputError
from varcore.limits import MAX_UPLOAD_BYTES

PathLike = str | os.PathLike[str]


def read_file(path: PathLike) -> bytes:
    from varcore.data.tables.unpacking import read_capped  # not above, so that --help is quick

    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = read_capped(file)
    except InputError as error:
        raise InputError(f"{os.fspath(path)!r} cannot be used. {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{_cause(path, 'read', error)} Check the path.") from None
    if len(content) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"{os.fspath(path)!r} is past the limit of {MAX_UPLOAD_BYTES // 2**20} MB. Zip it, or "
            "keep fewer rows."
        )
    return content


def check_writable(path: PathLike) -> None:
    """Refuse before long work, and not after it."""
    target = _resolved(path)
    if target.is_dir() or not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(
            f"{os.fspath(path)!r} cannot be written. Name a file in a folder that exists and that "
            "you may write to."
        )


def write_atomically(path: PathLike, content: bytes) -> None:
    """The file is either what it was or all of `content`, even if the process dies."""
    target = _resolved(path)
    draft = target.parent / f".varcore-{secrets.token_hex(8)}.tmp"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{_cause(path, 'written', error)} Choose another place.") from None


def _resolved(path: PathLike) -> Path:
    given = Path(os.path.expanduser(path))
    return given.resolve() if given.is_file() else given


def _cause(path: PathLike, verb: str, error: Exception) -> str:
    return f"{os.fspath(path)!r} cannot be {verb}: {getattr(error, 'strerror', None) or error}."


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
