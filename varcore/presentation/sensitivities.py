"""A portfolio's sensitivities and scenarios, in sentences and tables."""

import pandas as pd

from varcore.forecasting.results import Forecast
from varcore.methods.naming import method_name
from varcore.presentation.formats import horizon_text, level_text, money

_MOST_COLUMNS = 5


def largest_first(greeks: pd.DataFrame) -> pd.DataFrame:
    """Underlyings with options come first."""
    return greeks.loc[greeks.abs().sort_values(["vega", "delta"], ascending=False).index]


def greeks_reading(greeks: pd.DataFrame, currency: str, period: str) -> str:
    total = greeks.sum()
    text = f"If every price rises by 1%, the portfolio {_gains(total.delta / 100, currency)}"
    if not greeks[["gamma", "vega", "theta"]].any(axis=None):
        return f"{text}. It holds no options, so volatility and time make no difference."
    return (
        f"{text} by delta. It {_gains(total.vega, currency)} if volatilities rise by one point, "
        f"and {_gains(total.theta, currency)} in a {period} when nothing moves."
    )


def greeks_legend(period: str) -> str:
    return (
        "All are money. Delta: the holding of the underlying that moves as the positions do. "
        "Gamma: how much that holding grows when the price rises by 1%. Vega: the gain for one "
        f"more point of volatility. Theta: the gain from one {period} passing."
    )


def heat_map_reading(grid: pd.DataFrame, currency: str) -> str:
    volatility, price = grid.stack().idxmin()
    points = f" and volatility by {100 * volatility:+g} points" * bool(grid.diff().any(axis=None))
    return (
        "Every position is revalued at once, and all else is held still. At worst here the "
        f"portfolio {_gains(grid.at[volatility, price], currency)}, when the price changes by "
        f"{100 * price:+g}%{points}."
    )


def dv01_reading(dv01: pd.Series, currency: str) -> str:
    return (
        f"If every rate falls by one basis point, the portfolio {_gains(dv01.sum(), currency)}. "
        f"It is most sensitive to {dv01.abs().idxmax()}."
    )


def distribution_reading(pnl: pd.Series, forecast: Forecast, currency: str) -> str:
    span = horizon_text(forecast.horizon, forecast.run.subject.frequency)
    return (
        f"The bars are today's positions, revalued on {len(pnl):,} past {span} moves; in the worst "
        f"the portfolio {_gains(pnl.min(), currency)}. The lines are today's forecast "
        f"({method_name(forecast.method)}), with its {level_text(forecast.level)} VaR and ES. It "
        "may be wider or narrower than the past, as markets are now wilder or calmer."
    )


def mean_results(worst: pd.DataFrame) -> pd.Series:
    return worst.mean().sort_values()


def worst_table(worst: pd.DataFrame) -> pd.DataFrame:
    """The total, the positions that matter most, and the others as one."""
    kept = worst.abs().mean().nlargest(_MOST_COLUMNS).index
    table = worst[kept].rename_axis(index="Scenario", columns=None)
    if others := worst.shape[1] - len(kept):
        table[f"The other {others:,}"] = worst.drop(columns=kept).sum(axis=1)
    table.insert(0, "All positions", worst.sum(axis=1), allow_duplicates=True)
    return table


def _gains(amount: float, currency: str) -> str:
    return f"{'loses' if amount < 0 else 'gains'} {money(abs(amount), currency)}"
