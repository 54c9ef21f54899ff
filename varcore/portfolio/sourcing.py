"""Prices for holdings that came from a browser or a file: never from a path or an address."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from varcore.data.cleaning import MAX_PRICES
from varcore.data.combining import combine
from varcore.data.prices import Prices
from varcore.data.providers.failures import Unavailable
from varcore.data.providers.tickers import load_names
from varcore.data.providers.treasury import treasury_yields
from varcore.data.repairs import repaired
from varcore.data.samples import SAMPLES
from varcore.data.source import Source, Upload
from varcore.data.wording import day, listed, quoted
from varcore.errors import InputError
from varcore.notes import WARNING, Note, warnings_in
from varcore.parallel import Progress, blocks, no_progress
from varcore.portfolio.finding import Finding, find
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.market import columns
from varcore.portfolio.market.conventions import TREASURY
from varcore.portfolio.market.curve import joined, split
from varcore.portfolio.market.matching import Unpriced, matched, to_leave_out
from varcore.portfolio.portfolio import NO_PRICES, Portfolio
from varcore.portfolio.statements.curves import read_yields

_BETWEEN_REPORTS = 50  # tickers


@dataclass(frozen=True, eq=False)
class Sourced:
    holdings: Holdings  # with the symbols that were found
    prices: Prices
    findings: Mapping[str, Finding]  # by the name that was looked for
    span: Source = field(default_factory=Source)
    refresh: bool = False

    @property
    def unreachable(self) -> set[str]:
        """What has no prices only because a service was down."""
        return {
            name
            for name, found in self.findings.items()
            if found.prices is None and isinstance(found.failure, Unavailable)
        }

    def book(self, curve: Upload | None = None, leave_out: bool = False) -> Portfolio:
        """`leave_out` adds whatever has no prices to the lines that are left out."""
        yields, doubts = self._yields(curve)
        prices = (
            replace(self.prices, remarks=(*self.prices.remarks, *doubts)) if doubts else self.prices
        )
        holdings, symbols = self.holdings, dict(self.holdings.symbols)
        try:
            return Portfolio.of(holdings, prices, yields)
        except Unpriced as error:
            unpriced = tuple(map(str, error.choices))
            if leave_out and not error.is_all:
                without = replace(holdings, leave_out=(*to_leave_out(holdings), *unpriced))
                return replace(self, holdings=without).book(curve, leave_out)
            found = (self.findings.get(symbols.get(name, name)) for name in unpriced)
            causes = [one.failure for one in found if one and one.failure]
            if not causes:
                raise
            cause = next((c for c in causes if isinstance(c, Unavailable)), causes[0])
            raise columns.no_prices(unpriced, self.prices, str(cause)) from None

    def _yields(self, curve: Upload | None) -> tuple[pd.DataFrame | None, tuple[Note, ...]]:
        """With the warnings on how the file was read."""
        holdings = self.holdings
        if not holdings.bonds and all(held.series for held in holdings.derivatives):
            return None, ()
        read, notes = read_yields(curve) if curve else (None, [])
        tables = {} if read is None else split(read)
        for name, conventions in holdings.curve_conventions.items():
            if conventions.source == TREASURY:
                tables[name], old = treasury_yields(self.span.start, self.span.end, self.refresh)
                notes = [*notes, *old]
        return joined(tables) if set(tables) - {""} else tables.get(""), warnings_in(notes)


@dataclass(frozen=True)
class _Loader:
    span: Source
    refresh: bool
    progress: Progress

    def __call__(self, names: Sequence[str]) -> dict[str, Prices | InputError]:
        loaded: dict[str, Prices | InputError] = {}
        for some in blocks(len(names), _BETWEEN_REPORTS):
            if some.start:
                self.progress(some.start / len(names), f"Loaded {some.start:,} of {len(names):,}")
            loaded |= load_names(names[some], self.span.start, self.span.end, self.refresh)
        return {name: self._cut(outcome) for name, outcome in loaded.items()}

    def _cut(self, outcome: Prices | InputError) -> Prices | InputError:
        if isinstance(outcome, InputError):
            return outcome
        try:
            prices = outcome.between(self.span.start, self.span.end).single()
        except InputError as error:
            return error
        if len(prices.close) < 2:
            return InputError("The period is too short: a return needs two prices. Widen it.")
        return repaired(prices, self.span.repair)


def open_book(
    holdings: Holdings,
    prices: Prices | None = None,
    curve: Upload | None = None,
    *,
    start: datetime.date | None = None,
    end: datetime.date | None = None,
    refresh: bool = False,
    repair: tuple[str, ...] = (),
) -> Portfolio:
    span = Source(start=start, end=end, repair=repair)
    return source_prices(holdings, prices, span, refresh).book(curve)


def source_prices(
    holdings: Holdings,
    prices: Prices | None,
    span: Source,
    refresh: bool = False,
    progress: Progress = no_progress,
) -> Sourced:
    """Each asset, proxy and exchange rate is looked for in `prices`, and otherwise loaded. One
    that is not found stops no other."""
    prices, load = prices or NO_PRICES, _Loader(span, refresh, progress)
    findings = find(_lacking(holdings, prices), load, refresh)
    parts, symbols = [], dict(holdings.symbols)
    written = {position.asset for position in holdings.positions}
    for name, found in findings.items():
        if found.prices is None:
            continue
        own = found.prices.assets[0]
        if found.listing and name in written:
            symbols[name] = own
        elif not columns.find_column(name, found.prices):
            own = name
        parts.append(_column(found.prices, own))
    holdings = replace(holdings, symbols=tuple(symbols.items()))
    prices = _joined(prices, parts)
    live = any(f.prices and not f.name.lower().startswith("sample:") for f in findings.values())
    prices = _with_rates(holdings, prices, live, load)
    remarks = (*prices.remarks, *_remarks(findings))
    prices = replace(prices, remarks=remarks) if findings else prices
    return Sourced(holdings, prices, findings, span, refresh)


def _lacking(holdings: Holdings, prices: Prices) -> list[Position]:
    """A line for everything whose prices are needed, and are not there."""
    symbols = dict(holdings.symbols)
    left_out = {name.lower() for name in to_leave_out(holdings)}
    lines = [matched(p, symbols) for p in holdings.positions if p.asset.lower() not in left_out]
    held = {position.asset.lower() for position in (*holdings.positions, *lines)}
    held |= {name.lower() for one in holdings.derivatives for name in (one.name, *one.series[:1])}
    held -= left_out
    proxies = [Position(proxy, 0) for asset, proxy in holdings.proxies if asset.lower() in held]
    underlyings = (
        symbols.get(series) or _name_of(derivative, series)
        for derivative in holdings.derivatives
        for series in derivative.series
        if derivative.name.lower() not in left_out
        and not columns.series_column(derivative, series, holdings, prices)
    )
    lines += [Position(name, 0) for name in dict.fromkeys(underlyings)]
    return [
        line
        for line in (*proxies, *lines)
        if line.kind == "asset"
        and not columns.is_cash(line, prices)
        and not columns.own_column(line, prices)
    ]


def _name_of(derivative: Instrument, series: str) -> str:
    """The sample of the VIX ends with the other samples, so any other underlying needs Yahoo's."""
    names = derivative.columns_for(series)
    return (
        names[0] if series.lower() in SAMPLES and derivative.series[0] not in SAMPLES else names[-1]
    )


