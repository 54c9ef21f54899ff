"""Scenarios: today's positions, revalued on a past episode or on chosen moves."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats
from varcore.data.wording import day, listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_HORIZON, check_count
from varcore.notes import INFO, WARNING, Note, as_notes, warnings_in
from varcore.portfolio.checks import finite, table
from varcore.portfolio.market.history import simple
from varcore.portfolio.market.matrices import weighed
from varcore.portfolio.valuation import Valuation

# From the close before each fall to the close at its end.
CRISES = {
    "Asian crisis, 1997": ("1997-10-21", "1997-11-12"),
    "Russia and LTCM, 1998": ("1998-07-17", "1998-09-10"),
    "Dot-com crash, 2000": ("2000-03-10", "2000-04-14"),
    "Lehman and after, 2008": ("2008-09-12", "2008-11-20"),
    "Brazil, May 2017": ("2017-05-17", "2017-05-18"),
    "Covid, March 2020": ("2020-02-19", "2020-03-23"),
    "Rate rises, 2022": ("2022-01-03", "2022-10-12"),
}
ALL_YIELDS, ALL_VOLATILITIES = "All yields", "All volatilities"
CORRELATION_WINDOW = 1000

# How many days old a quote may be and still count as that date's.
_FRESH_DAYS = {"weekly": 7, "monthly": 31}
_LONG_WEEKEND = 5
_LEAST_COVERED = 0.5
_MOST_MISSED = 0.05  # of a period's working days, at its two ends


@dataclass(frozen=True, eq=False)
class Scenario:
    """`pnl` is in money, negative for a loss, and `share` is of the gross exposure. `factors` has
    each factor's `move`, in the unit of a shock to it but for a vertex, whose is its bond's
    simple return; and that move's `source`."""

    pnl: float
    share: float
    positions: pd.Series = field(repr=False)
    factors: pd.DataFrame = field(repr=False)
    missing: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def replay(valuation: Valuation, start: Any, end: Any) -> Scenario:
    """It reads each factor's own quotes, so a late listing hides no crisis from the others."""
    moves = _observed(valuation, start, end)
    missing = _missing(valuation, moves)
    if not _is_covered(valuation, _by_proxy(valuation, moves, start, end)):
        raise InputError(
            f"The data does not cover {start} to {end}: there are no quotes for {listed(missing)}. "
            + " ".join(
                _too_coarse(valuation, start, end) or ["Choose other dates, or load more history."]
            )
        )
    note = (
        f"There are no quotes for {listed(missing, 30)} in this period. The move is estimated "
        "from its proxy's, or else from the other factors' moves by correlation."
    )
    notes = (note,) * bool(missing) + _cut_short(valuation, moves, end)
    notes += _too_coarse(valuation, start, end)
    return _scenario(
        valuation, _by_proxy(valuation, moves, start, end), "observed", True, missing, notes
    )


def _too_coarse(valuation: Valuation, start: Any, end: Any) -> tuple[Note, ...]:
    """Weekly and monthly quotes seldom fall on the dates that are asked for."""
    market = valuation.market
    if market.frequency not in _FRESH_DAYS:
        return ()
    asked = [_moment(valuation, start, "start"), _moment(valuation, end, "end")]
    used = [market.quotes.index.asof(date) for date in asked]
    if pd.isna(used[0]) or max(asked) - market.dates[-1] > pd.Timedelta(days=31):
        return ()
    missed = sum(np.busday_count(u.date(), a.date()) for u, a in zip(used, asked, strict=True))
    if missed <= 0:
        return ()
    text = (
        f"The data is {market.frequency}, too coarse for these dates: its nearest quotes are of "
        f"{day(used[0])} and {day(used[1])}. Load daily prices."
    )
    grave = missed > _MOST_MISSED * np.busday_count(asked[0].date(), asked[1].date())
    return (Note(text, "coarse", WARNING if grave else INFO),)


def _by_proxy(valuation: Valuation, moves: Floats, start: Any, end: Any) -> Floats:
    """With beta times its proxy's move for each asset that has a proxy, and no move of its own."""
    timeline, quotes = valuation.factors.timeline, valuation.factors.matching.proxy_quotes
    moves, row = moves.copy(), timeline.review(len(timeline.dates) - 1)
    for name, move in zip(quotes, _moves(valuation, quotes, start, end), strict=True):
        at = valuation.market.factors.index(name)
        if np.isnan(moves[at]) and at in timeline.gaps:
            moves[at] = timeline.gaps[at].estimate(row)[0] * move
    return moves


