"""The Data page's tables: descriptive statistics with a reading each, flags, and coverage."""

import math

import pandas as pd

from varcore.data.description import Description, Outcome
from varcore.data.frequency import PERIOD_NAMES, PERIODS_PER_YEAR
from varcore.data.prices import Prices
from varcore.presentation.formats import date_text, number, p_value_text, percent
from varcore.validation.tests.finding import SIGNIFICANCE


def contents_sentence(prices: Prices) -> str:
    """Of one asset."""
    dates, asset = prices.close.index, prices.assets[0]
    if not isinstance(dates, pd.DatetimeIndex):
        return f"{len(dates) - 1:,} returns without dates. Each counts as one {prices.period}."
    kind = "prices" if prices.high is None else "bars of open, high, low and close"
    if moves := prices.moves.get(asset):
        kind = "running sums of profit and loss" if moves == "pnl" else moves
    currency = f", in {prices.currencies[asset]}" if asset in prices.currencies else ""
    bars = (
        f" They come from {len(prices.intraday[asset]):,} intraday bars." if prices.intraday else ""
    )
    return (
        f"{len(dates):,} {prices.frequency} {kind}{currency}, from {date_text(dates[0])} to "
        f"{date_text(dates[-1])}.{bars}"
    )


def statistics_table(about: Description, frequency: str, changes: bool = False) -> pd.DataFrame:
    """`changes` are those of a series that moves by differences."""
    period, per_year = PERIOD_NAMES[frequency], PERIODS_PER_YEAR[frequency]
    yearly_deviation = percent(about.deviation * math.sqrt(per_year), 1)
    rows = {
        "Returns": (f"{about.count:,}", f"Log returns, one a {period}."),
        "Mean": (percent(about.mean, 3), f"That is {percent(about.mean * per_year, 1)} a year."),
        "Median": (percent(about.median, 3), f"Half of the {period}s did better than this."),
        "Standard deviation": (
            percent(about.deviation, 3),
            f"That is a volatility of {yearly_deviation} a year.",
        ),
        "Skew": (number(about.skew), _skew_reading(about.skew)),
        "Kurtosis": (number(about.kurtosis), _kurtosis_reading(about.kurtosis)),
        "Minimum": (percent(about.minimum), _extreme("worst", about.worst_date, about.minimum)),
        "Maximum": (percent(about.maximum), _extreme("best", about.best_date, about.maximum)),
        "Jarque-Bera": _test(
            about.jarque_bera,
            "The returns are not normal, so a normal VaR may misjudge the tail.",
            "There is no evidence against normal returns.",
        ),
        f"Ljung-Box ({about.lags}), returns": _test(
            about.ljung_box,
            "Returns look correlated with their past, though clustered volatility inflates this.",
            "There is no evidence that past returns predict the next.",
        ),
        f"Ljung-Box ({about.lags}), squares": _test(
            about.ljung_box_squares,
            "Large moves come in clusters, which favours EWMA and GARCH methods.",
            "There is no evidence that large moves come in clusters.",
        ),
    }
    if changes:
        rows["Returns"] = f"{about.count:,}", f"Changes in the series' own unit, one a {period}."
        for name, value, reading in (
            ("Mean", about.mean, "The average change."),
            ("Median", about.median, "Half of the changes were above this."),
            ("Standard deviation", about.deviation, "The usual size of a change."),
            ("Minimum", about.minimum, f"The lowest was on {date_text(about.worst_date)}."),
            ("Maximum", about.maximum, f"The highest was on {date_text(about.best_date)}."),
        ):
            rows[name] = number(value, 4), reading
    table = pd.DataFrame.from_dict(rows, "index", columns=["Value", "Reading"])
    return table.rename_axis("Statistic")


def flags_table(prices: Prices) -> pd.DataFrame:
    rows = [(flag.asset, flag.title, flag.where, flag.advice) for flag in prices.flags]
    return pd.DataFrame(rows, columns=["Asset", "Flag", "Where", "What it means"])


def coverage_table(prices: Prices) -> pd.DataFrame:
    close = prices.close
    flags = flags_table(prices)["Asset"].value_counts()
    return pd.DataFrame(
        {
            "First": close.apply(pd.Series.first_valid_index),
            "Last": close.apply(pd.Series.last_valid_index),
            "Quotes": close.count(),
            "Last price": close.ffill().iloc[-1],
            "Currency": pd.Series(prices.currencies, dtype=object),
            "Kinds of flag": flags.reindex(close.columns, fill_value=0),
        },
        index=close.columns.rename("Asset"),
    )


def _test(outcome: Outcome, rejected: str, kept: str) -> tuple[str, str]:
    p_value = p_value_text(outcome.p_value)
    value = f"{number(outcome.statistic, 1)} (p {'' if '<' in p_value else '= '}{p_value})"
    return value, rejected if outcome.p_value < SIGNIFICANCE else kept


def _extreme(which: str, date: object, log_return: float) -> str:
    change = percent(math.expm1(min(log_return, 50)))
    return f"The {which} was {date_text(date)}, when the price changed by {change}."


def _skew_reading(skew: float) -> str:
    if abs(skew) < 0.1:
        return "Large gains and large losses are about balanced."
    return (
        "Large losses outweigh large gains." if skew < 0 else "Large gains outweigh large losses."
    )


def _kurtosis_reading(kurtosis: float) -> str:
    if kurtosis > 3.5:
        return "Above the normal's 3: extreme moves are more common than it allows."
    if kurtosis < 2.5:
        return "Below the normal's 3: extreme moves are rarer than it expects."
    return "Near the normal's 3."
