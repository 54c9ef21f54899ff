"""Revista do BNDES 41 (2014): a quarter's VaR by simulation, against the square-root rule."""

from itertools import product
from typing import Any

import pandas as pd

from varcore.forecasting.results import Backtest
from varcore.forecasting.rolling import backtest
from varcore.parallel import Progress
from varcore.presentation.formats import p_value_text
from varcore.studies import evidence
from varcore.studies.paper import Design, Market, Material, Paper
from varcore.studies.result import Column, Outcome, Table
from varcore.validation.tests.density import TAIL_CUTS, berkowitz_tail
from varcore.validation.tests.finding import SIGNIFICANCE

LEVEL = 0.99
DESIGN = Design("2006-01-02", "2013-11-25", returns=1959, forecasts=938, horizon=63)
RULES = {"sqrt": "square root", "simulate": "simulation"}
MODELS = {
    "garch:dist=normal": "GARCH normal",
    "garch:dist=t": "GARCH t",
    "garch:dist=skewt": "GARCH skewed t",
    "aparch:dist=normal": "APARCH normal",
    "aparch:dist=t": "APARCH t",
    "aparch:dist=skewt": "APARCH skewed t",
}
# In the order of MODELS. Tables 2b and 1b print rates, which give these counts of 938.
VIOLATIONS = {"sqrt": (47, 41, 12, 7, 13, 3), "simulate": (1, 3, 1, 0, 0, 0)}
# Tables 2a and 1a: Berkowitz's p-values in percent, at each of TAIL_CUTS.
BERKOWITZ = {
    "sqrt": tuple((first, 0, 0, 0, 0) for first in (0, 0, 0.32, 50.68, 1.47, 0.76)),
    "simulate": (
        (0.05, 0.50, 0.33, 2.50, 21.80),
        (83.44, 48.45, 45.57, 3.60, 14.36),
        (91.11, 93.37, 97.96, 11.45, 17.75),
        (3.53, 0.14, 1.52, 1.81, 5.72),
        (87.24, 23.20, 68.20, 62.09, 49.20),
        (83.55, 0.79, 8.16, 8.64, 3.92),
    ),
}

_LABELS = (evidence.MODEL, Column("rule", "Rule", RULES.__getitem__))
_INDEX = ["rule", "method"]


def run(material: Material, progress: Progress) -> Outcome:
    cases = list(product(RULES, MODELS))
    titles = [f"{MODELS[model]}, {RULES[rule]}" for rule, model in cases]
    rows, textbook, valid = [], [], []
    notes: list[str] = []
    for (rule, model), report in evidence.in_turn(cases, titles, progress):
        method, place = f"{model},multiday={rule}", list(MODELS).index(model)
        result = backtest(
            material.prices,
            method,
            LEVEL,
            DESIGN.horizon,
            None,
            material.forecasts,
            progress=report,
        )
        notes += evidence.notes_of([(f"{MODELS[model]}, {RULES[rule]}", result)])
        label = {"rule": rule, "method": model, "model": MODELS[model]}
        count = VIOLATIONS[rule][place]
        theirs = evidence.published(count, DESIGN.forecasts, LEVEL, DESIGN.horizon)
        rows.append(label | evidence.tested(result) | theirs)
        plain, exact = _berkowitz(result, rule)
        printed = zip(TAIL_CUTS, BERKOWITZ[rule][place], strict=True)
        textbook.append(label | plain | {f"paper_worst_{cut}": p / 100 for cut, p in printed})
        valid.append(label | exact)
    violations = Table(
        "violations",
        "Losses beyond the 63-day 99% VaR",
        f"{evidence.RANGE_READING} The paper's valid p-values are ours, from its counts.",
        pd.DataFrame(rows).set_index(_INDEX),
        _LABELS,
        (evidence.VIOLATIONS, evidence.EXPECTED, evidence.RANGE, *evidence.KUPIEC),
    )
    tails = (
        _tail_table("textbook", textbook, "The chi-squared p-values that the paper uses."),
        _tail_table("valid", valid, "These allow for the sample's size and overlap."),
    )
    findings = (
        _conclusion(*tails),
        *evidence.kupiec_changes(violations),
        *(_tail_finding(rule, *tails) for rule in RULES),
        *evidence.weakness(material.forecasts, LEVEL, DESIGN.horizon),
    )
    return Outcome((violations, *tails), findings, tuple(notes))


def _berkowitz(result: Backtest, rule: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """As in the paper: simulation is judged on its daily model, the rule on whole quarters."""
    if rule == "simulate":
        tests = [result.daily_tests.loc[f"berkowitz_tail_{cut}"] for cut in TAIL_CUTS]
    else:
        tests = [berkowitz_tail(result.track_record, cut) for cut in TAIL_CUTS]
    found = {f"worst_{cut}": test for cut, test in zip(TAIL_CUTS, tests, strict=True)}
    return (
        {key: test.p_textbook for key, test in found.items()},
        {key: test.p_value for key, test in found.items()},
    )


def _tail_table(kind: str, rows: list[dict[str, Any]], reading: str) -> Table:
    return Table(
        f"berkowitz_{kind}",
        f"Berkowitz's tail test, {kind} p-values",
        f"{reading} Below 0.05, the forecasts' tail does not fit. Simulation is tested on single "
        "days, and the square-root rule on 63-day returns.",
        pd.DataFrame(rows).set_index(_INDEX),
        _LABELS,
        tuple(Column(f"worst_{cut}", f"Worst {cut}%", p_value_text) for cut in TAIL_CUTS),
    )


def _conclusion(textbook: Table, valid: Table) -> str:
    keys = [column.key for column in valid.columns]
    before, after = (
        (table.frame[keys] > SIGNIFICANCE).all(axis=1).groupby("rule").sum()
        for table in (textbook, valid)
    )
    verdict = "confirms" if after["simulate"] > after["sqrt"] else "does not confirm"
    return (
        f"On this data a valid test {verdict} the paper's case for simulation. Of the six models, "
        f"{after['simulate']} pass Berkowitz's test at every cut when simulated and "
        f"{after['sqrt']} by the square-root rule; textbook p-values say {before['simulate']} and "
        f"{before['sqrt']}."
    )


def _tail_finding(rule: str, textbook: Table, valid: Table) -> str:
    keys = [column.key for column in valid.columns]
    plain, exact = (
        (table.frame.xs(rule)[keys] <= SIGNIFICANCE).to_numpy() for table in (textbook, valid)
    )
    subject = (
        "the square-root rule (overlapping quarters)"
        if rule == "sqrt"
        else "simulation (single days)"
    )
    return (
        f"Of this run's {plain.size} tails for {subject}, Berkowitz's test "
        f"{evidence.rejections(plain, exact)}."
    )


PAPER = Paper(
    "bndes",
    "Revista do BNDES 41 (2014)",
    "A quarter's VaR: simulate, or scale by the square root?",
    "For a 63-day VaR, is it better to simulate daily GARCH paths than to scale up one day?",
    "Simulation wins: Berkowitz's test accepts its tails and rejects the square-root rule's. "
    "Kupiec's test points the other way, and should not be trusted alone.",
    "The paper used the exchange's Ibovespa: 1,959 days from 2006-01-02 to 2013-11-25.",
    DESIGN,
    {"ibovespa": Market("the Ibovespa", ("yahoo:^BVSP",))},
    run,
    "Twelve backtests with daily refits, six of them with 10,000 paths of 63 days per forecast.",
)
