import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

import varcore
from varcore.methods.base import History
from varcore.methods.ranges.arma import Range, fit_arma, starting_points
from varcore.methods.ranges.dynamics import Observed


@pytest.fixture(scope="module")
def nasdaq():
    return varcore.load("sample:nasdaq")


def windows(prices, count, size=1000):
    returns = np.array(prices.log_returns())
    ends = np.linspace(len(returns), size, count).astype(np.int64)[::-1]
    return History(returns, ends - size, ends, prices=prices)


def observed(values):
    return Observed(values[None].copy(), np.array([len(values)]), np.ones(1), np.zeros(1, int))


def errors(values, coefficients, p):
    return lfilter([1, *-coefficients[:p]], [1, *coefficients[p:]], values - values.mean())


@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([0.7], []),
        ([], [0.5]),
        ([0.9], [-0.5]),
        ([1.2, -0.5], [0.4, 0.3]),
        ([0.5, 0, 0.3], [0.3, 0, 0.4]),
    ],
)
def test_it_finds_the_least_squares_of_a_known_process(ar, ma):
    shocks = np.random.default_rng(0).standard_normal(3000)
    values, p = 5 + lfilter([1, *ma], [1, *-np.array(ar)], shocks), len(ar)
    found, status = fit_arma(observed(values), p, *starting_points(p, len(ma)))
    expected = least_squares(lambda x: errors(values, x, p), [*ar, *ma], xtol=1e-14, ftol=1e-14).x
    assert status[0] == "ok"
    np.testing.assert_allclose(found[0, 1:], expected, atol=1e-5)
    np.testing.assert_allclose(found[0, 1:], [*ar, *ma], atol=0.08)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("p", "q"), [(1, 0), (2, 0), (1, 1), (2, 2)])
def test_against_statsmodels_on_real_ranges(nasdaq, p, q):
    """Conditional least squares differs from the exact likelihood only in the first days."""
    history = windows(nasdaq, 1)
    dynamics = Range(ar=p, ma=q).fitted(history)
    values = 1e4 * dynamics.measure.table(history)[0]
    model = ARIMA(values, order=(p, 0, q))
    theirs = model.fit(cov_type="none")
    ours = model.filter([values.mean(), *dynamics.ar[0], *dynamics.ma[0], theirs.params[-1]])
    assert ours.llf > theirs.llf - 0.1
    forecasts = 1e4 * dynamics.outlook(10).variances[0]
    np.testing.assert_allclose(forecasts, ours.forecast(10), rtol=1e-6)
    assert forecasts[0] == pytest.approx(theirs.forecast()[0], rel=0.03)
    # With ARMA(2,2) statsmodels stops at a lower optimum here, whose later forecasts differ.
    if ours.llf < theirs.llf + 0.1:
        np.testing.assert_allclose(forecasts, theirs.forecast(10), rtol=0.03)


@pytest.mark.parametrize("log", [False, True])
def test_random_starts_rarely_find_a_better_optimum(nasdaq, log):
    history, method = windows(nasdaq, 30), Range(log=log)
    table = Observed.of(method.measure(history), history, log)
    starts = np.tanh(np.random.default_rng(1).normal(0, 1.3, (40, 4))) * 0.999
    ours, best = (
        np.array(
            [
                (errors(row, fit[1:], 2) ** 2).sum()
                for row, fit in zip(table.values, fits, strict=True)
            ]
        )
        for fits, _ in (method.estimate(table), fit_arma(table, 2, starts, len(starts)))
    )
    lost = 500 * np.log(ours / best)
    assert (lost > 0.01).sum() <= 2
    assert lost.max() < 2


@given(st.integers(0, 10_000), st.integers(0, 3), st.integers(1, 3), st.booleans())
def test_every_fit_is_stationary_and_invertible(seed, p, q, trending):
    values = np.random.default_rng(seed).standard_t(2, 150)
    values = values.cumsum().cumsum() if trending else values
    found = fit_arma(observed(values), p, *starting_points(p, q))[0][0, 1:]
    roots = [*np.roots([1, *-found[:p]]), *np.roots([1, *found[p:]])]
    assert np.abs(roots).max() < 1 + 1e-6


def test_spare_starts_are_tried_when_the_usual_ones_fail():
    values = lfilter([1], [1, -0.6], np.random.default_rng(0).standard_normal(500))
    found, status = fit_arma(observed(values), 1, np.array([[np.nan], [0.1]]), 1)
    assert status[0] == "retried"
    assert found[0, 1] == pytest.approx(0.6, abs=0.08)


@pytest.mark.parametrize(("level", "low", "high"), [(0.9, 72, 101), (0.95, 31, 56), (0.99, 2, 17)])
def test_mota_and_fernandes_violations(shared, level, low, high):
    prices = varcore.load(shared / "data" / "ibovespa.csv").between("1994-08-01", "2001-10-24")
    run = varcore.backtest(prices, "range:estimator=gk4,ar=2,ma=2", level, 1, None, 878)
    assert str(run.forecasts["target"].iloc[0].date()) == "1998-04-06"
    assert low <= run.forecasts["violation"].sum() <= high
