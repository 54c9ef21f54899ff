"""Providers' answers on disk. A copy that is damaged or of another version counts as none."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

Copy = TypeVar("Copy")

_VERSION = 2
_MOST_COPIES = 10_000  # the prices and searches of the largest book, and some to spare


def read(key: str, decode: Callable[[dict[str, Any]], Copy]) -> Copy | None:
    try:
        stored = json.loads(_path(key).read_bytes())
        return decode(stored) if stored["version"] == _VERSION else None
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return None


def write(key: str, content: dict[str, Any]) -> None:
    path = _path(key)
    with suppress(OSError):  # a disk that is full or read-only costs only the next download
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with open(handle, "w", encoding="utf-8") as file:
                file.write(json.dumps({"version": _VERSION, **content}))
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
        names = [name for name in os.listdir(path.parent) if name.startswith("ticker-")]
        if len(names) > _MOST_COPIES:
            by_age = sorted((path.with_name(name) for name in names), key=os.path.getmtime)
            for old in by_age[: _MOST_COPIES // 10]:
                old.unlink()


def _path(key: str) -> Path:
    usual = user_cache_path("varcore", appauthor=False) / "tickers"
    folder = os.environ.get("VARCORE_TICKER_CACHE") or usual
    digest = hashlib.sha256(key.encode(errors="replace")).hexdigest()
    return Path(folder, f"ticker-{digest[:32]}.json")
