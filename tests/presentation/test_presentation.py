import io
import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

import varcore
from varcore.cases.windows import suitable_window
from varcore.presentation import formats
from varcore.presentation.daily import beyond_upper, daily_csv
from varcore.presentation.formats import MISSING
from varcore.presentation.model import parameter_table
from varcore.presentation.outlook import Outlook
from varcore.presentation.scale import Scale


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (formats.percent(0.023449), "2.34%"),
        (formats.percent(-1e-9), "0.00%"),
        (formats.money(1234567.89, "BRL"), "1,234,568 BRL"),
        (formats.money(-12.346), "-12.35"),
        (formats.money(999.999), "1,000"),
        (formats.level_text(1 - 0.975), "2.5%"),
        (formats.level_text(1 - 0.999), "0.1%"),
        (formats.p_value_text(0.0004), "< 0.001"),
        (formats.date_text(pd.Timestamp("2020-03-09")), "2020-03-09"),
        (formats.date_text(7), "observation 7"),
        (formats.next_periods(1, "daily"), "the next trading day"),
        (formats.next_periods(10, "seven-day"), "the next 10 days"),
        (formats.horizon_text(3, "monthly"), "3-month"),
    ],
)
def test_formats(shown, expected):
    assert shown == expected


@pytest.mark.parametrize("value", [None, math.nan, math.inf])
def test_a_missing_number_is_a_dash(value):
    shown = {
        f(value) for f in (formats.number, formats.percent, formats.money, formats.p_value_text)
    }
    assert shown == {"\N{EN DASH}"}


@given(some.floats(1, 1000), some.floats(1, 1000), some.floats(1, 1e9))
def test_a_loss_is_what_the_holder_of_the_shares_loses(before, after, position):
    scale, var = Scale(position, None), math.log(before / after)
    lost = position / before * (before - after)
    assert scale.loss_money(var).item() == pytest.approx(lost, abs=1e-9 * position)
    assert scale.loss_share(var).item() == pytest.approx(lost / position, abs=1e-9)


def test_a_portfolio_is_money_already_and_ignores_the_position():
    scale = Scale(123.0, np.array([1000.0, 2000.0, 0.0]))
    assert scale.loss_money([50, 50, 0]).tolist() == [50, 50, 0]
    assert scale.loss_share([50, 50, 0]).tolist() == [0.05, 0.025, 0]


def test_the_headline(sp500):
    now = varcore.forecast(sp500, "normal", 0.975, 10)
    now = replace(now, var=-math.log(0.95), es=-math.log(0.92))
    assert Outlook.of(now, 200_000, "EUR").headline("Acme") == (
        "As of 2018-12-31, there is a 2.5% chance that a position of 200,000 EUR in Acme loses "
        "more than 10,000 EUR (5.00%) over the next 10 trading days. If that happens, expect a "
        "loss of 16,000 EUR (8.00%)."
    )
    rising = Outlook.of(replace(now, var=-math.log(1.02), es=-math.log(1.01)), 200_000)
    assert "gains less than 4,000 (2.00%)" in rising.headline("Acme")
    assert "expect a gain of 2,000 (1.00%)" in rising.headline("Acme")


def test_the_csv_against_the_prices(sp500):
    run = varcore.backtest(sp500, "normal", 0.95, 5, test_size=200)
    table = pd.read_csv(io.StringIO(daily_csv(run, 5000)), parse_dates=["origin", "target"])
    close, violations = sp500.close.iloc[:, 0], 0
    for row in table.itertuples():
        gain = 5000 * (close[row.target] / close[row.origin] - 1)
        var = 5000 * (1 - math.exp(-row.var))
        violations += -gain > var
        assert (row.realized_money, row.var_money) == pytest.approx((gain, var))
        assert row.excess_money == pytest.approx(max(-gain - var, 0))
        assert row.es_share == pytest.approx(1 - math.exp(-row.es))
    record = run.track_record
    assert (record.size, record.count, record.expected) == (200, violations, 10)


def test_a_gain_beyond_the_upper_band_is_no_violation():
    returns = [0.01, -0.01] * 50 + [0.01 * NormalDist().inv_cdf(0.999), 0.0, -0.05]
    run = varcore.backtest(varcore.from_returns(returns), "normal", window=100, test_size=3)
    assert beyond_upper(run).tolist() == [True, False, False]
    assert run.forecasts["violation"].tolist() == [False, False, True]


@given(some.integers(2, 5000), some.integers(1, 252), some.integers(2, 1300))
def test_a_suitable_window_works_whenever_any_would(returns, horizon, shortest):
    window = suitable_window(returns, horizon, shortest)
    assert (window is None) == (shortest + horizon > returns)
    assert window is None or shortest <= window <= returns - horizon


@pytest.mark.parametrize("method", ["student", "range", "har", "arls", "megarch", "egarch"])
def test_every_parameter_has_a_meaning(sp500, method):
    assert MISSING not in parameter_table(varcore.fit(sp500, method))["Meaning"].tolist()
