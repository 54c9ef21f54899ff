import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import varcore
from varcore.methods.registry import METHODS
from varcore.portfolio.approaches.nudging import WIDE, nudged_slopes

EXACT = [
    "normal",
    "normal:mean=constant,covariance=shrunk",
    "ewma",
    "historical",
    "historical:decay=0.99",
    "historical:quantile=linear,multiday=sqrt",
]
ON_RETURNS = [name for name, kind in METHODS.items() if kind().unavailable(None) is None]
SIZES = st.lists(st.integers(-100, 100), min_size=3, max_size=3)


@pytest.mark.parametrize("method", [*ON_RETURNS, *EXACT])
def test_components_add_up_to_the_forecast(foreign, method):
    total = varcore.forecast(foreign, method, 0.975, 2, 1000)
    for by in ("position", "currency", "factor"):
        parts = varcore.decompose(foreign, method, 0.975, 2, 1000, by=by)
        assert np.isfinite(parts.to_numpy()).all()
        assert parts.component.sum() == pytest.approx(total.var, rel=1e-9)
        assert parts.component_es.sum() == pytest.approx(total.es, rel=1e-9)
        assert parts.share.sum() == pytest.approx(1)
        assert parts.attrs["diversification"] + total.var == pytest.approx(parts.standalone.sum())


@pytest.mark.parametrize(("method", "horizon"), [*((m, 5) for m in EXACT), ("filtered", 1)])
def test_marginals_match_finite_differences(foreign, method, horizon):
    parts = varcore.decompose(foreign, method, 0.99, horizon, 500)
    for name, position in zip(parts.index, foreign.holdings.positions, strict=True):
        up, down = (
            varcore.forecast(foreign.resized({name: position.size * k}), method, 0.99, horizon, 500)
            for k in (1 + 1e-6, 1 - 1e-6)
        )
        step = 2e-6 * parts.exposure[name]
        assert parts.marginal[name] == pytest.approx((up.var - down.var) / step, abs=1e-8)
        assert parts.marginal_es[name] == pytest.approx((up.es - down.es) / step, abs=1e-8)


@pytest.mark.parametrize("method", ["normal", "historical", "garch"])
def test_standalone_and_incremental_are_the_smaller_portfolios_own(markets, amounts, book, method):
    def risk(names):
        part = varcore.Portfolio(markets, {name: amounts[name] for name in names})
        result = varcore.forecast(part, method, window=500)
        return np.array([result.var, result.es])

    for name, row in varcore.decompose(book, method, window=500).iterrows():
        assert [row.standalone, row.standalone_es] == pytest.approx(risk([name]), rel=1e-4)
        fall = risk(amounts) - risk([other for other in amounts if other != name])
        assert [row.incremental, row.incremental_es] == pytest.approx(fall, rel=1e-4)


@pytest.mark.parametrize("method", ["gjr:dist=skewt,tail=empirical", "student", "ewma:tail=evt"])
def test_small_positions_share_a_run_of_fits_and_keep_their_own_increments(markets, method):
    book = varcore.Portfolio(markets, {"sp500": 1e6, "nasdaq": -9e3, "wti": 4e3, "eurusd": 2e4})
    parts = varcore.decompose(book, method, window=1000)
    for name in ("nasdaq", "wti", "eurusd"):
        rest = varcore.forecast(book.resized({name: 0}), method, window=1000).var
        assert parts.attrs["var"] - parts.incremental[name] == pytest.approx(rest, rel=1e-4)


def test_simulated_components_average_to_the_closed_form(markets, amounts):
    # Moves a thousand times smaller make revaluation linear, so that the closed form is exact.
    book = varcore.Portfolio(varcore.Prices(markets.close**0.001), amounts)
    exact = varcore.decompose(book, "normal", window=500)
    runs = [varcore.decompose(book, f"montecarlo:seed={seed}", window=500) for seed in range(60)]
    for column in ("share", "share_es"):
        shares = np.array([run[column] for run in runs])
        np.testing.assert_allclose(shares.mean(axis=0), exact[column], atol=0.01)
        assert shares.std(axis=0).max() < 0.03
    assert "nearest the VaR" in runs[0].attrs["notes"][-1]


