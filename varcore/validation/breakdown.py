"""A track record cut by time and by probability, beside the range a correct model stays in."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from varcore.arrays import Floats, Ints
from varcore.validation.tests.coverage import acceptance_interval, kupiec
from varcore.validation.tests.events import Events
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light
from varcore.validation.track_record import TrackRecord

_MOST_POINTS = 250
_BINS = 20
_QQ_TAIL = 0.1


def _middle_95(samples: np.ndarray) -> dict[str, Floats]:
    low, high = np.quantile(samples, [0.025, 0.975], axis=0, method="inverted_cdf")
    return {"low": low, "high": high}


def _checkpoints(size: int) -> Ints:
    return np.unique(np.linspace(0, size - 1, _MOST_POINTS).round().astype(np.int64))


def _running_counts(events: Events) -> np.ndarray:
    points = _checkpoints(events.size)
    cell = events.row * len(points) + np.searchsorted(points, events.day)
    counts = np.bincount(cell, minlength=events.rows * len(points))
    return counts.reshape(events.rows, -1).cumsum(axis=1, dtype=np.int32)


def running_band(record: TrackRecord) -> pd.DataFrame:
    """By date: the expected running count of violations, and its 95% range on that date."""
    points = _checkpoints(record.size)
    if record.horizon == 1:
        from scipy.stats import binom

        low, high = binom.interval(0.95, points + 1, record.p)
        band = {"low": low, "high": high}
    else:
        band = _middle_95(record.null.over_tails(_running_counts, record.p))
    return pd.DataFrame({"expected": record.p * (points + 1), **band}, record.dates[points])


def running_count(record: TrackRecord) -> pd.Series:
    return pd.Series(record.violated.cumsum(), record.dates)


def rolling_count(record: TrackRecord) -> pd.Series:
    """Violations among the 250 forecasts up to each date; empty for a shorter record."""
    return pd.Series(record.violated, record.dates).rolling(BASEL_DAYS).sum().dropna().astype(int)


def _bin_counts(scores: Floats) -> np.ndarray:
    edges = ndtri(np.arange(1, _BINS) / _BINS)
    below = np.column_stack([np.count_nonzero(scores < edge, axis=1) for edge in edges])
    return np.diff(below, axis=1, prepend=0, append=scores.shape[1]).astype(np.int32)


def pit_histogram(record: TrackRecord) -> pd.DataFrame:
    """By the middle of each of 20 bins: its count, and the count's 95% range."""
    assert record.scores is not None
    band = _middle_95(record.null.of_scores(_bin_counts))
    columns = {"count": _bin_counts(record.scores[None])[0], "expected": record.size / _BINS}
    return pd.DataFrame(columns | band, (np.arange(_BINS) + 0.5) / _BINS)


def _tail_ranks(size: int) -> Ints:
    """Every rank far out in the tail, and ever fewer further in."""
    last = max(1.0, size * _QQ_TAIL)
    return np.unique(np.geomspace(1, last, _MOST_POINTS).astype(np.int64)) - 1


def _lowest(scores: Floats) -> np.ndarray:
    return np.sort(scores.astype(np.float32), axis=1)[:, _tail_ranks(scores.shape[1])]


def tail_quantiles(record: TrackRecord) -> pd.DataFrame:
    """The worst tenth of the outcomes as normal scores, against where their ranks belong."""
    assert record.scores is not None
    ranks = _tail_ranks(record.size)
    rows = np.argsort(record.scores, kind="stable")[ranks]
    columns = {
        "expected": ndtri((ranks + 0.5) / record.size),
        "observed": record.scores[rows],
        "pit": ndtr(record.scores[rows]),
    }
    return pd.DataFrame(columns | _middle_95(record.null.of_scores(_lowest)), record.dates[rows])


def years_of(record: TrackRecord) -> Ints:
    """The calendar year of each outcome; undated ones are numbered in blocks of 250."""
    if isinstance(record.dates, pd.DatetimeIndex):
        return record.dates.year.to_numpy(np.int64)
    return np.arange(record.size) // BASEL_DAYS + 1


def by_year(record: TrackRecord) -> pd.DataFrame:
    years, rows = years_of(record), {}
    for year in np.unique(years):
        part = record.part(years == year)
        low, high = acceptance_interval(part)
        rows[int(year)] = {
            "forecasts": part.size,
            "violations": part.count,
            "expected": part.expected,
            "low": low,
            "high": high,
            "p_value": kupiec(part).p_value,
            "zone": traffic_light(part).zone,
        }
    return pd.DataFrame.from_dict(rows, orient="index")
