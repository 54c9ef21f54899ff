"""Frozen results. Each keeps its predictive distributions, so another level refits nothing."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.forecasting.checks import check
from varcore.forecasting.checks.figure import LOOKBACK, Evidence, Figure
from varcore.forecasting.checks.model import negative_vars
from varcore.forecasting.subject import Subject, Windows
from varcore.limits import check_level, tail_probability
from varcore.methods.base import Method
from varcore.methods.distributions import Predictive
from varcore.notes import Note, warnings_in
from varcore.parallel import no_progress
from varcore.validation.evaluation import DISTRIBUTION, names_for, table_of
from varcore.validation.track_record import TrackRecord


@dataclass(frozen=True, eq=False)
class Run:
    """All that a method produced, before a level is chosen. Internal."""

    subject: Subject
    method: Method
    windows: Windows
    horizon: int
    distribution: Predictive
    status: np.ndarray
    notes: tuple[Note, ...]

    @cached_property
    def origins(self) -> pd.Index:
        return self.subject.return_dates[self.windows.ends - 1].rename("origin")

    @cached_property
    def gross_exposure(self) -> Floats | None:
        return self.subject.gross_exposure(self.windows.ends)

    @cached_property
    def realized(self) -> Floats:
        return self.subject.outcomes(self.windows.ends, self.horizon, self.method.worst_point)

    @cached_property
    def pit(self) -> Floats:
        return self.distribution.cdf(self.realized)

    @cached_property
    def daily_pit(self) -> Floats:
        """The transform of the first day after each origin, under the same method."""
        if self.horizon == 1:
            return self.pit
        daily = self.subject.predict(self.method, self.windows, 1, no_progress)
        return replace(self, horizon=1, distribution=daily.distribution).pit

    @cached_property
    def evidence(self) -> Evidence:
        """Of the last origin."""
        start, end = int(self.windows.starts[-1]), int(self.windows.ends[-1])
        first, subject = max(start, end - LOOKBACK), self.subject
        past = subject.past_results(first, end), subject.return_dates[first:end]
        model = self.method, self.horizon, self.distribution
        return Evidence(*model, end - start, *past, subject.largest_loss(), subject.linear)

    def var_and_es(self, level: float) -> tuple[Floats, Floats]:
        p = tail_probability(level)
        # Subtracting from zero keeps a riskless result from showing as -0.
        return 0.0 - self.distribution.quantile(p), 0.0 - self.distribution.shortfall(p)


@dataclass(frozen=True, eq=False)
class Forecast:
    """VaR and ES after `origin`, positive for a loss: in log returns, or money for a portfolio."""

    method: str
    level: float
    horizon: int
    origin: pd.Timestamp | int
    var: float
    es: float
    simulation_error: float | None
    status: str
    notes: tuple[Note, ...]
    run: Run = field(repr=False)
    es_simulation_error: float | None = None

    @classmethod
    def of(cls, run: Run, level: float) -> Self:
        (var, es), p = run.var_and_es(level), tail_probability(level)
        error, es_error = run.distribution.quantile_error(p), run.distribution.shortfall_error(p)
        cautions = check(Figure(run.evidence, p, float(var[0]), float(es[0]), es_error), run.notes)
        return cls(
            method=str(run.method),
            level=level,
            horizon=run.horizon,
            origin=run.origins[0],
            var=float(var[0]),
            es=float(es[0]),
            simulation_error=None if error is None else float(error[0]),
            status=str(run.status[0]),
            notes=cautions + run.notes,
            run=run,
            es_simulation_error=es_error,
        )

    @property
    def cautions(self) -> tuple[Note, ...]:
        """The notes that say not to rely on it."""
        return warnings_in(self.notes)

    def at_level(self, level: float) -> Self:
        """The same forecast at another level."""
        return self.of(self.run, check_level(level))


@dataclass(frozen=True, eq=False)
class Backtest:
    """Forecasts by origin date beside what happened: target, realized, var, es, pit, violation
    and status."""

    method: str
    level: float
    horizon: int
    forecasts: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...]
    run: Run = field(repr=False)

    @classmethod
    def of(cls, run: Run, level: float) -> Self:
        var, es = run.var_and_es(level)
        columns = {
            "target": run.subject.return_dates[run.windows.ends + run.horizon - 1],
            "realized": run.realized,
            "var": var,
            "es": es,
            "pit": run.pit,
            "violation": run.realized < -var,
            "status": run.status,
        }
        table = pd.DataFrame(columns, index=run.origins)
        shortest = int(run.windows.ends[0] - run.windows.starts[0])
        notes = (
            negative_vars(var, run.method, run.horizon, shortest, run.subject.linear) + run.notes
        )
        return cls(str(run.method), level, run.horizon, table, notes, run)

    def at_level(self, level: float) -> Self:
        """The same backtest at another level."""
        return self.of(self.run, check_level(level))

    @cached_property
    def track_record(self) -> TrackRecord:
        """What the tests judge. Internal."""
        table = self.forecasts
        realized, var, es, pit = (table[c].to_numpy() for c in ("realized", "var", "es", "pit"))
        dates, worst = pd.Index(table["target"]), self.run.method.worst_point and self.horizon > 1
        return TrackRecord(realized, var, self.level, self.horizon, dates, es, pit, worst)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Every backtest, in the table that `evaluate` gives."""
        return table_of(self.track_record)

    @cached_property
    def daily_tests(self) -> pd.DataFrame:
        """The distribution tests on the first day after each origin, which never overlap.

        They judge the daily model from which a simulated multi-day VaR is built.
        """
        daily = replace(self.track_record, horizon=1, pit=self.run.daily_pit, worst_point=False)
        return table_of(daily, names_for(DISTRIBUTION))

    @cached_property
    def upper(self) -> pd.Series:
        """The gain that is exceeded as rarely as the VaR is."""
        band = self.run.distribution.quantile(self.level)
        return pd.Series(band, index=self.forecasts.index, name="upper")
