"""The next VaR and ES in percent, in money and as a sentence."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from varcore.cases.job import Job
from varcore.forecasting.results import Forecast
from varcore.forecasting.short import Short
from varcore.limits import DEFAULT_POSITION
from varcore.notes import INFO, Note, as_notes, warnings_in
from varcore.parallel import Progress, no_progress
from varcore.presentation.formats import (
    date_text,
    horizon_text,
    level_text,
    money,
    next_periods,
    percent,
)
from varcore.presentation.scale import Scale


@dataclass(frozen=True)
class Outlook:
    """A forecast for people. Shares are of `exposure`: the position, or the gross exposure."""

    forecast: Forecast
    currency: str
    base: str
    exposure: float
    var_share: float
    var_money: float
    es_share: float
    es_money: float
    error_share: float | None  # the standard error that simulation adds to `var_share`
    es_error_share: float | None = None

    @classmethod
    def of(cls, forecast: Forecast, position: float = DEFAULT_POSITION, currency: str = "") -> Self:
        scale = Scale.of(forecast, position)
        var_share, gross = scale.loss_share(forecast.var).item(), scale.gross_exposure

        def as_share(loss: float, error: float | None) -> float | None:
            if error is None:
                return None
            return (scale.loss_share(loss + error / 2) - scale.loss_share(loss - error / 2)).item()

        return cls(
            forecast=forecast,
            currency=currency,
            base=scale.base,
            exposure=abs(position) if gross is None else gross.item(),
            var_share=var_share,
            var_money=scale.loss_money(forecast.var).item(),
            es_share=scale.loss_share(forecast.es).item(),
            es_money=scale.loss_money(forecast.es).item(),
            error_share=as_share(forecast.var, forecast.simulation_error),
            es_error_share=as_share(forecast.es, forecast.es_simulation_error),
        )

    @classmethod
    def of_job(cls, job: Job, progress: Progress = no_progress) -> Self:
        return cls.of(job.forecast(progress), job.case.position, job.currency)

    def notes(self, of_backtest: Iterable[Note] = ()) -> tuple[Note, ...]:
        """Warnings first. What bears on the backtest alone is no warning against this figure."""
        own = self.forecast.notes
        past = (note for note in of_backtest if note not in own)
        demoted = (note.about("In the backtest").but(severity=INFO, remedy=None) for note in past)
        return as_notes([*warnings_in(own), *own, self._simulation_note, *demoted], "simulation")

    def headline(self, name: str) -> str:
        """The forecast as plain sentences about the asset or portfolio called `name`."""
        forecast, run = self.forecast, self.forecast.run
        span = next_periods(forecast.horizon, run.subject.frequency)
        when = f"at some point in {span}" if run.method.worst_point else f"over {span}"
        side = "short " if isinstance(run.subject, Short) else ""
        holding = f"a {side}position of {money(self.exposure, self.currency)} in {name}"
        if run.gross_exposure is not None:
            holding = f"{name}, with a gross exposure of {money(self.exposure, self.currency)},"
        if described := getattr(run.subject, "described", None):
            holding = described(name)
        var, es = (
            self._both(self.var_money, self.var_share),
            self._both(self.es_money, self.es_share),
        )
        event = f"loses more than {var}" if self.var_money >= 0 else f"gains less than {var}"
        average = "loss" if self.es_money >= 0 else "gain"
        return (
            f"As of {date_text(forecast.origin)}, there is a {level_text(1 - forecast.level)} "
            f"chance that {holding} {event} {when}. If that happens, expect a {average} of {es}."
        ) + (f" {self.coverage}" if self.coverage else "")

    @property
    def coverage(self) -> str:
        """How much of a portfolio is filled or left out, if any is."""
        return next((note for note in self.forecast.notes if note.kind == "coverage"), "")

    @property
    def _simulation_note(self) -> str | None:
        if self.error_share is None:
            return None
        es_error = self.es_error_share
        of_es = "" if es_error is None else f"; that of the ES is {percent(es_error, 3)}"
        return (
            f"The VaR is simulated, with a standard error of {percent(self.error_share, 3)} of the "
            f"{self.base}{of_es}. Four times the paths would about halve that."
        )

    def _both(self, amount: float, share: float) -> str:
        of_base = f" ({percent(abs(share))})" if math.isfinite(share) else ""
        return money(abs(amount), self.currency) + of_base


def measure_text(job: Job) -> str:
    """1-day 99% VaR."""
    kind = "MaxVaR" if job.method.worst_point else "VaR"
    return f"{horizon_text(job.case.horizon, job.frequency)} {level_text(job.case.level)} {kind}"
