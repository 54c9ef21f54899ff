"""A table to the quotes of each asset in it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.data.bars import AssetColumns
from varcore.data.cleaning import check_assets
from varcore.data.doubts import return_doubts
from varcore.data.keys import asset_codes, asset_keys
from varcore.data.layout import find_layout
from varcore.data.options import DIFFERENCES
from varcore.data.prices import RANGE_FIELDS
from varcore.data.quotes import Quotes
from varcore.data.tables.labels import CURRENCIES, normalised, read_label
from varcore.data.tables.numerals import currency_sign
from varcore.data.tables.timeline import no_dates
from varcore.data.tables.typed import Table
from varcore.data.values import (
    as_log_returns,
    check_prices,
    kind_of_returns,
    looks_like_returns,
    returns_note,
)
from varcore.data.wording import counted, listed, quoted
from varcore.errors import InputError


@dataclass(frozen=True, eq=False)
class Extraction:
    quotes: list[Quotes]
    roles: dict[str, str]  # what each column in use was taken for
    values: str
    keys: tuple[str, ...]
    columns: tuple[str, ...]


def extract(table: Table, default_name: str) -> Extraction:
    stamps = np.arange(1, len(table.rows) + 1) if table.dates is None else table.dates.to_numpy()
    keys = asset_keys(table)
    members = _members(table, keys)
    longest = max(members.values(), key=len)
    probe = longest[np.argsort(stamps[longest], kind="stable")]
    try:
        layout = [_usable(table, columns) for columns in find_layout(table, keys, probe)]
        values = table.options.values or _values(table, layout, probe, default_name)
    except InputError as error:
        if table.dates is None and error.option == "columns":
            raise no_dates() from None
        raise
    if table.dates is None and values == "prices":
        raise no_dates()
    check_assets(len(layout) * len(members))
    roles = dict.fromkeys(table.time_labels, "date") | dict.fromkeys(keys, "asset")
    quotes = []
    for columns in layout:
        roles |= columns.roles() if values == "prices" else {columns.close: _role(values)}
        whole = _quotes(table, columns, stamps, values, len(layout) > 1)
        for key, rows in members.items():
            parts = (key, columns.name) if len(layout) > 1 else (key or columns.name,)
            name = " ".join(filter(None, parts)) or table.title or default_name
            currency = _currency(table, columns.close, rows)
            quotes.append(replace(_some(whole, rows), name=name[:100], currency=currency))
    notes = (*table.notes, *_layout_notes(table, layout, roles, values))
    if values != "prices" and not table.options.values:
        samples = [table.numbers(columns.close)[probe] for columns in layout[:50]]
        first = layout[0].close
        notes += (*return_doubts(samples, first, values, table.dates, table.is_percent(first)),)
    frequency = table.options.frequency
    stated: dict[str, Any] = {"frequency": frequency, "values_stated": bool(table.options.values)}
    quotes = [replace(one, notes=notes + one.notes, **stated) for one in quotes]
    return Extraction(quotes, roles, values, keys, tuple(columns.close for columns in layout))


def _role(values: str) -> str:
    return {"levels": "level", "yields": "yield", "pnl": "profit or loss"}.get(values, "return")


def _members(table: Table, keys: tuple[str, ...]) -> dict[str, Ints]:
    """Each asset's rows."""
    if not keys:
        return {"": np.arange(len(table.rows))}
    codes, names = asset_codes(table, keys)
    check_assets(len(names))
    rows = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return dict(zip(names, rows, strict=True))


def _usable(table: Table, columns: AssetColumns) -> AssetColumns:
    """The plain close stands in for an adjusted one that is largely absent or has gone negative."""
    if columns.unadjusted is None:
        return columns
    adjusted, raw = (table.numbers(label) > 0 for label in (columns.close, columns.unadjusted))
    if (raw & ~adjusted).sum() > max(3, 0.02 * raw.sum()):
        return replace(
            columns, close=columns.unadjusted, unadjusted=None, passed_over=columns.close
        )
    return columns


def _values(table: Table, layout: list[AssetColumns], probe: Ints, source: str) -> str:
    labels = [columns.close for columns in layout[:50]]
    samples = [table.numbers(label)[probe] for label in labels]
    votes = sum(map(looks_like_returns, samples, map(read_label, labels)))
    if 2 * votes <= len(labels):
        if len(labels) == 1:
            check_prices(samples[0], read_label(labels[0]), labels[0])
        return "prices"
    # A file called log_returns.csv says as much as a label would.
    meaning = read_label(labels[0] + " log" * ("log" in normalised(source).split()))
    return kind_of_returns(samples, meaning, labels[0], table.is_percent(labels[0]))


