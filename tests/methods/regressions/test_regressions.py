import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import norm

import varcore
from varcore.methods.base import History
from varcore.methods.regressions.arls import Arls, expected_share
from varcore.methods.regressions.grid import regress
from varcore.methods.regressions.megarch import Megarch
from varcore.methods.regressions.memory import memory_by_horizon, memory_of
from varcore.parallel import no_progress

Z99 = norm.ppf(0.99)


def design(inputs, beta):
    """A row for each day that has 200 days before it."""
    weights = beta ** np.arange(200, -1, -1)
    return sm.add_constant(np.transpose([sliding_window_view(x, 201) @ weights for x in inputs]))


def plain_loop(inputs, target_of, returns, horizon):
    """The best beta, its coefficients, and its fitted values up to the origin."""
    days = range(200, len(returns) - horizon)
    targets = [target_of(returns[t + 1 : t + 1 + horizon]) for t in days]
    fits = []
    for beta in np.arange(50, 101) / 100:
        rows = design(inputs, beta)
        coefficients, error, *_ = np.linalg.lstsq(rows[:-horizon], targets)
        fits.append((error[0], beta, coefficients, rows @ coefficients))
    return min(fits, key=lambda fit: fit[0])[1:]


def plain_arls(returns, horizon):
    sizes = np.sqrt(np.pi / 2) * np.abs(returns)
    return plain_loop([sizes], lambda ahead: np.sqrt(np.mean(ahead**2)), returns, horizon)


def simulate_egarch(count, shocks):
    logs = np.zeros(count)
    for t in range(count - 1):
        logs[t + 1] = 0.97 * logs[t] + 0.12 * (abs(shocks[t]) - 0.8) - 0.06 * shocks[t]
    return 0.01 * np.exp(logs / 2)


@pytest.mark.parametrize(("horizon", "window"), [(1, 400), (10, None), (63, 600), (252, 750)])
def test_arls_equals_a_plain_loop(sp500, horizon, window):
    returns = np.array(sp500.log_returns())[:1100]
    run = varcore.backtest(varcore.from_returns(returns), "arls", 0.99, horizon, window, 3)
    for end, var in zip(1100 - horizon + np.arange(-2, 1), run.forecasts["var"], strict=True):
        sigma = plain_arls(returns[end - window if window else 0 : end], horizon)[2][-1]
        assert var == pytest.approx(Z99 * sigma * np.sqrt(horizon), rel=1e-10)


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.integers(1, 30), st.floats(1e-4, 1e3))
def test_arls_equals_a_plain_loop_on_any_returns(seed, horizon, scale):
    returns = scale * np.random.default_rng(seed).standard_t(4, 300)
    beta, (_, slope), fitted = plain_arls(returns, horizon)
    ours = memory_by_horizon(Arls(), History.whole(returns), [horizon]).table.loc[horizon]
    assert list(ours[["beta", "slope", "volatility"]]) == pytest.approx([beta, slope, fitted[-1]])


@pytest.mark.parametrize("beta", [0.5, 0.83, 1.0])
def test_an_exact_relation_is_recovered_at_any_beta(beta):
    inputs = np.random.default_rng(0).standard_normal((2, 700)) + 3
    targets = design(inputs, beta)[:-1] @ [2.0, 0.5, -0.25]
    found = regress(inputs[:, None], targets[None], np.array([700]), 1)
    assert found.betas[0] == beta
    np.testing.assert_allclose([found.constants[0], *found.slopes[0]], [2, 0.5, -0.25], rtol=1e-9)
    assert found.explained[0] == pytest.approx(1)


def test_the_tail_and_the_square_root_rule(sp500):
    returns = np.array(sp500.log_returns())[-600:]
    fitted = plain_arls(returns, 10)[2]
    shocks = np.sort(returns[201:] / fitted[:-1])
    now = varcore.forecast(sp500, "arls:tail=empirical", horizon=10, window=600)
    assert now.var == pytest.approx(-shocks[3] * fitted[-1] * np.sqrt(10))
    scaled = varcore.forecast(sp500, "arls:multiday=sqrt", horizon=9)
    assert scaled.var == pytest.approx(3 * varcore.forecast(sp500, "arls").var)


def test_the_fit_and_its_errors_against_statsmodels(sp500):
    returns = np.array(sp500.log_returns())[-800:]
    beta, (alpha, gamma), fitted = plain_arls(returns, 1)
    sizes = np.sqrt(np.pi / 2) * np.abs(returns)
    lags = np.arange(200, -1, -1)
    by_beta = gamma * sliding_window_view(sizes, 201) @ (lags * beta ** (lags - 1.0))
    slopes = np.column_stack([design([sizes], beta), by_beta])[:-1]
    theirs = sm.OLS(np.abs(returns[201:]) - fitted[:-1], slopes).fit(cov_type="HC0")
    ours = varcore.fit(sp500, "arls", window=800)
    assert ours.params.to_dict() == pytest.approx({"alpha": alpha, "gamma": gamma, "beta": beta})
    np.testing.assert_allclose(ours.std_errors, theirs.bse, rtol=0.01)
    assert ours.loglik == pytest.approx(norm.logpdf(returns[201:], 0, fitted[:-1]).sum())


def test_a_negative_forecast_gives_way_to_the_windows_volatility():
    returns = np.r_[np.tile([0.002, -0.02], 200), 0.3]
    assert plain_arls(returns, 1)[2][-1] < 0
    now = varcore.forecast(varcore.from_returns(returns), "arls")
    assert now.var == pytest.approx(Z99 * np.sqrt(np.mean(returns**2)))
    assert any("zero or negative" in note for note in now.notes)


