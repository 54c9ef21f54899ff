"""The simulated null, and the size and power that it gives."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from benchmarks import size_and_power as study
from varcore.validation.evaluation import TESTS, table_of
from varcore.validation.tests.coverage import acceptance_interval, count_probabilities
from varcore.validation.tests.density import _tail_ratio
from varcore.validation.tests.durations import _wait_ratios, weibull_fit
from varcore.validation.tests.events import Events
from varcore.validation.tests.markov import _sample_ratios
from varcore.validation.tests.null import Law, Null, forget
from varcore.validation.tests.shortfall import _excesses
from varcore.validation.track_record import TrackRecord

# The slow dynamic quantile test gets fewer samples of its own.
QUICK = [name for name in TESTS if name != "dynamic_quantile"]


def margin(samples):
    """What chance adds to the largest of many rejection rates near 5%."""
    return 3.5 * np.sqrt(0.05 * 0.95 / samples)


@pytest.mark.parametrize(("horizon", "samples"), [(1, 200), (10, 1000), (21, 200), (63, 200)])
def test_a_correct_model_is_rejected_one_time_in_twenty(horizon, samples):
    rates = study.rejection_rates(study.normal(horizon, samples), QUICK)
    assert rates["p_value"].max() <= 0.05 + margin(samples), rates
    assert rates.loc["berkowitz_tail_10", "p_value"] >= 0.02
    if horizon > 1:
        assert rates.loc["conditional_coverage", "p_textbook"] > 0.9


def test_size_under_garch_t():
    records = list(study.garch_t(10, 300, paths=100_000))
    assert np.mean([record.count for record in records]) == pytest.approx(10, abs=1.5)
    assert study.rejection_rates(records, QUICK)["p_value"].max() <= 0.07 + margin(300)
    dynamic = study.rejection_rates(records[:100], ["dynamic_quantile"])
    assert dynamic.loc["dynamic_quantile", "p_value"] <= 0.05 + margin(100)


@pytest.mark.parametrize(("horizon", "least"), [(1, 0.95), (10, 0.70)])
def test_kupiec_catches_a_var_that_is_30_percent_too_low(horizon, least):
    rates = study.rejection_rates(study.understated(horizon, 300), ["kupiec", "overall"])
    assert rates["p_value"].min() >= least


def test_es_tests_keep_their_size_on_a_very_fat_tail():
    law, random = stats.t(3), np.random.default_rng(3)
    var = law.isf(0.025)
    es = law.expect(lambda x: x, lb=var) / 0.025
    records = [
        TrackRecord.checked(random.standard_t(3, 1000), var, 0.975, 1, es) for _ in range(600)
    ]
    rates = study.rejection_rates(
        records, ["mcneil_frey", "acerbi_szekely_z1", "acerbi_szekely_z2"]
    )
    assert rates["p_value"].between(0.02, 0.08).all(), rates


@pytest.mark.parametrize("worst_point", [False, True])
@pytest.mark.parametrize("horizon", [2, 21])
def test_overlapping_counts_against_a_plain_simulation(horizon, worst_point):
    days = np.random.default_rng(5).standard_normal((3000, 120 + horizon - 1))
    paths = sliding_window_view(days, horizon, axis=1).cumsum(axis=2)
    outcomes = paths.min(axis=2) if worst_point else paths[..., -1]
    counts = (outcomes < np.quantile(outcomes, 0.05)).sum(axis=1)
    chances = count_probabilities(Null(120, horizon, worst_point), 0.05)
    assert chances @ np.arange(121) == pytest.approx(6, rel=0.04)
    plain = np.bincount(counts, minlength=121).cumsum() / len(counts)
    assert np.abs(chances.cumsum() - plain).max() < 0.03


@pytest.mark.parametrize("horizon", [1, 10])
def test_the_interval_holds_exactly_the_counts_that_the_binomial_test_passes(horizon):
    records = [
        TrackRecord.checked(-2.0 * (np.arange(400) < k), 1.0, 0.9, horizon) for k in range(120)
    ]
    passed = [record.count for record in records if TESTS["binomial"].run(record).verdict == "pass"]
    assert acceptance_interval(records[0]) == (passed[0], passed[-1])


@pytest.mark.parametrize(
    "statistic", [weibull_fit, _wait_ratios, _sample_ratios, _tail_ratio, _excesses]
)
def test_a_batch_gives_what_its_rows_give_alone(statistic):
    scores = np.random.default_rng(8).standard_normal((60, 25))
    scores[[0, -1]] = 1
    inside = scores < stats.norm.ppf(0.1)
    batch = statistic(Events(60, 25, *np.nonzero(inside), scores[inside]), 0.1)
    alone = [statistic(Events.where(*row), 0.1)[0] for row in zip(inside, scores, strict=True)]
    np.testing.assert_allclose(batch, alone, rtol=1e-6, atol=1e-7)


def test_ties_count_against_rejection_and_undefined_samples_do_not_count():
    assert Law(np.array([1.0, 2.0, 2.0 - 1e-12, np.nan])).at_least(2.0) == 3 / 4


def test_same_numbers_on_any_number_of_threads(monkeypatch):
    record, tables = next(study.normal(5, 1)), []
    names = ["kupiec", "duration", "berkowitz"]
    for threads in ("1", "3"):
        monkeypatch.setenv("VARCORE_THREADS", threads)
        forget()
        with ThreadPoolExecutor(2) as visitors:
            tables += visitors.map(lambda _: table_of(record, names), range(2))
    assert all(table.equals(tables[0]) for table in tables)