def _cut_short(valuation: Valuation, moves: Floats, end: Any) -> tuple[str, ...]:
    """An older quote stands in over a holiday, but so it does where the data simply stops."""
    quotes = valuation.market.quotes
    if not _is_dated(valuation) or valuation.market.frequency in _FRESH_DAYS:
        return ()
    last_weekday = pd.offsets.BDay().rollback(_moment(valuation, end, "end"))
    stopped = quotes[quotes.index >= last_weekday].isna().all().to_numpy()
    names = quotes.columns[stopped & valuation.in_use & ~np.isnan(moves)]
    note = (
        f"The quotes of {listed(names)} stop before the period ends, so its last days are left out."
    )
    return (note,) * bool(len(names))


def crises(valuation: Valuation) -> pd.DataFrame:
    rows = []
    for start, end in CRISES.values():
        moves = known = _unknown(valuation)
        coarse: tuple[Note, ...] = ()
        if _is_dated(valuation):
            moves, coarse = _observed(valuation, start, end), _too_coarse(valuation, start, end)
            known = _by_proxy(valuation, moves, start, end)
        covered = _is_covered(valuation, known) and not warnings_in(coarse)
        result = replay(valuation, start, end) if covered else None
        outcome = (result.pnl, result.share) if result else (np.nan, np.nan)
        dates = pd.Timestamp(start), pd.Timestamp(end)
        rows.append((*dates, *outcome, covered, _missing(valuation, moves), " ".join(coarse)))
    columns = ["start", "end", "pnl", "share", "covered", "missing", "note"]
    return pd.DataFrame(rows, pd.Index(CRISES, name="crisis"), columns)


def worst_windows(valuation: Valuation, days: int, count: int) -> pd.DataFrame:
    days, market = check_count("number of days", days, MAX_HORIZON), valuation.market
    count = check_count("count", count)
    if days >= len(market.dates):
        raise InputError(
            f"The history has {len(market.dates) - 1:,} returns, too few for windows of {days}. "
            "Shorten them."
        )
    pnl = market.pnl(market.log_returns(days), valuation.whole)
    starts: list[int] = []
    for start in np.argsort(pnl, kind="stable"):
        if len(starts) == count or pnl[start] >= 0:
            break
        if all(abs(start - other) >= days for other in starts):
            starts.append(start)
    rows = np.array(starts, dtype=np.int64)
    columns = {"start": market.dates[rows], "end": market.dates[rows + days], "pnl": pnl[rows]}
    ranks = pd.RangeIndex(1, len(rows) + 1, name="rank")
    return pd.DataFrame(columns | {"share": valuation.share_of_gross(pnl[rows])}, ranks)


def shock(valuation: Valuation, shocks: Mapping[str, float], follow: bool) -> Scenario:
    market, given = valuation.market, table(shocks, "the shocks")
    factors, volatility, moves = market.factors, 0.0, _unknown(valuation)
    if not given:
        raise InputError(f"Name a factor to shock. The portfolio has {listed(factors, 12)}.")
    if valuation.vertices and ALL_YIELDS in given:
        given = dict.fromkeys(valuation.vertices, given.pop(ALL_YIELDS)) | given
    if market.formulas and ALL_VOLATILITIES in given:
        what = "The shock to volatilities, where 0.1 is 10 points,"
        volatility = finite(given.pop(ALL_VOLATILITIES), what, -5, 5)
        moves[market.formulas.volatilities] = 0.0  # or they would follow, and count twice
    for name, size in given.items():
        if name not in factors:
            raise InputError(
                f"There is no risk factor {quoted(name)}. The portfolio has {listed(factors, 12)}."
            )
        moves[factors.index(name)] = _move(valuation, name, size)
    return _scenario(valuation, moves, "set", follow and bool(given), volatility=volatility)


def _move(valuation: Valuation, name: str, size: object) -> float:
    in_yield = f"The shock to {name}, where 0.01 is 100 basis points,"
    if name in valuation.vertices:
        return valuation.vertex_moves(finite(size, in_yield, -0.5, 0.5))[name]
    if not (step := valuation.market.steps[valuation.market.factors.index(name)]):
        change = finite(size, f"The shock to {name}, where -0.2 is a fall of 20%,", -1, 100)
        return float(np.log1p(max(change, -1 + 1e-15)))
    if valuation.factors.prices.moves[name] == "yields":
        return 100 * finite(size, in_yield, -0.5, 0.5) / step
    return finite(size, f"The shock to {name}, in its own unit,") / step


