"""Stress results for people."""

from collections.abc import Mapping

import pandas as pd

from varcore.data.wording import listed
from varcore.portfolio.analysis.stress import Scenario
from varcore.presentation.formats import money, number, percent


def scenario_reading(scenario: Scenario, currency: str) -> str:
    if scenario.pnl == 0:
        return "The portfolio would neither gain nor lose."
    return (
        f"The portfolio would {'lose' if scenario.pnl < 0 else 'gain'} "
        f"{money(abs(scenario.pnl), currency)}, or {percent(abs(scenario.share))} of its gross "
        "exposure."
    )


def crisis_table(crises: pd.DataFrame) -> pd.DataFrame:
    """`Portfolio.crises`, with what is missing in words."""
    rows = zip(crises["covered"], crises["missing"], crises["note"], strict=True)
    coverage = [_data_text(*row) for row in rows]
    return crises[["start", "end", "pnl", "share"]].assign(Data=coverage).rename_axis("Crisis")


def _data_text(covered: bool, missing: tuple[str, ...], coarse: str) -> str:
    if coarse and not covered:
        return "Not covered: the data is too coarse"
    if missing:
        return f"{'Estimated' if covered else 'Not covered: no quotes'} for {listed(missing, 4)}"
    return "On the nearest dates" if coarse else "Complete"


def moves_table(scenario: Scenario, kinds: Mapping[str, str]) -> pd.DataFrame:
    """Each move in its own unit. `kinds` has the factors that move by differences."""

    def text(name: str, move: float) -> str:
        if name not in kinds:
            return percent(move)
        return f"{number(1e4 * move, 1)} bp" if kinds[name] == "yields" else number(move)

    moves = [text(str(name), move) for name, move in scenario.factors["move"].items()]
    return scenario.factors.assign(move=moves).rename_axis("Factor")
