"""Which columns of a table hold which asset's prices: wide, long or open-high-low-close."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.data.bars import AssetColumns, as_bars, by_content
from varcore.data.prices import RANGE_FIELDS
from varcore.data.tables.labels import Label, normalised, read_label
from varcore.data.tables.locating import variety
from varcore.data.tables.typed import Table, find_label
from varcore.data.values import looks_like_returns, looks_like_volume
from varcore.data.wording import listed
from varcore.errors import InputError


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
        priced = says("price", "nav")
        return says("close"), says("last"), priced, not says("bid", "ask"), says("ask")


def find_layout(table: Table, keys: tuple[str, ...], rows: Ints) -> list[AssetColumns]:
    """`keys` name the asset of each row, and `rows` are those of one asset, in date order."""
    described = zip(table.labels, table.header.titles, table.header.groups, strict=True)
    every = [_Column(label, title, group, read_label(title)) for label, title, group in described]
    free = [column for column in every if column.label not in (*table.time_labels, *keys)]
    columns = [column for column in free if _may_hold_numbers(table, column)]
    if table.options.columns:
        return _chosen(table, every, columns)
    if by_field := _by_field(table, columns, rows):
        return by_field
    values = {
        c.label: table.numbers(c.label)[rows] for c in columns if not _is_incidental(table, c)
    }
    columns = [c for c in columns if c.label in values and not _is_counter(c, values[c.label])]
    if not table.header.row:
        columns = [c for c in columns if len(np.unique(values[c.label])) > 1] or columns
    columns = [c for c in columns if not _is_volume(c, values[c.label])] or columns
    if not columns:
        labels = tuple(column.label for column in free)
        raise InputError(
            f"No column holds prices; it has {listed(table.labels)}. Add a column of closing "
            "prices, or name it with the option columns.",
            "columns",
            labels,
        )
    labels = tuple(column.label for column in columns)
    return by_content(labels, values, bool(table.header.row)) or _wide(columns, values)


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
        if alone and column.meaning.says("close", "last", "price", "nav", "adjusted"):
            raw = [c for c in numeric if c.asset == column.asset and not c.meaning.adjusted]
            assets.append(_asset([column, *(raw if column.meaning.adjusted else ranges)]))
        else:
            assets.append(AssetColumns(column.label, column.label))
    return assets


def _by_field(table: Table, columns: list[_Column], rows: Ints) -> list[AssetColumns] | None:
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
        best = max(closes, key=lambda column: (column.meaning.adjusted, column.rank))
        if closes == bare and _is_one_of_several(best, columns):
            return None
        namesakes = [c for c in columns if not c.group and _stem(c.title) == _stem(best.title)]
        if len(namesakes) > 1:
            return [AssetColumns(column.label, column.label) for column in namesakes]
        return [_asset(bare)] if _are_fields(bare, others) else None
    bare = groups.get("", [])
    if {"high", "low"} <= {column.meaning.field for column in bare}:
        return [_with_unusual_close(table, bare, columns, rows)]
    if priced and (not others or any(len(group) > 1 for group in priced.values())):
        return [_asset(group) for group in priced.values()]
    return None


def _is_one_of_several(close: _Column, columns: list[_Column]) -> bool:
    """Close USD beside Close EUR, or beside AAPL Close, is a column of a wide table."""
    wording = close.meaning.meanings - {"filler"}
    alike = [c.meaning for c in columns if c.meaning.meanings - {"filler"} == wording]
    return sum(bool(meaning.name or meaning.currency) for meaning in alike) > 1


def _with_unusual_close(
    table: Table, bare: list[_Column], columns: list[_Column], rows: Ints
) -> AssetColumns:
    """Beside a high and a low, the close is the likeliest other column that lies between them."""
    ranges = {column.meaning.field or "": column.label for column in reversed(bare)}
    high, low = table.numbers(ranges["high"]), table.numbers(ranges["low"])

    def is_inside(column: _Column) -> bool:
        values = table.numbers(column.label)
        return ((low <= values) & (values <= high)).sum() > 0.9 * np.isfinite(high + low).sum()

    rest = [c for c in columns if c not in bare and not _is_incidental(table, c)][:20]
    rest.sort(key=lambda column: (column.meaning.field == "close", column.rank), reverse=True)
    inside = [column.label for column in rest if is_inside(column)]
    if not inside:
        raise InputError(
            "It has a high and a low, but no close. Add one, or name the column to use with the "
            "option columns.",
            "columns",
            tuple(column.label for column in columns),
        )
    if len(inside) > 1 and "open" not in ranges:
        # One of the two may be the open.
        four = (*inside[:2], ranges["high"], ranges["low"])
        if bars := as_bars(four, {label: table.numbers(label)[rows] for label in four}):
            return bars
    return AssetColumns(None, inside[0], ranges, unlabelled=True)


def _are_fields(bare: list[_Column], others: list[_Column]) -> bool:
    """Close is never an asset's name, but among others LOW, PX, NAV or Value may be."""
    says = [column.meaning.says for column in bare]
    if any(s("close", "last") for s in says) or {"high", "low"} <= {c.meaning.field for c in bare}:
        return True
    if any(s("nav") for s in says) and not any(_is_ticker(column.title) for column in others):
        return True
    if all(_is_ticker(column.title) for column in bare):
        return not others
    return len(others) < 2 or any(s("price", "adjusted", "ask") for s in says)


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


def _is_volume(column: _Column, values: Floats) -> bool:
    """Under a label, small numbers that leap about may be yields near zero."""
    return looks_like_volume(values) and (not column.title or float(np.nanmedian(values)) > 20)


def _is_counter(column: _Column, values: Floats) -> bool:
    """Row numbers, as pandas and R write them."""
    steps = np.diff(values)
    unnamed = normalised(column.title) in ("", "index") or values.min() in (0, 1)
    if not unnamed or len(steps) < 3 or column.meaning.field:
        return False
    # Rows that were filtered out leave holes in the count.
    one_way = len(steps) > 20 and (steps % 1 == 0).all() and abs(np.sign(steps).mean()) == 1
    return bool(one_way or (np.abs(steps) == 1).mean() > 0.8)


def _is_ticker(title: str) -> bool:
    return title.isupper() and len(title) <= 4 and title.isalpha()


def _stem(title: str) -> str:
    """Without the number that tells repeated labels apart."""
    return re.sub(r"[\d ]", "", normalised(title))
