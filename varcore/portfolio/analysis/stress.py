"""Scenarios: today's positions, revalued on a past episode or on chosen moves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_HORIZON, check_count
from varcore.notes import as_notes, warnings_in
from varcore.portfolio.analysis.episode import Episode
from varcore.portfolio.analysis.following import CORRELATION_WINDOW, bounded, completed
from varcore.portfolio.checks import finite, table
from varcore.portfolio.market.history import simple
from varcore.portfolio.valuation import Valuation

__all__ = ["ALL_VOLATILITIES", "ALL_YIELDS", "CORRELATION_WINDOW", "CRISES", "Scenario"]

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
    episode = Episode(valuation, start, end)
    if not episode.is_covered:
        raise InputError(
            f"The data does not cover {start} to {end}: there are no quotes for "
            f"{listed(episode.missing)}. "
            + " ".join(episode.coarse or ["Choose other dates, or load more history."])
        )
    return _replayed(episode)


def crises(valuation: Valuation) -> pd.DataFrame:
    rows, held = [], tuple(np.array(valuation.market.factors)[valuation.in_use].tolist())
    for start, end in CRISES.values():
        row: tuple[Any, ...] = np.nan, np.nan, False, held, ""
        if isinstance(valuation.market.dates, pd.DatetimeIndex):
            episode = Episode(valuation, start, end)
            covered = episode.is_covered and not warnings_in(episode.coarse)
            result = _replayed(episode) if covered else None
            outcome = (result.pnl, result.share) if result else (np.nan, np.nan)
            row = *outcome, covered, episode.missing, " ".join(episode.coarse)
        rows.append((pd.Timestamp(start), pd.Timestamp(end), *row))
    columns = ["start", "end", "pnl", "share", "covered", "missing", "note"]
    return pd.DataFrame(rows, pd.Index(CRISES, name="crisis"), columns)


def _replayed(episode: Episode) -> Scenario:
    moves, missing = episode.moves, episode.missing
    return _scenario(episode.valuation, moves, "observed", True, missing, episode.notes)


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
    factors, volatility, moves = market.factors, 0.0, np.full(len(market.factors), np.nan)
    if not given:
        raise InputError(f"Name a factor to shock. The portfolio has {listed(factors, 12)}.")
    kinds = valuation.factors.prices.moves
    yields = [*(name for name in factors if kinds.get(name) == "yields"), *valuation.vertices]
    if yields and ALL_YIELDS in given:
        given = dict.fromkeys(yields, given.pop(ALL_YIELDS)) | given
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
    moves = completed(valuation, known) if follow else np.nan_to_num(known)
    moves, held_in = bounded(valuation, moves, np.isnan(known))
    pnl = valuation.parts @ market.table(moves[None], volatility=volatility)[0] + 0.0
    total = market.without_rounding(pnl.sum(), valuation.whole)
    sources = np.where(np.isnan(known), "by correlation" if follow else "held still", source)
    sources = np.where(np.isin(market.factors, missing) & ~np.isnan(known), "by proxy", sources)
    names = pd.Index(market.factors, name="factor")
    in_percent = [valuation.factors.prices.moves.get(name) == "yields" for name in names]
    changes = moves * market.steps / np.where(in_percent, 100, 1)
    shown = np.where(market.steps > 0, changes, simple(moves.copy()))
    factors = pd.DataFrame({"move": shown, "source": sources}, names)[valuation.in_use]
    notes += held_in
    positions = pd.Series(pnl, pd.Index(valuation.names, name="position"), name="pnl")
    share = float(valuation.share_of_gross(total))
    return Scenario(float(total), share, positions, factors, missing, as_notes(notes, "coverage"))
