"""What a provider returns, and when its copy is served instead."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from varcore.data.providers import copies
from varcore.errors import InputError
from varcore.notes import WARNING, Note

Use = TypeVar("Use")

FRESH_FOR = datetime.timedelta(hours=6)


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


@dataclass(frozen=True, eq=False)
class Download:
    table: pd.DataFrame  # by date: close, and any of open, high and low; or a curve's maturities
    currency: str | None = None
    notes: tuple[str, ...] = ()
    next_close: datetime.datetime | None = None  # when there will be another bar, if known
    fetched: datetime.datetime = field(default_factory=lambda: now())

    @property
    def is_fresh(self) -> bool:
        outdated = self.next_close is not None and now() >= self.next_close
        return not outdated and datetime.timedelta(0) <= now() - self.fetched < FRESH_FOR


def old_copy(name: str, copy: Download, error: InputError) -> Note:
    return Note(
        f"{name} could not be refreshed, so this is the copy of {copy.fetched:%Y-%m-%d %H:%M} UTC. "
        f"{error}",
        "old copy",
        WARNING,
    )


def cached(key: str, use: Callable[[Download], Use]) -> tuple[Download, Use] | None:
    """A copy and what `use` makes of it. One that `use` refuses counts as none."""

    def decode(stored: dict[str, Any]) -> tuple[Download, Use]:
        dates = pd.DatetimeIndex(np.array(stored["dates"], "datetime64[ns]"))
        currency, notes, next_close = stored["currency"], stored["notes"], stored["next_close"]
        texts = ["" if currency is None else currency, *notes]
        if dates.empty or dates.hasnans or not all(isinstance(text, str) for text in texts):
            raise ValueError
        copy = Download(
            pd.DataFrame({**stored["fields"]}, dtype=float).set_axis(dates),
            currency,
            tuple(notes),
            None if next_close is None else moment(next_close),
            moment(stored["fetched"]),
        )
        return copy, use(copy)

    return copies.read(key, decode)


def keep(key: str, download: Download) -> None:
    content = {
        "fetched": download.fetched.isoformat(),
        "next_close": download.next_close and download.next_close.isoformat(),
        "currency": download.currency,
        "notes": download.notes,
        "dates": np.datetime_as_string(download.table.index.to_numpy(), "s").tolist(),
        "fields": download.table.to_dict("list"),
    }
    copies.write(key, content)


def moment(text: str) -> datetime.datetime:
    return datetime.datetime.fromisoformat(text).astimezone(datetime.UTC)
