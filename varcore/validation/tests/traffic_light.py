"""The Basel traffic light, at any sample size, level and horizon."""

from dataclasses import dataclass

import numpy as np

from varcore.data.wording import counted
from varcore.validation.tests.coverage import count_law, count_probabilities
from varcore.validation.tests.finding import Finding
from varcore.validation.tests.null import Null
from varcore.validation.tests.wording import too_few_forecasts
from varcore.validation.track_record import TrackRecord

BASEL_DAYS = 250
BASEL_LEVEL = 0.99
_AMBER, _RED = 0.95, 0.9999
_MULTIPLIERS = (3.0, 3.0, 3.0, 3.0, 3.0, 3.4, 3.5, 3.65, 3.75, 3.85, 4.0)


@dataclass(frozen=True)
class TrafficLight:
    violations: int
    size: int
    amber_from: int
    red_from: int
    cumulative: float  # the chance that a correct model has this many violations or fewer
    multiplier: float | None  # defined for 250 one-day forecasts at 99% only

    @property
    def zone(self) -> str:
        if self.violations >= self.red_from:
            return "red"
        return "amber" if self.violations >= self.amber_from else "green"

    @property
    def reading(self) -> str:
        return (
            f"{counted(self.violations, 'violation')} in {counted(self.size, 'forecast')}; "
            f"amber starts at {self.amber_from:,} and red at {self.red_from:,}."
        )


def traffic_light(record: TrackRecord, last: int | None = None) -> TrafficLight:
    """The zone of the `last` forecasts, or of all of them."""
    if last is not None:
        record = record.part(slice(-last, None))
    cumulative = count_probabilities(record.null, record.p).cumsum()
    # In a very short sample even no violation at all would reach the amber probability.
    amber, red = np.maximum(np.searchsorted(cumulative, [_AMBER - 1e-12, _RED - 1e-12]), 1)
    is_basel = (record.size, record.level, record.horizon) == (BASEL_DAYS, BASEL_LEVEL, 1)
    return TrafficLight(
        record.count,
        record.size,
        int(amber),
        int(red),
        min(1.0, float(cumulative[record.count])),
        _MULTIPLIERS[min(record.count, len(_MULTIPLIERS) - 1)] if is_basel else None,
    )


def whole_sample(record: TrackRecord) -> Finding:
    """The p-value is the chance of this many violations or more."""
    light = traffic_light(record)
    p_value, p_textbook = (
        count_law(null, record.p).at_least(record.count)
        for null in (record.null, Null(record.size))
    )
    return Finding(float(record.count), p_value, p_textbook, light.zone, light.reading)


def last_year(record: TrackRecord) -> Finding:
    if record.size < BASEL_DAYS:
        return Finding.impossible(too_few_forecasts(record, BASEL_DAYS))
    return whole_sample(record.part(slice(-BASEL_DAYS, None)))
