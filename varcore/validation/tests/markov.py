"""Christoffersen's tests: does a violation make the next one likelier?"""

from functools import lru_cache

import numpy as np
from scipy.special import xlogy

from varcore.arrays import Floats
from varcore.data.wording import counted
from varcore.validation.tests.coverage import count_probabilities, log_choose, rate_ratio
from varcore.validation.tests.events import Events
from varcore.validation.tests.finding import Finding, chi_squared
from varcore.validation.tests.null import Law, Null
from varcore.validation.tests.wording import tally, too_few_forecasts
from varcore.validation.track_record import TrackRecord

_MOST_PATTERNS = 200_000
_NEGLIGIBLE = 1e-14


def _patterns(events: Events) -> Floats:
    """All that the tests depend on: violations, repeats, and whether each end is a violation."""
    repeats = (events.waits == 1) & ~events.is_first
    marks = (repeats, events.day == 0, events.day == events.size - 1)
    return np.column_stack([events.counts, *map(events.total, marks)])


def _ratios(patterns: Floats, size: int, p: float) -> Floats:
    """The likelihood ratios of independence and of conditional coverage."""
    count, n11, first, last = patterns.T
    n01, n10 = count - first - n11, count - last - n11
    n00 = size - 1 - n01 - n10 - n11

    def best_fit(quiet: Floats, violated: Floats) -> Floats:
        total = np.maximum(quiet + violated, 1)
        return xlogy(quiet, quiet / total) + xlogy(violated, violated / total)

    gain = best_fit(n00, n01) + best_fit(n10, n11) - best_fit(n00 + n10, n01 + n11)
    ratio = np.maximum(2 * gain, 0.0)
    return np.column_stack([ratio, ratio + rate_ratio(count, size, p)])


def _enumerated(size: int, p: float) -> tuple[Floats, Floats] | None:
    """Every pattern that is not vanishingly rare, with its chance; None if there are too many.

    k violations in r runs can be laid out in C(k - 1, r - 1) ways, and so can the quiet days.
    """
    counts = np.flatnonzero(count_probabilities(Null(size), p) > _NEGLIGIBLE)
    if 4 * len(counts) * counts[-1] > _MOST_PATTERNS:
        return None
    grid = np.meshgrid(counts, np.arange(max(counts[-1], 1)), [0, 1], [0, 1])
    count, repeats, first, last = (axis.ravel() for axis in grid)

    def log_layouts(days: np.ndarray, runs: np.ndarray) -> Floats:
        ways = np.where((days == 0) & (runs == 0), 0.0, -np.inf)
        some = (runs >= 1) & (runs <= days)
        ways[some] = log_choose(days[some] - 1, runs[some] - 1)
        return ways

    runs = count - repeats
    ways = log_layouts(count, runs) + log_layouts(size - count, runs + 1 - first - last)
    chance = np.exp(ways + count * np.log(p) + (size - count) * np.log1p(-p))
    possible = (chance > 0) & (runs >= np.maximum(first, last))
    return np.column_stack([count, repeats, first, last])[possible], chance[possible]


@lru_cache(maxsize=16)
def _exact_laws(size: int, p: float) -> list[Law] | None:
    if (exact := _enumerated(size, p)) is None:
        return None
    return [Law(ratio, exact[1]) for ratio in _ratios(exact[0], size, p).T]


def _sample_ratios(events: Events, p: float) -> Floats:
    return _ratios(_patterns(events), events.size, p)


def _law(null: Null, p: float, column: int) -> Law:
    exact = _exact_laws(null.size, p) if null.horizon == 1 else None
    return exact[column] if exact else Law(null.of_tail(_sample_ratios, p)[:, column])


def repeats(record: TrackRecord) -> tuple[int, bool]:
    """How many violations directly followed another, and whether that exceeds their share."""
    count, repeated, first, last = _patterns(record.violations)[0]
    return int(repeated), bool(repeated * (record.size - 1) > (count - first) * (count - last))


def _test(record: TrackRecord, joint: bool, passed: str, rejected: str) -> Finding:
    if record.size < 2:
        return Finding.impossible(too_few_forecasts(record, 2))
    statistic = _sample_ratios(record.violations, record.p)[0, int(joint)]
    p_value = _law(record.null, record.p, int(joint)).at_least(statistic)
    return Finding.of(statistic, p_value, chi_squared(statistic, 1 + joint), passed, rejected)


def independence(record: TrackRecord) -> Finding:
    repeated, bunched = repeats(record)
    seen = f"{repeated:,} of {counted(record.count, 'violation')} came straight after another"
    cause = "chance" if record.horizon == 1 else "the overlap of the forecasts"
    passed = f"{seen}: {cause} can explain that."
    if record.count == 0:
        passed = "There are no violations, so none can cluster."
    elif record.count == record.size:
        passed = "Every forecast was violated, which leaves no pattern to find."
    rejected = f"{seen}: {'more' if bunched else 'fewer'} than {cause} explains"
    if record.horizon > 1 and record.count > record.expected:
        rejected += ", which a surplus of violations can cause by itself"
    return _test(record, False, passed, f"{rejected}.")


def conditional_coverage(record: TrackRecord) -> Finding:
    return _test(
        record,
        True,
        "Number and timing of the violations, taken together, fit a correct model.",
        f"Number and timing, taken together, do not fit a correct model ({tally(record)}).",
    )
