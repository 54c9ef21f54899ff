"""Student's t with constant volatility."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.errors import InputError
from varcore.methods.base import Card, Fit, History, Method, Prediction
from varcore.methods.distributions import Scaled, StudentT
from varcore.methods.garch.innovations import NU_RANGE
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.models.garch import Garch
from varcore.methods.garch.specification import Start
from varcore.methods.moments import mean_and_deviation
from varcore.methods.options import auto_option, mean_option
from varcore.notes import Note
from varcore.parallel import Progress

_LOWEST_NU = NU_RANGE["t"][0]


@dataclass(frozen=True)
class Student(Method):
    name = "student"
    title = "Student t"
    card = Card(
        formula=r"\mathrm{VaR} = -\,t_{\nu,p}\,\sqrt{\tfrac{\nu-2}{\nu}}\;\sigma\sqrt{H}",
        use="Fat tails with one more parameter than the normal method.",
        weakness="Volatility is constant, so violations come in clusters. Over many days the "
        "real tail is thinner than the daily one that it keeps.",
        source="Student (1908)",
    )

    nu: float | None = auto_option(
        "Degrees of freedom",
        "Lower means fatter tails. auto estimates it with the scale, by maximum likelihood; "
        "a number goes with the ordinary standard deviation.",
        low=_LOWEST_NU,
        high=500.0,
    )
    mean: str = mean_option("zero")

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        status, notes = None, []
        if self.nu is None:
            estimated = self._likelihood.fitted(history, progress).estimated
            thetas, status = estimated.thetas, estimated.status
            nu, mean = 1 / thetas[:, at.INVERSE_NU], estimated.scales * thetas[:, at.MU]
            deviation = estimated.scales * np.sqrt(thetas[:, at.OMEGA])
            if floored := int((nu < _LOWEST_NU + 1e-9).sum()):
                notes.append(
                    Note(
                        f"In {floored:,} of {len(nu):,} fits the degrees of freedom sit at their "
                        f"lowest value, {_LOWEST_NU}: the tails are too fat for a t with a "
                        "variance.",
                        "heavy tail",
                    )
                )
        else:
            nu, (mean, deviation) = np.array([self.nu]), mean_and_deviation(history, self.mean)
        distribution = Scaled(StudentT(nu), horizon * mean, np.sqrt(horizon) * deviation)
        return Prediction(distribution, status, tuple(notes))

    def fit(self, history: History, dates: pd.Index) -> Fit:
        if self.nu is not None:
            raise InputError("With nu given, student estimates nothing. Set `nu=auto` to fit it.")
        full = self._likelihood.fit(history, dates)
        return Fit(
            str(self), full.params, full.std_errors, full.loglik, len(dates), notes=full.notes
        )

    @property
    def estimates_parameters(self) -> bool:
        return self.nu is None

    def shortest_window(self, horizon: int, level: float) -> int:
        return 20 if self.nu is None else 2

    @property
    def _likelihood(self) -> Garch:
        return _ConstantVariance(dist="t", p=0, q=0, mean=self.mean)


@dataclass(frozen=True)
class _ConstantVariance(Garch):
    """GARCH without lags: omega is the variance."""

    def starting_point(self, start: Start) -> tuple[float, float, float, float]:
        return 1 - start.reaction, 0.0, 0.0, 2.0
