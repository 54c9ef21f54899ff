"""Warm starts against cold ones and against arch, and what happens when a fit fails."""

import numpy as np
import pytest
from arch import arch_model
from scipy import optimize

import varcore
from varcore.methods.base import History
from varcore.methods.garch.inference import Likelihood
from varcore.methods.registry import parse_method

WINDOW, REFITS = 750, 60


def crisis(returns):
    return returns[1680 : 1680 + WINDOW + REFITS]  # the windows roll into October 2008


def crash(returns):
    changed = returns[3000 : 3000 + WINDOW + REFITS].copy()
    changed[WINDOW + 20] = np.log(0.6)
    return changed


def coarse_ticks(returns):
    return np.round(returns[1000 : 1000 + WINDOW + REFITS] / 0.005) * 0.005


def broken_peg(returns):
    pegged = returns[: WINDOW + REFITS] * np.where(np.arange(WINDOW + REFITS) < WINDOW, 0.003, 0.1)
    pegged[::3] = 0
    return pegged


def rolling(returns):
    ends = np.arange(WINDOW, len(returns) + 1)
    return History(returns, ends - WINDOW, ends)


@pytest.mark.parametrize("series", [crisis, crash, coarse_ticks, broken_peg])
@pytest.mark.parametrize("method", ["garch", "gjr:dist=skewt", "egarch:dist=t", "aparch:dist=t"])
def test_warm_starts_reach_the_cold_optimum(sp500, method, series):
    history, model = rolling(series(sp500.log_returns().to_numpy())), parse_method(method)
    warm = model.fitted(history).estimated
    assert set(warm.status) <= {"ok", "retried"}
    for origin in (21, 45, 59):
        cold = model.fitted(history.rows(slice(origin, origin + 1))).estimated
        assert warm.logliks[origin] > cold.logliks[0] - 0.01


@pytest.mark.parametrize("method", ["garch:dist=t", "gjr:dist=skewt", "egarch", "aparch:dist=ged"])
def test_scipy_cannot_improve_on_the_estimate(sp500, method):
    history, model = History.whole(sp500.log_returns().to_numpy()[1500:2500]), parse_method(method)
    estimated, region = model.fitted(history).estimated, model.problem.region
    likelihood = Likelihood(model.problem, history.returns / estimated.scales[0])
    free = model.problem.space.free
    theirs = optimize.minimize(
        lambda x: tuple(part / 1000 for part in likelihood.cost(x)),
        model.problem.cold_starts[0, free],
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(region.low, region.high),
        constraints=optimize.LinearConstraint(region.normals, region.limits),
        options={"ftol": 1e-13, "maxiter": 500},
    )
    ours = estimated.thetas[0, free]
    assert likelihood.cost(ours)[0] == pytest.approx(1000 * theirs.fun, abs=1e-3)
    assert (region.normals @ ours >= region.limits - 1e-9).all()


def test_estimates_and_errors_agree_with_arch(sp500):
    percent = 100 * sp500.log_returns().to_numpy()
    ours = varcore.fit(varcore.from_returns(percent), "garch:dist=t")
    model = arch_model(percent, dist="t")
    robust, classic = (
        model.fit(disp="off", backcast=percent.var(), cov_type=kind)
        for kind in ("robust", "classic")
    )
    np.testing.assert_allclose(ours.params, robust.params, rtol=2e-3)
    np.testing.assert_allclose(ours.std_errors, classic.std_err, rtol=0.01)
    np.testing.assert_allclose(ours.robust_errors, robust.std_err, rtol=0.01)


@pytest.mark.parametrize(
    ("method", "name", "bound"), [("gjr", "alpha1", 0), ("aparch", "gamma1", 1)]
)
def test_an_estimate_on_its_bound_is_named(sp500, method, name, bound):
    fit = varcore.fit(sp500, method)
    assert fit.params[name] == bound
    assert list(fit.std_errors.index[fit.std_errors.isna()]) == [name]
    assert name in fit.notes[0]


def test_a_power_below_one_still_has_errors(sp500):
    fit = varcore.fit(sp500, "aparch:dist=t", window=1000)
    assert fit.params["delta"] < 1
    yardstick = varcore.fit(sp500, "gjr:dist=t", window=1000).std_errors["mu"]
    assert fit.std_errors["mu"] == pytest.approx(yardstick, rel=0.4)


def test_failed_fits_fall_back_and_are_counted(sp500):
    moving = sp500.log_returns().to_numpy()
    returns = np.concatenate([np.zeros(103), moving[:150], np.zeros(110), moving[:20]])
    run = varcore.backtest(varcore.from_returns(returns), "garch", window=100, test_size=None)
    status = run.forecasts["status"]
    assert list(status[:4]) == ["failed"] * 4
    assert list(status[253:264]) == ["fallback"] * 11
    assert np.isfinite(run.forecasts[["var", "es", "pit"]]).all(axis=None)
    assert any(f"At {(status == 'fallback').sum()} of 283 origins" in note for note in run.notes)


def test_parameters_are_held_between_refits(sp500):
    history = rolling(crisis(sp500.log_returns().to_numpy()))
    model = parse_method("garch")
    daily = model.fitted(history)
    sparse = model.fitted(History(history.returns, history.starts, history.ends, refit_every=20))
    assert len(np.unique(sparse.estimated.thetas, axis=0)) == 4
    np.testing.assert_allclose(
        sparse.outlook.next_sigma[::20], daily.outlook.next_sigma[::20], 1e-3
    )
    assert len(np.unique(sparse.outlook.next_sigma)) == len(history)


def test_egarch_with_more_lags_stays_stable_outside_its_window(sp500):
    rich, plain = (
        varcore.backtest(sp500, method, test_size=400).forecasts["var"]
        for method in ("egarch:p=3,q=2", "gjr")
    )
    assert (rich / plain).between(1 / 3, 3).all()


@pytest.mark.parametrize("method", ["garch:dist=t", "egarch", "aparch"])
def test_a_window_unlike_the_last_is_fitted_afresh(sp500, method):
    edges, model = np.array([0, 400, 1000, 1500, 2600]), parse_method(method)
    history = History(sp500.log_returns().to_numpy(), edges[:-1], edges[1:])
    alone = [model.fitted(history.rows(slice(i, i + 1))).estimated.logliks[0] for i in range(4)]
    assert (model.fitted(history).estimated.logliks > np.array(alone) - 0.01).all()


def test_an_absurd_forecast_is_named(sp500):
    returns = np.append(sp500.log_returns().to_numpy()[:1001], [-1.0, 0.0])
    run = varcore.backtest(varcore.from_returns(returns), "egarch", test_size=3, refit_every=3)
    assert "In 1 of 3 forecasts volatility is over 50 times" in run.notes[0]
