"""Published benchmarks, rugarch 1.5-3, and the papers' own figures."""

import json

import numpy as np
import pandas as pd
import pytest

import varcore

SHORT_MODELS = [
    *(f"garch:dist={dist}" for dist in ("normal", "t", "skewt", "ged")),
    "garch:dist=normal,ar=1,ma=1",
    "garch:dist=normal,ar=1,inmean=true",
    *(f"gjr:dist={dist}" for dist in ("normal", "skewt")),
    *(f"egarch:dist={dist}" for dist in ("normal", "t")),
    *(f"aparch:dist={dist}" for dist in ("normal", "t", "skewt")),
]
LONG_MODELS = [
    "garch:dist=normal,p=7,q=0,ar=1",
    "garch:dist=normal,p=3,q=3,ar=1",
    "egarch:dist=normal,p=3,q=2,ar=1,inmean=true",
]


@pytest.fixture(scope="module")
def rugarch(shared):
    fits = json.loads((shared / "reference" / "sp500_fits.json").read_text())
    assert set(fits) == {*SHORT_MODELS, *LONG_MODELS}
    return fits


def test_fiorentini_calzolari_panattoni(shared):
    returns = pd.read_csv(shared / "data" / "dem_gbp_returns.csv")["rate"].to_numpy()
    fit = varcore.fit(varcore.from_returns(returns), "garch")
    assert list(fit.params.index) == ["mu", "omega", "alpha1", "beta1"]
    assert fit.loglik == pytest.approx(-1106.60788, abs=1e-5)
    np.testing.assert_allclose(fit.params, [-0.00619041, 0.0107613, 0.153134, 0.805974], rtol=2e-5)
    hessian = [0.00846212, 0.00285271, 0.0265228, 0.0335527]
    np.testing.assert_allclose(fit.std_errors, hessian, rtol=2e-4)
    robust = [0.00918935, 0.00649319, 0.0535317, 0.0724614]
    np.testing.assert_allclose(fit.robust_errors, robust, rtol=2e-4)


def test_laurent_aparch(shared):
    returns = pd.read_csv(shared / "data" / "nikkei_returns.csv")["value"].to_numpy()
    fit = varcore.fit(varcore.from_returns(returns), "aparch")
    assert list(fit.params.index) == ["mu", "omega", "alpha1", "gamma1", "beta1", "delta"]
    published = [0.04016, 0.04028, 0.15189, 0.46892, 0.84713, 1.33403]
    np.testing.assert_allclose(fit.params, published, rtol=5e-4)
    assert fit.loglik == pytest.approx(-6549.4575, abs=1e-3)


@pytest.mark.parametrize("method", SHORT_MODELS)
def test_rugarch_fit(sp500, rugarch, method):
    assert varcore.fit(sp500, method).loglik > rugarch[method]["loglik"] - 1
    var = varcore.forecast(sp500, method).var
    assert var == pytest.approx(rugarch[method]["next_var99"], rel=0.015)


@pytest.mark.parametrize("method", LONG_MODELS)
def test_rugarch_fit_with_more_lags(sp500, rugarch, method):
    assert varcore.fit(sp500, method).loglik > rugarch[method]["loglik"] - 5
    var = varcore.forecast(sp500, method).var
    assert var == pytest.approx(rugarch[method]["next_var99"], rel=0.03)


@pytest.mark.parametrize(
    "method", ["gjr:dist=skewt", "egarch:dist=t", "garch:dist=ged", "garch:dist=normal,ar=1,ma=1"]
)
def test_parameters_mean_what_they_mean_in_rugarch(sp500, rugarch, method):
    percent = varcore.from_returns(100 * sp500.log_returns().to_numpy())
    theirs = pd.Series(rugarch[method]["params_percent"]).rename({"shape": "nu", "skew": "xi"})
    ours = varcore.fit(percent, method).params
    np.testing.assert_allclose(ours, theirs[ours.index], rtol=0.005, atol=3e-4)


def test_rugarch_rolling_forecasts(sp500, shared):
    path = shared / "reference" / "sp500_rolling_garch.csv"
    theirs = pd.read_csv(path, parse_dates=["origin", "target"])
    ours = varcore.backtest(sp500, "garch:dist=normal").forecasts
    assert list(ours.index) == list(theirs["origin"])
    assert list(ours["target"]) == list(theirs["target"])
    for column in ("var", "es"):
        miss = np.abs(ours[column].to_numpy() / theirs[column] - 1)
        assert miss.median() < 0.001
        assert miss.max() < 0.01
    np.testing.assert_allclose(ours["pit"], theirs["pit"], atol=0.005)
    assert ours["violation"].sum() == 24


@pytest.mark.parametrize(
    ("dist", "expected", "loglik"),
    [
        ("normal", [0.000612, 0.909, -0.932, 0.1060, 0.8793], 25951.55),
        ("t", [0.000731, 0.811, -0.853, 0.0979, 0.8985], 26161.65),
    ],
)
def test_arruda_as_rugarch_fits_it(shared, dist, expected, loglik):
    prices = varcore.load(shared / "data" / "sp500.csv").between("1990-01-01", "2021-05-18")
    fit = varcore.fit(prices, f"garch:ar=1,ma=1,dist={dist}")
    ours = fit.params[["mu", "ar1", "ma1", "alpha1", "beta1"]]
    np.testing.assert_allclose(ours, expected, rtol=0.01)
    assert fit.loglik == pytest.approx(loglik, abs=0.2)


@pytest.mark.parametrize(
    ("method", "paper", "trial"),
    [
        ("garch:multiday=sqrt", 47, 40),
        ("garch:dist=skewt,multiday=sqrt", 12, 11),
        ("aparch:dist=t,multiday=sqrt", 13, 10),
        ("garch:dist=t", 3, 2),
    ],
)
def test_bndes_violations(shared, method, paper, trial):
    prices = varcore.load(shared / "data" / "ibovespa.csv").between("2006-01-02", "2013-11-25")
    run = varcore.backtest(prices, method, horizon=63, window=None, test_size=938)
    assert abs(run.forecasts["violation"].sum() - paper) <= abs(trial - paper) + 2
