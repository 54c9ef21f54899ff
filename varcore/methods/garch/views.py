"""A fitted model set against its assumptions: QQ points, and VaR by horizon under each rule."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varcore.limits import tail_probability
from varcore.methods.distributions import Predictive
from varcore.methods.garch.innovations import innovation
from varcore.methods.garch.result import GarchFit
from varcore.parallel import Progress, no_progress, parallel_map

_QQ_TAIL_POINTS = 150
_BINS = 70


def qq_points(fit: GarchFit) -> pd.DataFrame:
    """Residuals against the fitted quantiles: all of each tail, and a thinned middle."""
    ordered = np.sort(fit.residuals.to_numpy())
    count = len(ordered)
    ends = np.arange(min(_QQ_TAIL_POINTS, count))
    ranks = np.unique([*ends, *(count - 1 - ends), *np.linspace(0, count - 1, 300).astype(int)])
    shock = innovation(fit._model.dist, fit._fitted.estimated.thetas)
    return pd.DataFrame({"model": shock.ppf((ranks + 0.5) / count), "observed": ordered[ranks]})


def var_by_horizon(
    fit: GarchFit, level: float, longest: int = 63, progress: Progress = no_progress
) -> pd.DataFrame:
    """Log-return VaR by horizon: simulated with its error, MaxVaR, and by the square-root rule."""
    p = tail_probability(level)

    def row(horizon: int) -> list[float]:
        simulated = _distribution(fit, horizon, "simulate")
        error = simulated.quantile_error(p)
        return [
            -simulated.quantile(p)[0],
            0.0 if error is None else error[0],
            -_distribution(fit, horizon, "simulate", maxvar=True).quantile(p)[0],
            -_distribution(fit, horizon, "sqrt").quantile(p)[0],
        ]

    horizons = pd.RangeIndex(1, longest + 1, name="horizon")
    rows = parallel_map(row, list(horizons), progress, "Simulating each horizon")
    return pd.DataFrame(rows, horizons, ["simulated", "error", "maxvar", "sqrt"])


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The return over one horizon under both rules."""

    chances: pd.DataFrame  # of each bin, indexed by its middle log return
    var: dict[str, float]


def outcomes(fit: GarchFit, level: float, horizon: int) -> Outcomes:
    rules = {
        "simulated": _distribution(fit, horizon, "simulate"),
        "sqrt": _distribution(fit, horizon, "sqrt"),
    }
    var = {name: -float(rule.quantile(tail_probability(level))[0]) for name, rule in rules.items()}
    reach = max(*var.values(), *(abs(rule.quantile(level)[0]) for rule in rules.values()))
    edges = np.linspace(-1.6 * reach, 1.3 * reach, _BINS + 1)
    chances = {
        name: np.diff([rule.cdf(np.array([edge]))[0] for edge in edges])
        for name, rule in rules.items()
    }
    return Outcomes(pd.DataFrame(chances, (edges[1:] + edges[:-1]) / 2), var)


def _distribution(fit: GarchFit, horizon: int, rule: str, maxvar: bool = False) -> Predictive:
    model = replace(fit._model, multiday=rule, maxvar=maxvar)
    return model.predict_from(fit._fitted, horizon, no_progress).distribution
