"""What holds for range, har, arls and megarch alike: a forecast depends on its window alone."""

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.methods.ranges.markets import intraday_bars, prices_of_bars
from varcore.methods.base import History
from varcore.methods.registry import parse_method
from varcore.parallel import no_progress

METHODS = [
    "range",
    "range:estimator=gk6,log=true,multiday=simulate,paths=500",
    "har:multiday=simulate,tail=evt,paths=500",
    "har:estimator=gk3,log=true",
    "arls:tail=evt",
    "megarch:tail=empirical",
]
ON_RETURNS = ["range:estimator=gk0", "har:estimator=gk0,log=true", "arls:tail=empirical", "megarch"]


@pytest.fixture(scope="module")
def bars():
    return intraday_bars(540, count=8, minutes=60)


def run(bars, method, **settings):
    settings = {"horizon": 5, "window": 450, "test_size": 40} | settings
    return varcore.backtest(prices_of_bars(bars), method, **settings).forecasts[["var", "es"]]


@pytest.mark.parametrize("window", [450, None])
@pytest.mark.parametrize("method", METHODS)
def test_the_future_changes_no_earlier_forecast(bars, method, window):
    changed, origin = bars.copy(), bars.index[-8 * 20 - 1].normalize()
    changed.iloc[-8 * 20 :] = 3 * intraday_bars(20, count=8, sigma=0.05, seed=9).to_numpy()
    changed = changed.drop(changed.index[-8 * 20 :: 3])
    before, after = (run(table, method, window=window) for table in (bars, changed))
    pd.testing.assert_frame_equal(before[:origin], after[:origin], check_exact=True)
    assert (before["var"] != after["var"]).sum() == 15


@pytest.mark.parametrize("method", METHODS)
def test_units_threads_and_days_before_the_window_do_not_matter(bars, method, monkeypatch):
    monkeypatch.setattr("varcore.methods.least_squares._BLOCK_VALUES", 5000)
    monkeypatch.setenv("VARCORE_THREADS", "3")
    expected = run(bars, method)
    monkeypatch.setenv("VARCORE_THREADS", "1")
    pd.testing.assert_frame_equal(run(bars, method), expected, check_exact=True)
    pd.testing.assert_frame_equal(run(bars.iloc[8 * 45 :], method), expected, rtol=1e-9, atol=0)
    pd.testing.assert_frame_equal(run(1234.5 * bars, method), expected, rtol=1e-5, atol=0)


@pytest.mark.parametrize("method", ON_RETURNS)
def test_windows_laid_end_to_end(sp500, method):
    """As a portfolio lays them: each origin's own version of nearly the same days."""
    market, chosen = np.array(sp500.log_returns()), parse_method(method)
    returns = np.r_[market[:500], 1.1 * market[1:502], 0.9 * market[2:504]]
    apart = History(returns, np.array([0, 500, 1001]), np.array([500, 1001, 1503]))
    together = chosen.predict(apart, 10, no_progress).distribution.quantile(0.01)
    for origin, quantile in enumerate(together):
        alone = chosen.predict(History.whole(100 * apart.window(origin)), 10, no_progress)
        assert alone.distribution.quantile(0.01)[0] == pytest.approx(100 * quantile, rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_between_refits_forecasts_still_follow_the_market(bars, method):
    daily, seldom = (run(bars, method, refit_every=every)["var"] for every in (1, 7))
    np.testing.assert_allclose(seldom[::7], daily[::7], rtol=1e-4)
    assert seldom.nunique() == 40
    assert (seldom != daily).sum() >= 34


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ON_RETURNS)
def test_a_window_without_a_move_falls_back(sp500, method):
    returns = np.r_[sp500.log_returns()[:330], np.zeros(340), 0.01, -0.02, 0.01]
    result = varcore.backtest(varcore.from_returns(returns), method, 0.95, window=320)
    forecasts = result.forecasts
    assert np.isfinite(forecasts[["var", "es", "pit"]]).all(axis=None)
    assert forecasts["status"].iloc[0] == "ok"
    assert forecasts["status"].iloc[-5] == "fallback"
    assert any("last good parameters" in note for note in result.notes)


@pytest.mark.parametrize("method", ["range", "har", "arls", "megarch"])
def test_every_horizon_runs_from_the_shortest_window_and_the_default(sp500, method):
    for horizon in (1, 252):
        shortest = parse_method(method).shortest_window(horizon, 0.99)
        for window in (shortest, 1000):
            now = varcore.forecast(sp500, method, horizon=horizon, window=window)
            assert 0.005 < now.var / np.sqrt(horizon) < now.es / np.sqrt(horizon) < 0.1
        with pytest.raises(varcore.InputError, match=f"at least {shortest}"):
            varcore.forecast(sp500, method, horizon=horizon, window=shortest - 1)
