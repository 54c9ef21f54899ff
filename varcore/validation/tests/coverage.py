"""Is the number of violations right?"""

import numpy as np
from scipy.special import betaln, ndtr, xlog1py, xlogy

from varcore.arrays import Floats
from varcore.data.wording import counted
from varcore.validation.tests.events import Events
from varcore.validation.tests.finding import SIGNIFICANCE, Finding, chi_squared
from varcore.validation.tests.null import Law, Null
from varcore.validation.tests.wording import about, tally
from varcore.validation.track_record import TrackRecord


def log_choose(n: np.ndarray | int, k: np.ndarray) -> Floats:
    return -np.log(n + 1.0) - betaln(n - k + 1, k + 1)


def rate_ratio(count: np.ndarray | int, size: np.ndarray | int, p: float) -> Floats:
    """Twice the log-likelihood ratio of the observed violation rate to p."""
    rest = size - count
    ratio = 2 * (xlogy(count, count / (size * p)) + xlogy(rest, rest / (size * (1 - p))))
    return np.maximum(ratio, 0.0)


def _counts(events: Events, p: float) -> np.ndarray:
    return events.counts


def count_probabilities(null: Null, p: float) -> Floats:
    """The chance of 0, 1, ... violations under a correct model: binomial without overlap."""
    if null.horizon > 1:
        counts = null.of_tail(_counts, p).astype(np.int64)
        return np.bincount(counts, minlength=null.size + 1) / null.samples
    count = np.arange(null.size + 1)
    return np.exp(log_choose(null.size, count) + xlogy(count, p) + xlog1py(null.size - count, -p))


def count_law(null: Null, p: float) -> Law:
    if null.horizon > 1:
        return Law(null.of_tail(_counts, p))
    return Law(np.arange(null.size + 1.0), count_probabilities(null, p))


def acceptance_interval(record: TrackRecord) -> tuple[int, int]:
    """The fewest and the most violations that leave over 2.5% in their tail."""
    chances = count_probabilities(record.null, record.p)
    if record.horizon > 1:
        samples = record.null.samples
        edge = (SIGNIFICANCE / 2 * (samples + 1) - 1) / samples
    else:
        edge = SIGNIFICANCE / 2
    smaller_tail = np.minimum(chances.cumsum(), chances[::-1].cumsum()[::-1])
    accepted = np.flatnonzero(smaller_tail > edge + 1e-12)
    return int(accepted[0]), int(accepted[-1])


def kupiec(record: TrackRecord) -> Finding:
    """Kupiec's proportion of failures."""
    size, p = record.size, record.p
    statistic = float(rate_ratio(record.count, size, p))
    counts = count_law(record.null, p)
    law = Law(rate_ratio(counts.values, size, p), counts.weights)
    miss = (
        "too many, so the VaR understates the risk"
        if record.count > record.expected
        else "too few, so the VaR overstates the risk"
    )
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, 1),
        f"{tally(record)}: chance can explain that.",
        f"{tally(record)}: {miss}.",
    )


def binomial(record: TrackRecord) -> Finding:
    """The count as a z-score. Its p-value is twice the smaller tail."""
    score = (record.count - record.expected) / np.sqrt(record.expected * (1 - record.p))
    law = count_law(record.null, record.p)
    tail = min(law.at_least(record.count), Law(-law.values, law.weights).at_least(-record.count))
    low, high = acceptance_interval(record)
    span = f"the range {low:,} to {high:,} that holds 95% of a correct model's counts"
    return Finding.of(
        score,
        min(1.0, 2 * tail),
        2 * ndtr(-abs(score)),
        f"The count of {record.count:,} lies inside {span}.",
        f"The count of {record.count:,} lies outside {span}.",
    )


def _first_failure_ratio(events: Events, p: float) -> Floats:
    """With no violation, the wait is censored at the end of the sample."""
    seen = np.minimum(events.counts, 1)
    wait = np.where(seen, events.total(events.waits * events.is_first), events.size)
    return rate_ratio(seen, wait, p)


def first_failure(record: TrackRecord) -> Finding:
    """Kupiec's time until first failure."""
    size, p = record.size, record.p
    statistic = _first_failure_ratio(record.violations, p)[0]
    if record.horizon > 1:
        law = Law(record.null.of_tail(_first_failure_ratio, p))
    else:
        waits = np.arange(1, size + 1)
        law = Law(
            np.append(rate_ratio(1, waits, p), rate_ratio(0, size, p)),
            np.append(p * (1 - p) ** (waits - 1), (1 - p) ** size),
        )
    wait = record.violations.day[0] + 1 if record.count else size
    seen = (
        f"The first violation came at forecast {wait:,}"
        if record.count
        else f"No violation came in {counted(size, 'forecast')}"
    )
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, 1),
        f"{seen}: an ordinary wait when one in {about(1 / p)} should fail.",
        f"{seen}: too {'short' if wait * p < 1 else 'long'} a wait when one in {about(1 / p)} "
        "should fail.",
    )


def classify(
    record: TrackRecord, significance: float = SIGNIFICANCE, textbook: bool = False
) -> str:
    """Maia et al.'s classes: what the VaR does to the risk, by Kupiec's test and its sign."""
    finding = kupiec(record)
    if (finding.p_textbook if textbook else finding.p_value) > significance:
        return "correct"
    return "underestimates" if record.count > record.expected else "overestimates"
