"""Variance estimators, their ranking and the regressions' memory, in words and display units."""

from typing import TypeVar

import pandas as pd

from varcore.data.frequency import PERIODS_PER_YEAR
from varcore.data.wording import counted
from varcore.methods.ranges.accuracy import LOSSES, Ranking
from varcore.methods.ranges.estimators import ESTIMATORS
from varcore.methods.ranges.measure import REALISED
from varcore.methods.ranges.series import TITLES
from varcore.methods.regressions.memory import RECENT, Memory
from varcore.presentation.formats import number, percent, period_name, periods

Variances = TypeVar("Variances", pd.Series, pd.DataFrame)

_SQUARED_PERCENT = 1e4
_NOTABLE_NOISE = 0.1
_PAPER_HORIZONS = (1, 10, 21, 63, 252)


def yearly_volatility(variances: Variances, frequency: str) -> Variances:
    """Variances per period as volatility in percent a year."""
    return 100 * (PERIODS_PER_YEAR[frequency] * variances) ** 0.5


def estimator_table(variances: pd.DataFrame, recent: pd.DataFrame, frequency: str) -> pd.DataFrame:
    """A row per estimator. `recent` holds their moving averages."""
    session_only = {REALISED} | {name for name, entry in ESTIMATORS.items() if not entry.whole_day}
    table = pd.DataFrame(
        {
            "Latest (% a year)": yearly_volatility(recent.iloc[-1], frequency),
            "Whole history (% a year)": yearly_volatility(variances.mean(), frequency),
            "Overnight move": [
                "Left out" if name in session_only else "Included" for name in variances
            ],
        }
    )
    return table.rename(TITLES).rename_axis("Estimator")


def ranking_table(ranking: Ranking) -> pd.DataFrame:
    """Each loss beside its rank, with RMSE and MAE in squared percent."""
    table = pd.DataFrame(index=ranking.table.index)
    for loss in ("qlike", "rmse", "mae"):
        values = ranking.table[loss]
        table[loss.upper()] = values * (1 if loss == "qlike" else _SQUARED_PERCENT)
        table[f"{loss.upper()} rank"] = values.rank(method="min").astype(int)
    table["Level"] = ranking.table["level"]
    return table.rename(TITLES).rename_axis("Model")


def ranking_reading(ranking: Ranking) -> str:
    winners: dict[str, list[str]] = {}
    for loss in LOSSES:
        best = ranking.best(loss)
        winners.setdefault(TITLES.get(best, best), []).append(loss.upper())
    parts = [
        f"{title} by {'all three measures' if len(won) == len(LOSSES) else ' and '.join(won)}"
        for title, won in winners.items()
    ]
    return f"Closest to realised variance over {counted(ranking.days, 'day')}: {'; '.join(parts)}."


def signature_reading(signature: pd.DataFrame) -> str:
    """Whether the finest sampling stands out from the coarser ones."""
    if len(signature) < 2 or signature["error"].isna().any():
        return "There are too few bars or days to compare intervals."
    finest, others = signature.iloc[0], signature.iloc[1:].median()
    gap, minutes = finest["variance"] - others["variance"], signature.index[0]
    if abs(gap) <= max(_NOTABLE_NOISE * others["variance"], 2 * others["error"]):
        return (
            f"The line is flat within its error, so the finest interval, {minutes} min, shows no "
            "trading noise and is the most precise."
        )
    return (
        f"At {minutes} min the variance is {percent(abs(gap) / others['variance'], 0)} "
        f"{'above' if gap > 0 else 'below'} that of longer intervals, a sign of trading noise. "
        "Choose the shortest interval at which the line has levelled off."
    )


def flagged_table(flagged: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "Flag": flagged["kind"].str.capitalize(),
            "Bars": flagged["bars"],
            "Usual bars": flagged["usual_bars"].round().astype(int),
            "First bar": flagged["first_bar"].dt.strftime("%H:%M"),
            "Last bar": flagged["last_bar"].dt.strftime("%H:%M"),
        }
    )
    return table.rename_axis("Day")


def telling_horizons(memory: Memory) -> list[int]:
    """A few horizons whose weights are worth drawing: the papers', the shortest and the longest."""
    fitted = memory.table.index
    return sorted({fitted[0], *fitted.intersection(list(_PAPER_HORIZONS)), fitted[-1]})


def memory_table(memory: Memory, frequency: str) -> pd.DataFrame:
    table, period = memory.table, period_name(frequency)
    shown = {
        "Beta": table["beta"],
        f"Half the weight ({period}s)": table["half_weight"],
        f"Last {RECENT} {period}s (% of weight)": 100 * table["recent"],
        "Explained (%)": 100 * table["explained"],
        "Volatility forecast (% a year)": yearly_volatility(table["volatility"] ** 2, frequency),
    }
    return pd.DataFrame(shown).rename_axis(f"Horizon ({period}s)")


def memory_reading(memory: Memory, frequency: str) -> str:
    """Compare the papers' shortest and longest horizon, or the nearest that were fitted."""
    table = memory.table
    within = table.loc[10:63]
    first, last = (within if len(within) > 1 else table).index[[0, -1]]
    near, far = table.loc[first], table.loc[last]

    def clause(horizon: int, row: pd.Series) -> str:
        return (
            f"For {periods(horizon, frequency)} ahead, beta is {number(row['beta'])} and half the "
            f"weight lies on the last {counted(int(row['half_weight']), 'return')}."
        )

    if first == last:
        return clause(first, near)
    if far["beta"] > near["beta"]:
        lesson = "The longer horizon looks further back."
    else:
        lesson = "In this data the longer horizon does not look further back."
    return f"{lesson} {clause(first, near)} {clause(last, far)}"
