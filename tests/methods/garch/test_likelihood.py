"""The compiled recursions against plain loops, and their gradients against differences."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import varcore
from varcore.methods.garch.inference import Likelihood
from varcore.methods.garch.kernels import elementary
from varcore.methods.garch.models import egarch
from varcore.methods.registry import parse_method

MODELS = ["garch", "gjr", "egarch", "aparch"]
STRUCTURES = ["", ",mean=zero,q=0,p=2", ",p=2,q=3,ar=2,ma=1", ",ar=1,ma=2,inmean=true,q=2"]


def lags(params, name):
    return [value for key, value in params.items() if key.rstrip("0123456789") == name]


def plain_loop(model, params, returns, mean_size):
    """Residuals and sigmas of the published equations, a day at a time."""
    alphas, betas = lags(params, "alpha"), lags(params, "beta")
    gammas = lags(params, "gamma") or [0.0] * len(alphas)
    power = params.get("delta", 2.0)

    def past(values, lag, before=0.0):
        return values[-lag] if lag <= len(values) else before

    def next_residual(excess, excesses, residuals):
        ar = sum(c * past(excesses, i) for i, c in enumerate(lags(params, "ar"), 1))
        ma = sum(c * past(residuals, i) for i, c in enumerate(lags(params, "ma"), 1))
        residuals.append(excess - ar - ma)
        excesses.append(excess)

    def news(alpha, gamma, e, sigma):
        if model == "egarch":
            return alpha * e / sigma + gamma * (abs(e / sigma) - mean_size)
        if model == "aparch":
            return alpha * (abs(e) - gamma * e) ** power
        return (alpha + gamma * (e < 0)) * e**2

    excesses, start_up = [], []
    for value in returns:
        next_residual(value - params.get("mu", 0), excesses, start_up)
    variance = np.mean(np.square(start_up))
    first_state = math.log(variance) if model == "egarch" else variance ** (power / 2)
    first_news = [
        gamma * (math.sqrt(2 / math.pi) - mean_size)
        if model == "egarch"
        else np.mean([news(alpha, gamma, e, None) for e in start_up])
        for alpha, gamma in zip(alphas, gammas, strict=True)
    ]
    states, sigmas, excesses, residuals = [], [], [], []
    for value in returns:
        state = params["omega"]
        state += sum(beta * past(states, i, first_state) for i, beta in enumerate(betas, 1))
        for i, (alpha, gamma) in enumerate(zip(alphas, gammas, strict=True), 1):
            seen = i <= len(residuals)
            state += news(alpha, gamma, residuals[-i], sigmas[-i]) if seen else first_news[i - 1]
        states.append(state)
        sigmas.append(math.exp(state / 2) if model == "egarch" else state ** (1 / power))
        mean = params.get("mu", 0) + params.get("inmean", 0) * sigmas[-1]
        next_residual(value - mean, excesses, residuals)
    return np.array(residuals), np.array(sigmas)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("model", MODELS)
def test_fit_agrees_with_a_plain_loop(sp500, model, structure):
    fit = varcore.fit(sp500, f"{model}:dist=t{structure}", window=600)
    nu = fit.params["nu"]
    shock = stats.t(nu, scale=math.sqrt(1 - 2 / nu))
    mean_size = 2 * integrate.quad(lambda z: z * shock.pdf(z), 0, np.inf)[0]
    residuals, sigmas = plain_loop(model, fit.params, sp500.log_returns().iloc[-600:], mean_size)
    np.testing.assert_allclose(fit.volatility, sigmas, rtol=1e-6)
    np.testing.assert_allclose(fit.residuals, residuals / sigmas, atol=1e-6)
    loglik = np.sum(shock.logpdf(residuals / sigmas) - np.log(sigmas))
    assert fit.loglik == pytest.approx(loglik, abs=1e-4)


@pytest.mark.parametrize("structure", [*STRUCTURES, ",p=10,q=10"])
@pytest.mark.parametrize("dist", ["normal", "t", "skewt", "ged"])
@pytest.mark.parametrize("model", MODELS)
def test_gradient_agrees_with_finite_differences(model, dist, structure):
    rng = np.random.default_rng(3)
    problem = parse_method(f"{model}:dist={dist}{structure}").problem
    likelihood = Likelihood(problem, rng.standard_t(6, 150))
    x = problem.cold_starts[1, problem.space.free]
    x += rng.uniform(0.005, 0.03, len(x))
    differences = [
        (likelihood.cost(x + step)[0] - likelihood.cost(x - step)[0]) / 2e-6
        for step in 1e-6 * np.eye(len(x))
    ]
    cost, gradient = likelihood.cost(x)
    np.testing.assert_allclose(gradient, differences, rtol=1e-5, atol=1e-5)
    assert cost == pytest.approx(-likelihood.daily(x).sum(), rel=1e-12)


@given(st.floats(-690, 690))
def test_log_and_exp_match_the_library(x):
    assert elementary.exp(x) == pytest.approx(math.exp(x), rel=1e-15)
    assert elementary.log(math.exp(x)) == pytest.approx(math.log(math.exp(x)), rel=1e-15)


@given(st.floats(-3, 3))
def test_the_egarch_series_matches_the_library(log_variance):
    precision = egarch.volatility(log_variance, 2.0)[0]
    assert precision == pytest.approx(math.exp(-log_variance / 2), rel=2e-13, abs=0)


@pytest.mark.parametrize("factor", [1e-3, 100.0])
@pytest.mark.parametrize("method", ["gjr:dist=skewt", "egarch:dist=ged", "aparch:dist=t"])
def test_results_do_not_depend_on_units(sp500, method, factor):
    returns = sp500.log_returns().to_numpy()[:2000]
    plain, scaled = varcore.from_returns(returns), varcore.from_returns(factor * returns)
    one, other = (varcore.backtest(data, method, test_size=20) for data in (plain, scaled))
    np.testing.assert_allclose(other.forecasts["var"], factor * one.forecasts["var"], rtol=1e-7)
    expected = varcore.fit(plain, method).loglik - len(returns) * math.log(factor)
    assert varcore.fit(scaled, method).loglik == pytest.approx(expected, abs=1e-5)
