"""One window's fit in full: parameters, standard errors, volatility and residuals."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.errors import InputError
from varcore.methods.base import OK, History
from varcore.methods.garch.estimation import Problem
from varcore.methods.garch.innovations import innovation
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.filtering import cost_and_slope
from varcore.methods.garch.kernels.likelihood import has_cusps
from varcore.methods.garch.result import GarchFit
from varcore.methods.garch.specification import Specification


class Likelihood:
    """The likelihood of one scaled window, as a function of the free parameters."""

    def __init__(self, problem: Problem, scaled: Floats) -> None:
        self.problem, self.scaled = problem, scaled
        self.objective = problem.objective(len(scaled))

    @property
    def has_cusps(self) -> bool:
        return bool(has_cusps(self.objective))

    def theta(self, x: Floats) -> Floats:
        theta = self.problem.cold_starts[0].copy()
        theta[self.objective.free] = x
        return theta

    def cost(self, x: Floats) -> tuple[float, Floats]:
        """Minus the log-likelihood, and its gradient."""
        slope = np.empty(len(x))
        return cost_and_slope(self.objective, self.scaled, x, slope), slope

    def shocks_and_sigmas(self, x: Floats) -> tuple[Floats, Floats]:
        self.cost(x)
        tape = self.objective.tape[:, at.PAD : at.PAD + len(self.scaled)]
        return tape[at.SHOCK].copy(), 1 / tape[at.PRECISION]

    def daily(self, x: Floats) -> Floats:
        shocks, sigmas = self.shocks_and_sigmas(x)
        return innovation(self.problem.dist, self.theta(x)).log_density(shocks) - np.log(sigmas)


def describe_fit(method: Specification, history: History, dates: pd.Index) -> GarchFit:
    fitted = method.fitted(history)
    estimated = fitted.estimated
    if estimated.status[0] != OK:
        raise InputError(
            f"{method.title} could not be fitted to these {len(dates):,} returns from any start. "
            "Try a longer window, fewer lags, or a method without parameters such as historical."
        )
    scale = float(estimated.scales[0])
    likelihood = Likelihood(method.problem, history.window(0) / scale)
    x = estimated.thetas[0, likelihood.objective.free]
    params = method.parameters(likelihood.theta(x), scale)

    with np.errstate(all="ignore"):
        steps = _free_steps(method.problem, x)
        shocks, sigmas = likelihood.shocks_and_sigmas(x)
        if likelihood.has_cusps:
            steps[0, 0] = 1.5 / np.linalg.norm(1 / sigmas)
        published = _differences(
            lambda point: method.parameters(likelihood.theta(point), scale).to_numpy(), x, steps
        )
        hessian = _differences(lambda point: likelihood.cost(point)[1], x, steps) @ steps.T
        if likelihood.has_cusps:
            # Slopes say nothing about mu among the cusps, but costs a standard error apart do.
            around = [likelihood.cost(x + side * steps[0])[0] for side in (-1, 0, 1)]
            hessian[:, 0] = hessian[0]
            hessian[0, 0] = np.diff(around, 2)[0]
        scores = _differences(likelihood.daily, x, steps)
        plain, robust = _errors((hessian + hessian.T) / 2, scores, published)

    pinned = np.abs(published).sum(axis=0) <= 1e-13 * np.abs(params.to_numpy())
    plain[pinned] = robust[pinned] = np.nan
    notes = []
    if pinned.any():
        notes.append(
            f"On a bound, and so without a standard error: {', '.join(params.index[pinned])}. "
            "The other errors take this as given."
        )
    if np.isnan(plain[~pinned]).any():
        notes.append(
            "The likelihood is too flat or too rough here for standard errors. "
            "Fewer parameters or a longer window would help."
        )
    return GarchFit(
        method=str(method),
        params=params,
        std_errors=pd.Series(plain, params.index),
        loglik=-likelihood.cost(x)[0] - len(dates) * float(np.log(scale)),
        observations=len(dates),
        robust_errors=pd.Series(robust, params.index),
        persistence=float(method.feedback(estimated.thetas).shares.sum()),
        volatility=pd.Series(sigmas * scale, dates, name="volatility"),
        residuals=pd.Series(shocks, dates, name="residual"),
        _model=method,
        _fitted=fitted,
        notes=tuple(notes),
    )


def _free_steps(problem: Problem, x: Floats) -> Floats:
    """Small steps, a row each, that span the directions which no binding constraint forbids.

    Mu, where it is estimated, has the first row to itself.
    """
    region = problem.region
    sizes = 1e-5 * np.abs(x) + 5 * region.nudges
    binding = region.normals @ x - region.limits < 1e-9
    on_bound = binding[: len(x)] | binding[len(x) : 2 * len(x)]
    inside = np.diag(sizes)[~on_bound]
    joint = region.normals[2 * len(x) :][binding[2 * len(x) :]] @ inside.T
    tied = joint.any(axis=0)
    if not tied.any():
        return inside
    from scipy.linalg import null_space  # slow to import, and only a described fit needs it

    return np.vstack([inside[~tied], null_space(joint[:, tied]).T @ inside[tied]])


def _differences(function: Callable[[Floats], Floats], x: Floats, steps: Floats) -> Floats:
    rows = [(function(x + step) - function(x - step)) / 2 for step in steps]
    return np.array(rows) if rows else np.empty((0, len(function(x))))


def _errors(hessian: Floats, scores: Floats, published: Floats) -> tuple[Floats, Floats]:
    """Hessian and sandwich errors of the published parameters, by the delta method."""
    size = np.sqrt(np.diag(hessian))
    correlations = hessian / np.outer(size, size)
    if not np.isfinite(correlations).all() or (np.linalg.eigvalsh(correlations) < 1e-10).any():
        return np.full(published.shape[1], np.nan), np.full(published.shape[1], np.nan)
    influence = np.linalg.solve(correlations, published / size[:, None]) / size[:, None]
    plain = np.sqrt((published * influence).sum(axis=0))
    return plain, np.linalg.norm(scores.T @ influence, axis=0)
