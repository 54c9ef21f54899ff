"""A single-series method on a book with options.

An option's P&L over ten days is no sum of daily ones, and its tails are not a price's. So the
method forecasts each factor that an option depends on, and the P&L of the other positions as one
more series. The window's days say how these move together: in a day's scenario, each takes the
quantile of its forecast at its own rank on that day. The options are then revalued.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from varcore.arrays import Floats, Ints
from varcore.errors import InputError
from varcore.forecasting.subject import Windows
from varcore.methods.base import Prediction
from varcore.methods.distributions import Empirical, Predictive
from varcore.methods.distributions.empirical import at_rank
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, blocks, no_progress, parallel_map, part_of
from varcore.portfolio.approaches.base import Approach, worst_status
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.approaches.scenarios import ScenarioGauge, by_origin
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.history import Market
from varcore.portfolio.market.matrices import product

# The method on linear exposures, in money.
Linear = Callable[[Market, Floats, Windows, Progress], Prediction]

_SCENARIOS = 2000
_LONGEST_SPAN = 5  # of the moves that are ranked: enough for markets that close at other hours
_LOWER = np.array([1, 2, 5, 10, 20, 30, 50, 75, 100, 150, 250, 350, 500, 1000, 2000, 3500]) / 1e4
_KNOTS = np.round(np.concatenate([_LOWER, [0.5], 1 - _LOWER[::-1]]), 6)
_OUTERMOST = 0.35  # of a cell: there a fat tail has about its mean over the last cell
_BOOKS_AT_ONCE = 128
_NOTE = Note(
    "The method forecasts each underlying and volatility of the options, and the other positions "
    "as one series. These are paired as on the window's days, and every option is revalued.",
    "method",
)


@dataclass(frozen=True, eq=False)
class Underlyings(Approach):
    linear: Linear

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        market, windows, paired = self.market, self.windows, self._paired(exposures)
        forecasts = self._forecasts(part_of(progress, 0.0, 0.4))
        rest = self._rest(exposures - paired, windows, part_of(progress, 0.4, 0.5))
        knots = {factor: self._as_moves(factor, each) for factor, each in forecasts.items()}
        rest_knots, own, linear = _knots(rest.distribution), self._own_legs, ~market.by_formula

        def pnl(origin: int) -> Floats:
            days, row = self._days(origin), int(windows.ends[origin])
            moves = {f: _by_rank(knots[f][origin], self._moves[days, f]) for f in knots}
            total = market.formulas.pnl(moves, paired[origin], row, self.horizon)
            for leg in own[paired[origin, own] != 0]:
                total += paired[origin, leg] * market.leg_returns(leg, moves)
            if rest_knots[origin].any():
                past = product(self._returns[days], (exposures[origin] - paired[origin])[linear])
                total += _by_rank(rest_knots[origin], past)
            return np.asarray(total)

        days = windows.ends - windows.starts - self._spans + 1
        sizes, parts = days * _copies(days), [*forecasts.values(), rest]
        samples = by_origin(pnl, sizes, part_of(progress, 0.5, 1.0))
        notes = (note for part in parts for note in as_notes(part.notes, "method"))
        return Prediction(
            _Strata(samples, sizes, parts[0].distribution),
            worst_status([part.status for part in parts]),
            (_NOTE, *(note for note in notes if note.kind != "riskless")),
        )

    def gauge(self, p: float, progress: Progress) -> "_Gauge":
        forecasts, days = self._forecasts(progress), self._days(0)
        moves = np.zeros((len(_positions(days.stop - days.start)), len(self.market.factors)))
        for factor, forecast in forecasts.items():
            forecast.distribution.quantile(p)  # it refuses a level beyond its sample
            moves[:, factor] = _by_rank(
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
        knots = _knots(forecast.distribution)
        return knots if self.market.steps[factor] else np.log1p(np.maximum(knots, -1 + 1e-15))

    def _rest(self, exposures: Floats, windows: Windows, progress: Progress) -> Prediction:
        market = self.market
        return self.linear(market.linear, exposures[:, ~market.by_formula], windows, progress)

    def _paired(self, exposures: Floats) -> Floats:
        """The options, and as much of the positions in their factors as they could hedge. These
        share the options' scenarios, so that a hedge is exact; a small option changes little."""
        market, room = self.market, np.zeros_like(exposures)
        for batch in market.formulas.batches:
            hedges = np.isin(market.price, (*batch.factors, NO_FACTOR)) & (
                market.rate == batch.rate
            )
            room[:, hedges] += np.abs(exposures[:, batch.legs]).sum(axis=1, keepdims=True)
        room[(room > 0) & market.by_differences | market.by_formula] = np.inf
        return np.clip(exposures, -room, room)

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
        paired = self._paired(np.ones((1, len(market.price))))[0] != 0
        return np.flatnonzero(paired & market.at_risk & ~market.by_formula)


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
            paired = self.approach._paired(held)
            pnl = paired @ self.revalued.T + np.array(list(self._rests(held - paired)))
            outcomes = _Strata.of(pnl)
            return -np.array([outcomes.quantile(self.p), outcomes.shortfall(self.p)])

        # The first book is fitted alone, as its own forecast is.
        cut = blocks(len(books) - 1, _BOOKS_AT_ONCE)
        groups = [slice(0, 1), *(slice(rows.start + 1, rows.stop + 1) for rows in cut)]
        return np.hstack(parallel_map(measure, groups, progress, "Revaluing each part"))

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        """The other positions share their series' result as they shared that day's."""
        paired = self.approach._paired(exposures[None])[0]
        rest, (forecast,) = exposures - paired, self._rests((exposures - paired)[None])
        days = np.repeat(self.past, _copies(len(self.past)), axis=0)
        pnl = days @ rest
        if square := pnl @ pnl:
            scale = forecast @ pnl / square
            days = scale * days + np.outer(forecast - scale * pnl, pnl @ days / square)
        pairable = self.approach.market.by_formula.astype(np.float64)
        pairable[self.approach._own_legs] = 1.0
        share = np.divide(paired, exposures, out=pairable, where=exposures != 0)
        table = share * self.revalued + (1 - share) * days
        return ScenarioGauge(table, self.p, _Strata.of).slopes(exposures, risk, progress)

    def _rests(self, books: Floats) -> Iterator[Floats]:
        distinct, which = np.unique(books, axis=0, return_inverse=True)
        windows = self.approach.windows.part(np.zeros(len(distinct), np.int64))
        knots = _knots(self.approach._rest(distinct, windows, no_progress).distribution)
        results = [
            _by_rank(own, self.past @ book) for own, book in zip(knots, distinct, strict=True)
        ]
        return (results[place] for place in which.ravel())


