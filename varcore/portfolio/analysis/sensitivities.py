"""How today's value answers to each factor, and what each line made in past scenarios.

Every figure is a difference of revaluations, so a new kind of instrument needs no Greeks.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.limits import check_count, check_horizon
from varcore.portfolio.analysis.stressed_var import latest_rows
from varcore.portfolio.checks import finite
from varcore.portfolio.valuation import Valuation

VOLATILITY_MOVES = (-0.1, -0.05, 0.0, 0.05, 0.1, 0.2)
_PRICE_STEPS = np.array([0.005, 0.01, 0.02, 0.05, 0.1])
_NUDGE = 1e-4
_BASIS_POINT = 1e-4


def factor_exposures(valuation: Valuation) -> Floats:
    """The money that moves with each factor: the gain if it doubled, at today's slope."""
    market = valuation.market
    exposures = market.deltas(valuation.whole)
    for factor in np.flatnonzero(market.steps).tolist():
        is_price = valuation.factors.prices.moves[market.factors[factor]] == "levels"
        exposures[factor] *= is_price * valuation.spot(factor) / market.steps[factor]
    return exposures


def underlyings(valuation: Valuation) -> list[int]:
    """The factors that are prices."""
    formulas, kinds = valuation.market.formulas, valuation.factors.prices.moves
    priced = {*valuation.market.price.tolist(), *(batch.factors[0] for batch in formulas.batches)}
    names = enumerate(valuation.factors.assets)
    return [at for at, name in names if at in priced and kinds.get(name, "levels") == "levels"]


def greeks(valuation: Valuation) -> pd.DataFrame:
    market, factors = valuation.market, underlyings(valuation)
    table = np.zeros((len(market.factors), 4))
    table[:, 0] = factor_exposures(valuation)
    for batch in market.formulas.batches:
        held, factor = valuation.whole[batch.legs], batch.factors[0]
        moves = dict.fromkeys((*batch.factors, batch.rate), np.zeros(3))
        moves[factor] = _price_moves(valuation, factor, np.array([-_NUDGE, 0, _NUDGE]))
        down, level, up = held @ market.formulas.gains(batch, moves, -1, 0)
        calmer, wilder, later = (
            held @ market.formulas.gains(batch, moves, -1, periods, volatility)[:, 1]
            for periods, volatility in ((0, -_NUDGE / 10), (0, _NUDGE / 10), (1, 0.0))
        )
        gamma = (up - 2 * level + down) / _NUDGE**2 / 100
        table[factor, 1:] += gamma, (wilder - calmer) / (_NUDGE / 5) / 100, later
    names = pd.Index(np.array(market.factors)[factors], name="underlying")
    return pd.DataFrame(table[factors] + 0.0, names, ["delta", "gamma", "vega", "theta"])


def dv01(valuation: Valuation) -> pd.Series:
    market, kinds = valuation.market, valuation.factors.prices.moves
    down, up = (valuation.vertex_moves(side * _BASIS_POINT) for side in (-1, 1))
    per_point = {name: (np.expm1(down[name]) - np.expm1(up[name])) / 2 for name in down}
    for place, name in enumerate(valuation.factors.assets):
        if kinds.get(name) == "yields":
            per_point[name] = -100 * _BASIS_POINT / market.steps[place]
    deltas = pd.Series(market.deltas(valuation.whole), market.factors)[list(per_point)]
    return (deltas * list(per_point.values()) + 0.0).rename("dv01").rename_axis("vertex")


def heat_map(
    valuation: Valuation,
    underlying: str | None,
    prices: Sequence[float] | None,
    volatilities: Sequence[float],
) -> pd.DataFrame:
    market, factors, held = valuation.market, underlyings(valuation), valuation.whole.copy()
    names = [market.factors[factor] for factor in factors]
    if not names or underlying not in (None, *names):
        remedy = f"Choose from {listed(names, 12)}." if names else "It holds no prices."
        raise InputError(f"The portfolio has no underlying {quoted(underlying)}. {remedy}")
    if underlying is not None:
        factors = [factors[names.index(underlying)]]
        for batch in market.formulas.batches:
            held[batch.legs] *= batch.factors[0] in factors
    changes = _usual_changes(valuation, factors) if prices is None else prices
    changes = [finite(change, "A change of price", -1, 100) for change in changes]
    shifts = [finite(shift, "A change of volatility", -5, 5) for shift in volatilities]
    moves = np.zeros((len(changes), len(market.factors)))
    for factor in factors:
        moves[:, factor] = _price_moves(valuation, factor, np.array(changes))
    rows = [market.table(moves, volatility=shift) @ held for shift in shifts]
    axes = pd.Index(shifts, name="volatility"), pd.Index(changes, name="price")
    return pd.DataFrame([market.without_rounding(row, held) for row in rows], *axes)


def past_pnl(valuation: Valuation, horizon: int, window: int | None) -> pd.Series:
    """Today's book in each overlapping span of the window, by the date on which the span ends."""
    market, rows = valuation.market, _spans(valuation, horizon, window)
    pnl = market.pnl(market.log_returns(horizon, rows), valuation.whole, periods=horizon)
    return pd.Series(pnl, market.dates[horizon:][rows], name="pnl")


def scenarios(
    valuation: Valuation, horizon: int, window: int | None, worst: int | None
) -> pd.DataFrame:
    market, rows = valuation.market, _spans(valuation, horizon, window)
    moves, dates = market.log_returns(horizon, rows), market.dates[horizon:][rows]
    if worst is not None:
        total = past_pnl(valuation, horizon, window).to_numpy()
        chosen = np.argsort(total, kind="stable")[: check_count("number of scenarios", worst)]
        moves, dates = moves[chosen], dates[chosen]
    table = valuation.parts @ market.table(moves, periods=horizon).T
    return pd.DataFrame(table.T, dates, pd.Index(valuation.names, name="position"), copy=False)


def _spans(valuation: Valuation, horizon: int, window: int | None) -> slice:
    rows = latest_rows(valuation, window)
    if check_horizon(horizon) > rows.stop - rows.start:
        raise InputError("The horizon is longer than the window. Lengthen the window.", "window")
    return slice(rows.start, rows.stop - horizon + 1)


def _price_moves(valuation: Valuation, factor: int, changes: Floats) -> Floats:
    if step := valuation.market.steps[factor]:
        return changes * abs(valuation.spot(factor)) / step
    return np.log1p(np.maximum(changes, -1 + 1e-15))


def _usual_changes(valuation: Valuation, factors: list[int]) -> list[float]:
    """Four round steps each way, which reach about as far as a very bad month."""
    market = valuation.market
    deviations = market.log_returns(rows=slice(-1000, None))[:, factors].std(axis=0)
    scales = [market.steps[f] / (abs(valuation.spot(f)) or 1) or 1.0 for f in factors]
    wanted = 4 * np.median(deviations * scales)
    step = _PRICE_STEPS[np.abs(_PRICE_STEPS - wanted).argmin()]
    return [round(float(step) * count, 3) for count in range(-4, 5)]
