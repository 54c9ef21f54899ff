"""A fitted model in words and tables."""

import math

import pandas as pd

from varcore.methods.base import Fit
from varcore.methods.garch.innovations import DISTRIBUTIONS
from varcore.methods.garch.result import GarchFit
from varcore.methods.registry import METHODS, parse_method
from varcore.presentation.formats import MISSING, number, p_value_text, percent, period_name
from varcore.presentation.scale import LONG, Scale
from varcore.validation.tests.finding import SIGNIFICANCE

_MEANINGS = {
    "mu": "The long-run mean return",
    "inmean": "How much the mean rises with volatility",
    "ar": "Weight of a past return in the mean",
    "ma": "Weight of a past shock in the mean",
    "omega": "The constant of the variance equation",
    "alpha": "How strongly volatility reacts to a shock",
    "gamma": "How much more a fall counts than a rise",
    "beta": "How much of past volatility carries over",
    "delta": "The power: below 2, large shocks count for less than in GARCH",
    "nu": "Tail thickness: lower is fatter",
    "xi": "Skew: below 1, losses have the longer tail",
}
_DECAY = "The weight of a return, relative to the one after it"
# By method, where a name means something else.
_OWN_MEANINGS = {
    "egarch": {
        "alpha": "Effect of a shock's sign: below 0, a fall raises volatility more",
        "gamma": "Effect of a shock's size",
    },
    "student": {"omega": "The variance: the square of the formula's sigma"},
    "range": {
        "ar": "Weight of a past estimate of the variance",
        "ma": "Weight of a past forecast error",
    },
    "har": {
        "daily": "Weight of the latest variance",
        "weekly": "Weight of the mean of the last 5",
        "monthly": "Weight of the mean of the last 22",
    },
    "arls": {
        "alpha": "The constant of the regression",
        "gamma": "How strongly volatility follows the size of past returns",
        "beta": _DECAY,
    },
    "megarch": {
        "lambda1": "The constant of the regression",
        "lambda2": "Effect of the size of past shocks",
        "lambda3": "Effect of their sign: below 0, a fall raises volatility more",
        "beta": _DECAY,
    },
}
# Title, then the reading when the test passes and when it rejects.
_DIAGNOSTICS = {
    "jarque_bera": (
        "Jarque-Bera",
        "The shocks look normal.",
        "The shocks are not normal: a fat-tailed distribution or an empirical tail allows for it.",
    ),
    "ljung_box": (
        "Ljung-Box on residuals",
        "No pattern is left in the direction of returns.",
        "Past returns still predict the next one. Try AR or MA lags.",
    ),
    "ljung_box_squares": (
        "Ljung-Box on squares",
        "The model has captured the clustering of volatility.",
        "Volatility still clusters in the residuals. Try more lags or another model.",
    ),
}


def model_title(name: str, p: int, q: int, dist: str) -> str:
    """GJR-GARCH(1,1), skewed t."""
    return f"{METHODS[name].title}({p},{q}), {DISTRIBUTIONS[dist]}"


def parameter_table(fit: Fit) -> pd.DataFrame:
    columns = {"Estimate": fit.params.map(_digits), "Standard error": fit.std_errors.map(_digits)}
    if isinstance(fit, GarchFit):
        columns["Robust error"] = fit.robust_errors.map(_digits)
    known = _MEANINGS | _OWN_MEANINGS.get(parse_method(fit.method).name, {})
    columns["Meaning"] = fit.params.index.to_series().map(
        lambda name: known.get(name) or known.get(name.rstrip("0123456789"), MISSING)
    )
    return pd.DataFrame(columns).rename_axis("Parameter")


def fit_facts(fit: Fit, frequency: str) -> list[tuple[str, str, str]]:
    """Label, figure and reading."""
    facts = []
    if isinstance(fit, GarchFit):
        period = period_name(frequency)
        fades = math.isfinite(fit.half_life)
        facts += [
            (
                "Persistence",
                number(fit.persistence, 4),
                f"The share of a volatility shock that is left one {period} later.",
            ),
            (
                "Half-life",
                f"{number(fit.half_life, 1)} {period}s" if fades else "Endless",
                "The time until half of a shock has faded."
                if fades
                else "Shocks to volatility never fade in this fit.",
            ),
        ]
    return [
        *facts,
        (
            "Log-likelihood",
            number(fit.loglik),
            f"On {fit.observations:,} returns; higher is better.",
        ),
        ("BIC", number(fit.bic), f"Fit less complexity; lower is better. AIC: {number(fit.aic)}."),
    ]


def diagnostics_table(fit: GarchFit) -> pd.DataFrame:
    rows = {}
    for name, (statistic, p_value) in zip(
        fit.diagnostics.index, fit.diagnostics.to_numpy(), strict=True
    ):
        title, passed, rejected = _DIAGNOSTICS[name]
        reading = rejected if p_value <= SIGNIFICANCE else passed
        rows[title] = (number(statistic), p_value_text(p_value), reading)
    table = pd.DataFrame.from_dict(rows, "index", columns=["Statistic", "p-value", "Reading"])
    return table.rename_axis("Test")


def ranking_table(ranking: pd.DataFrame, criterion: str) -> pd.DataFrame:
    """`rank_models` for people, in the order of "aic" or "bic"."""
    ordered = ranking.sort_values(criterion, kind="stable")
    titles = _titles(ordered)
    table = pd.DataFrame(
        {
            "Model": titles,
            "Parameters": ordered["parameters"],
            "Log-likelihood": ordered["loglik"].map(number),
            "AIC above best": (ordered["aic"] - ordered["aic"].min()).map(number),
            "BIC above best": (ordered["bic"] - ordered["bic"].min()).map(number),
            "Tested against": ordered["nested"].map(titles).fillna(MISSING),
            "Likelihood ratio": ordered["lr_statistic"].map(number),
            "p-value": ordered["lr_p_value"].map(p_value_text),
        }
    )
    if ordered["note"].any():
        table["Note"] = ordered["note"]
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="Rank"))


def winner(ranking: pd.DataFrame, criterion: str) -> tuple[str, str]:
    """The best method string, and a sentence on how clear its lead is."""
    scores, titles = ranking[criterion].dropna().sort_values(kind="stable"), _titles(ranking)
    sentence = f"By {criterion.upper()}, the best of {len(scores)} is {titles[scores.index[0]]}."
    if len(scores) > 1:
        lead = scores.iloc[1] - scores.iloc[0]
        strength = "too little to tell them apart" if lead < 2 else "a real difference"
        sentence += f" It leads {titles[scores.index[1]]} by {number(lead, 1)}, {strength}."
    return scores.index[0], sentence


def horizon_reading(
    by_horizon: pd.DataFrame, horizon: int, frequency: str, scale: Scale = LONG
) -> str:
    simulated, rule, worst = scale.loss_share(
        by_horizon.loc[horizon, ["simulated", "sqrt", "maxvar"]]
    )
    return (
        f"Over {horizon} {period_name(frequency)}s, simulation gives a VaR of {percent(simulated)} "
        f"and the square-root rule {percent(rule)}. Counting the worst point on the way (MaxVaR) "
        f"gives {percent(worst)}."
    )


def _titles(ranking: pd.DataFrame) -> pd.Series:
    rows = ranking[["model", "p", "q", "dist"]].itertuples(index=False)
    return pd.Series([model_title(*row) for row in rows], ranking.index)


def _digits(value: float) -> str:
    return f"{value:z.5g}" if math.isfinite(value) else MISSING
