"""A fitted GARCH model, and what can be read from it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.methods.base import Fit
from varcore.methods.garch.equation import typeset
from varcore.methods.garch.fitted import Fitted
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.specification import Specification

_DIAGNOSTIC_LAGS = 10


@dataclass(frozen=True, eq=False)
class GarchFit(Fit):
    """`std_errors` come from the Hessian, and `robust_errors` hold whatever the true distribution.

    A parameter that sits on a bound has neither: its error is NaN, and a note names it.
    """

    robust_errors: pd.Series
    persistence: float
    volatility: pd.Series = field(repr=False)
    residuals: pd.Series = field(repr=False)  # standardised
    _model: Specification = field(repr=False)
    _fitted: Fitted = field(repr=False)

    @property
    def half_life(self) -> float:
        """Periods until half of a shock to volatility has faded; infinite if it never does."""
        if self.persistence >= 1 - 1e-5:
            return float("inf")
        return float(np.log(0.5) / np.log(max(self.persistence, 1e-300)))

    @property
    def equation(self) -> str:
        """The fitted model in LaTeX."""
        return typeset(self._model, self.params)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Tests on the standardised residuals, with their statistic and p_value."""
        from varcore.data.description import jarque_bera, ljung_box

        model, shocks = self._model, self.residuals.to_numpy()
        mean_terms, variance_terms = model.ar + model.ma, model.p + model.q
        tests = {
            "jarque_bera": jarque_bera(shocks),
            "ljung_box": ljung_box(shocks, max(_DIAGNOSTIC_LAGS, 2 * mean_terms), mean_terms),
            "ljung_box_squares": ljung_box(
                shocks**2, max(_DIAGNOSTIC_LAGS, 2 * variance_terms), variance_terms
            ),
        }
        rows = {name: (test.statistic, test.p_value) for name, test in tests.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "p_value"])

    @cached_property
    def news_impact(self) -> pd.Series:
        """The next volatility by today's residual, when all else is at the window's average."""
        update, estimated = self._model.update, self._fitted.estimated
        theta, scale = estimated.thetas[0], estimated.scales[0]
        feedback = self._model.feedback(estimated.thetas)
        usual = update.state(1.0, theta[at.DELTA])
        rest = theta[at.OMEGA] + (theta[at.BETA] + feedback.shares[0, 1:].sum()) * usual
        shocks = np.linspace(-5, 5, 201)
        news = np.array([update.news(shock, theta[at.DELTA])[:2] for shock in shocks])
        states = rest + feedback.offsets[0, 1:].sum() + news @ theta[[at.FIRST, at.SECOND]]
        sigmas = update.sigma(states, theta[[at.DELTA]])
        return pd.Series(
            scale * sigmas, pd.Index(scale * shocks, name="residual"), name="volatility"
        )
