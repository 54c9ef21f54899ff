"""Which columns of a table hold which asset's prices: wide, long or open-high-low-close."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.data.prices import RANGE_FIELDS
from varcore.data.tables.labels import Label, normalised, read_label
from varcore.data.tables.locating import variety
from varcore.data.tables.typed import Table, find_label
from varcore.data.values import looks_like_returns
from varcore.data.wording import listed
from varcore.errors import InputError


@dataclass(frozen=True)
class AssetColumns:
    name: str | None  # None where the table does not say
    close: str
    ranges: dict[str, str] = field(default_factory=dict)  # by field
    unadjusted: str | None = None  # the close that the ranges go with, if `close` is adjusted
    passed_over: str | None = None  # an adjusted close that proved unusable
    unlabelled: bool = False  # the roles come from the values

    def roles(self) -> dict[str, str]:
        roles = {label: name for name, label in self.ranges.items()}
        if self.unadjusted:
            return {**roles, self.unadjusted: "close", self.close: "adjusted close"}
        return {**roles, self.close: "close"}


@dataclass(frozen=True)
class _Column:
    label: str
    title: str
    group: str
    meaning: Label

    @property
    def asset(self) -> str:
        return self.group or self.meaning.name

    @property
    def rank(self) -> tuple[bool, ...]:
        says = self.meaning.says
        return says("close"), says("last"), says("price"), not says("bid", "ask"), says("ask")


def find_layout(table: Table, keys: tuple[str, ...], rows: Ints) -> list[AssetColumns]:
    """`keys` name the asset of each row, and `rows` are those of one asset, in date order."""
    described = zip(table.labels, table.header.titles, table.header.groups, strict=True)
    every = [_Column(label, title, group, read_label(title)) for label, title, group in described]
    free = [column for column in every if column.label not in (*table.time_labels, *keys)]
    columns = [column for column in free if _may_hold_numbers(table, column)]
    if table.options.columns:
        return _chosen(table, every, columns)
    if by_field := _by_field(table, columns):
        return by_field
    values = {
        c.label: table.numbers(c.label)[rows] for c in columns if not _is_incidental(table, c)
    }
    columns = [c for c in columns if c.label in values and not _is_counter(c, values[c.label])]
    if not table.header.row:
        columns = [c for c in columns if len(np.unique(values[c.label])) > 1] or columns
    if not columns:
        labels = tuple(column.label for column in free)
        raise InputError(
            f"No column holds prices; it has {listed(table.labels)}. Add a column of closing "
            "prices, or name it with the option columns.",
            "columns",
            labels,
        )
    return _by_content(columns, values, bool(table.header.row)) or _wide(columns, values)


def _may_hold_numbers(table: Table, column: _Column) -> bool:
    """A labelled price stays in view when its cells are unreadable, so that it is refused and
    not passed over for a lesser column."""
    kind = table.kinds[column.label]
    if kind == "text":
        return column.meaning.says("close") and column.meaning.field is not None
    return kind == "number" or (kind == "empty" and bool(column.title) and table.header.row > 0)


def _chosen(table: Table, every: list[_Column], numeric: list[_Column]) -> list[AssetColumns]:
    labels = [find_label(table.labels, name, "columns") for name in table.options.columns or ()]
    assets = []
    for column in (column for label in labels for column in every if column.label == label):
        ranges = [c for c in numeric if c.asset == column.asset and c.meaning.field != "close"]
        alone = len(labels) == 1 and column.meaning.field == "close"
        if alone and column.meaning.says("close", "last", "price", "adjusted"):
            raw = [c for c in numeric if c.asset == column.asset and not c.meaning.adjusted]
            assets.append(_asset([column, *(raw if column.meaning.adjusted else ranges)]))
        else:
            assets.append(AssetColumns(column.label, column.label))
    return assets


def _by_field(table: Table, columns: list[_Column]) -> list[AssetColumns] | None:
    """Columns labelled Close, Open and so on, for one asset or for several."""
    groups: dict[str, list[_Column]] = defaultdict(list)
    for column in columns:
        if column.meaning.field:
            groups[column.asset].append(column)
    priced = {
        name: group
        for name, group in groups.items()
        if any(column.meaning.field == "close" for column in group)
    }
    others = [c for c in columns if c.asset not in priced and not _is_incidental(table, c)]
    others = [c for c in others[:20] if variety(table.columns[c.label], table.rows) > 1]
    if "" in priced:
        bare = priced[""]
        closes = [column for column in bare if column.meaning.field == "close"]
        if len(closes) > 1 and len({_stem(column.title) for column in closes}) == 1:
            return [AssetColumns(column.label, column.label) for column in closes]
        return [_asset(bare)] if _are_fields(bare, len(others)) else None
    bare = groups.get("", [])
    if {"high", "low"} <= {column.meaning.field for column in bare}:
        return [_with_unusual_close(table, bare, columns)]
    if priced and (not others or any(len(group) > 1 for group in priced.values())):
        return [_asset(group) for group in priced.values()]
    return None


def _with_unusual_close(table: Table, bare: list[_Column], columns: list[_Column]) -> AssetColumns:
    """Beside a high and a low, the close is the likeliest other column that lies between them."""
    ranges = {column.meaning.field or "": column.label for column in reversed(bare)}
    high, low = table.numbers(ranges["high"]), table.numbers(ranges["low"])
    rest = [c for c in columns if c not in bare and not _is_incidental(table, c)]
    for column in sorted(
        rest[:20], key=lambda c: (c.meaning.field == "close", c.rank), reverse=True
    ):
        values = table.numbers(column.label)
        if ((low <= values) & (values <= high)).sum() > 0.9 * np.isfinite(high + low).sum():
            return AssetColumns(None, column.label, ranges, unlabelled=True)
    raise InputError(
        "It has a high and a low, but no close. Add one, or name the column to use with the option "
        "columns.",
        "columns",
        tuple(column.label for column in columns),
    )


def _are_fields(bare: list[_Column], others: int) -> bool:
    """Close is never an asset's name, but among others LOW, PX or Value may be."""
    says = [column.meaning.says for column in bare]
    if any(s("close", "last") for s in says) or {"high", "low"} <= {c.meaning.field for c in bare}:
        return True
    if all(_is_ticker(column.title) for column in bare):
        return not others
    return others < 2 or any(s("price", "adjusted", "ask") for s in says)


