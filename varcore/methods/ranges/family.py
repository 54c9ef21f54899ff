"""What `range` and `har` share: from a measured variance to the distribution of the return."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.methods.base import FAILED, Fit, History, Method, Prediction
from varcore.methods.distributions import Predictive, Scaled, StandardNormal
from varcore.methods.least_squares import carry_forward, describe, window_blocks
from varcore.methods.options import auto_option, option
from varcore.methods.ranges.dynamics import Dynamics, Filtered, Observed
from varcore.methods.ranges.measure import Measure
from varcore.methods.shocks import shock_distribution, shortest_for_tail, tail_notes
from varcore.notes import Note, warning
from varcore.parallel import Progress, no_progress, parallel_map, part_of

ESTIMATOR_HELP = (
    "gk0: squared return. gk2: Parkinson's high-low range. gk4 and gk5: Garman-Klass. "
    "gk1, gk3 and gk6 add the overnight move. rs: Rogers-Satchell. yz: Yang-Zhang."
)


def log_option() -> bool:
    return option(False, "Logarithm", "Model the variance's logarithm, which tames its spikes.")


def closed_option() -> float | None:
    return auto_option(
        "Closed share",
        "The share of the day for which the market is closed, in gk1, gk3 and gk6. auto is the "
        "night's share of the window's variance.",
        0.01,
        0.99,
    )


@dataclass(frozen=True)
class MeasuredVariance(Method):
    if TYPE_CHECKING:  # each method declares these options, in the order it wants them shown

        @property
        def log(self) -> bool: ...
        @property
        def tail(self) -> str: ...
        @property
        def multiday(self) -> str: ...
        @property
        def paths(self) -> int: ...
        @property
        def seed(self) -> int: ...

    @abstractmethod
    def measure(self, history: History) -> Measure: ...

    @abstractmethod
    def estimate(self, observed: Observed) -> tuple[Floats, np.ndarray]:
        """Each window's constant and coefficients, and its status."""

    @abstractmethod
    def polynomials(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The weights of past values and of past errors."""

    @abstractmethod
    def parameters(
        self, dynamics: Dynamics, run: Filtered
    ) -> tuple[dict[str, float], Floats, Floats]:
        """One window's parameters by name, their effects on the fitted values, and its errors."""

    def notes(self, measure: Measure) -> tuple[str, ...]:
        return measure.notes()

    def shortest_window(self, horizon: int, level: float) -> int:
        return max(100, shortest_for_tail(self.tail, level))

    def fitted(self, history: History, progress: Progress = no_progress) -> Dynamics:
        measure, refits = (
            self.measure(history),
            history.rows(slice(None, None, history.refit_every)),
        )
        parts = parallel_map(
            lambda rows: self.estimate(Observed.of(measure, refits.rows(rows), self.log)),
            window_blocks(refits),
            progress,
            "Fitting the model",
        )
        found, status = (np.concatenate(part) for part in zip(*parts, strict=True))
        found, status = carry_forward(found, status, history)
        ar, ma = (np.ascontiguousarray(part) for part in self.polynomials(found[:, 1:]))
        return Dynamics(measure, history, self.log, found[:, 0].copy(), ar, ma, status)

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        simulate = horizon > 1 and self.multiday == "simulate"
        split = 0.3 if simulate else 1.0
        dynamics = self.fitted(history, part_of(progress, 0.0, 0.85 * split))
        days = 1 if self.multiday == "sqrt" else horizon
        variances, notes = dynamics.outlook(days, part_of(progress, 0.85 * split, split))
        shock = shock_distribution(self.tail, StandardNormal(), dynamics.residuals, history.sizes)
        distribution: Predictive = Scaled(shock, 0.0, np.sqrt(horizon * variances.mean(axis=1)))
        if simulate:
            rest = part_of(progress, split, 1.0)
            distribution = dynamics.simulated(shock, horizon, self.paths, self.seed, rest)
        if self.tail == "model" and not dynamics.measure.whole_day:
            notes += (
                Note(
                    "This measure leaves out the overnight move, so a normal tail understates the "
                    "risk of holding overnight. `tail=empirical` makes up for it.",
                    "bias",
                ),
            )
        notes = (*self.notes(dynamics.measure), *notes, *tail_notes(shock))
        return Prediction(distribution, dynamics.status, notes)

    def fit(self, history: History, dates: pd.Index) -> Fit:
        last = history.rows(slice(-1, None))
        dynamics = self.fitted(last)
        run, notes = dynamics.filtered(slice(0, 1)), self.notes(dynamics.measure)
        if dynamics.status[0] == FAILED:
            notes += (
                warning("The fit failed, so these are starting values and not estimates.", "fit"),
            )
        described = self.parameters(dynamics, run)
        return describe(str(self), *described, last.window(0), run.variances[0], notes)
