"""A single-series method on a book with options.

An option's P&L over ten days is no sum of daily ones, and its tails are not a price's. So the
method forecasts each factor that an option depends on, and the P&L of the other positions as one
more series. The window's days say how these move together: in a day's scenario, each takes the
quantile of its forecast at its own rank on that day. The options are then revalued.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.forecasting.subject import Windows
from varcore.methods.base import Prediction
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, blocks, no_progress, parallel_map, part_of
from varcore.portfolio.approaches.base import Approach, worst_status
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.approaches.ranks import Strata, by_rank, copies, knots_of
from varcore.portfolio.approaches.scenarios import ScenarioGauge, by_origin
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.history import Market, pnl_windows
from varcore.portfolio.market.matrices import product

# The method on linear exposures, in money.
Linear = Callable[[Market, Floats, Windows, Progress], Prediction]

_LONGEST_SPAN = 5  # of the moves that are ranked: enough for markets that close at other hours
_SPANS_A_WINDOW = 10
_BOOKS_AT_ONCE = 128
_MOST_BETAS, _DAYS_A_BETA = 5, 50
_NOTE = Note(
    "The method forecasts each underlying and volatility of the options, and the other positions "
    "as one series. These are paired as on the window's days, and every option is revalued.",
    "method",
)


@dataclass(frozen=True, eq=False)
class Underlyings(Approach):
    linear: Linear

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        market, windows = self.market, self.windows
        paired = self._paired(exposures, np.arange(len(exposures)))
        forecasts = self._forecasts(part_of(progress, 0.0, 0.4))
        rest = self._rest(exposures - paired, windows, part_of(progress, 0.4, 0.5))
        knots = {factor: self._as_moves(factor, each) for factor, each in forecasts.items()}
        rest_knots, own, linear = knots_of(rest.distribution), self._own_legs, ~market.by_formula

        def pnl(origin: int) -> Floats:
            days, row = self._days(origin), int(windows.ends[origin])
            moves = {f: by_rank(knots[f][origin], self._moves[days, f]) for f in knots}
            total = market.formulas.pnl(moves, paired[origin], row, self.horizon)
            for leg in own[paired[origin, own] != 0]:
                total += paired[origin, leg] * market.leg_returns(leg, moves)
            if rest_knots[origin].any():
                past = product(self._returns[days], (exposures[origin] - paired[origin])[linear])
                total += by_rank(rest_knots[origin], past)
            return np.asarray(total)

        days = windows.ends - windows.starts - self._spans + 1
        sizes, parts = days * copies(days), [*forecasts.values(), rest]
        samples = by_origin(pnl, sizes, part_of(progress, 0.5, 1.0))
        notes = (note for part in parts for note in as_notes(part.notes, "method"))
        return Prediction(
            Strata(samples, sizes, parts[0].distribution),
            worst_status([part.status for part in parts]),
            (_NOTE, *(note for note in notes if note.kind != "riskless")),
        )

    def gauge(self, p: float, progress: Progress) -> "_Gauge":
        forecasts, days = self._forecasts(progress), self._days(0)
        moves = np.zeros(
            ((count := days.stop - days.start) * int(copies(count)), len(self.market.factors))
        )
        for factor, forecast in forecasts.items():
            forecast.distribution.quantile(p)  # it refuses a level beyond its sample
            moves[:, factor] = by_rank(
                self._as_moves(factor, forecast)[0], self._moves[days, factor]
            )
        past = self.market.revalued(self._moves[days])
        return _Gauge(self, self.market.table(moves, periods=self.horizon), past, p)

    def _forecasts(self, progress: Progress) -> dict[int, Prediction]:
        held, factors = np.ones((len(self.windows.ends), 1)), self.market.formulas.factors

        def forecast(factor: int, progress: Progress = no_progress) -> Prediction:
            return self.linear(self.market.only(factor), held, self.windows, progress)

        if len(held) == 1:
            return dict(zip(factors, parallel_map(forecast, factors, progress), strict=True))
        share = 1 / len(factors)
        return {
            factor: forecast(factor, part_of(progress, place * share, (place + 1) * share))
            for place, factor in enumerate(factors)
        }

    def _as_moves(self, factor: int, forecast: Prediction) -> Floats:
        knots = knots_of(forecast.distribution)
        moves = knots if self.market.steps[factor] else np.log1p(np.maximum(knots, -1 + 1e-15))
        if self.horizon > 1 and factor in self.market.formulas.volatilities:
            moves *= self._reversion(factor)[:, None]
        return moves

    def _reversion(self, factor: int) -> Floats:
        """A volatility comes back, which a method made for prices does not know. By origin, the
        size of the window's moves over the horizon, as a share of a random walk's."""
        levels, starts, ends = self.market.levels[:, factor], self.windows.starts, self.windows.ends
        span = max(1, min(self.horizon, int((ends - starts).min()) // _SPANS_A_WINDOW))

        def variance(days: int) -> Floats:
            totals = np.append(0.0, np.square(levels[days:] - levels[:-days]).cumsum())
            return (totals[ends - days + 1] - totals[starts]) / (ends - starts - days + 1) / days

        daily = variance(1)
        return np.sqrt(np.minimum(variance(span) / np.where(daily > 0, daily, np.inf), 1.0))

    def _rest(self, exposures: Floats, windows: Windows, progress: Progress) -> Prediction:
        market = self.market
        return self.linear(market.linear, exposures[:, ~market.by_formula], windows, progress)

    def _paired(self, exposures: Floats, origins: Ints) -> Floats:
        """The options, and as much of the other positions as they could hedge: holdings of their
        factors, and then the rest's betas on their underlyings. All this shares the options'
        scenarios, so that a hedge holds; and a small option changes little."""
        room = self._room(exposures, origins)
        paired = np.clip(exposures, -room, room)
        rest = (exposures - paired)[:, ~self.market.by_formula]
        spans = replace(self.windows, ends=self.windows.ends - self._spans + 1).part(origins)
        for row, pnl in enumerate(pnl_windows(self._returns, rest, spans) if rest.any() else ()):
            legs, fit = self._regression(room[row], origins[row])
            paired[row, legs] = np.clip(
                paired[row, legs] + fit @ pnl, -room[row, legs], room[row, legs]
            )
        return paired

    def _room(self, exposures: Floats, origins: Ints) -> Floats:
        """The most that each leg may pair: the notional of the options on its factors."""
        market, room = self.market, np.zeros_like(exposures)
        for batch in market.formulas.batches:
            hedges = np.isin(market.price, (*batch.factors, NO_FACTOR)) & (
                market.rate == batch.rate
            )
            room[:, hedges] += np.abs(exposures[:, batch.legs]).sum(axis=1, keepdims=True)
        factors = market.price[market.by_differences]
        spots = np.abs(market.formulas.spots[factors][:, self.windows.ends[origins]].T)
        room[:, market.by_differences] *= market.steps[factors] / np.maximum(spots, 1e-9)
        room[:, market.by_formula] = np.inf
        return room

    def _regression(self, room: Floats, origin: int) -> tuple[Ints, Floats]:
        """The legs of the largest underlyings, and what turns a P&L into its betas on them."""
        returns, legs = self._returns[self._days(origin)], self._underlying_legs
        most = min(_MOST_BETAS, max(1, len(returns) // _DAYS_A_BETA))
        legs = legs[np.argsort(-room[legs], kind="stable")[:most]]
        legs = legs[room[legs] > 0]
        columns = np.cumsum(~self.market.by_formula)[legs] - 1
        # The cut-off keeps two that nearly repeat each other from taking wild betas.
        return legs, np.asarray(np.linalg.pinv(returns[:, columns], 0.02), np.float64)

    def _days(self, origin: int) -> slice:
        return slice(self.windows.starts[origin], self.windows.ends[origin] - self._spans + 1)

    @cached_property
    def _spans(self) -> int:
        shortest = int((self.windows.ends - self.windows.starts).min())
        return min(self.horizon, _LONGEST_SPAN if shortest > 10 * _LONGEST_SPAN else 1)

    @cached_property
    def _moves(self) -> Floats:
        return self.market.log_returns(self._spans)

    @cached_property
    def _returns(self) -> Floats:
        return self.market.linear.revalued(self._moves)

    @cached_property
    def _own_legs(self) -> Ints:
        """The linear legs that can be paired."""
        market = self.market
        room = self._room(np.ones((1, len(market.price))), np.zeros(1, np.int64))[0]
        return np.flatnonzero((room > 0) & market.at_risk & ~market.by_formula)

    @cached_property
    def _underlying_legs(self) -> Ints:
        underlyings = [batch.factors[0] for batch in self.market.formulas.batches]
        return self._own_legs[np.isin(self.market.price[self._own_legs], underlyings)]


@dataclass(frozen=True, eq=False)
class _Gauge:
    approach: Underlyings
    revalued: Floats  # each leg in each scenario, on the forecast factors
    past: Floats  # each leg's return on the window's days
    p: float
    notes: tuple[str, ...] = (
        _NOTE,
        "Component VaR is each position's loss in the one or two scenarios that set the VaR, so "
        "it can jump. Component ES averages the whole tail, and is steadier.",
    )

    def risk(self, books: Books, progress: Progress) -> Floats:
        def measure(rows: slice) -> Floats:
            held = books.some(rows).dense()
            paired = self.approach._paired(held, np.zeros(len(held), np.int64))
            pnl = paired @ self.revalued.T + np.array(list(self._rests(held - paired)))
            outcomes = Strata.of(pnl)
            return -np.array([outcomes.quantile(self.p), outcomes.shortfall(self.p)])

        # The first book is fitted alone, as its own forecast is.
        cut = blocks(len(books) - 1, _BOOKS_AT_ONCE)
        groups = [slice(0, 1), *(slice(rows.start + 1, rows.stop + 1) for rows in cut)]
        return np.hstack(parallel_map(measure, groups, progress, "Revaluing each part"))

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        """The other positions share their series' result as they shared that day's."""
        approach, first = self.approach, np.zeros(1, np.int64)
        (room,), (paired,) = (f(exposures[None], first) for f in (approach._room, approach._paired))
        rest, (forecast,) = exposures - paired, self._rests((exposures - paired)[None])
        days = np.repeat(self.past, copies(len(self.past)), axis=0)
        pnl = days @ rest
        if square := pnl @ pnl:
            scale = forecast @ pnl / square
            days = scale * days + np.outer(forecast - scale * pnl, pnl @ days / square)
        own, pairable = np.clip(exposures, -room, room), (room > 0).astype(np.float64)
        share = np.divide(own, exposures, out=pairable, where=exposures != 0)
        legs, fit = approach._regression(room, 0)
        betas = fit @ self.past
        wanted = betas @ (exposures - own)
        taken = np.divide((paired - own)[legs], wanted, out=np.zeros(len(legs)), where=wanted != 0)
        days += (self.revalued - days)[:, legs] * taken @ betas
        table = share * self.revalued + (1 - share) * days
        return ScenarioGauge(table, self.p, Strata.of).slopes(exposures, risk, progress)

    def _rests(self, books: Floats) -> Iterator[Floats]:
        distinct, which = np.unique(books, axis=0, return_inverse=True)
        windows = self.approach.windows.part(np.zeros(len(distinct), np.int64))
        knots = knots_of(self.approach._rest(distinct, windows, no_progress).distribution)
        results = [
            by_rank(own, self.past @ book) for own, book in zip(knots, distinct, strict=True)
        ]
        return (results[place] for place in which.ravel())
