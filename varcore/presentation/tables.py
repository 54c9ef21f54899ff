"""Results as tables of text, for reports and the terminal. The digits are those of the pages."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from varcore.data.description import Description
from varcore.forecasting.leaderboard import Leaderboard
from varcore.presentation.formats import (
    MISSING,
    date_text,
    money,
    number,
    p_value_text,
    percent,
)
from varcore.presentation.leaderboard import in_money, standings
from varcore.presentation.scenarios import crisis_table
from varcore.presentation.track import Track
from varcore.validation.evaluation import QUESTIONS, TESTS, names_for
from varcore.validation.tests.wording import about
from varcore.validation.verdict import SHARES

STAR = "\N{BLACK STAR}"
P_VALUE_READING = (
    "A p-value is the chance that a correct model looks at least this bad, at this sample size and "
    f"overlap. The verdict rests on the tests marked {STAR}."
)
PARTS_READING = (
    "Stand-alone is the VaR of a position held alone, and component its part of the total. "
    "Marginal is the rise in VaR per unit of money added, and incremental the fall without it."
)
STRESS_READING = "What today's positions would gain or lose if each crisis came again."

_Column = tuple[str, Callable[[Any], str]]


def findings_tables(tests: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The table of `evaluate`, by the question that the tests answer."""
    return {question: _findings(tests.loc[names_for(question)]) for question in QUESTIONS}


def parts_table(parts: pd.DataFrame, gross: float) -> pd.DataFrame:
    """The table of `decompose`."""
    amount = partial(number, decimals=2 if gross < 100_000 else 0)
    columns: dict[str, _Column] = {
        "Exposure": ("exposure", amount),
        "Stand-alone": ("standalone", amount),
        "Component": ("component", amount),
        "Share": ("share", percent),
        "Marginal": ("marginal", partial(number, decimals=4)),
        "Incremental": ("incremental", amount),
        "Component ES": ("component_es", amount),
    }
    return _written(parts, str(parts.index.name).capitalize(), columns)


def greeks_table(greeks: pd.DataFrame) -> pd.DataFrame:
    amount = partial(number, decimals=2 if greeks.abs().max(axis=None) < 100_000 else 0)
    return _written(greeks, "Underlying", {name.capitalize(): (name, amount) for name in greeks})


def history_table(gaps: pd.DataFrame) -> pd.DataFrame:
    """The table of `gaps_table`."""
    return _written(
        gaps, "Position", {"Exposure": ("exposure", money), "History": ("history", str)}
    )


def stress_table(crises: pd.DataFrame) -> pd.DataFrame:
    """The table of `Portfolio.crises`."""
    columns: dict[str, _Column] = {
        "From": ("start", date_text),
        "To": ("end", date_text),
        "Gain or loss": ("pnl", money),
        "Of gross": ("share", percent),
        "Data": ("Data", str),
    }
    return _written(crisis_table(crises), "Crisis", columns)


def violations_table(track: Track) -> pd.DataFrame:
    """Of a backtest's track, which has shares."""
    amount = partial(number, decimals=track.decimals)
    columns: dict[str, _Column] = {
        "Loss": ("loss", amount),
        "VaR": ("var", amount),
        "Excess": ("excess", amount),
        "Loss, share": ("loss_share", percent),
        "VaR, share": ("var_share", percent),
    }
    return _written(track.violations().rename(index=date_text), "Date", columns)


def standings_table(board: Leaderboard, currency: str) -> pd.DataFrame:
    unit = (currency or "money") if in_money(board) else "bp"
    columns: dict[str, _Column] = {
        "Rank": ("rank", lambda rank: MISSING if pd.isna(rank) else number(rank, 0)),
        "Violations": ("violations", partial(number, decimals=0)),
        "Expected": ("expected", about),
        "Verdict": ("verdict", str),
        "Mean VaR": ("mean_var", percent),
        f"Quantile loss ({unit})": ("quantile_loss", number),
        "FZ0 loss": ("fz0_loss", partial(number, decimals=3)),
        "Could be best": ("in_mcs", lambda kept: "yes" if kept else "no"),
    }
    return _written(standings(board), "Method", columns)


def assets_table(coverage: pd.DataFrame, about: Mapping[str, Description]) -> pd.DataFrame:
    """`coverage_table`, with the statistics of the assets that have any."""
    names = ["deviation", "skew", "kurtosis", "minimum"]
    statistics = pd.DataFrame(map(vars, about.values()), list(about), names, dtype=float)
    columns: dict[str, _Column] = {
        "First": ("First", date_text),
        "Last": ("Last", date_text),
        "Quotes": ("Quotes", partial(number, decimals=0)),
        "Standard deviation": ("deviation", partial(percent, decimals=3)),
        "Skew": ("skew", number),
        "Kurtosis": ("kurtosis", number),
        "Minimum": ("minimum", percent),
    }
    return _written(coverage.dropna(subset="First").join(statistics), "Asset", columns)


def _findings(rows: pd.DataFrame) -> pd.DataFrame:
    lines = {
        TESTS[name].title + f" {STAR}" * (name in SHARES): {
            "Result": row["verdict"].capitalize(),
            "Statistic": number(row["statistic"], 0 if name.startswith("traffic") else 2),
            "p-value": p_value_text(row["p_value"]),
            "Reading": row["reading"],
        }
        for name, row in rows.iterrows()
    }
    return pd.DataFrame.from_dict(lines, orient="index").rename_axis("Test")


def _written(table: pd.DataFrame, heading: str, columns: dict[str, _Column]) -> pd.DataFrame:
    texts = {title: list(map(write, table[name])) for title, (name, write) in columns.items()}
    return pd.DataFrame(texts, table.index.rename(heading))
