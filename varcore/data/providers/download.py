"""What a provider returns, and its copy on disk."""

import datetime
import hashlib
import json
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

FRESH_FOR = datetime.timedelta(hours=6)
_VERSION = 1
_MOST_COPIES = 2_000


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


@dataclass(frozen=True, eq=False)
class Download:
    table: pd.DataFrame  # by date: close, and any of open, high and low
    currency: str | None = None
    notes: tuple[str, ...] = ()
    fetched: datetime.datetime = field(default_factory=_now)

    @property
    def is_fresh(self) -> bool:
        return datetime.timedelta(0) <= _now() - self.fetched < FRESH_FOR


def cached(key: str) -> Download | None:
    """A copy that is damaged or of another version counts as none."""
    try:
        stored = json.loads(_path(key).read_bytes())
        if stored["version"] != _VERSION:
            return None
        dates = pd.DatetimeIndex(np.array(stored["dates"], "datetime64[ns]"))
        table = pd.DataFrame(stored["fields"], dates, dtype=float)
        fetched = datetime.datetime.fromisoformat(stored["fetched"])
        return Download(table, stored["currency"], tuple(stored["notes"]), fetched)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def keep(key: str, download: Download) -> None:
    stored = {
        "version": _VERSION,
        "fetched": download.fetched.isoformat(),
        "currency": download.currency,
        "notes": download.notes,
        "dates": np.datetime_as_string(download.table.index.to_numpy(), "s").tolist(),
        "fields": download.table.to_dict("list"),
    }
    path = _path(key)
    with suppress(OSError):  # a disk that is full or read-only costs only the next download
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
            json.dump(stored, file)
        os.replace(file.name, path)
        copies = list(path.parent.glob("ticker-*.json"))
        if len(copies) > _MOST_COPIES:
            min(copies, key=lambda copy: copy.stat().st_mtime).unlink()


def _path(key: str) -> Path:
    usual = user_cache_path("varcore", appauthor=False) / "tickers"
    folder = os.environ.get("VARCORE_TICKER_CACHE") or usual
    return Path(folder, f"ticker-{hashlib.sha256(key.encode()).hexdigest()[:32]}.json")