def _with_rates(holdings: Holdings, prices: Prices, live: bool, load: _Loader) -> Prices:
    """Live prices need a live rate. The sample ends on the day that its package was made."""
    symbols = dict(holdings.symbols)
    lines = tuple(matched(position, symbols) for position in holdings.positions)
    stated = columns.own_currencies(replace(holdings, positions=lines), prices)
    base = columns.base_currency(holdings, stated)
    described = (line for line in lines if line.name or line.isin or line.price)
    quoted_in = [prices.currencies.get(columns.own_column(p, prices) or "") for p in described]
    for code in dict.fromkeys(filter(None, [*stated, *quoted_in])):
        if code == base or columns.route_of(code, base, holdings, prices):
            continue
        for name in [f"yahoo:{code}{base}=X"] * live + [f"sample:{code}{base}".lower()]:
            if isinstance(rate := load([name])[name], Prices):
                prices = _joined(prices, [_column(rate, code + base)])
                break
    return prices


def _remarks(findings: Mapping[str, Finding]) -> list[Note]:
    notes = []
    if searched := [(name, f.listing) for name, f in findings.items() if f.listing]:
        each = (
            f"{quoted(name)} is {one.symbol} ({one.name}, {one.exchange})" for name, one in searched
        )
        notes.append(Note(f"By Yahoo's search, {listed(each, 12)}.", "match"))
    down = [
        f.failure for f in findings.values() if not f.prices and isinstance(f.failure, Unavailable)
    ]
    if down:
        text = f"The prices of {len(down):,} of the lines are lacking only for now. {down[0]}"
        notes.append(Note(text, "unavailable", WARNING))
    return notes


def _column(prices: Prices, column: str) -> Prices:
    """One series' closes, under the name by which the portfolio will look for it."""
    own = prices.assets[0]
    currencies = {column: prices.currencies[own]} if own in prices.currencies else {}
    remarks = tuple(remark.but(assets=(column,)) for remark in prices.remarks)
    return Prices(
        prices.close.set_axis([column], axis=1),
        currencies=currencies,
        remarks=remarks,
        dropped=tuple(replace(f, asset=column) for f in prices.dropped if f.kind == "non-positive"),
        moves={column: prices.moves[own]} if own in prices.moves else {},
    )


def _joined(prices: Prices, more: Sequence[Prices]) -> Prices:
    new = {part.assets[0]: part for part in more if part.assets[0] not in prices.quote_counts}
    if not new:
        return prices
    parts = [prices] * bool(prices.assets) + list(new.values())
    if len(new) > 1 and all(isinstance(part.close.index, pd.DatetimeIndex) for part in parts):
        parts = _within_limit(parts)
    return combine(parts)


def _within_limit(parts: list[Prices]) -> list[Prices]:
    """Thousands of whole histories are more than one table holds. Room is left for the rates."""
    most = int(0.9 * MAX_PRICES) // sum(len(part.assets) for part in parts)
    longest = max((part.close.index for part in parts), key=len)
    if len(longest) <= most:
        return parts
    first = longest[-most]
    cut = [part.between(first) if part.close.index[-1] > first else part for part in parts]
    note = Note(f"With so many assets, prices before {day(first)} are left out.", "calendar")
    return [replace(cut[0], remarks=(*cut[0].remarks, note)), *cut[1:]]
