"""The market-risk capital of the Basel internal-models approach."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from varcore.arrays import Floats
from varcore.errors import InputError
from varcore.forecasting.results import Run
from varcore.forecasting.rolling import latest_window, run_method
from varcore.forecasting.subject import Subject, Windows
from varcore.methods.base import Method
from varcore.parallel import Progress, no_progress
from varcore.validation.tests.traffic_light import (
    BASEL_DAYS,
    BASEL_LEVEL,
    TrafficLight,
    traffic_light,
)
from varcore.validation.track_record import TrackRecord

CAPITAL_HORIZON = 10
AVERAGED_DAYS = 60
ES_LEVEL = 0.975


@dataclass(frozen=True)
class Capital:
    """From 10-day 99% VaRs, in their units."""

    latest: float
    mean: float
    multiplier: float

    @classmethod
    def of(cls, ten_day_var: Floats, multiplier: float) -> Self:
        return cls(float(ten_day_var[-1]), float(ten_day_var[-AVERAGED_DAYS:].mean()), multiplier)

    @classmethod
    def from_one_day(cls, var: Floats, multiplier: float) -> Self:
        """By the square-root rule, which the 1996 rules allow."""
        return cls.of(np.sqrt(CAPITAL_HORIZON) * var, multiplier)

    @property
    def charge(self) -> float:
        return max(self.latest, self.multiplier * self.mean)


def supervisory_light(record: TrackRecord) -> tuple[TrafficLight, float]:
    """The zone and its multiplier, or a refusal where the rules define none."""
    light = traffic_light(record, BASEL_DAYS)
    if light.multiplier is None:
        raise InputError(
            f"The Basel multiplier is defined for {BASEL_DAYS} one-day forecasts at 99% only. "
            f"Here there are {record.size:,}, at {100 * record.level:g}% and a horizon of "
            f"{record.horizon}. Supply such a series, with more history if need be."
        )
    return light, light.multiplier


def recent_forecasts(
    subject: Subject, method: Method, window: int | None, progress: Progress = no_progress
) -> Run:
    """10-day forecasts from each of the last 60 days, whether or not their outcome is known."""
    latest = latest_window(subject, method, window, CAPITAL_HORIZON, BASEL_LEVEL)
    ends = latest.ends + np.arange(1 - AVERAGED_DAYS, 1)
    needed = window or method.shortest_window(CAPITAL_HORIZON, BASEL_LEVEL)
    if ends[0] < needed:
        raise InputError(
            f"The capital figure averages {AVERAGED_DAYS} days of forecasts, which needs "
            f"{needed + AVERAGED_DAYS - 1:,} returns, and the data has {ends[-1]:,}. "
            "Load more history or shorten the window."
        )
    starts = np.zeros_like(ends) if window is None else ends - window
    return run_method(subject, method, Windows(starts, ends), CAPITAL_HORIZON, progress)