def _quotes(
    table: Table, columns: AssetColumns, stamps: np.ndarray, values: str, in_panel: bool
) -> Quotes:
    close = table.numbers(columns.close)
    unreadable = _unreadable(table, columns.close, close)
    if values in DIFFERENCES:
        summed = values == "pnl"
        return Quotes("", stamps, {"close": close}, summed, in_panel, unreadable, moves=values)
    if values != "prices":
        fields = {"close": as_log_returns(close, values, columns.close)}
        return Quotes("", stamps, fields, True, in_panel, unreadable)
    notes = []
    if normalised(columns.close) == "prc" and (close < 0).any():
        notes.append("Negative PRC values, CRSP's mark for a bid-ask average, lost their sign.")
        close = np.abs(close)
    factor: Floats | float = 1.0
    if columns.unadjusted:
        raw = table.numbers(columns.unadjusted)
        factor = close / np.where(raw > 0, raw, np.nan)
        if (np.abs(factor - 1) > 1e-9).any():
            scaled = "; open, high and low are scaled to match" if columns.ranges else ""
            notes.append(f"The adjusted close is used{scaled}.")
    if columns.passed_over:
        notes.append(
            f"{quoted(columns.passed_over)} is often missing or not positive, so the unadjusted "
            "close is used."
        )
    fields = {"close": close}
    for name, label in columns.ranges.items():
        written = table.numbers(label)
        fields[name] = written * factor
        if damaged := len(_unreadable(table, label, written, strict=False)):
            notes.append(f"{quoted(label)} cannot be read in {counted(damaged, 'row')}.")
    return Quotes("", stamps, fields, False, in_panel, unreadable, notes=tuple(notes))


def _unreadable(table: Table, label: str, values: Floats, strict: bool = True) -> dict[int, str]:
    """Cells with digits that make no number. Words, such as "holiday", only mean no quote."""
    cells = table.columns[label]
    places = np.flatnonzero(np.isnan(values) & cells.written[table.rows])
    if not np.isnan(values).all():
        places = places[cells.has_digit(table.rows[places])]
    rows = table.rows[places]
    if strict and cells.has_digit(rows).sum() > max(3, 0.02 * (~np.isnan(values)).sum()):
        raise InputError(
            f"Column {quoted(label)} has {counted(len(rows), 'cell')} that cannot be read as "
            f"numbers, starting with {quoted(cells.shown(rows[0]))} in row {rows[0] + 1:,}. Write "
            "them all one way, or set the option `decimal`."
        )
    texts = cells.text.take(rows).to_pylist()
    return {int(place): quoted(text, 20) for place, text in zip(places, texts, strict=True)}


def _some(quotes: Quotes, rows: Ints) -> Quotes:
    if len(rows) == len(quotes.stamps):
        return quotes
    damaged = np.flatnonzero(np.isin(rows, list(quotes.unreadable)))
    return replace(
        quotes,
        stamps=quotes.stamps[rows],
        fields={name: values[rows] for name, values in quotes.fields.items()},
        unreadable={int(place): quotes.unreadable[rows[place]] for place in damaged},
    )


def _currency(table: Table, close: str, rows: Ints) -> str | None:
    last = table.rows[rows[-1]]
    for label, kind in table.kinds.items():
        if kind == "text" and read_label(label).meanings == {"currency"}:
            code = table.columns[label].shown(last)
            # Beside a bid and an ask, the column names what is bought, not what is paid.
            if code in CURRENCIES and not read_label(close).says("bid", "ask"):
                return code
    return currency_sign(table.columns[close].shown(last)) or read_label(close).currency


def _layout_notes(
    table: Table, layout: list[AssetColumns], roles: dict[str, str], values: str
) -> Iterator[str]:
    if values not in ("prices", *DIFFERENCES):
        yield returns_note(values)
    if table.dates is None:
        yield "There are no dates, so the rows are numbered, oldest first."
    if table.options.columns:
        return
    first = layout[0]
    if first.unlabelled and not first.ranges:
        yield f"Two columns look like a bid and an ask. The ask, {first.close}, is the price."
        return
    if first.unlabelled:
        taken = listed(f"{label} as the {role}" for label, role in first.roles().items())
        yield f"The columns were told apart by their values: {taken}."
        return
    if read_label(first.close).says("ask"):
        yield f"The ask, {quoted(first.close)}, is used as the price."
    is_wide = read_label(first.close).field is None
    is_panel = is_wide and len(layout) > 1  # where VOL or CHG may be a ticker
    unused = [
        label
        for label, title in zip(table.labels, table.header.titles, strict=True)
        if label not in roles and not first.ranges
        if table.kinds[label] == "number" or (is_wide and _holds_digits(table, label))
        if not (meaning := read_label(title)).says("volume", "change") or is_panel
        if is_wide or meaning.field in RANGE_FIELDS or (meaning.name and not meaning.says("extra"))
    ]
    if unused:
        yield f"Not used: {listed(unused)}. The option `columns` chooses the columns to read."


def _holds_digits(table: Table, label: str) -> bool:
    """Text that may be an asset's prices with a unit, or a vendor's error code."""
    digits = table.columns[label].has_digit(table.rows[:200])
    return table.kinds[label] == "text" and bool(digits.mean() > 0.5)
