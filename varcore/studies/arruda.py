"""Arruda (2021): an ARMA(1,1)-GARCH(1,1) VaR for the S&P 500."""

import numpy as np
import pandas as pd

from varcore.forecasting.rolling import backtest, fit
from varcore.methods.base import Fit
from varcore.parallel import Progress
from varcore.presentation.formats import number
from varcore.studies import evidence
from varcore.studies.paper import Design, Market, Material, Paper
from varcore.studies.result import Column, Outcome, Table
from varcore.validation.verdict import judge

LEVEL = 0.95
FITTED = {"normal": "garch:ar=1,ma=1", "t": "garch:dist=t,ar=1,ma=1"}
MODELS = {
    FITTED["normal"]: "Normal ARMA-GARCH",
    FITTED["t"]: "Student t ARMA-GARCH",
    "normal:mean=constant": "Constant normal",
}
# Table 1: the estimate and its standard error.
ESTIMATES = {
    "mu": (0.000508, 0.000064),
    "ar1": (0.811833, 0.037227),
    "ma1": (-0.866002, 0.031425),
    "omega": (0.000002, 0.000001),
    "alpha1": (0.095999, 0.009535),
    "beta1": (0.889893, 0.009975),
}


def run(material: Material, progress: Progress) -> Outcome:
    prices, rows, runs = material.prices, [], []
    for method, report in evidence.in_turn(list(MODELS), list(MODELS.values()), progress):
        result = backtest(prices, method, LEVEL, 1, None, material.forecasts, progress=report)
        runs.append((MODELS[method], result))
        row = {"method": method, "model": MODELS[method], **evidence.tested(result)}
        verdict = judge(result.track_record)
        rows.append(row | {"verdict": verdict.label})
    fits = {dist: fit(prices, method) for dist, method in FITTED.items()}
    violations = Table(
        "violations",
        "One-day 95% VaR, out of sample",
        "The paper judges its VaR by eye, on the days it was fitted to. Here each forecast is "
        f"refitted on earlier days alone. {evidence.RANGE_READING}",
        pd.DataFrame(rows).set_index("method"),
        (evidence.MODEL,),
        (evidence.VIOLATIONS, evidence.RANGE, *evidence.COVERAGE, Column("verdict", "Overall")),
    )
    findings = (
        _verdicts(violations.frame),
        evidence.verdict_change(violations, "coverage_p", "conditional coverage"),
        _errors(fits),
        *evidence.weakness(material.forecasts, LEVEL),
    )
    notes = [f"Fit with {d} errors: {note}" for d, one in fits.items() for note in one.notes]
    return Outcome((_parameters(fits), violations), findings, (*notes, *evidence.notes_of(runs)))


def _parameters(fits: dict[str, Fit]) -> Table:
    frame = pd.DataFrame(index=fits["t"].params.index.rename("parameter"))
    frame[["paper", "paper_error"]] = pd.DataFrame(ESTIMATES).T
    columns = [Column("paper", "Paper", _digits), Column("paper_error", "s.e., paper", _digits)]
    for dist, one in fits.items():
        frame[dist], frame[f"{dist}_error"] = one.params, one.std_errors
        columns += [
            Column(dist, f"With {dist} errors", _digits),
            Column(f"{dist}_error", f"s.e., {dist}", _digits),
        ]
    likelihoods = " and ".join(number(one.loglik) for one in fits.values())
    return Table(
        "parameters",
        "ARMA(1,1)-GARCH(1,1) estimates",
        "On all the returns, with standard errors (s.e.). The paper calls its errors normal. The "
        f"log-likelihoods with normal and t errors are {likelihoods}.",
        frame,
        (Column("parameter", "Parameter"),),
        tuple(columns),
    )


def _digits(value: float) -> str:
    """Six decimals as in the paper, and more where those would show next to nothing."""
    if abs(value) < 1e-5:
        return np.format_float_positional(value, 3, fractional=False)
    return number(value, 6)


def _verdicts(frame: pd.DataFrame) -> str:
    paper, constant = (
        label if label.startswith("holds") else f"fails ({label})"
        for label in frame["verdict"].iloc[[0, -1]]
    )
    return (
        "The paper runs no test. By the overall verdict, which weighs the number, "
        f"timing and depth of violations, its model {paper} and the constant normal VaR {constant}."
    )


def _errors(fits: dict[str, Fit]) -> str:
    gain = fits["normal"].bic - fits["t"].bic
    return (
        f"BIC prefers {'t errors to the normal ones' if gain > 0 else 'the normal errors'} that "
        f"the paper assumes, by {abs(gain):,.0f} points."
    )


PAPER = Paper(
    "arruda",
    "Arruda (2021)",
    "ARMA-GARCH on the S&P 500",
    "Does a VaR that follows volatility beat one from a constant normal distribution?",
    "The ARMA-GARCH VaR rises with volatility in 2008 and 2020, and so does better.",
    "The paper used Yahoo's S&P 500 from 1990-01-01 to 2021-05-18, and plots its last 500 days.",
    Design("1990-01-01", "2021-05-18", returns=7905, forecasts=500),
    {"sp500": Market("the S&P 500", ("yahoo:^GSPC",), stand_in=False)},
    run,
)
