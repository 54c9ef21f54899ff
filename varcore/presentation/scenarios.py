"""Stress results for people."""

import pandas as pd

from varcore.data.wording import listed
from varcore.portfolio.analysis.stress import Scenario
from varcore.presentation.formats import money, percent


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
    coverage = [
        "Complete"
        if not missing
        else f"{'Estimated' if covered else 'Not covered: no quotes'} for {listed(missing, 4)}"
        for covered, missing in zip(crises["covered"], crises["missing"], strict=True)
    ]
    return crises[["start", "end", "pnl", "share"]].assign(Data=coverage).rename_axis("Crisis")
