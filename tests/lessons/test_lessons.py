import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from varcore.lessons import clustering, diversification, fat_tails, overlap, square_root
from varcore.lessons.catalogue import LESSONS


def percentages(sentence):
    return [float(text) for text in re.findall(r"([\d.]+)%", sentence)]


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_the_control_moves_the_chart_and_the_sentence(lesson):
    control = lesson.control
    assert control.default in control.values
    first, last = (lesson.scene(control.values[end]) for end in (0, -1))
    assert first.takeaway != last.takeaway
    assert first.figure != last.figure
    assert not re.search(r"nan|inf|-0\b", first.takeaway + last.takeaway)
    assert len(lesson.text.split()) < 60


def test_var_and_es_are_the_order_statistic_and_the_mean_beyond_it(sp500):
    losses = np.sort(-sp500.close["sp500"].pct_change().dropna())[::-1]
    scene = LESSONS["var-and-es"].scene(0.99)
    _, var, es = percentages(scene.takeaway)
    assert 100 * losses[50] - 0.005 <= var <= 100 * losses[49] + 0.005
    assert es == pytest.approx(100 * losses[:50].mean(), abs=0.005)
    assert sum(scene.figure.data[0].y) == 50


def test_fat_tails_counts_the_falls(sp500):
    returns = sp500.log_returns()
    seen = (stats.zscore(returns, ddof=1) < -4).sum()
    assert fat_tails.falls(returns).loc[4].tolist() == pytest.approx([seen, 5030 / 31574], 1e-4)
    assert f"on {seen} days in 20 years" in fat_tails.scene(4.0).takeaway


@given(share=st.floats(0, 1))
def test_shuffling_keeps_every_return(sp500, share):
    returns = sp500.log_returns()
    assert np.array_equal(np.sort(clustering.shuffled(returns, share)), np.sort(returns))


def test_shuffling_destroys_the_clusters():
    after_wild, after_other = percentages(clustering.scene(0.0).takeaway)
    assert after_wild > 4 * after_other
    assert percentages(clustering.scene(1.0).takeaway)[1:] == pytest.approx([5, 5], abs=2)


def test_the_rule_is_too_low_in_calm_and_too_high_in_a_storm():
    calm, stormy = (-np.log1p(-square_root.losses(mood)) for mood in ("calm", "stormy"))
    assert calm.loc[63, "sqrt"] == pytest.approx(np.sqrt(63) * calm.loc[1, "simulate"])
    assert calm.loc[63, "sqrt"] < calm.loc[63, "simulate"]
    assert stormy.loc[63, "sqrt"] > stormy.loc[63, "simulate"]


def test_only_the_textbook_test_blames_a_perfect_model_for_overlap():
    counts = np.arange(1, 100)
    ratio = 2 * (
        stats.binom.logpmf(counts, 504, counts / 504) - stats.binom.logpmf(counts, 504, 0.05)
    )
    exact = 100 * stats.binom.pmf(counts[ratio > 3.8415], 504, 0.05).sum()
    rates = {horizon: percentages(overlap.scene(horizon).takeaway) for horizon in (1, 10, 63)}
    assert rates[1][0] == pytest.approx(exact, abs=1.5)
    assert 35 < rates[10][0] < 50 < 70 < rates[63][0]
    assert all(2 <= valid <= 7 for _, valid in rates.values())


@given(st.floats(-1, 1))
def test_the_mix_follows_the_covariance_matrix(correlation):
    table = diversification.mixes(correlation)
    parts = np.array([0.7 * table.loc[0, "added"], 0.3 * table.loc[100, "added"]])
    variance = parts @ np.array([[1, correlation], [correlation, 1]]) @ parts
    assert table.loc[30, "together"] == pytest.approx(np.sqrt(variance))
    assert (table["together"] <= table["added"] + 1e-15).all()
