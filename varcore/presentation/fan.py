"""The recent past, and VaR and ES at each horizon after it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.cases.job import Job
from varcore.errors import InputError
from varcore.forecasting.results import Forecast
from varcore.parallel import Progress, no_progress, parallel_map
from varcore.presentation.formats import (
    level_text,
    number,
    periods,
    usual_spans,
    with_share,
)
from varcore.presentation.scale import Scale

_MOST_HORIZONS = 12
_PAST_PER_AHEAD = 4


def forecasts_ahead(job: Job, progress: Progress = no_progress) -> list[Forecast]:
    """The method's own forecast at some horizons up to the job's, or up to 10 days. Those beyond
    the job's that the window cannot support are left out."""
    own = job.case.horizon
    last = max(own, usual_spans(job.frequency, (1, 5, 10, 21))[2])
    # Closer together at the start, where the fan is most curved.
    spread = np.linspace(1, np.sqrt(last), _MOST_HORIZONS) ** 2
    steps = np.arange(1, last + 1) if last <= _MOST_HORIZONS else spread.round()

    def at(horizon: int) -> Forecast | None:
        try:
            return job.but(horizon=horizon).forecast()
        except InputError:
            if horizon == own:
                raise
            return None

    horizons = sorted({own, *map(int, steps)})
    return [one for one in parallel_map(at, horizons, progress, "Forecasting each horizon") if one]


@dataclass(frozen=True, eq=False)
class Fan:
    """`past` and the columns `var`, `es` and `gain` of `ahead` are prices, or where the subject has
    none, the gain in money from today. `ahead` is by horizon, from 0, and also has each `date`,
    and the VaR and ES as `*_share` and `*_money`. MaxVaR has no `gain`."""

    past: pd.Series
    ahead: pd.DataFrame
    in_prices: bool
    job: Job

    @classmethod
    def of(cls, forecasts: list[Forecast], job: Job) -> Self:
        run, level = forecasts[0].run, job.case.level
        scale, dates = Scale.of(forecasts[0], job.case.position), run.subject.return_dates
        horizons = np.array([0, *(one.horizon for one in forecasts)])
        losses = np.array([one.run.var_and_es(level) for one in forecasts])
        var, es = np.vstack([[0.0, 0.0], losses[:, :, 0]]).T
        outcomes = {"var": -var, "es": -es}
        if not run.method.worst_point:
            gains = (one.run.distribution.quantile(level)[0] for one in forecasts)
            outcomes["gain"] = np.array([0.0, *gains])
        count = min(_PAST_PER_AHEAD * int(horizons[-1]), len(dates) - 1)
        quoted = job.prices is not None and job.prices.given_returns is None
        in_prices = quoted and run.gross_exposure is None
        if job.prices is not None and in_prices:
            past = job.prices.close.iloc[-count - 1 :, 0]
            side = -1 if job.short else 1
            ahead = {name: past.iloc[-1] * np.exp(side * x) for name, x in outcomes.items()}
        else:
            results = scale.money(run.subject.past_results(len(dates) - count, len(dates)))
            made = np.append(0.0, results.cumsum())
            past = pd.Series(made - made[-1], dates[-count - 1 :])
            ahead = {name: scale.money(x) for name, x in outcomes.items()}
        for name, loss in (("var", var), ("es", es)):
            ahead[f"{name}_share"] = scale.loss_share(loss)
            ahead[f"{name}_money"] = scale.loss_money(loss)
        ahead["date"] = _later(dates[-1], int(horizons[-1]), job.frequency)[horizons]
        return cls(past, pd.DataFrame(ahead, horizons), in_prices, job)

    @property
    def sentence(self) -> str:
        job, horizon = self.job, int(self.ahead.index[-1])
        end, rarity = self.ahead.iloc[-1], level_text(1 - job.case.level)
        when = (
            f"{'Within' if job.method.worst_point else 'After'} {periods(horizon, job.frequency)}"
        )
        loss = with_share(end["var_money"], end["var_share"], job.currency)
        event = f"a loss of more than {loss}"
        if self.in_prices:
            beyond = f"{'above' if job.short else 'below'} {price_text(end['var'])}"
            event = f"a price {beyond}, from {price_text(self.past.iloc[-1])} now: {event}"
        return (
            f"{when}, there is a {rarity} chance of {event}. If that happens, expect a loss of "
            f"{with_share(end['es_money'], end['es_share'], job.currency)}."
        )


def price_text(price: float) -> str:
    """To cents, or to five digits where that is finer."""
    size = int(np.floor(np.log10(abs(price)))) if price and np.isfinite(price) else 0
    return number(price, 2 if size > 1 else min(4 - size, 12))


def _later(origin: object, count: int, frequency: str) -> pd.Index:
    """The origin and the periods after it. Holidays are not known."""
    if not isinstance(origin, pd.Timestamp):
        return pd.RangeIndex(count + 1) + origin
    if frequency == "daily":
        return pd.bdate_range(origin + pd.Timedelta(days=1), periods=count).insert(0, origin)
    unit = {"seven-day": "days", "weekly": "weeks", "monthly": "months"}[frequency]
    return pd.DatetimeIndex([origin + pd.DateOffset(**{unit: n}) for n in range(count + 1)])