class _Strata(Empirical):
    """Scenario k of n stands for the middle of the k-th n-th of the distribution."""

    def __init__(
        self, samples: Callable[[slice], Floats], sizes: Ints, source: Predictive | None = None
    ) -> None:
        super().__init__(samples, sizes)
        self._source = source

    def quantile(self, p: float) -> Floats:
        if self._source is not None:
            self._source.quantile(p)  # it refuses a level beyond its sample
        sizes = self.sizes
        return self.by_block(lambda table, rows: at_rank(table, sizes[rows], p * sizes[rows] + 0.5))

    def cdf(self, outcomes: Floats) -> Floats:
        sizes = self.sizes
        pit = (super().cdf(outcomes) * (sizes + 1) - 0.5) / sizes
        return np.clip(pit, 0.25 / sizes, 1 - 0.25 / sizes)


def _knots(distribution: Predictive) -> Floats:
    """A row of quantiles per origin. Beyond the reach of a sample, its last ones stand."""
    known = {}
    for place, p in enumerate(_KNOTS.tolist()):
        with suppress(InputError):
            known[place] = distribution.quantile(p)
    places = np.clip(np.arange(len(_KNOTS)), min(known), max(known))
    return np.column_stack([known[place] for place in places.tolist()])


def _copies(days: Ints | int) -> Ints:
    """A day stands for several scenarios, so that a short window still reaches the far tail."""
    return np.maximum(np.rint(_SCENARIOS / days), 1).astype(np.int64)


@lru_cache(maxsize=8)
def _positions(days: int) -> Floats:
    """Where each scenario of the lowest day, then of the next, lies among the knots. A day's
    scenarios run from the outside in, so that extremes meet whichever way two factors move."""
    count = days * int(_copies(days))
    middles = np.arange(count) + 0.5
    middles[[0, -1]] = _OUTERMOST, count - _OUTERMOST
    table = np.interp(ndtri(middles / count), ndtri(_KNOTS), np.arange(len(_KNOTS)))
    table = table.reshape(days, -1)
    table[days // 2 :] = table[days // 2 :, ::-1].copy()
    return table.ravel()


def _by_rank(knots: Floats, past: Floats) -> Floats:
    ordered = np.interp(_positions(len(past)), np.arange(len(knots)), knots).reshape(len(past), -1)
    scenarios = np.empty_like(ordered)
    scenarios[np.argsort(past, kind="stable")] = ordered
    return scenarios.ravel()
