from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.methods.ranges.markets import brownian_days, prices_of
from varcore.methods.base import History
from varcore.methods.ranges.estimators import ESTIMATORS, Candles, yang_zhang
from varcore.methods.ranges.measure import RangeMeasure

DAYS, CLOSED = 60_000, 0.25
SESSION_ONLY = {"gk2", "gk4", "gk5", "rs"}


@cache
def market(**settings):
    return brownian_days(DAYS, **settings)


def measure(name, prices, closed=None):
    history = replace(History.whole(np.array(prices.log_returns())), prices=prices)
    return RangeMeasure(ESTIMATORS[name], history, closed)


def values(name, prices, closed=None):
    measured = measure(name, prices, closed)
    return measured.table(measured.history)[0]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("gk0", 4.0),
        ("gk1", 1 / 0.5 + 1 / 1.5),
        ("gk2", 9.016844),
        ("gk3", 0.17 / 0.25 + 0.83 * 9.016844 / 0.75),
        ("gk4", 12.775 - 0.019 * 13 - 0.383),
        ("gk5", 12.5 - 0.386294),
        ("gk6", 0.12 / 0.25 + 0.88 * 12.145 / 0.75),
        ("rs", 3 * 2 + 2 * 3),
        ("yz", 1 + 0.145299 + 0.854701 * 12),
    ],
)
def test_a_day_worked_by_hand(name, expected):
    day = prices_of(*np.array([[0.01], [0.03], [-0.02], [0.01]]))
    assert 1e4 * values(name, day, 0.25)[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("closed", [CLOSED, None])
@pytest.mark.parametrize("name", ESTIMATORS)
def test_unbiased_for_what_it_measures(name, closed):
    truth = 1e-4 * (1 - CLOSED if name in SESSION_ONLY else 1)
    ratios = values(name, market(closed=CLOSED), closed) / truth
    assert ratios.mean() == pytest.approx(1, abs=3.5 * ratios.std() / np.sqrt(DAYS))


@pytest.mark.parametrize(
    ("name", "closed", "efficiency"),
    [("gk1", CLOSED, 2), ("gk2", 0, 4.91), ("gk4", 0, 7.4), ("gk5", 0, 7.4), ("gk6", CLOSED, 8.4)],
)
def test_efficiency_over_squared_returns(name, closed, efficiency):
    spread = values(name, market(closed=closed), closed or None).var()
    assert 2e-8 / spread == pytest.approx(efficiency, rel=0.04)


@pytest.mark.parametrize(("name", "rate"), [("gk2", 1.34), ("gk4", 1.86), ("rs", 1.86)])
def test_a_range_seen_at_intervals_falls_short_by_the_stated_amount(name, rate):
    """Each extreme is missed by 0.5826 of one step's deviation, to first order."""
    steps = 400
    prices = brownian_days(8000, steps=steps, continuous=False)
    assert values(name, prices).mean() / 1e-4 == pytest.approx(1 - rate / np.sqrt(steps), abs=0.02)


def test_only_rogers_satchell_and_yang_zhang_ignore_a_drift():
    prices = brownian_days(6000, closed=CLOSED, drift=0.015)
    candles = measure("yz", prices).candles
    assert values("rs", prices).mean() == pytest.approx(0.75e-4, rel=0.03)
    assert np.nanmean(yang_zhang(candles, 21)) == pytest.approx(1e-4, rel=0.03)
    assert values("gk4", prices).mean() > 1.2 * 0.75e-4


def test_yang_zhang_over_several_days_follows_its_definition():
    prices = brownian_days(10, closed=CLOSED)
    o, h, low, c = (
        np.log(table["X"].to_numpy())
        for table in (prices.open, prices.high, prices.low, prices.close)
    )
    k = 0.34 / (1.34 + 11 / 9)
    ranges = ((h - c) * (h - o) + (low - c) * (low - o))[1:].mean()
    expected = np.var(o[1:] - c[:-1], ddof=1) + k * np.var((c - o)[1:], ddof=1) + (1 - k) * ranges
    candles = Candles.of(prices, np.diff(c))
    assert yang_zhang(candles, 10)[-1] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["gk1", "gk3", "gk6"])
def test_opens_that_repeat_the_close_are_counted_and_bias_nothing(name):
    prices = market(closed=0)
    assert values(name, prices).mean() == pytest.approx(1e-4, rel=0.02)
    assert "On 60,000 of 60,000 days the open merely repeats" in measure(name, prices).notes()[0]
    assert measure("gk2", prices).notes() == ()


def test_flawed_days_are_repaired_and_counted():
    prices = brownian_days(50, closed=CLOSED)
    prices.high.iloc[[3, 4]] = np.nan
    prices.low.iloc[5] = 0.0
    for table in (prices.open, prices.high, prices.low):
        table.iloc[10] = prices.close.iloc[10]
    prices.high.iloc[20] = prices.low.iloc[20]
    squares = np.array(prices.log_returns()) ** 2
    for name in ("gk4", "gk6"):
        np.testing.assert_allclose(values(name, prices)[[2, 3, 4, 9]], squares[[2, 3, 4, 9]])
    missing, flat, widened = measure("gk4", prices).notes()
    assert missing.startswith("On 3 of 50 days a price is missing")
    assert flat.startswith("On 1 of 50 days the high equals the low")
    assert widened.startswith("On 1 of 50 days the open or close lay outside")


@given(st.lists(st.floats(-0.3, 0.3), min_size=4, max_size=4), st.sampled_from(list(ESTIMATORS)))
def test_no_quotes_give_a_negative_variance(moves, name):
    assert values(name, prices_of(*np.array(moves)[:, None]), 0.3)[0] >= 0
