"""A portfolio: holdings with their prices. It is accepted wherever prices are."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from varcore.data.prices import Prices
from varcore.data.quality import flag_notes
from varcore.data.wording import counted, day, listed, quoted
from varcore.errors import InputError
from varcore.notes import Note
from varcore.portfolio.analysis import carrying, sensitivities, stress, stressed_var
from varcore.portfolio.analysis.stressed_var import StressedVar
from varcore.portfolio.checks import table
from varcore.portfolio.coverage import Shares
from varcore.portfolio.holdings import CASH, DEFAULT_VALUE, FILLED, Holdings
from varcore.portfolio.keywords import (
    NO_PRICES,
    conventions_by_curve,
    one_table,
    position_rows,
    with_currencies,
    with_listing,
)
from varcore.portfolio.market.curve import split
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.statements.listing import Listing
from varcore.portfolio.subject import BookSubject
from varcore.portfolio.valuation import Valuation


class Portfolio(BookSubject):
    """Positions, long or short, whose results are money in the `base` currency.

    `amounts` are in each asset's own currency, `weights` are shares of `value`, and `quantities`
    are valued at each origin's prices. `cash` is by currency. `currencies` overrides what the
    prices say. An exchange rate is a column named as its pair, such as eurusd, unless
    `exchange_rates` names another. `bonds` are valued on `curve`, a table of yields in percent,
    or several by name. `futures`, `options` and `durations` are rows of terms, as in
    docs/instruments.md, and `differences` names the columns that move by differences.

    `positions` is what `load_positions` read. Whatever else is given is held beside it.

    An asset's missing returns are filled from its entry in `proxies`, or from the other assets.
    `history="common"` keeps only the dates on which all are quoted, and `"synchronised"` also
    allows for markets that close at different hours. `leave_out` names assets not to measure, or
    is True for all that have no prices. `symbols` gives the column that a line means.
    """

    def __init__(
        self,
        prices: Prices | None = None,
        amounts: Mapping[str, float] | None = None,
        *,
        positions: Listing | None = None,
        weights: Mapping[str, float] | None = None,
        value: float = DEFAULT_VALUE,
        quantities: Mapping[str, float] | None = None,
        cash: Mapping[str, float] | float | None = None,
        currencies: Mapping[str, str] | None = None,
        base: str = "",
        exchange_rates: Mapping[str, str] | None = None,
        bonds: Iterable[Mapping[str, Any]] = (),
        curve: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None,
        conventions: Mapping[str, Any] | None = None,
        futures: Iterable[Mapping[str, Any]] = (),
        options: Iterable[Mapping[str, Any]] = (),
        durations: Iterable[Mapping[str, Any]] = (),
        differences: Iterable[str] = (),
        history: str = FILLED,
        symbols: Mapping[str, str] | None = None,
        proxies: Mapping[str, str] | None = None,
        leave_out: Iterable[str] | bool = False,
    ) -> None:
        sizes = {"amount": amounts, "weight": weights, "quantity": quantities}
        data = {
            "positions": position_rows(sizes, cash),
            "base": base,
            "value": value,
            "exchange_rates": exchange_rates,
            "bonds": bonds,
            **conventions_by_curve(conventions, curve),
            "futures": futures,
            "options": options,
            "durations": durations,
            "differences": differences,
            "history": history,
            "symbols": symbols,
            "proxies": proxies,
            "leave_out": leave_out,
        }
        given = {name: value for name, value in data.items() if value is not None}
        holdings, yields = Holdings.from_data(given), one_table(curve)
        if positions is not None:
            holdings, prices = with_listing(positions, holdings, prices, yields)
        self._open(with_currencies(holdings, currencies, prices), prices, yields)

    @classmethod
    def of(
        cls, holdings: Holdings, prices: Prices | None, curve: pd.DataFrame | None = None
    ) -> Self:
        book = cls.__new__(cls)
        book._open(holdings, prices, curve)
        return book

    def _open(self, holdings: Holdings, prices: Prices | None, curve: pd.DataFrame | None) -> None:
        if not isinstance(prices, Prices | None):
            raise InputError(
                f"A portfolio needs prices, not a {type(prices).__name__}. Pass the data through "
                "varcore.load first."
            )
        if not isinstance(curve, pd.DataFrame | None):
            raise InputError("Give the curve as a DataFrame of yields in percent, indexed by date.")
        if not holdings.instruments:
            raise InputError("The portfolio is empty. Give it amounts, weights or quantities.")
        holdings = holdings.on_curves(() if curve is None else split(curve))
        self.holdings, self._prices, self._curve = holdings, prices or NO_PRICES, curve
        self.valuation = Valuation.of(holdings, self._prices, curve)

    def __reduce__(self) -> tuple[Any, ...]:
        """Its legs are closures, so another process values it afresh."""
        return type(self).of, (self.holdings, self._prices, self._curve)

    def __repr__(self) -> str:
        names, dates = self.valuation.names, self.valuation.market.dates
        span = f"{day(dates[0])} to {day(dates[-1])}"
        return f"<Portfolio of {counted(len(names), 'position')} ({listed(names)}), {span}>"

    @property
    def currency(self) -> str:
        """The base currency; empty where nothing names one."""
        return self.valuation.factors.base

    @property
    def exposures(self) -> pd.Series:
        """Today's, in the base currency: a position's value, a future's notional, and an option's
        delta times its underlying."""
        names = pd.Index(self.valuation.names, name="position")
        return pd.Series(self.valuation.line_exposures, names, name="exposure")

    @property
    def values(self) -> pd.Series:
        """What each position is worth today, in the base currency. A future is worth nothing."""
        names = pd.Index(self.valuation.names, name="position")
        return pd.Series(self.valuation.values, names, name="value")

    @property
    def gross(self) -> float:
        """Longs plus shorts today, without cash in the base currency."""
        return float(self.valuation.gross(self.valuation.today)[0])

    @property
    def net(self) -> float:
        return float(self.valuation.values.sum())

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed, left out or flagged."""
        flagged = flag_notes(self.valuation.factors.flags, several_assets=True, held=True)
        return *self._coverage.notes(), *self._assumptions, *flagged

    @property
    def coverage(self) -> pd.DataFrame:
        """A row per position: its own `quotes`, the days `filled` and their `source`, or the
        `reason` that it is left out. `attrs` has the shares of the gross exposure."""
        return self._coverage.table()

    def coverage_shares(self, window: int | None = None) -> Shares:
        """Of the gross exposure, over the last `window` returns or all."""
        return self._coverage.shares(slice(-window if window else None, None))

    @cached_property
    def digest(self) -> str:
        """Equal for equal holdings on equal data, and so a cache key."""
        valuation = self.valuation
        named = valuation.names, valuation.currencies, self.currency
        described = self.holdings, named, self._assumptions
        total = hashlib.sha256(repr(described).encode())
        total.update(Prices(valuation.market.quotes).digest.encode())
        if valuation.factors.timeline.is_estimated:
            total.update(valuation.settled.levels.tobytes())
        for curve in valuation.factors.curves.values():
            total.update(Prices(curve.rates).digest.encode())
        if any(labels := self.holdings.labels):
            total.update(repr(labels).encode())
        return total.hexdigest()

    def resized(self, sizes: Mapping[str, float]) -> Self:
        """What if: the portfolio with new sizes, each in its position's own unit."""
        names, holdings = self.valuation.names, self.holdings
        new = dict(zip(names, self.valuation.sizes.tolist(), strict=True)) | table(sizes, "sizes")
        if unknown := list(new)[len(names) :]:
            raise InputError(
                f"There is no position {listed(map(quoted, unknown))}. Choose from {listed(names)}."
            )
        values, matching = iter(new.values()), self.valuation.factors.matching
        positions = tuple(
            held if line.left_out else line.sized(held, next(values))
            for held, line in zip(holdings.positions, matching.lines, strict=True)
        )
        bonds = tuple(bond.resized(next(values)) for bond in holdings.bonds)
        derivatives = tuple(
            use.instrument if use.left_out else use.instrument.resized(next(values))
            for use in matching.uses
        )
        changed = replace(holdings, positions=positions, bonds=bonds, derivatives=derivatives)
        return self.of(replace(changed, base=matching.given.base), self._prices, self._curve)

    def up_to(self, last: pd.Timestamp, holdings: Holdings | None = None) -> Self:
        """The same holdings, or those, on the data as far as that date. Internal."""
        prices = self._prices.between(None, last) if self._prices.assets else None
        curve = self._curve
        curve = curve if curve is None else curve[pd.DatetimeIndex(curve.index).normalize() <= last]
        return self.of(holdings or self.holdings, prices, curve)

    def earned(self, later: "Portfolio") -> pd.Series:
        """What each position had made by the last date of `later`, on its data. Internal."""
        date = later.valuation.market.dates[-1]
        return carrying.earned(self.valuation, later._prices, later._curve, date)

    @property
    def pinned(self) -> Holdings:
        """The holdings, fit to be valued on a later market. Internal."""
        return carrying.pinned(self.holdings, self.valuation)

    def mapped_flows(self) -> pd.DataFrame:
        """Today's value of each bond, by the vertex that it is mapped to; the rest is cash."""
        valuation, first = self.valuation, len(self.valuation.holdings.positions)
        rows = slice(first, first + len(valuation.holdings.bonds))
        market, bonds = valuation.market, valuation.parts[rows]
        vertices = [NO_FACTOR, *map(market.factors.index, valuation.vertices)]
        values = bonds @ (market.price[:, None] == np.array(vertices)).astype(float)
        names = pd.Index(valuation.names[rows], name="bond")
        return pd.DataFrame(values, names, [CASH, *valuation.vertices])

    def greeks(self) -> pd.DataFrame:
        """In money, by underlying. `delta` is the holding of it that moves as the book does, and
        `gamma` that holding's growth for a rise of 1%. `vega` is the gain for one more point of
        volatility, and `theta` for one period in which nothing moves."""
        return sensitivities.greeks(self.valuation)

    def dv01(self) -> pd.Series:
        """The gain when the zero rate at one vertex, or one yield, falls by a basis point."""
        return sensitivities.dv01(self.valuation)

    def heat_map(
        self,
        underlying: str | None = None,
        prices: Sequence[float] | None = None,
        volatilities: Sequence[float] = sensitivities.VOLATILITY_MOVES,
    ) -> pd.DataFrame:
        """The P&L at once, with a column per return of the underlying (None moves them all) and a
        row per change in its options' volatility (0.05 is five points)."""
        return sensitivities.heat_map(self.valuation, underlying, prices, volatilities)

    def scenarios(
        self, horizon: int = 1, window: int | None = None, *, worst: int | None = None
    ) -> pd.DataFrame:
        """Each position's P&L on the window's past moves, or on the `worst` few of them."""
        return sensitivities.scenarios(self.valuation, horizon, window, worst)

    def correlations(self, window: int | None = None) -> pd.DataFrame:
        """Of the risk factors' simple returns, over the last `window` of them or all."""
        return stressed_var.correlations(self.valuation, window)

    def crises(self) -> pd.DataFrame:
        """Today's positions in each named crisis. `missing` names the factors without quotes; if
        they carry most of the exposure, the crisis is not `covered` and has no figure."""
        return stress.crises(self.valuation)

    def worst_windows(self, days: int = 10, count: int = 5) -> pd.DataFrame:
        """The spans of `days`, none overlapping, in which today's positions lose most."""
        return stress.worst_windows(self.valuation, days, count)

    def replay(self, start: Any, end: Any) -> stress.Scenario:
        """Today's positions, moved as the market moved from one close to another."""
        return stress.replay(self.valuation, start, end)

    def shock(self, moves: Mapping[str, float], *, follow: bool = True) -> stress.Scenario:
        """A price or an exchange rate moves by a return (-0.2), and a vertex or "All yields" by a
        change of yield (0.01). "All volatilities" adds to every option's (0.1 is ten points).
        The other factors follow by correlation, or are held still."""
        return stress.shock(self.valuation, moves, follow)

    def stressed_var(self, level: float = 0.99, horizon: int = 1) -> StressedVar:
        """Historical VaR of today's positions on their worst 250 days."""
        year = stressed_var.worst_year(self.valuation, level, horizon)
        covered = self._coverage.notes(self.return_dates.slice_indexer(year.start, year.end))
        return replace(year, notes=(*year.notes, *covered))

    def scaled_var(
        self,
        level: float = 0.99,
        horizon: int = 1,
        window: int | None = None,
        *,
        volatility: float = 1.0,
        correlation: float = 1.0,
    ) -> StressedVar:
        """Variance-covariance VaR with every volatility and every correlation multiplied."""
        return stressed_var.scaled(self.valuation, volatility, correlation, level, horizon, window)