def _scenario(
    valuation: Valuation,
    known: Floats,
    source: str,
    follow: bool,
    missing: tuple[str, ...] = (),
    notes: tuple[str, ...] = (),
    volatility: float = 0.0,
) -> Scenario:
    """`known` has the factors' moves, with NaN for those that follow or stand still. No time
    passes."""
    market = valuation.market
    moves = _completed(valuation, known) if follow else np.nan_to_num(known)
    moves, bounded = _bounded(valuation, moves, np.isnan(known))
    pnl = valuation.parts @ market.table(moves[None], volatility=volatility)[0] + 0.0
    total = market.without_rounding(pnl.sum(), valuation.whole)
    sources = np.where(np.isnan(known), "by correlation" if follow else "held still", source)
    sources = np.where(np.isin(market.factors, missing) & ~np.isnan(known), "by proxy", sources)
    names = pd.Index(market.factors, name="factor")
    in_percent = [valuation.factors.prices.moves.get(name) == "yields" for name in names]
    changes = moves * market.steps / np.where(in_percent, 100, 1)
    shown = np.where(market.steps > 0, changes, simple(moves.copy()))
    factors = pd.DataFrame({"move": shown, "source": sources}, names)[valuation.in_use]
    notes += bounded
    positions = pd.Series(pnl, pd.Index(valuation.names, name="position"), name="pnl")
    share = float(valuation.share_of_gross(total))
    return Scenario(float(total), share, positions, factors, missing, as_notes(notes, "coverage"))


def _bounded(
    valuation: Valuation, moves: Floats, estimated: Bools
) -> tuple[Floats, tuple[str, ...]]:
    """A volatility reverts, so a slope from daily moves overshoots wildly on a crisis."""
    market, moves, names = valuation.market, moves.copy(), []
    for factor in market.formulas.volatilities:
        levels = market.quotes.iloc[:, factor].dropna().to_numpy()
        low = (levels - np.maximum.accumulate(levels)).min()
        high = (levels - np.minimum.accumulate(levels)).max()
        if estimated[factor] and not low <= moves[factor] <= high:
            moves[factor] = np.clip(moves[factor], low, high)
            names.append(market.factors[factor])
    note = f"The estimated move of {listed(names)} is held to the largest in its history."
    return moves, (note,) * bool(names)


def _completed(valuation: Valuation, known: Floats) -> Floats:
    """The unknown moves at their expectation, given the known ones."""
    given, moves = ~np.isnan(known), known.copy()
    if given.all():
        return moves
    rows = weighed(valuation.market.log_returns(rows=slice(-CORRELATION_WINDOW, None)), None)
    deviations = np.linalg.norm(rows[:, given], axis=0)
    deviations[deviations == 0] = np.inf
    days, scores = rows[:, given] / deviations, known[given] / deviations
    # The cut-off keeps factors that nearly repeat each other from giving wild coefficients. The
    # correlations are days'days; with more factors than days, the other product is the smaller.
    if days.shape[1] <= len(days):
        weights = days @ (np.linalg.pinv(days.T @ days, 1e-3, hermitian=True) @ scores)
    else:
        weights = np.linalg.pinv(days @ days.T, 1e-3, hermitian=True) @ (days @ scores)
    moves[~given] = weights @ rows[:, ~given]
    return moves


def _observed(valuation: Valuation, start: Any, end: Any) -> Floats:
    return _moves(valuation, valuation.market.quotes, start, end)


def _moves(valuation: Valuation, quotes: pd.DataFrame, start: Any, end: Any) -> Floats:
    if quotes.empty:
        return np.full(quotes.shape[1], np.nan)
    first, last = (
        _moment(valuation, value, side) for value, side in ((start, "start"), (end, "end"))
    )
    if not first < last:
        raise InputError(f"The replay must start before it ends, not run {start} to {end}.")
    days = _FRESH_DAYS.get(valuation.market.frequency, _LONG_WEEKEND)
    slack = pd.Timedelta(days=days) if _is_dated(valuation) else 0
    dates = quotes.index
    opening = quotes[(dates >= first - slack) & (dates <= first)]
    closing = quotes[(dates >= last - slack) & (dates <= last) & (dates > first)]
    if opening.empty or closing.empty:
        return np.full(quotes.shape[1], np.nan)
    return (closing.ffill().iloc[-1] - opening.ffill().iloc[-1]).to_numpy(copy=True)


def _moment(valuation: Valuation, value: Any, side: str) -> Any:
    if not _is_dated(valuation):
        return finite(value, f"These returns have no dates, so the {side}")
    try:
        return pd.Timestamp(datetime.date.fromisoformat(str(value)[:10]))
    except ValueError:
        raise InputError(
            f"The {side} {quoted(value)} is not a date. Write it as 2020-01-31."
        ) from None


def _missing(valuation: Valuation, moves: Floats) -> tuple[str, ...]:
    return tuple(np.array(valuation.market.factors)[np.isnan(moves) & valuation.in_use].tolist())


def _is_covered(valuation: Valuation, moves: Floats) -> bool:
    sizes = valuation.market.touched(abs(valuation.parts).sum(axis=0))
    sizes[valuation.market.formulas.volatilities] = 0.0
    return sizes[~np.isnan(moves)].sum() >= _LEAST_COVERED * sizes.sum()


def _is_dated(valuation: Valuation) -> bool:
    return isinstance(valuation.market.dates, pd.DatetimeIndex)


def _unknown(valuation: Valuation) -> Floats:
    return np.full(len(valuation.market.factors), np.nan)