def test_the_short_horizon_bias_of_arls_is_stated():
    returns = varcore.from_returns(np.random.default_rng(0).normal(0, 0.01, 20_000))
    now = varcore.forecast(returns, "arls")
    assert expected_share(1) == pytest.approx(np.sqrt(2 / np.pi))
    assert now.var / (0.01 * Z99) == pytest.approx(0.8, abs=0.03)
    assert "by 20%" in now.notes[0]
    assert varcore.forecast(returns, "arls", horizon=10).notes == ()


def test_megarch_equals_a_plain_loop(sp500):
    prices = sp500.between("2012", "2015")
    returns, shocks = (
        np.array(prices.log_returns()),
        np.array(varcore.fit(prices, "egarch").residuals),
    )
    fitted = plain_loop([np.abs(shocks), shocks], lambda r: np.log(r**2).mean(), returns, 21)[2]
    published = varcore.forecast(prices, "megarch:correct=false", horizon=21)
    assert published.var == pytest.approx(Z99 * np.sqrt(21 * np.exp(fitted[-1])), rel=1e-8)
    assert "about half the truth" in published.notes[-1]
    ratios = sliding_window_view(returns[201:] ** 2, 21).mean(axis=1) / np.exp(fitted[:-21])
    corrected = varcore.forecast(prices, "megarch", horizon=21)
    assert corrected.var == pytest.approx(published.var * np.sqrt(ratios.mean()), rel=1e-8)


@pytest.mark.parametrize(("freedom", "published"), [(1000, 0.53), (5, 0.456)])
@pytest.mark.parametrize("horizon", [1, 21])
def test_megarch_is_unbiased_only_when_corrected(horizon, freedom, published):
    """Uncorrected, it gives exp(E ln|z|) of the volatility: 0.53 for normal z, 0.456 for t(5)."""
    count = 40_000
    shocks = np.random.default_rng(1).standard_t(freedom, count) * np.sqrt(1 - 2 / freedom)
    sigma = simulate_egarch(count, shocks)
    ends = np.arange(10_000, count - horizon, 500)
    history = History(sigma * shocks, ends - 10_000, ends)
    truth = np.array([np.sqrt((sigma[end : end + horizon] ** 2).sum()) for end in ends])
    for method, share in [(Megarch(), 1), (Megarch(correct=False), published)]:
        forecasts = -method.predict(history, horizon, no_progress).distribution.quantile(0.01) / Z99
        assert forecasts.mean() / truth.mean() == pytest.approx(share, rel=0.04)


def test_megarch_counts_zero_returns_and_corrects_for_them():
    returns = np.random.default_rng(0).normal(0, 0.01, 6000)
    returns[::10] = 0
    now = varcore.forecast(varcore.from_returns(returns), "megarch", horizon=10)
    assert now.var == pytest.approx(Z99 * 0.01 * np.sqrt(9), rel=0.05)
    assert "Of 6,000 returns, 600 had no move" in now.notes[0]


def test_memory_by_horizon(sp500):
    memory = memory_of(varcore.fit(sp500, "arls", window=600))
    beta = plain_arls(np.array(sp500.log_returns())[-600:], 21)[0]
    assert memory.table["beta"][21] == beta
    expected = (1 - beta) * beta ** np.arange(201) / (1 - beta**201)
    np.testing.assert_allclose(memory.weights[21], expected)
    assert memory.table["half_weight"][21] == np.ceil(np.log(0.5) / np.log(beta))
    assert memory.table["recent"][21] == pytest.approx(expected[:5].sum())
    assert memory.table.index[-1] == 189
    assert "too short for horizons from 252, which needs 704" in memory.notes[-1]
    with pytest.raises(varcore.InputError, match="Fit arls or megarch"):
        memory_of(varcore.fit(sp500, "har"))


@pytest.mark.parametrize(
    ("file", "paper"),
    [
        ("ibovespa", (8.05, 11.9, 22.11)),
        ("moex", (7.00, 10.61, 20.70)),
        ("sensex", (5.45, 8.08, 14.45)),
    ],
)
def test_maia_mean_var(shared, file, paper):
    prices = varcore.load(shared / "data" / f"{file}.csv").between("1994-02", "2015-09")
    for horizon, expected in zip((10, 21, 63), paper, strict=True):
        run = varcore.backtest(prices, "arls", 0.95, horizon, None, 504)
        assert 100 * run.forecasts["var"].mean() == pytest.approx(expected, rel=0.03)


def test_maia_garch_row(shared):
    prices = varcore.load(shared / "data" / "ibovespa.csv").between("1994-02", "2015-09")
    for horizon, expected in [(10, 8.40), (21, 12.60), (63, 24.25)]:
        run = varcore.backtest(prices, "garch:multiday=sum,mean=zero", 0.95, horizon, None, 504)
        assert 100 * run.forecasts["var"].mean() == pytest.approx(expected, rel=0.03)


def test_megarch_is_held_when_a_peg_breaks():
    random = np.random.default_rng(0)
    pegged = 1e-5 * random.standard_normal(600) * (random.random(600) < 0.5)
    returns = np.r_[pegged, -0.02, 0.002 * random.standard_normal(150)]
    run = varcore.backtest(varcore.from_returns(returns), "megarch", 0.99, 21, 600)
    ceiling = 10 * np.sqrt(sliding_window_view(returns[:-21] ** 2, 600).mean(axis=1))
    assert (run.forecasts["var"] / (Z99 * np.sqrt(21) * ceiling)).max() == pytest.approx(1)
    assert any("ran away" in note for note in run.notes)
