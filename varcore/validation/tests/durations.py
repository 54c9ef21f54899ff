"""Tests on the waits between violations."""

import numpy as np

from varcore.arrays import Floats
from varcore.validation.tests.coverage import rate_ratio
from varcore.validation.tests.events import Events
from varcore.validation.tests.finding import Finding, chi_squared
from varcore.validation.tests.null import Law
from varcore.validation.tests.wording import too_few_violations
from varcore.validation.track_record import TrackRecord

_LARGEST_SHAPE = 10.0


def weibull_fit(events: Events, p: float) -> Floats:
    """Per sample, the likelihood ratio against shape 1 and the fitted shape b.

    With the scale profiled out, m complete waits among all the waits D give the concave
    m log b - m log sum(D^b) + (b - 1) sum(log complete D). The two end waits are censored.
    """
    usable = events.counts >= 2
    complete = np.maximum(events.counts - 1, 1)
    logs = np.log(events.waits)
    mean_log = events.total(logs * ~events.is_first) / complete
    present = events.day > 0  # a violation on the first day has no wait before it
    closing = events.total((events.size - 1 - events.day) * events.is_last)
    closing_log = np.log(np.maximum(closing, 1))

    def sums(shape: Floats) -> tuple[Floats, Floats, Floats]:
        """The sum of D^b, and the mean and variance of log D under those weights."""
        powers = np.exp(np.repeat(shape, events.counts) * logs) * present
        end = closing**shape
        total = np.where(usable, events.total(powers) + end, 1.0)
        powers *= logs
        mean = (events.total(powers) + end * closing_log) / total
        square = (events.total(powers * logs) + end * closing_log**2) / total
        return total, mean, np.maximum(square - mean**2, 0.0)

    shape = np.ones(events.rows)
    total, mean, variance = sums(shape)
    exponential = total
    for _ in range(50):
        step = (1 / shape + mean_log - mean) / (1 / shape**2 + variance)
        moved = np.clip(shape + step * usable, shape / 2, _LARGEST_SHAPE)
        if np.abs(moved - shape).max() < 1e-7:
            break
        shape = moved
        total, mean, variance = sums(shape)
    ratio = 2 * complete * (np.log(shape * exponential / total) + (shape - 1) * mean_log)
    return np.where(usable[:, None], np.column_stack([np.maximum(ratio, 0.0), shape]), np.nan)


def weibull_shape(record: TrackRecord) -> float:
    """Below 1, violations bunch; above 1, they are more regular than chance."""
    return float(weibull_fit(record.violations, record.p)[0, 1])


def duration(record: TrackRecord) -> Finding:
    """Christoffersen and Pelletier's test that the waits have no memory."""
    if record.count < 2:
        return Finding.impossible(too_few_violations(record, 2))
    statistic, shape = weibull_fit(record.violations, record.p)[0]
    law = Law(record.null.of_tail(weibull_fit, record.p)[:, 0])
    fitted = f"(Weibull shape {shape:.2f})"
    pattern = "come in bursts between long calms" if shape < 1 else "are too evenly spaced"
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, 1),
        f"The waits between violations look like a correct model's {fitted}.",
        f"Violations {pattern} {fitted}.",
    )


def _wait_ratios(events: Events, p: float) -> Floats:
    """Haas's sum of a likelihood ratio per wait: alone, and with Kupiec's added."""
    by_wait = rate_ratio(1, np.arange(1, events.size + 1), p)
    alone = np.where(events.counts > 0, events.total(by_wait[events.waits - 1]), np.nan)
    return np.column_stack([alone, alone + rate_ratio(events.counts, events.size, p)])


def time_between_failures(record: TrackRecord, mixed: bool = False) -> Finding:
    if record.count < 1:
        return Finding.impossible(too_few_violations(record, 1))
    statistic = _wait_ratios(record.violations, record.p)[0, int(mixed)]
    law = Law(record.null.of_tail(_wait_ratios, record.p)[:, int(mixed)])
    waits = record.violations.waits
    subject = (
        "The count and the waits together"
        if mixed
        else f"The waits for a violation, from {waits.min():,} to {waits.max():,} forecasts,"
    )
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, record.count + mixed),
        f"{subject} fit the promised rate.",
        f"{subject} do not fit the promised rate.",
    )
