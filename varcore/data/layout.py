"""Which columns of a table hold which asset's prices: wide, long or open-high-low-close."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.data.bars import AssetColumns, as_bars, by_content, moves_with
from varcore.data.prices import RANGE_FIELDS
from varcore.data.tables.labels import Label, normalised, read_label
from varcore.data.tables.locating import variety
from varcore.data.tables.typed import Table, find_label
from varcore.data.values import are_returns_of, looks_like_returns, looks_like_volume
from varcore.data.wording import listed, quoted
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
    _check_whole_numbers(table, columns)
    if table.options.columns:
        return _chosen(table, every, columns)
    if any(column.meaning.says("price") for column in columns):
        columns = [column for column in columns if not _is_turnover(table, column, rows)]
    if by_field := _by_field(table, columns, rows):
        return by_field
    values = {
        c.label: table.numbers(c.label)[rows] for c in columns if not _is_incidental(table, c)
    }
    columns = [c for c in columns if c.label in values and not _is_counter(c, values[c.label])]
    if not table.header.row:
        columns = [c for c in columns if len(np.unique(values[c.label])) > 1] or columns
    columns = [c for c in columns if not _is_margin_note(table, c, values[c.label])] or columns
    columns = [c for c in columns if not _is_volume(c, values[c.label])] or columns
    if not columns:
        if averages := [
            c.label for c in free if _is_average(c) and table.kinds[c.label] == "number"
        ]:
            return [AssetColumns(averages[0], averages[0])]
        labels = tuple(column.label for column in free)
        raise InputError(
            f"No column holds prices; it has {listed(table.labels)}. Add a column of closing "
            "prices, or name it with the option `columns`.",
            "columns",
            labels,
        )
    labels = tuple(column.label for column in columns)
    if found := by_content(labels, values, bool(table.header.row)):
        return found
    if not table.header.row:  # an index without bars repeats its close four times
        columns = list({values[c.label].tobytes(): c for c in columns}.values())
    return _wide(columns, values)


def _may_hold_numbers(table: Table, column: _Column) -> bool:
    """A labelled price stays in view when its cells are unreadable, so that it is refused and
    not passed over for a lesser column."""
    kind = table.kinds[column.label]
    if kind == "text":
        return column.meaning.says("close") and column.meaning.field is not None
    return kind == "number" or (kind == "empty" and bool(column.title) and table.header.row > 0)


def _check_whole_numbers(table: Table, columns: list[_Column]) -> None:
    """105,07 without quotes falls into two columns, and no number is written as 07."""
    separator = table.grid.guesses.get("separator")
    if separator not in (",", " ") or table.options.columns:
        return
    for left, right in pairwise(columns[:20]):
        if right.title:
            continue
        heads, tails = (table.columns[c.label].sample(table.rows, 200) for c in (left, right))
        padded = [tail for tail in tails if re.match(r"0\d", tail)]
        if len(set(padded)) > 1 and all(re.fullmatch(r"-?\d{1,6}", head) for head in heads):
            raise InputError(
                f"A number seems to contain the separator: column {quoted(right.label)} holds "
                f"pieces such as {quoted(padded[0])}. Export it with semicolons, or with quotes."
            )


def _is_margin_note(table: Table, column: _Column, values: Floats) -> bool:
    """A few statistics beside the table, without a label on top or with labels to their left."""
    count = int(np.isfinite(values).sum())
    if not table.header.row or not 0 < count <= min(30, len(values) // 4):
        return False
    left = table.labels[table.labels.index(column.label) - 1]
    captions = table.columns[left].written[table.rows]
    beside = captions[table.columns[column.label].present[table.rows]].all()
    captioned = table.kinds[left] == "text" and beside and captions.sum() <= 40
    return not (column.title or column.group) or bool(captioned)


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
        return [_with_ranges(table, bare, columns)] if _are_fields(bare, others) else None
    bare = groups.get("", [])
    if ranges := _true_ranges(table, bare):
        return [_with_unusual_close(table, ranges, columns, rows)]
    if priced and (not others or any(len(group) > 1 for group in priced.values())):
        return [_asset(group) for group in priced.values()]
    return None


def _true_ranges(table: Table, bare: list[_Column]) -> dict[str, str]:
    """The labels by field, if there is a high and a low. MAX and LOW may also be two tickers."""
    ranges = {c.meaning.field: c.label for c in reversed(bare) if c.meaning.field in RANGE_FIELDS}
    if "high" not in ranges or "low" not in ranges:
        return {}
    ratio = table.numbers(ranges["high"]) / table.numbers(ranges["low"])
    apart = ((ratio < 1) | (ratio > 1.3)).mean() > 0.3
    return {} if apart and _is_ticker(ranges["low"]) else ranges


def _between(table: Table, ranges: dict[str, str], columns: list[_Column]) -> list[str]:
    """The columns that lie between the low and the high, the likeliest close first."""
    high, low = table.numbers(ranges["high"]), table.numbers(ranges["low"])

    def is_inside(column: _Column) -> bool:
        values = table.numbers(column.label)
        return ((low <= values) & (values <= high)).sum() > 0.9 * np.isfinite(high + low).sum()

    rest = [c for c in columns if c.asset or not c.meaning.field]
    rest = [column for column in rest if not _is_incidental(table, column)][:20]
    rest.sort(key=lambda column: (column.meaning.field == "close", column.rank), reverse=True)
    return [column.label for column in rest if is_inside(column)]


def _with_ranges(table: Table, bare: list[_Column], columns: list[_Column]) -> AssetColumns:
    """An adjusted close can scale the bars only through the plain close, whatever its label."""
    asset = _asset(bare)
    if not any(column.meaning.adjusted for column in bare):
        # In "Close, adjusted for dividends" the other words name no asset.
        for column in columns:
            worded = (
                column.meaning.adjusted and column.meaning.field == "close" and not column.group
            )
            if worded and moves_with(table.numbers(column.label), table.numbers(asset.close)):
                return replace(asset, close=column.label, unadjusted=asset.close)
    ranges = {} if asset.ranges else _true_ranges(table, bare)
    if ranges and (inside := _between(table, ranges, columns)):
        return replace(asset, ranges=ranges, unadjusted=inside[0], unlabelled=True)
    return asset


def _is_one_of_several(close: _Column, columns: list[_Column]) -> bool:
    """Close USD beside Close EUR, or beside AAPL Close, is a column of a wide table."""
    wording = close.meaning.meanings - {"filler"}
    alike = [c.meaning for c in columns if c.meaning.meanings - {"filler"} == wording]
    return sum(bool(meaning.name or meaning.currency) for meaning in alike) > 1


def _with_unusual_close(
    table: Table, ranges: dict[str, str], columns: list[_Column], rows: Ints
) -> AssetColumns:
    """Beside a high and a low, the close is the likeliest other column that lies between them."""
    inside = _between(table, ranges, columns)
    if not inside:
        raise InputError(
            "It has a high and a low, but no close. Add one, or name the column to use with the "
            "option `columns`.",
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
    # A description is kept whole: without its known words it would start or end in mid-phrase.
    described = len(group) == 1 and not close.group and len(close.asset.split()) > 4
    name = close.label if described else close.asset or None
    return AssetColumns(name, close.label, labels, raw.label if raw and adjusted else None)


def _wide(columns: list[_Column], values: dict[str, Floats]) -> list[AssetColumns]:
    """A column per asset. Where prices and returns stand together, the majority decides, unless
    the returns are those of the prices."""
    returns = [c for c in columns if looks_like_returns(values[c.label], c.meaning)]
    prices = [c for c in columns if c not in returns and not (values[c.label] <= 0).mean() > 0.3]
    pairs = ((values[r.label], values[p.label]) for r in returns[:5] for p in prices[:20])
    labelled = any(
        c.meaning.says("return") and not c.asset and len(values[c.label]) >= 20 for c in returns
    )
    if len(returns) + labelled > len(prices) and not any(starmap(are_returns_of, pairs)):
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


def _is_turnover(table: Table, column: _Column, rows: Ints) -> bool:
    """Value is also the word for the amount traded."""
    if column.meaning.meanings - {"filler"} != {"value"} or column.asset:
        return False
    return _is_volume(column, table.numbers(column.label)[rows])


def _is_average(column: _Column) -> bool:
    words = normalised(column.title).split()
    return column.meaning.says("price") and bool({"avg", "average", "medio", "moyen"} & set(words))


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
