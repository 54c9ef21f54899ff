"""Mota and Fernandes: range estimators of volatility against the GARCH family."""

from functools import partial

import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import listed
from varcore.forecasting.rolling import backtest
from varcore.methods.ranges.accuracy import LOSSES, Ranking, rank
from varcore.methods.ranges.realised import DEFAULT_INTERVAL, Sessions, has_bars
from varcore.methods.ranges.series import TITLES, daily_variances, one_step_variances
from varcore.methods.registry import parse_method
from varcore.parallel import Progress, part_of
from varcore.presentation.formats import number
from varcore.studies import evidence
from varcore.studies.paper import Design, Market, Material, Paper
from varcore.studies.result import Column, Outcome, Table

LEVELS = (0.90, 0.95, 0.99)
DESIGN = Design("1994-08-01", "2001-10-24", 1777, forecasts=867, first_forecast="1998-04-06")
RANGE_MODEL = "range"
# Table 5, by level. Its 99 for EGARCH-M at 99% is read as 9, which the text puts in range.
MODELS = {
    "egarch:tail=empirical,p=3,q=2,ar=1": ("EGARCH(3,2)", (89, 43, 9)),
    "egarch:tail=empirical,p=3,q=2,ar=1,inmean=true": ("EGARCH-M(3,2)", (84, 44, 9)),
    "gjr:tail=empirical,ar=1": ("TARCH(1,1)", (89, 48, 7)),
    "gjr:tail=empirical,ar=1,inmean=true": ("TARCH-M(1,1)", (88, 47, 8)),
    RANGE_MODEL: ("GK4-ARMA(2,2)", (78, 40, 14)),
}
INTERVALS = ((72, 101), (31, 56), (2, 17))
RETURNS = (DESIGN.returns, 0.0282, 0.2882, -0.1723)  # table 1
# Tables 3 and 4: RMSE and MAE.
ESTIMATES = {"egarch": (0.0674, 0.0387), "gk4": (0.0678, 0.0221), "gk5": (0.0684, 0.0221)}
FORECASTS = {"EGARCH": (0.0677, 0.0400), "ARMA(2,2) on GK4": (0.0710, 0.0289)}


def run(material: Material, progress: Progress) -> Outcome:
    prices, bars = material.prices, has_bars(material.prices)
    split = 0.7 if bars else 1.0
    violations, notes = _violations(material, part_of(progress, 0.0, split))
    tables = [violations]
    findings = [_families(violations.frame), *evidence.kupiec_changes(violations)]
    findings.append(evidence.verdict_change(violations, "coverage_p", "conditional coverage"))
    findings += evidence.weakness(material.forecasts, max(LEVELS))
    if bars:
        for table, ranking in _rankings(prices, material.forecasts, part_of(progress, split, 1.0)):
            tables.append(table)
            findings.append(_winners(table, ranking))
            notes += ranking.notes
    else:
        notes.append(
            "The ranking against realised variance needs intraday bars; this data has none."
        )
    tables.append(evidence.returns_table(prices, RETURNS))
    return Outcome(tuple(tables), tuple(findings), tuple(notes))


def _violations(material: Material, progress: Progress) -> tuple[Table, list[str]]:
    reasons = {method: parse_method(method).unavailable(material.prices) for method in MODELS}
    methods = [method for method in MODELS if not reasons[method]]
    rows, runs = [], []
    for method, report in evidence.in_turn(methods, [MODELS[m][0] for m in methods], progress):
        title, counts = MODELS[method]
        fitted = backtest(
            material.prices, method, max(LEVELS), 1, None, material.forecasts, progress=report
        )
        runs.append((title, fitted))
        for level, count, (low, high) in zip(LEVELS, counts, INTERVALS, strict=True):
            rows.append(
                {"method": method, "level": level, "model": title}
                | evidence.tested(fitted.at_level(level))
                | evidence.published(count, DESIGN.forecasts, level)
                | {"paper_low": low, "paper_high": high}
            )
    table = Table(
        "violations",
        "Losses beyond the one-day VaR",
        f"{evidence.RANGE_READING} The paper's ranges use each VaR's own level in place of 95%, "
        "and its p-values are ours, from its counts.",
        pd.DataFrame(rows).set_index(["method", "level"]),
        (evidence.MODEL, evidence.LEVEL),
        (
            evidence.VIOLATIONS,
            evidence.EXPECTED,
            evidence.RANGE,
            *evidence.KUPIEC,
            evidence.COVERAGE[1],
        ),
    )
    left_out = [f"{MODELS[m][0]} is left out. {why}" for m, why in reasons.items() if why]
    return table, [*left_out, *evidence.notes_of(runs)]


