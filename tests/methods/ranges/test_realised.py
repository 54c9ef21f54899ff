import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varcore
from tests.methods.ranges.markets import intraday_bars, prices_of_bars
from varcore.methods.ranges.accuracy import rank
from varcore.methods.ranges.realised import Sessions
from varcore.methods.ranges.series import averaged, daily_variances, one_step_variances
from varcore.presentation.volatility import ranking_table, signature_reading


def sessions_of(bars):
    return Sessions.of(prices_of_bars(bars))


@given(st.integers(1, 14))
def test_realised_variance_equals_a_plain_loop(step):
    bars, expected = intraday_bars(3, minutes=5, count=13), []
    for _, day in bars.groupby(bars.index.date):
        closes = list(day["close"])
        path = [day["open"].iloc[0], *closes[step - 1 :: step], closes[-1]]
        expected.append(sum(np.diff(np.log(path)) ** 2))
    np.testing.assert_allclose(sessions_of(bars).variance(5 * step), expected, rtol=1e-9)


def test_it_is_unbiased_for_the_session_and_never_spans_the_night():
    realised = sessions_of(intraday_bars(1000, sigma=0.01)).variance()
    assert realised.mean() == pytest.approx(1e-4, rel=0.025)
    assert realised.std() == pytest.approx(1e-4 * np.sqrt(2 / 32), rel=0.1)


def test_short_and_partial_days_are_flagged():
    bars = intraday_bars(40)
    cut = bars.drop(bars.index[[*range(320, 334), *range(641, 672), -3, -2, -1]])
    sessions = sessions_of(cut)
    assert sessions.flagged["kind"].to_dict() == {
        pd.Timestamp("2020-01-20"): "short",
        pd.Timestamp("2020-02-03"): "short",
        pd.Timestamp("2020-02-28"): "partial",
    }
    assert list(sessions.flagged["bars"]) == [18, 1, 29]
    assert list(sessions.variance().isna()) == [day == 20 for day in range(40)]
    assert sessions_of(bars).flagged.empty


def test_the_signature_shows_noise_at_short_intervals():
    noisy = sessions_of(intraday_bars(60, 1, 480, noise=4e-4, sigma=0.01)).signature()
    for minutes in (1, 5, 30):
        expected = 1e-4 + 2 * 480 / minutes * 4e-4**2
        assert noisy["variance"][minutes] == pytest.approx(expected, rel=0.12)
    assert "above that of longer intervals" in signature_reading(noisy)
    clean = sessions_of(intraday_bars(60, 30, 16)).signature()
    assert list(clean.index) == [30, 60, 90, 120, 180, 240]
    assert "flat" in signature_reading(clean)


def test_losses_in_closed_form():
    bars = intraday_bars(30).iloc[:-10]
    sessions = sessions_of(bars)
    truth = sessions.variance()
    series = pd.DataFrame({"half": truth / 2, "double": 2 * truth, "same": truth})
    ranking, full = rank(series, sessions), truth.iloc[:-1]
    assert ranking.days == 29
    assert list(ranking.table.index) == ["same", "double", "half"]
    expected = [np.sqrt((full**2).mean()), full.mean(), np.log(2) - 0.5, 2]
    np.testing.assert_allclose(ranking.table.loc["double"], expected)
    assert ranking.table["qlike"]["half"] == pytest.approx(1 - np.log(2))
    assert list(ranking_table(ranking)["MAE rank"]) == [1, 3, 2]
    assert ranking_table(ranking)["MAE"]["double"] == pytest.approx(1e4 * full.mean())
    levelled = rank(series, sessions, same_level=True).table
    np.testing.assert_allclose(levelled[["rmse", "mae", "qlike"]], 0, atol=1e-15)


def test_a_zero_estimate_is_floored_and_too_few_days_are_refused():
    sessions = sessions_of(intraday_bars(10))
    zeros = 0 * sessions.variance().to_frame("zero")
    ranking = rank(zeros, sessions)
    assert np.isfinite(ranking.table["qlike"]).all()
    assert "10 of 10 values were raised" in ranking.notes[0]
    with pytest.raises(varcore.InputError, match="at least 5 full days"):
        rank(zeros.iloc[:4], sessions)


def test_ranges_beat_squared_returns_and_forecasts_are_dated_at_their_target():
    prices = prices_of_bars(intraday_bars(260))
    estimates = daily_variances(prices)
    losses = rank(estimates, Sessions.of(prices), same_level=True).table["rmse"]
    assert losses["gk4"] < losses["gk2"] < losses["gk0"]
    assert averaged(prices, estimates, 5)["gk4"].iloc[-1] == pytest.approx(
        estimates["gk4"].iloc[-5:].mean()
    )
    forecasts = one_step_variances(prices, window=200, test_size=3)
    assert forecasts.index[-1] == prices.close.index[-1]
    before = prices.between(None, prices.close.index[-2])
    for title, method in [("HAR on realised variance", "har:tail=model"), ("EWMA", "ewma")]:
        var = varcore.forecast(before, method, window=200).var
        assert forecasts[title].iloc[-1] == pytest.approx((var / 2.3263478740) ** 2)


def test_the_dollar_future(shared):
    prices = varcore.load(shared / "data" / "usdbrl_future_15min.csv")
    sessions = Sessions.of(prices)
    ash_wednesdays = ["2021-02-17", "2022-03-02", "2023-02-22", "2024-02-14", "2025-03-05"]
    assert list(sessions.flagged.index.astype(str)) == [*ash_wednesdays, "2025-10-01"]
    assert list(sessions.flagged["kind"]) == ["short"] * 5 + ["partial"]
    # Mota and Fernandes found the same two on the Ibovespa.
    ranking = rank(daily_variances(prices), sessions)
    assert set(ranking.table["mae"].nsmallest(2).index) == {"gk4", "gk5"}
