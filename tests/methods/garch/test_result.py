import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import varcore


def test_diagnostics_agree_with_scipy_and_statsmodels(sp500):
    fit = varcore.fit(sp500, "garch:ar=1", window=1500)
    expected = [
        stats.jarque_bera(fit.residuals)[:2],
        acorr_ljungbox(fit.residuals, [10], model_df=1).iloc[0],
        acorr_ljungbox(fit.residuals**2, [10], model_df=2).iloc[0],
    ]
    np.testing.assert_allclose(fit.diagnostics, expected, rtol=1e-6, atol=1e-12)


def test_news_impact_is_the_variance_equation(sp500):
    fit = varcore.fit(sp500, "gjr")
    _, omega, alpha, gamma, beta = fit.params
    e, usual = fit.news_impact.index.to_numpy(), sp500.log_returns().var(ddof=0)
    expected = np.sqrt(omega + (alpha + gamma * (e < 0)) * e**2 + beta * usual)
    np.testing.assert_allclose(fit.news_impact, expected)


def test_the_equation_carries_the_estimates(sp500):
    fit = varcore.fit(sp500, "garch:ar=1,dist=t", window=1500)
    assert rf"+ {fit.params['alpha1']:.4g}\,e_{{t-1}}^2" in fit.equation
    assert rf"- {-fit.params['ar1']:.4g}\,u_{{t-1}}" in fit.equation
    assert rf"\nu = {fit.params['nu']:.4g}" in fit.equation


def test_ranking_finds_the_model_that_made_the_data():
    rng = np.random.default_rng(5)
    returns, variance = [], 1e-4
    for z in rng.standard_t(5, 3000) * np.sqrt(0.6):
        returns.append(np.sqrt(variance) * z)
        variance = 3e-6 + (0.02 + 0.2 * (z < 0)) * returns[-1] ** 2 + 0.85 * variance
    data = varcore.from_returns(returns)
    table = varcore.rank_models(data, "garch:mean=zero", max_order=1)
    assert len(table) == 32
    assert table.index[0] == "gjr:dist=t,mean=zero"
    best, nested = table.iloc[0], varcore.fit(data, "garch:dist=t,mean=zero")
    assert best["nested"] == nested.method
    assert best["bic"] == pytest.approx(5 * np.log(3000) - 2 * best["loglik"])
    assert best["lr_p_value"] == pytest.approx(
        stats.chi2.sf(2 * (best["loglik"] - nested.loglik), 1)
    )
    tested = table[table["nested"] != ""]
    assert (tested["loglik"].to_numpy() > table["loglik"][tested["nested"]] - 0.01).all()


def test_ranking_needs_a_garch_model(sp500):
    with pytest.raises(varcore.InputError, match="not a GARCH model"):
        varcore.rank_models(sp500, "historical")