@pytest.mark.parametrize("method", ["gjr:dist=skewt,tail=empirical", "garch:dist=t", "student"])
def test_marginals_of_a_single_series_method_match_refitted_forecasts(book, amounts, method):
    parts = varcore.decompose(book, method, window=1000)
    for name, size in amounts.items():
        up, down = (
            varcore.forecast(book.resized({name: size + step}), method, window=1000)
            for step in (200, -200)
        )
        assert parts.marginal[name] == pytest.approx((up.var - down.var) / 400, rel=0.01)
        assert parts.marginal_es[name] == pytest.approx((up.es - down.es) / 400, rel=0.01)


def test_a_jump_in_the_fit_gives_way_to_the_covariance_share():
    returns = np.random.default_rng(0).normal(size=(200, 2))
    matrix, exposures = np.cov(returns.T), np.array([3.0, 1.0])

    def measure(books):
        deviations = np.sqrt(((books @ matrix) * books).sum(axis=1))
        return np.outer([2, 3], deviations) * np.where(books[:, 1] > 1, 1.5, 1)

    risk = measure(exposures[None])[:, 0]
    slopes = nudged_slopes(measure, exposures, risk, returns, None, WIDE)
    expected = np.outer(risk, matrix @ exposures / (exposures @ matrix @ exposures))
    np.testing.assert_allclose(slopes.values, expected, rtol=1e-3)
    assert slopes.jumps == 1


def test_the_exchange_rate_is_a_factor_of_its_own(markets):
    book = varcore.Portfolio(markets, weights={"sp500": 1}, base="EUR")
    returns = pd.concat([markets.close.sp500, 1 / markets.close.eurusd], axis=1).pct_change()
    parts = varcore.decompose(book, "normal", by="factor")
    assert list(parts.index) == ["sp500", "USD/EUR"]
    np.testing.assert_allclose(parts.standalone, stats.norm.ppf(0.99) * 1e6 * returns.std())
    np.testing.assert_allclose(parts.share, returns.cov().sum() / returns.cov().sum().sum())


def test_currencies_gather_their_positions(foreign):
    positions, currencies = (varcore.decompose(foreign, by=by) for by in ("position", "currency"))
    assert currencies.component["USD"] == pytest.approx(positions.component.sum())
    assert currencies.loc["EUR"].drop("exposure").abs().sum() == 0


def test_a_closed_position_still_has_a_marginal(book):
    closed, tiny = (varcore.decompose(book.resized({"wti": size})).loc["wti"] for size in (0, 1e-3))
    assert closed.marginal == pytest.approx(tiny.marginal)
    assert (closed.component, closed.standalone, closed.incremental) == (0, 0, 0)


@pytest.mark.parametrize("method", ["normal", "historical", "montecarlo", "filtered", "garch"])
def test_a_perfect_hedge_has_parts_with_risk_and_no_total(markets, method):
    book = varcore.Portfolio(markets, {"sp500": 1e6}, weights={"sp500": -1})
    parts = varcore.decompose(book, method, window=500)
    assert list(parts.index) == ["sp500", "sp500 (2)"]
    assert not parts[["component", "share", "marginal"]].to_numpy().any()
    assert (parts.standalone > 1e4).all()
    np.testing.assert_allclose(parts.incremental, -parts.standalone[::-1])


@given(SIZES, st.sampled_from(["normal", "ewma", "historical"]))
def test_es_components_never_pass_the_standalone_figures(markets, sizes, method):
    book = varcore.Portfolio(markets, dict(zip(markets.assets, sizes, strict=False)))
    parts = varcore.decompose(book, method, window=250)
    assert parts.component_es.sum() == pytest.approx(parts.attrs["es"])
    assert (parts.component_es <= parts.standalone_es + 1e-9).all()
    assert (parts.incremental_es <= parts.component_es + 1e-9).all()


def test_refusals_name_the_remedy(markets, book):
    with pytest.raises(varcore.InputError, match=r"varcore\.Portfolio"):
        varcore.decompose(markets)
    with pytest.raises(varcore.InputError, match="position, currency, factor"):
        varcore.decompose(book, by="sector")
    with pytest.raises(varcore.InputError, match="Lengthen the window"):
        varcore.decompose(book, "historical", window=50)
