"""A table of futures, options or other instruments, whose headings are their fields."""

import math
from dataclasses import fields
from typing import Any

import pandas as pd

from varcore.data.tables.labels import normalised
from varcore.data.tables.table import read_table
from varcore.data.tables.typed import Table
from varcore.portfolio.holdings import entries
from varcore.portfolio.instruments.base import Instrument

_SWITCH = {"true": True, "yes": True, "false": False, "no": False}


def read_terms(kind: Any, content: bytes, name: str) -> tuple[Instrument, ...]:
    """A heading that is no field is refused: a misspelt `rate` must not pass for none."""
    table = read_table(content, name=name, dated=False)
    known = {normalised(entry.name): entry.name for entry in fields(kind)}
    columns = {known.get(normalised(own), own): _cells(table, own) for own in table.labels}
    rows = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
    return entries(kind, [{key: v for key, v in row.items() if v is not None} for row in rows])


def _cells(table: Table, label: str) -> list[Any]:
    texts = table.texts(label)
    if normalised(label) in ("name", "underlying"):
        return [text or None for text in texts]
    if table.kinds[label] == "date":
        pairs = zip(table.dates_in(label), texts, strict=True)
        return [number_or_text(text) if pd.isna(day) else day.date() for day, text in pairs]
    return [
        _SWITCH.get((text or "").lower(), text or None) if math.isnan(number) else number
        for number, text in zip(table.numbers(label).tolist(), texts, strict=True)
    ]


def number_or_text(text: str | None) -> float | str | None:
    """For a cell that holds either, such as an expiry or a volatility."""
    text = (text or "").strip()
    try:
        return float(text.replace(",", ".").removesuffix("%")) if text else None
    except ValueError:
        return text
