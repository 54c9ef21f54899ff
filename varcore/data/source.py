"""A source that came from a browser or a workspace: names and bytes, never a path or an address."""

import datetime
from dataclasses import dataclass, field
from typing import Any

from varcore.data.loading import load
from varcore.data.options import NO_OPTIONS, ReadOptions
from varcore.data.prices import Prices
from varcore.errors import InputError


@dataclass(frozen=True)
class Upload:
    name: str  # a label only
    content: bytes = field(repr=False)
    options: ReadOptions = NO_OPTIONS


@dataclass(frozen=True)
class Source:
    names: tuple[str, ...] = ()  # samples and tickers
    uploads: tuple[Upload, ...] = ()
    start: datetime.date | None = None
    end: datetime.date | None = None


@dataclass(frozen=True, eq=False)
class Loaded:
    prices: Prices
    readings: tuple[Any, ...] = ()


def load_source(source: Source, *, refresh: bool = False) -> Loaded:
    import io

    if not all(name.startswith("sample:") for name in source.names):
        raise InputError("Tickers are not available yet.")
    files = [io.BytesIO(upload.content) for upload in source.uploads]
    for file, upload in zip(files, source.uploads, strict=True):
        file.name = upload.name
    return Loaded(load([*source.names, *files]).between(source.start, source.end))
