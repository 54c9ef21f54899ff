"""What a study gives, and how its tables read as text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from varcore.presentation.formats import MISSING, number

PAPER = "paper_"  # the prefix of the column that holds another's published figure

whole = partial(number, decimals=0)


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    text: Callable[[Any], str] = str
    upto: str = ""  # the column that ends the range which this one starts


@dataclass(frozen=True, eq=False)
class Table:
    """`labels` name a row, and `columns` are the figures worth showing. `frame` has them all."""

    name: str
    title: str
    reading: str
    frame: pd.DataFrame
    labels: tuple[Column, ...]
    columns: tuple[Column, ...]

    @property
    def row_names(self) -> list[str]:
        rows = self.frame.reset_index().to_dict("records")
        parts = ([label.text(row[label.key]) for label in self.labels] for row in rows)
        return [" ".join([first, *(f"({part})" for part in rest)]) for first, *rest in parts]

    @property
    def has_published(self) -> bool:
        return any(PAPER + column.key in self.frame for column in self.columns)

    def as_text(self, published: str = "({})") -> pd.DataFrame:
        """Each figure as a reader sees it, with the paper's after it in the form `published`."""
        rows = self.frame.reset_index().to_dict("records")
        shown = (*self.labels, *self.columns)
        return pd.DataFrame([{c.title: _cell(row, c, published) for c in shown} for row in rows])


def _cell(row: dict[Any, Any], column: Column, published: str) -> str:
    def text(prefix: str) -> str:
        ends = [row.get(prefix + key) for key in (column.key, column.upto) if key]
        return "" if any(map(pd.isna, ends)) else " to ".join(map(column.text, ends))

    ours, theirs = text("") or MISSING, text(PAPER)
    return f"{ours} {published.format(theirs)}" if theirs else ours


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one paper's design produced. The main table comes first."""

    tables: tuple[Table, ...]
    findings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Study:
    """A paper run again.

    `data` says what it ran on and how that differs from the paper's, `findings` what valid tests
    make of it, and `notes` what was assumed or repaired. All three are sentences.
    """

    name: str
    title: str
    data: tuple[str, ...]
    findings: tuple[str, ...]
    notes: tuple[str, ...]
    layouts: tuple[Table, ...] = field(repr=False)  # internal

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """By name, the main one first. A column `paper_x` holds the published value of `x`."""
        return {table.name: table.frame.copy() for table in self.layouts}
