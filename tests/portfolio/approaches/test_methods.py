"""Each way of applying a method to a portfolio, against plain numpy or a closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import varcore
from varcore.methods.registry import DEFAULT_METHOD, METHODS, parse_method
from varcore.portfolio.market.matrices import covariance, square_root

Z = stats.norm.ppf(0.99)
ON_RETURNS = [name for name, kind in METHODS.items() if kind().unavailable(None) is None]
APPROACHES = ["normal", "ewma", "historical", "montecarlo:paths=1000", "filtered", "garch"]


def simple_returns(markets, amounts, horizon=1):
    return markets.close[list(amounts)].pct_change(horizon).dropna()


def prices_of(**columns):
    return varcore.Prices(pd.DataFrame(columns))


def test_normal_is_the_square_root_of_v_s_v(markets, amounts, book):
    v = np.array(list(amounts.values()))
    deviation = np.sqrt(10 * v @ simple_returns(markets, amounts).tail(500).cov().to_numpy() @ v)
    result = varcore.forecast(book, "normal", horizon=10, window=500)
    assert result.var == pytest.approx(Z * deviation, rel=1e-10)
    assert result.es == pytest.approx(stats.norm.pdf(Z) / 0.01 * deviation, rel=1e-10)


@pytest.mark.parametrize(
    ("method", "decay"), [("ewma:decay=0.97", 0.97), ("normal:covariance=ewma", 0.94)]
)
def test_ewma_follows_the_matrix_recursion(markets, amounts, book, method, decay):
    returns, v = simple_returns(markets, amounts).tail(60).to_numpy(), list(amounts.values())
    matrix = returns.T @ returns / 60
    for day in returns:
        matrix = decay * matrix + (1 - decay) * np.outer(day, day)
    expected = Z * np.sqrt(v @ matrix @ v)
    assert varcore.forecast(book, method, window=60).var == pytest.approx(expected, rel=1e-10)


def test_an_ewma_covariance_on_one_series_is_the_ewma_method(sp500):
    expected = varcore.forecast(sp500, "ewma", window=60).var
    assert varcore.forecast(sp500, "normal:covariance=ewma", window=60).var == pytest.approx(
        expected
    )


def test_shrinking_follows_ledoit_and_wolfs_sums(markets):
    returns = markets.close.pct_change().tail(120).to_numpy()
    x, (days, count) = returns - returns.mean(axis=0), returns.shape
    s = x.T @ x / days
    pairs = [(i, j) for i in range(count) for j in range(count) if i != j]
    average = np.mean([s[i, j] / np.sqrt(s[i, i] * s[j, j]) for i, j in pairs])
    target = average * np.sqrt(np.outer(np.diag(s), np.diag(s)))
    np.fill_diagonal(target, np.diag(s))

    def theta(i, j, k, m):
        return np.mean((x[:, i] * x[:, j] - s[i, j]) * (x[:, k] * x[:, m] - s[k, m]))

    diagonal = sum(theta(i, i, i, i) for i in range(count))
    pi = diagonal + sum(theta(i, j, i, j) for i, j in pairs)
    rho = diagonal + average * sum(np.sqrt(s[j, j] / s[i, i]) * theta(i, i, i, j) for i, j in pairs)
    intensity = (pi - rho) / np.square(target - s).sum() / days
    assert 0.01 < intensity < 1
    expected = (intensity * target + (1 - intensity) * s) * days / (days - 1)
    np.testing.assert_allclose(covariance(returns, shrink=True), expected, rtol=1e-10)
    book = varcore.Portfolio(markets, dict.fromkeys(markets.assets, 1.0))
    var = varcore.forecast(book, "normal:covariance=shrunk", window=120).var
    assert var == pytest.approx(Z * np.sqrt(expected.sum()))


def test_historical_revalues_compounded_returns(markets, amounts, book):
    pnl = simple_returns(markets, amounts, 10).tail(491) @ pd.Series(amounts)
    expected = -np.quantile(pnl, 0.01, method="weibull")
    assert varcore.forecast(book, "historical", 0.99, 10, 500).var == pytest.approx(expected)


def test_outcomes_are_the_result_of_holding_each_origins_positions(markets, foreign):
    close = markets.close
    run = varcore.backtest(foreign, "normal", horizon=5, window=100, test_size=40)
    for origin, row in run.forecasts.iterrows():
        then, later = close.loc[origin], close.loc[row.target]
        units = pd.Series({"sp500": 6e5 / then.sp500, "nasdaq": -2e5 / then.nasdaq, "wti": 3000})
        before, after = ((units @ day[units.index] - 1e5) / day.eurusd for day in (then, later))
        assert row.realized == pytest.approx(after - before)
    assert run.run.gross_exposure[-1] == pytest.approx((9e5 + 3000 * then.wti) / then.eurusd)


def test_maxvar_is_judged_on_the_lowest_point(markets, amounts, book):
    run = varcore.backtest(book, "garch:maxvar=true,paths=500", 0.99, 5, 300, 10)
    for origin, row in run.forecasts.iterrows():
        path = markets.close.loc[origin : row.target, list(amounts)]
        pnl = (path.iloc[1:] / path.iloc[0] - 1) @ pd.Series(amounts)
        assert row.realized == pytest.approx(pnl.min())


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_monte_carlo_meets_the_closed_form_within_its_stated_error(markets, amounts, dist):
    # Moves a thousand times smaller make revaluation linear, so that the closed form is exact.
    book = varcore.Portfolio(varcore.Prices(markets.close**0.001), amounts)
    exact = varcore.forecast(book, "normal", window=500).var
    exact *= 1 if dist == "normal" else stats.t.ppf(0.99, 5) * np.sqrt(3 / 5) / Z
    runs = [
        varcore.forecast(book, f"montecarlo:dist={dist},seed={i}", window=500) for i in range(100)
    ]
    scores = np.array([(run.var - exact) / run.simulation_error for run in runs])
    assert abs(scores.mean()) < 0.3
    assert 0.8 < scores.std() < 1.25


def test_monte_carlo_revalues_a_foreign_asset_as_a_lognormal(markets):
    book = varcore.Portfolio(markets, weights={"wti": 1}, base="EUR")
    sigma = np.log(markets.close.wti / markets.close.eurusd).diff().tail(500).std()
    result = varcore.forecast(book, "montecarlo:paths=100000", 0.99, 60, 500)
    exact = -1e6 * np.expm1(-Z * sigma * np.sqrt(60))
    assert abs(result.var - exact) < 3 * result.simulation_error < 0.02 * exact


def test_a_singular_matrix_is_repaired_and_reported(markets):
    sp500 = markets.close.sp500
    twins = varcore.Portfolio(prices_of(a=sp500, b=3 * sp500), {"a": 4e5, "b": 6e5})
    result = varcore.forecast(twins, "montecarlo")
    assert "not positive definite" in result.notes[0]
    exact = -1e6 * np.expm1(-Z * np.log(sp500).diff().std())
    assert abs(result.var - exact) < 3 * result.simulation_error
    assert "at 5 of 5 origins" in varcore.backtest(twins, "montecarlo", test_size=5).notes[0]


def test_a_repair_keeps_the_diagonal_and_spares_a_sound_matrix():
    root, repaired = square_root(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]))
    assert repaired
    np.testing.assert_allclose(np.diag(root @ root.T), 1)
    root, repaired = square_root(np.array([[1, 0.6], [0.6, 1]]))
    assert not repaired
    np.testing.assert_allclose(root, [[1, 0], [0.6, 0.8]])


def test_filtered_simulation_pairs_each_assets_residuals_by_day(markets, amounts, book):
    pnl = 0
    for asset, amount in amounts.items():
        one = markets.select(asset)
        mu, omega, alpha, beta = varcore.fit(one, "garch", window=500).params
        errors = one.log_returns().tail(500).to_numpy() - mu
        variances = [omega + (alpha + beta) * np.mean(errors**2)]
        for error in errors:
            variances.append(omega + alpha * error**2 + beta * variances[-1])
        pnl += amount * np.expm1(mu + np.sqrt(variances[-1] / np.array(variances[:-1])) * errors)
    expected = -np.quantile(pnl, 0.01, method="weibull")
    assert varcore.forecast(book, "filtered", window=500).var == pytest.approx(expected, rel=1e-6)


def test_filtered_paths_draw_the_same_day_for_every_asset(markets):
    def var(**amounts):
        book = varcore.Portfolio(markets, amounts)
        return varcore.forecast(book, "filtered", horizon=10, window=500).var

    # The two indices correlate at 0.95. Drawn apart, the short would add risk.
    assert var(sp500=1e6, nasdaq=-7e5) < 0.5 * var(sp500=1e6)


def test_filtered_simulation_takes_a_pegged_currency(markets):
    prices = prices_of(a=markets.close.sp500, HKDUSD=0.125)
    pegged = varcore.Portfolio(prices, {"a": 8e6}, currencies={"a": "HKD"}, base="USD")
    result = varcore.forecast(pegged, "filtered", window=500)
    plain = varcore.forecast(varcore.Portfolio(prices, {"a": 1e6}), "filtered", window=500)
    assert (result.var, result.status) == (pytest.approx(plain.var), "ok")


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize(
    "method",
    [
        *ON_RETURNS,
        DEFAULT_METHOD,
        "ewma:tail=empirical",
        "montecarlo:mean=constant,dist=t,covariance=ewma",
    ],
)
def test_one_asset_agrees_with_its_own_result(markets, method, horizon):
    closes = varcore.Prices(markets.select("sp500").close)  # a portfolio has no highs and lows
    own = varcore.forecast(closes, method, 0.99, horizon, 1000)
    held = varcore.forecast(varcore.Portfolio(markets, {"sp500": 1e6}), method, 0.99, horizon, 1000)
    if method in ("normal", "ewma"):
        # These take simple returns as normal, where one series takes log returns.
        assert held.var == pytest.approx(1e6 * own.var, rel=0.005)
    else:
        # APARCH's likelihood has kinks, at which the last bit of a return can move the optimum.
        tolerance = 2e-3 if method == "aparch" else 2e-5
        assert held.var == pytest.approx(-1e6 * np.expm1(-own.var), rel=tolerance)


@pytest.mark.parametrize("side", [1, -1])
def test_es_is_the_mean_loss_in_money_and_a_short_can_lose_more_than_it_holds(markets, side):
    wild = varcore.Prices((markets.close[["wti"]] / 50) ** 2)
    book = varcore.Portfolio(wild, {"wti": side * 1e6})
    result = varcore.forecast(book, "student:nu=30", 0.99, 100)
    shock = stats.t(30, scale=10 * wild.log_returns().std() * np.sqrt(28 / 30))

    def loss(p):
        return -side * 1e6 * np.expm1(side * shock.ppf(p))

    assert result.var == pytest.approx(loss(0.01))
    assert result.es == pytest.approx(integrate.quad(loss, 0, 0.01)[0] / 0.01, rel=1e-3)
    assert (result.var > 1e6) == (side < 0)


def test_a_book_with_no_net_value_is_modelled_on_its_pnl(markets):
    amounts = {"sp500": 1e6, "nasdaq": -1e6}
    book, pnl = varcore.Portfolio(markets, amounts), simple_returns(markets, amounts) @ [1e6, -1e6]
    expected = stats.t.ppf(0.99, 5) * np.sqrt(3 / 5) * pnl.std()
    assert (book.net, book.gross) == (0, 2e6)
    assert varcore.forecast(book, "student:nu=5").var == pytest.approx(expected)


def test_a_short_leg_that_once_soared_leaves_the_series_finite(markets):
    close = markets.close
    soared = close.wti * np.where(np.arange(len(close)) > 900, 50, 1)
    book = varcore.Portfolio(prices_of(a=close.sp500, b=soared), {"a": 3.0, "b": -1.0})
    pnl = 3 * close.sp500.pct_change() - soared.pct_change()
    expected = stats.t.ppf(0.99, 5) * np.sqrt(3 / 5) * pnl.std()
    assert varcore.forecast(book, "student:nu=5").var == pytest.approx(expected)


@pytest.mark.parametrize("method", [*ON_RETURNS, "normal:covariance=shrunk"])
def test_a_perfect_hedge_has_zero_var(markets, method):
    sp500 = markets.close.sp500
    book = varcore.Portfolio(prices_of(a=sp500, b=sp500 / 7), quantities={"a": 100, "b": -700})
    result = varcore.forecast(book, method, horizon=5)
    assert (result.var, result.es, result.status) == (0, 0, "ok")
    run = varcore.backtest(book, method, horizon=5, test_size=20).forecasts
    assert not run[["realized", "var", "es", "violation"]].to_numpy().any()
    assert (run.pit == 0.5).all()


@pytest.mark.parametrize("method", APPROACHES)
def test_a_hedge_that_breaks_has_risk_from_then_on(markets, method):
    a = markets.close.sp500.tail(300)
    b = a * np.where(np.arange(300) < 280, 1, markets.close.wti.tail(300) / 70)
    book = varcore.Portfolio(prices_of(a=a, b=b), {"a": 1e6, "b": -1e6})
    run = varcore.backtest(book, method, window=200, test_size=30)
    assert (run.forecasts["var"].iloc[:11] == 0).all()
    assert run.forecasts["var"].iloc[-1] > 0
    assert np.isfinite(run.forecasts[["var", "es", "pit"]].to_numpy()).all()
    assert any("zero at 11 of 30 origins" in note for note in run.notes)


@pytest.mark.parametrize("window", [300, None])
@pytest.mark.parametrize(
    "method", [*APPROACHES, "normal:covariance=shrunk", "historical:decay=0.99"]
)
def test_the_future_changes_no_forecast(markets, yields, method, window):
    def run(close, curve):
        book = varcore.Portfolio(
            replace(markets, close=close.tail(400)),
            quantities={"sp500": 300, "wti": -2000},
            base="EUR",
            bonds=[{"name": "b", "amount": 1e6, "maturity": "2022-03-15", "coupon": 4}],
            curve=curve,
            conventions={"mapping": "variance"},
        )
        text = "filtered:paths=500" if method == "filtered" else method
        text = "garch:paths=500" if method == "garch" else text
        return varcore.backtest(book, text, 0.99, 3, window, 20, refit_every=3).forecasts

    close, curve = markets.close.copy(), yields.copy()
    close.iloc[-10:] *= [0.5, 1, 2, 1.3]
    curve.iloc[-10:] += 2
    before, after = run(markets.close, yields), run(close, curve)
    known = before.index < close.index[-10]
    pd.testing.assert_frame_equal(
        before[known][["var", "es"]], after[known][["var", "es"]], rtol=1e-12
    )
    assert (before["var"][~known] != after["var"][~known]).all()


@pytest.mark.parametrize("method", [*APPROACHES, "normal:covariance=shrunk,mean=constant"])
def test_a_backtest_repeats_the_forecast_made_on_the_day(markets, foreign, method):
    row = varcore.backtest(foreign, method, window=400, test_size=140).forecasts.iloc[-1]
    then = varcore.Portfolio.of(foreign.holdings, markets.between(end=row.name))
    assert varcore.forecast(then, method, window=400).var == pytest.approx(row["var"], rel=1e-3)


def test_fit_compare_and_the_tests_take_a_portfolio(markets, book):
    one = varcore.Portfolio(markets, {"sp500": 5.0})
    expected = varcore.fit(markets.select("sp500"), "garch").params
    pd.testing.assert_series_equal(varcore.fit(one, "garch").params, expected, rtol=1e-5)
    table = varcore.compare(book, ["normal", "historical"], window=500, test_size=250)
    run = varcore.backtest(book, "normal", window=500, test_size=250)
    assert table.loc["normal", "violations"] == run.forecasts.violation.sum()
    assert 0 <= run.tests.loc["kupiec", "p_value"] <= 1


def test_methods_that_need_more_than_returns_are_refused(book):
    for name in set(METHODS) - set(ON_RETURNS):
        with pytest.raises(varcore.InputError):
            varcore.forecast(book, name)
    assert book.unavailable(parse_method("normal")) is None


def test_too_many_simulated_returns_are_refused(markets):
    wide = prices_of(**{f"a{i}": markets.close.sp500.tail(50) for i in range(130)})
    book = varcore.Portfolio(wide, dict.fromkeys(wide.assets, 1.0))
    with pytest.raises(varcore.InputError, match="Set `paths` to 192,307"):
        varcore.forecast(book, "montecarlo:paths=200000")