def _asset(group: list[_Column]) -> AssetColumns:
    def best(name: str, adjusted: bool) -> _Column | None:
        fitting = [c for c in group if c.meaning.field == name and c.meaning.adjusted == adjusted]
        return max(fitting, key=lambda c: c.rank if name == "close" else c.rank[3:], default=None)

    raw, adjusted = best("close", False), best("close", True)
    close = adjusted or raw
    assert close is not None
    ranges = {name: best(name, raw is None) for name in RANGE_FIELDS}
    labels = {name: column.label for name, column in ranges.items() if column}
    return AssetColumns(
        close.asset or None, close.label, labels, raw.label if raw and adjusted else None
    )


def _by_content(
    columns: list[_Column], values: dict[str, Floats], labelled: bool
) -> list[AssetColumns] | None:
    """Bars and bid-ask pairs whose labels are absent or in an unknown language."""
    labels = [column.label for column in columns[:4]]
    block = np.column_stack([values[label] for label in labels])
    block = block[(block > 0).all(axis=1)]
    if len(block) < 2:
        return None
    if len(columns) == 2 and not labelled:
        margin = block[:, 1] / block[:, 0] - 1
        is_pair = (margin >= 0).all() and np.median(margin) < 0.02
        return [AssetColumns(None, labels[1], unlabelled=True)] if is_pair else None
    if len(labels) < 4:
        return None
    tops = (block == block.max(axis=1, keepdims=True)).mean(axis=0)
    bottoms = (block == block.min(axis=1, keepdims=True)).mean(axis=0)
    high, low = int(tops.argmax()), int(bottoms.argmax())
    if high == low or min(tops[high], bottoms[low]) < 0.95:
        return None
    first, second = (place for place in range(4) if place not in (high, low))
    # Open and close keep changing places; two assets, or two yields, seldom do.
    above = block[:, first] > block[:, second]
    if (above[1:] != above[:-1]).mean() < 0.2:
        return None

    def overnight(opens: int, close: int) -> float:
        return float(np.abs(np.log(block[1:, opens] / block[:-1, close])).mean())

    if overnight(second, first) < 0.8 * overnight(first, second):
        first, second = second, first
    ranges = {"open": labels[first], "high": labels[high], "low": labels[low]}
    return [AssetColumns(None, labels[second], ranges, unlabelled=True)]


def _wide(columns: list[_Column], values: dict[str, Floats]) -> list[AssetColumns]:
    """A column per asset. Where prices and returns stand together, the majority decides."""
    returns = [c for c in columns if looks_like_returns(values[c.label], c.meaning)]
    prices = [c for c in columns if c not in returns and not (values[c.label] <= 0).mean() > 0.3]
    if len(returns) > len(prices):
        columns = returns
    elif prices:
        columns = [column for column in columns if column not in returns]
    first = columns[0]
    generic = not first.title or first.meaning.says("return", "change", "value")
    if len(columns) == 1 and generic and not first.asset:
        return [AssetColumns(None, columns[0].label)]
    return [AssetColumns(column.group or column.label, column.label) for column in columns]


def _is_incidental(table: Table, column: _Column) -> bool:
    """Volumes, dividends, codes and the like."""
    meaning = column.meaning
    if meaning.says("volume"):
        return "volum" in normalised(column.title) or not (meaning.name or meaning.says("low"))
    if meaning.name or _is_ticker(column.title):
        return False
    if meaning.says("symbol", "name"):
        return variety(table.columns[column.label], table.rows) == 1
    return meaning.says("aside", "extra", "date", "time")


def _is_counter(column: _Column, values: Floats) -> bool:
    """Row numbers, as pandas and R write them."""
    steps = np.abs(np.diff(values))
    unnamed = normalised(column.title) in ("", "index") or values.min() in (0, 1)
    return (
        unnamed and len(steps) > 2 and bool((steps == 1).mean() > 0.8) and not column.meaning.field
    )


def _is_ticker(title: str) -> bool:
    return title.isupper() and len(title) <= 4 and title.isalpha()


def _stem(title: str) -> str:
    """Without the number that pandas gives a repeated label."""
    return re.sub(r"\.\d+$", "", title)