def _families(frame: pd.DataFrame) -> str:
    inside = frame["violations"].between(frame["low"], frame["high"])
    ranged = frame.index.get_level_values("method") == RANGE_MODEL
    garch = f"{inside[~ranged].sum()} of the GARCH family's {(~ranged).sum()} counts"
    if not ranged.any():
        return f"{garch} lie in a correct model's range. This data cannot run the range model."
    verdict = "keeps up with" if inside[ranged].mean() >= inside[~ranged].mean() else "trails"
    return (
        f"On this data the range model {verdict} GARCH: {inside[ranged].sum()} of its "
        f"{ranged.sum()} counts and {garch} lie in a correct model's range."
    )


def _rankings(prices: Prices, forecasts: int, progress: Progress) -> list[tuple[Table, Ranking]]:
    sessions = Sessions.of(prices)
    minutes = max(DEFAULT_INTERVAL, round(sessions.bar_minutes))
    ahead = one_step_variances(prices, None, forecasts, progress=progress)
    same_day = daily_variances(prices)
    sides = {"estimates": (same_day, ESTIMATES), "forecasts": (ahead, FORECASTS)}
    found = []
    for name, (variances, printed) in sides.items():
        ranking = rank(variances.loc[ahead.index], sessions)
        notes = (*variances.attrs["notes"], *ranking.notes)
        ranking = Ranking(ranking.table, ranking.days, notes)
        found.append((_ranking_table(name, ranking, printed, minutes), ranking))
    return found


def _ranking_table(
    name: str, ranking: Ranking, printed: dict[str, tuple[float, float]], minutes: int
) -> Table:
    frame = ranking.table.rename_axis("series")
    frame.insert(0, "model", [TITLES.get(key, key) for key in frame.index])
    frame[["published_rmse", "published_mae"]] = pd.DataFrame(printed).T
    four = partial(number, decimals=4)
    return Table(
        name,
        f"Variance {name} against realised variance",
        f"On {ranking.days:,} days of {minutes}-minute returns; lower is better. RMSE and MAE are "
        "in percent squared. The paper names no unit and gives its EGARCH more lags than the one "
        "here, so compare the order alone.",
        frame,
        (evidence.MODEL,),
        (
            Column("qlike", "QLIKE", partial(number, decimals=3)),
            Column("rmse", "RMSE", _percent_squared),
            Column("mae", "MAE", _percent_squared),
            Column("published_rmse", "Paper's RMSE", four),
            Column("published_mae", "Paper's MAE", four),
        ),
    )


def _percent_squared(variance: float) -> str:
    return number(1e4 * variance, 3)


def _winners(table: Table, ranking: Ranking) -> str:
    won: dict[str, list[str]] = {}
    for loss in LOSSES:
        won.setdefault(table.frame["model"][ranking.best(loss)], []).append(loss.upper())
    winners = "; ".join(f"{model} by {listed(losses)}" for model, losses in won.items())
    return f"Of the {table.name}, nearest to realised variance: {winners}."


PAPER = Paper(
    "mota-fernandes",
    "Mota and Fernandes",
    "Daily ranges against GARCH",
    "Can a day's open, high, low and close forecast risk as well as a GARCH model?",
    "Yes: the Garman-Klass estimators GK4 and GK5 match the GARCH family, with far less computing.",
    "The paper used the Ibovespa from 1994-08-01 to 2001-10-24, and forecast the 867 days from "
    "1998-04-06, for which it also had 15-minute prices.",
    DESIGN,
    {"ibovespa": Market("the Ibovespa", ("yahoo:^BVSP",))},
    run,
    "Five backtests with daily refits, two of them of an EGARCH with five lags.",
)
