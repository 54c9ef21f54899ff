from dataclasses import replace

import numpy as np
import pytest
from arch.univariate import HARX
from scipy.signal import lfilter
from scipy.stats import norm

import varcore
from tests.methods.ranges.markets import (
    brownian_days,
    intraday_bars,
    moving_volatility,
    prices_of_bars,
)
from varcore.methods.base import History
from varcore.methods.distributions import StandardNormal
from varcore.methods.ranges.arma import Range
from varcore.methods.ranges.har import Har
from varcore.methods.ranges.realised import Sessions
from varcore.methods.registry import parse_method
from varcore.parallel import no_progress

Z99 = norm.ppf(0.99)


@pytest.fixture(scope="module")
def bars():
    return intraday_bars(600)


@pytest.fixture(scope="module")
def market():
    sigma = moving_volatility(3000)
    return brownian_days(3000, sigma, closed=0.3, seed=5), sigma


def whole(prices):
    return replace(History.whole(np.array(prices.log_returns())), prices=prices)


def with_variances(variances):
    """Returns whose squares, and so whose gk0, are given."""
    signs = np.random.default_rng(0).choice([-1, 1], len(variances))
    return varcore.from_returns(signs * np.sqrt(variances))


def test_har_equals_arch(bars):
    prices = prices_of_bars(bars)
    realised = Sessions.of(prices).variance().iloc[1:].to_numpy()
    theirs = HARX(1e4 * realised, lags=[1, 5, 22], rescale=False).fit(disp="off")
    ours, units = varcore.fit(prices, "har"), np.array([1e4, 1, 1, 1])
    np.testing.assert_allclose(ours.params * units, theirs.params[:4], rtol=1e-8)
    np.testing.assert_allclose(ours.std_errors * units, theirs.std_err[:4], rtol=1e-6)
    path = theirs.forecast(horizon=30).mean.iloc[-1].to_numpy() / 1e4
    for rule, variance in [("sum", path.sum()), ("sqrt", 30 * path[0])]:
        now = varcore.forecast(prices, f"har:tail=model,multiday={rule}", horizon=30)
        assert now.var == pytest.approx(Z99 * np.sqrt(variance), rel=1e-8)
        assert now.es == pytest.approx(norm.pdf(Z99) / 0.01 * np.sqrt(variance), rel=1e-8)
        assert any("leaves out the overnight move" in note for note in now.notes)


def test_the_empirical_tail_equals_a_plain_loop(market):
    prices = market[0].between(None, market[0].close.index[399])
    omega, ar, ma = varcore.fit(prices, "range:estimator=gk2,ar=1,ma=1").params
    values = (np.log(prices.high / prices.low) ** 2 / np.log(16))["X"].to_numpy()[1:]
    forecasts = [omega + ar * values.mean()]
    for value in values:
        forecasts.append(omega + ar * value + ma * (value - forecasts[-1]))
    shocks = np.sort(prices.log_returns() / np.sqrt(forecasts[:-1]))
    now = varcore.forecast(prices, "range:estimator=gk2,ar=1,ma=1")
    assert now.var == pytest.approx(-shocks[3] * np.sqrt(forecasts[-1]), rel=1e-9)


@pytest.mark.parametrize("method", ["range:ar=1,ma=1", "har:log=true,tail=evt"])
def test_the_tail_makes_up_for_the_night(market, method):
    prices, sigma = market
    run = varcore.backtest(prices, method, 0.95, test_size=2000, refit_every=50).forecasts
    truth = norm.ppf(0.95) * sigma[-2000:]
    assert (run["var"] / truth).mean() == pytest.approx(1, abs=0.07)
    assert np.corrcoef(run["var"], truth)[0, 1] > 0.8
    assert ((run["pit"] < 0.05) == run["violation"]).all()


def test_forecasts_from_logarithms_are_of_the_mean():
    logs = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(0, 0.5, 40_000))
    history = whole(with_variances(1e-4 * np.exp(logs)))
    days = np.arange(1, 31)
    expected = 1e-4 * np.exp(0.8**days * logs[-1] + 0.125 * (1 - 0.64**days) / 0.36)
    forecasts = Range("gk0", 1, 0, log=True).fitted(history).outlook(30).variances[0]
    np.testing.assert_allclose(forecasts, expected, rtol=0.03)


