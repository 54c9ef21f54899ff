"""Busic (2019): classic methods on a million dollars and a million euros, held in reais."""

from typing import Any

import numpy as np
import pandas as pd

from varcore.data.wording import listed
from varcore.forecasting.rolling import backtest
from varcore.limits import tail_probability
from varcore.parallel import Progress
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.daily import beyond_upper
from varcore.studies import evidence
from varcore.studies.paper import Design, Market, Material, Paper
from varcore.studies.result import Column, Outcome, Table, whole
from varcore.validation.tests.finding import SIGNIFICANCE
from varcore.validation.tests.wording import about

LEVELS = (0.95, 0.97, 0.99)
MODELS = {
    "normal": "Normal",
    "ewma": "EWMA",
    "historical": "Historical",
    "montecarlo": "Monte Carlo",
}
# By level: tables 2 and 1. The paper describes Monte Carlo, but does not run it.
LOSSES = {"normal": (19, 16, 3), "ewma": (26, 15, 5), "historical": (19, 11, 2)}
BOTH_SIDES = {"normal": (44, 35, 14), "ewma": (55, 35, 16), "historical": (46, 25, 7)}
DESIGN = Design("2015-08-03", "2018-06-15", returns=702, forecasts=602, warm_up=100)

_UNITS = 1e6


def run(material: Material, progress: Progress) -> Outcome:
    book = Portfolio(material.prices, quantities=dict.fromkeys(material.prices.assets, _UNITS))
    rows, sides, runs = [], [], []
    for method, report in evidence.in_turn(list(MODELS), list(MODELS.values()), progress):
        fitted = backtest(
            book, method, max(LEVELS), 1, DESIGN.warm_up, material.forecasts, progress=report
        )
        runs.append((MODELS[method], fitted))
        for place, level in enumerate(LEVELS):
            result = fitted.at_level(level)
            label: dict[str, Any] = {"method": method, "level": level, "model": MODELS[method]}
            row = label | evidence.tested(result)
            gains = int(beyond_upper(result).sum())
            side = label | {"gains": gains, "breaches": row["violations"] + gains}
            side["expected"] = 2 * row["expected"]
            if method in LOSSES:
                losses, both = LOSSES[method][place], BOTH_SIDES[method][place]
                row |= evidence.published(losses, DESIGN.forecasts, level)
                side |= {"paper_gains": both - losses, "paper_breaches": both}
            rows.append(row)
            sides.append(side)
    labels = (evidence.MODEL, evidence.LEVEL)
    violations = Table(
        "violations",
        "Losses beyond the one-day VaR",
        f"One million units of each asset, and a window of {DESIGN.warm_up} days. "
        f"{evidence.RANGE_READING} The paper runs no test: its p-values are ours, from its counts.",
        pd.DataFrame(rows).set_index(["method", "level"]),
        labels,
        (evidence.VIOLATIONS, evidence.EXPECTED, evidence.RANGE, *evidence.KUPIEC),
    )
    breaches = Table(
        "both_sides",
        "Breaches on both sides",
        "Gains beyond the upper band, and those added to the violations.",
        pd.DataFrame(sides).set_index(["method", "level"]),
        labels,
        (
            Column("gains", "Gains", whole),
            Column("breaches", "Gains and losses", whole),
            Column("expected", "Expected", about),
        ),
    )
    findings = (
        *evidence.kupiec_changes(violations),
        *_too_few(violations),
        _two_sides(breaches.frame),
        *evidence.weakness(material.forecasts, max(LEVELS)),
    )
    return Outcome((violations, breaches), findings, (*book.notes, *evidence.notes_of(runs)))


def _too_few(table: Table) -> list[str]:
    frame = table.frame.set_axis(table.row_names)
    expected = [DESIGN.forecasts * tail_probability(level) for _, level in table.frame.index]
    rare = (frame["paper_kupiec_p"] <= SIGNIFICANCE) & (frame["paper_violations"] < expected)
    names = list(frame.index[rare])
    return [
        "The paper prefers the method with the fewest violations, but too few is a miss as well: "
        f"by its own counts, {listed(names)} overstate the risk."
    ] * bool(names)


def _two_sides(frame: pd.DataFrame) -> str:
    one_side = [DESIGN.forecasts * tail_probability(level) for level in LEVELS]
    counts = np.array(list(BOTH_SIDES.values()))
    single, double = ((counts > sides * np.array(one_side)).sum() for sides in (1, 2))
    ours = (frame["breaches"] > frame["expected"]).sum()
    return (
        f"The paper holds breaches on both sides against the number expected on one, which "
        f"{single} of its {counts.size} counts exceed. Two sides expect twice as many: {double} "
        f"of its counts exceed that, and {ours or 'none'} of this run's {len(frame)}."
    )


PAPER = Paper(
    "busic",
    "Busic (2019)",
    "Classic methods on dollars and euros",
    "Which of the normal, EWMA and historical methods suits a currency portfolio held in reais?",
    "Historical simulation does best. No method has too many losses beyond its VaR, but all are "
    "breached too often once gains are counted too.",
    "The paper used the Banco Central's PTAX dollar and euro on the 602 days to 2018-06-15, and "
    "leaves the window of its historical method open.",
    DESIGN,
    {
        "reais": Market(
            "the dollar and the euro in reais",
            ("ptax:USD", "ptax:EUR"),
            ("sample:usdbrl", "sample:eurbrl"),
            stand_in=False,
        )
    },
    run,
    most_assets=2,
)
