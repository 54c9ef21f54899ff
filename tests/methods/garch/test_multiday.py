"""Multi-day rules against closed forms and plain simulations."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import varcore
from varcore.methods.base import History
from varcore.methods.garch.innovations import innovation, sided_moments
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.space import blank_parameters
from varcore.methods.garch.views import outcomes, var_by_horizon
from varcore.methods.registry import parse_method
from varcore.methods.shocks import shock_distribution, tables_and_draws

Z99 = stats.norm.ppf(0.99)


def test_sqrt_and_sum_follow_their_formulas(sp500):
    fit = varcore.fit(sp500, "gjr")
    mu, omega, alpha, gamma, beta = fit.params
    sigma, e = fit.volatility.iloc[-1], fit.volatility.iloc[-1] * fit.residuals.iloc[-1]
    variances = [omega + (alpha + gamma * (e < 0)) * e**2 + beta * sigma**2]
    for _ in range(20):
        variances.append(omega + (alpha + gamma / 2 + beta) * variances[-1])
    for rule, variance in (("sqrt", 21 * variances[0]), ("sum", sum(variances))):
        var = varcore.forecast(sp500, f"gjr:multiday={rule}", horizon=21).var
        assert var == pytest.approx(Z99 * np.sqrt(variance) - 21 * mu, rel=1e-9)
    assert fit.half_life == pytest.approx(np.log(0.5) / np.log(alpha + gamma / 2 + beta))


@pytest.mark.parametrize("worst_point", [False, True])
@pytest.mark.parametrize(
    "method", ["garch", "gjr:p=2,q=2,ar=1,ma=1,inmean=true", "egarch:dist=t", "aparch:dist=skewt"]
)
def test_a_path_is_the_recursion_run_forward(sp500, method, worst_point):
    """Append each simulated day to the data, and ask the filter for the next mean and sigma."""
    returns, model = sp500.log_returns().to_numpy()[:2000].copy(), parse_method(method)
    fitted = model.fitted(History.whole(returns))
    shock = innovation(model.dist, fitted.estimated.thetas)
    tables, draws = tables_and_draws(shock, 6, 300, seed=1)
    table = tables(slice(0, 1))
    simulated = fitted.outlook.paths(slice(0, 1), table, draws, worst_point)[0]
    feedback = model.feedback(fitted.estimated.thetas)
    for path in (0, 299):
        longer = returns
        for z in table.read(0, draws[:, path]):
            outlook = type(fitted)(fitted.problem, History.whole(longer), fitted.estimated).outlook
            mean, sigma = outlook.expected_paths(1, feedback)
            longer = np.append(longer, mean + sigma * z)
        sums = longer[2000:].cumsum()
        assert simulated[path] == pytest.approx(sums.min() if worst_point else sums[-1], rel=1e-7)


@pytest.mark.parametrize("method", ["gjr:dist=skewt,q=2", "egarch:dist=t,p=2", "garch:ar=1,ma=1"])
def test_expected_paths_are_the_mean_of_simulated_ones(sp500, method):
    model = parse_method(method)
    fitted = model.fitted(History.whole(sp500.log_returns().to_numpy().copy()))
    thetas = fitted.estimated.thetas
    tables, draws = tables_and_draws(innovation(model.dist, thetas), 10, 200_000, seed=2)
    paths = fitted.outlook.paths(slice(0, 1), tables(slice(0, 1)), draws)
    means, sigmas = fitted.outlook.expected_paths(10, model.feedback(thetas))
    assert paths.mean() == pytest.approx(means.sum(), abs=4 * paths.std() / 447)
    if not model.ar:
        # EGARCH forecasts the mean log variance, whose exponential is a little low.
        assert paths.std() == pytest.approx(np.linalg.norm(sigmas), rel=0.04)


@pytest.mark.parametrize("dist", ["normal", "t", "skewt", "ged"])
def test_quantile_tables_match_the_exact_quantiles(dist):
    theta = blank_parameters()[None]
    theta[0, [at.INVERSE_NU, at.XI]] = 1 / (1.2 if dist == "ged" else 3.5), 0.8
    shock = innovation(dist, theta)
    tables, draws = tables_and_draws(shock, 1, 5000, seed=0)
    exact = shock.ppf(stats.norm.cdf(11 * (draws[0].astype(float) - 0.5)))
    np.testing.assert_allclose(tables(slice(0, 1)).read(0, draws[0]), exact, rtol=1e-3, atol=1e-3)
    assert sum(sided_moments(dist, theta, 2.0)) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("tail", ["empirical", "evt"])
def test_draws_follow_the_tail(tail):
    sample = np.random.default_rng(0).standard_t(5, (1, 2000))
    shock = shock_distribution(tail, None, lambda rows: sample.copy(), np.array([2000]))
    tables, draws = tables_and_draws(shock, 1, 200_000, seed=0)
    drawn = tables(slice(0, 1)).read(0, draws[0])
    for p in (0.01, 0.15, 0.9):
        assert np.mean(drawn < shock.quantile(p)) == pytest.approx(p, rel=0.06)


def test_the_stated_simulation_error_is_the_spread_over_seeds(sp500):
    runs = [
        varcore.forecast(sp500, f"garch:seed={seed},paths=4000", horizon=5, window=500)
        for seed in range(60)
    ]
    stated = np.mean([run.simulation_error for run in runs])
    assert stated == pytest.approx(np.std([run.var for run in runs]), rel=0.25)


def test_bands_do_not_jitter(sp500):
    """With common random numbers, simulation moves from day to day as the exact rule does."""
    simulated, summed = (
        np.log(varcore.backtest(sp500, method, horizon=10, test_size=60).forecasts["var"]).diff()
        for method in ("garch:paths=1000", "garch:multiday=sum")
    )
    assert (simulated - summed).std() < 0.01  # independent paths would give about 0.08


def test_memory_does_not_grow_with_origins_times_paths(sp500):
    varcore.forecast(sp500, "garch", horizon=2, window=250)
    tracemalloc.start()
    varcore.backtest(sp500, "garch:paths=50000", horizon=2, window=250, test_size=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * 50_000 * 8 / 2


def test_maxvar_is_judged_on_the_worst_point(sp500):
    worst, end = (
        varcore.backtest(
            sp500, f"garch:maxvar={flag},paths=2000", horizon=5, test_size=30
        ).forecasts
        for flag in (True, False)
    )
    assert (worst["var"] > end["var"]).all()
    close = np.log(sp500.close.iloc[:, 0])
    lowest = [
        close[origin:target].iloc[1:].min() - close[origin]
        for origin, target in worst["target"].items()
    ]
    np.testing.assert_allclose(worst["realized"], lowest, atol=1e-12)
    with pytest.raises(varcore.InputError, match="multiday=simulate"):
        varcore.forecast(sp500, "garch:maxvar=true,multiday=sqrt")


def test_the_horizon_views_agree_with_forecast(sp500):
    fit = varcore.fit(sp500, "gjr:dist=t", window=1000)
    table, at_five = var_by_horizon(fit, 0.99, 5), outcomes(fit, 0.99, 5)
    for column, option in (
        ("simulated", ""),
        ("sqrt", ",multiday=sqrt"),
        ("maxvar", ",maxvar=true"),
    ):
        expected = varcore.forecast(sp500, f"gjr:dist=t{option}", horizon=5, window=1000).var
        assert table.loc[5, column] == pytest.approx(expected)
    assert at_five.var["sqrt"] == pytest.approx(table.loc[5, "sqrt"])
    assert at_five.chances.sum().between(0.98, 1).all()
