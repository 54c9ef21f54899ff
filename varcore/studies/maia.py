"""Maia et al. (2016): regressions for long-horizon volatility, against GARCH."""

from itertools import product
from typing import Any

import pandas as pd

from varcore.forecasting.rolling import backtest
from varcore.parallel import Progress
from varcore.presentation.formats import number, percent
from varcore.studies import evidence
from varcore.studies.maia_markets import MARKETS, MEAN_VAR_PERCENT, RETURNS, VIOLATIONS
from varcore.studies.paper import Design, Material, Paper
from varcore.studies.result import Column, Outcome, Table
from varcore.validation.comparison.losses import mean_squared_excess
from varcore.validation.tests.coverage import classify
from varcore.validation.track_record import TrackRecord

LEVEL, HORIZONS, SIGNIFICANCE = 0.95, (10, 21, 63), 0.01
DESIGN = Design("1994-02-01", "2015-09-30", returns=5400, forecasts=504, horizon=max(HORIZONS))
UNCORRECTED, CORRECTED = "megarch:correct=false", "megarch"
GARCH = "garch:multiday=sum,mean=zero"
MODELS = {
    "arls": "ARLS",
    UNCORRECTED: "Modified EGARCH",
    GARCH: "GARCH",
    CORRECTED: "Corrected EGARCH",  # not in the paper, so last
}

_LABELS = (evidence.MODEL, Column("horizon", "Horizon", "{} days".format))


def run(material: Material, progress: Progress) -> Outcome:
    cases = list(product(MODELS, HORIZONS))
    titles = [f"{MODELS[method]}, {horizon} days" for method, horizon in cases]
    rows, runs = [], []
    for place, (case, report) in enumerate(evidence.in_turn(cases, titles, progress)):
        method, horizon = case
        result = backtest(
            material.prices, method, LEVEL, horizon, None, material.forecasts, progress=report
        )
        runs.append((MODELS[method], result))
        record = result.track_record
        row = {"method": method, "horizon": horizon, "model": MODELS[method]}
        row |= {"mean_var": record.var.mean(), **evidence.tested(result), **_classes(record)}
        row["mean_squared_excess"] = mean_squared_excess(record)
        if material.market and method != CORRECTED:
            row |= printed(material.market, place, horizon)
        rows.append(row)
    frame = pd.DataFrame(rows).set_index(["method", "horizon"])
    violations = Table(
        "violations",
        "The 95% VaR and its violations",
        f"The mean VaR is in log returns, as in the paper. {evidence.RANGE_READING} The corrected "
        "EGARCH is our addition, and the paper's p-values are recomputed from its counts.",
        frame.drop(columns=frame.filter(regex="class|excess").columns),
        _LABELS,
        (
            Column("mean_var", "Mean VaR", percent),
            evidence.VIOLATIONS,
            evidence.RANGE,
            *evidence.KUPIEC,
        ),
    )
    verdicts = Table(
        "verdicts",
        "What each VaR does to the risk",
        "Classed by Kupiec's test at 1%, as in the paper; correct means only not rejected. "
        "Conditional coverage tests the timing too. The excess is the violations' mean "
        "squared distance from the VaR.",
        frame.filter(regex="model|class|coverage|excess"),
        _LABELS,
        (
            Column("class_textbook", "Class, textbook"),
            Column("class", "Class, valid"),
            *evidence.COVERAGE,
            Column("mean_squared_excess", "Excess", lambda value: number(value, 5)),
        ),
    )
    findings = (
        _conclusion(frame),
        *evidence.kupiec_changes(violations, SIGNIFICANCE),
        evidence.verdict_change(verdicts, "coverage_p", "conditional coverage", SIGNIFICANCE),
        _correction(frame),
        *evidence.weakness(material.forecasts, LEVEL, DESIGN.horizon),
    )
    tables: tuple[Table, ...] = (violations, verdicts)
    if material.market:
        tables += (evidence.returns_table(material.prices, RETURNS[material.market]),)
    return Outcome(tables, findings, evidence.notes_of(runs))


def printed(market: str, place: int, horizon: int) -> dict[str, Any]:
    """The paper's figures for one model and horizon, and the classes that its count earns."""
    count = VIOLATIONS[market][place]
    classes = _classes(evidence.with_count(count, DESIGN.forecasts, LEVEL, horizon))
    return {
        "paper_mean_var": MEAN_VAR_PERCENT[market][place] / 100,
        **evidence.published(count, DESIGN.forecasts, LEVEL, horizon),
        **{f"paper_{key}": word for key, word in classes.items()},
    }


def _classes(record: TrackRecord) -> dict[str, str]:
    return {
        "class_textbook": classify(record, SIGNIFICANCE, textbook=True),
        "class": classify(record, SIGNIFICANCE),
    }


def _conclusion(frame: pd.DataFrame) -> str:
    correct = frame[["class_textbook", "class"]].eq("correct").groupby("method").sum()
    (arls_before, arls), (garch_before, garch) = correct.loc[["arls", GARCH]].to_numpy()
    verdict = "cannot tell ARLS from GARCH"
    if arls != garch:
        verdict = f"favours {'ARLS' if arls > garch else 'GARCH'}"
    return (
        f"On this data a valid test {verdict}: of the three horizons, it passes ARLS at {arls} and "
        f"GARCH at {garch}. Textbook p-values say {arls_before} and {garch_before}."
    )


def _correction(frame: pd.DataFrame) -> str:
    before, after = frame.xs(UNCORRECTED), frame.xs(CORRECTED)
    share = (before["mean_var"] / frame.xs("arls")["mean_var"]).mean()
    return (
        f"The modified EGARCH gives {percent(share, 0)} of ARLS's VaR, because a geometric mean "
        f"understates variance. Correcting that takes its violations from "
        f"{before['violations'].sum():,} to {after['violations'].sum():,} over the three horizons, "
        f"where {before['expected'].sum():.0f} are expected."
    )


PAPER = Paper(
    "maia",
    "Maia et al. (2016)",
    "Long horizons in the BRICS markets",
    "Over 10, 21 and 63 days, does a regression per horizon (ARLS) give a better VaR than GARCH?",
    "ARLS is best for currencies and level with GARCH for shares. The modified EGARCH understates "
    "the risk, and no model's violations are independent.",
    "The paper used Bloomberg's five stock indices and five dollar rates from February 1994, or "
    "their first quote, to September 2015.",
    DESIGN,
    MARKETS,
    run,
)