@pytest.mark.parametrize("method", [Range(), Range(log=True), Har(), Har(log=True)], ids=str)
def test_simulated_paths_have_the_summed_variance(market, method):
    dynamics = method.fitted(whole(market[0]))
    paths = dynamics.simulated(StandardNormal(), 20, 50_000, 0, no_progress)
    quantiles = np.array([paths.quantile(p)[0] for p in np.arange(0.0005, 1, 0.001)])
    summed = dynamics.outlook(20).variances.sum()
    assert quantiles.var() == pytest.approx(summed, rel=0.04)
    assert -paths.quantile(0.001)[0] > norm.ppf(0.999) * np.sqrt(summed)


@pytest.mark.parametrize("tail", ["model", "empirical", "evt"])
def test_simulation_keeps_the_link_between_falls_and_volatility(sp500, tail):
    method = parse_method(f"range:log=true,multiday=simulate,tail={tail}")
    paths = method.predict(whole(sp500), 21, no_progress).distribution
    low, middle, high = (paths.quantile(p)[0] for p in (0.01, 0.5, 0.99))
    assert middle - low > 1.1 * (high - middle)


def test_a_negative_forecast_gives_way_to_the_average():
    variances = 1e-4 * np.r_[np.tile([0.2, 1.8], 200), 9]
    now = varcore.forecast(with_variances(variances), "range:estimator=gk0,ar=1,ma=0,tail=model")
    assert now.var == pytest.approx(Z99 * np.sqrt(variances.mean()))
    assert any("zero or negative" in note for note in now.notes)


def test_zero_variances_are_raised_before_logarithms():
    variances = np.random.default_rng(0).uniform(1e-4, 2e-4, 300)
    variances[::100] = 0
    now = varcore.forecast(with_variances(variances), "har:estimator=gk0,log=true")
    assert 0.01 < now.var < 0.02
    assert any("up to 3 of a window's daily variances" in note for note in now.notes)


def test_an_explosive_har_falls_back_on_the_last_good_fit():
    variances = np.random.default_rng(0).uniform(1e-4, 2e-4, 200)
    history = whole(with_variances(np.r_[variances, 2e-4 * 1.3 ** np.arange(20)]))
    history = replace(history, starts=np.array([0, 20]), ends=np.array([200, 220]))
    dynamics = Har(estimator="gk0").fitted(history)
    assert list(dynamics.status) == ["ok", "fallback"]
    np.testing.assert_array_equal(dynamics.ar[1], dynamics.ar[0])
    assert list(Har(estimator="gk0").fitted(history.rows(slice(1, 2))).status) == ["failed"]


def test_har_reports_its_days_and_bars(bars):
    prices = prices_of_bars(bars.drop(bars.index[[*range(3200, 3215), -2, -1]]))
    short, coarse, partial = varcore.forecast(prices, "har:interval=5").notes
    assert short.startswith("On 1 of 599 days trading was short")
    assert "15 minutes apart" in coarse
    assert "is partial" in partial
    assert varcore.backtest(prices, "har", window=200, test_size=5).notes == ()
    hourly = varcore.forecast(prices, "har:interval=60").var
    assert hourly != varcore.forecast(prices, "har").var


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        ("range", "needs open, high and low prices"),
        ("range:estimator=gk2", "needs high and low prices"),
        ("har", "no intraday bars.*estimator=gk0"),
        ("har:estimator=realised", "needs intraday bars"),
        ("range:ar=0,ma=0", "nothing is forecast"),
    ],
)
def test_refusals_give_the_reason(sp500, method, reason):
    with pytest.raises(varcore.InputError, match=reason):
        varcore.forecast(replace(sp500, open=None, high=None, low=None), method)


def test_what_other_data_supports(sp500):
    assert "portfolio" in Range().unavailable(None)
    assert Range("gk0").unavailable(None) is None
    no_opens = varcore.forecast(replace(sp500, open=None), "range:estimator=gk2")
    assert no_opens.var == pytest.approx(varcore.forecast(sp500, "range:estimator=gk2").var)
    auto = varcore.forecast(sp500, "har")
    assert auto.var == varcore.forecast(sp500, "har:estimator=gk4").var
    assert "har forecasts GK4" in auto.notes[0]
