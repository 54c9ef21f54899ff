"""Is the whole forecast distribution right? If so, the outcomes' scores are standard normal."""

import numpy as np
from scipy.special import log_ndtr, ndtri

from varcore.arrays import Floats
from varcore.validation.tests.events import Events
from varcore.validation.tests.finding import Finding, chi_squared
from varcore.validation.tests.null import Law
from varcore.validation.tests.wording import about, too_few_forecasts
from varcore.validation.track_record import TrackRecord

NEEDS_PIT = "Needs the probability transform (PIT) of each outcome, which a VaR alone lacks."
TAIL_CUTS = (1, 5, 10, 15, 20)
_FEWEST = 10


def _dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->i", left, right)


def _whole_sample(scores: Floats, horizon: int) -> Floats:
    """Per sample: Berkowitz's ratio, its slope, then Jarque-Bera, skewness and kurtosis.

    The autoregression is on the score `horizon` origins back, the latest that shares no day.
    """
    now, before = scores[:, horizon:], scores[:, :-horizon]
    size = now.shape[1]
    mean_now, mean_before = now.mean(axis=1), before.mean(axis=1)
    square = _dot(now, now) / size
    covariance = _dot(now, before) / size - mean_now * mean_before
    slope = covariance / np.maximum(_dot(before, before) / size - mean_before**2, 1e-12)
    residual = np.maximum(square - mean_now**2 - slope * covariance, 1e-12)
    ratio = size * (square - 1 - np.log(residual))

    centred = scores - scores.mean(axis=1, keepdims=True)
    squared, size = centred * centred, scores.shape[1]
    variance = np.maximum(squared.mean(axis=1), 1e-12)
    skewness = _dot(squared, centred) / size / variance**1.5
    kurtosis = _dot(squared, squared) / size / variance**2
    jarque_bera = size * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
    return np.column_stack([ratio, slope, jarque_bera, skewness, kurtosis])


def _usable_scores(record: TrackRecord) -> Floats | Finding:
    if record.scores is None:
        return Finding.impossible(NEEDS_PIT)
    if record.size < (least := record.horizon + _FEWEST):
        return Finding.impossible(too_few_forecasts(record, least))
    if np.ptp(record.scores) == 0:
        return Finding.impossible("Every outcome has the same transform, so none can be fitted.")
    return record.scores


def berkowitz(record: TrackRecord) -> Finding:
    """Mean 0, variance 1 and no autocorrelation, against a Gaussian autoregression."""
    if isinstance(scores := _usable_scores(record), Finding):
        return scores
    statistic, slope = _whole_sample(scores[None], record.horizon)[0, :2]
    law = Law(record.null.of_scores(_whole_sample, record.horizon)[:, 0])
    seen = (
        f"Outcomes as normal scores have mean {scores.mean():z.2f}, deviation {scores.std():.2f} "
        f"and autocorrelation {slope:z.2f}"
    )
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, 3),
        f"{seen}: near enough to 0, 1 and 0.",
        f"{seen}: too far from 0, 1 and 0.",
    )


def jarque_bera(record: TrackRecord) -> Finding:
    """The shape of the scores, which Berkowitz's test takes for granted."""
    if isinstance(scores := _usable_scores(record), Finding):
        return scores
    statistic, skewness, kurtosis = _whole_sample(scores[None], record.horizon)[0, 2:]
    law = Law(record.null.of_scores(_whole_sample, record.horizon)[:, 2])
    seen = f"The scores have skewness {skewness:z.2f} and kurtosis {kurtosis:.2f}"
    return Finding.of(
        statistic,
        law.at_least(statistic),
        chi_squared(statistic, 2),
        f"{seen}: near enough to 0 and 3.",
        f"{seen}, not 0 and 3: the forecasts have the wrong shape.",
    )


def _tail_ratio(events: Events, p: float) -> Floats:
    """The likelihood ratio of a normal, censored above the cut, to the standard one.

    With depths y below the cut, precision g and the mean t deviations above the cut, the
    log-likelihood k log g - sum((g y + t)^2) / 2 + (n - k) log Phi(t) is concave, and its best
    g is the root of a quadratic. That leaves Newton's method one unknown.
    """
    cut = ndtri(p)
    some = events.counts > 0
    depth = cut - events.value
    count, first, second = events.counts[some], events.total(depth), events.total(depth**2)
    first, second = first[some], np.maximum(second[some], 1e-24)
    above = events.size - count

    def loglik(g: Floats | float, t: Floats | float) -> Floats:
        squares = g * g * second + 2 * g * t * first + count * t * t
        return count * np.log(g) - squares / 2 + above * log_ndtr(t)

    t = -ndtri(count / (events.size + 1))
    for _ in range(60):
        g = (np.sqrt((t * first) ** 2 + 4 * count * second) - t * first) / (2 * second)
        hazard = np.exp(-t * t / 2 - log_ndtr(t)) / np.sqrt(2 * np.pi)
        slope = above * hazard - g * first - count * t
        bend = above * hazard * (hazard + t) + count - first**2 / (second + count / g**2)
        step = np.clip(slope / np.maximum(bend, 1e-12), -1 - np.abs(t), 1.0)
        if not (np.abs(step) > 1e-8).any():
            break
        t = np.maximum(t + step, -1e4)  # identical depths with none above have no best fit
    ratio = np.full(events.rows, -2 * events.size * np.log1p(-p))
    ratio[some] = 2 * (loglik(g, t) - loglik(1.0, -cut))
    return np.maximum(ratio, 0.0)


def berkowitz_tail(record: TrackRecord, percent: int) -> Finding:
    if isinstance(scores := _usable_scores(record), Finding):
        return scores
    p = percent / 100
    tail = Events.where(scores < ndtri(p), scores)
    statistic = _tail_ratio(tail, p)[0]
    seen = (
        f"The forecasts' worst {percent}% caught {len(tail.day):,} of the outcomes "
        f"({about(p * record.size)} expected)"
    )
    return Finding.of(
        statistic,
        Law(record.null.of_tail(_tail_ratio, p)).at_least(statistic),
        chi_squared(statistic, 2),
        f"{seen}: their number and depth fit.",
        f"{seen}: their number or depth does not fit.",
    )
