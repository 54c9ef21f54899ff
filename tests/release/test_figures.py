"""Figures that the release gave on the samples."""

import pytest

import varcore
from tests.release.recording import EXACT, FITTED, PARAMETERS, attributes, by_row

# Each method, with the horizons at which it is pinned.
FORMULAS = {
    "historical": (1, 10),
    "historical:quantile=linear": (1,),
    "historical:decay=0.99": (1,),
    "historical:multiday=sqrt": (10,),
    "normal": (1, 10, 252),
    "normal:mean=constant": (10,),
    "student:nu=5": (1, 10),
    "cornish-fisher": (1, 10),
    "montecarlo": (1, 10),
    "montecarlo:dist=t,nu=5,paths=2000,seed=3": (1,),
    "ewma": (1, 10),
    "ewma:decay=0.97,tail=empirical": (1,),
    "har": (1,),
    "har:estimator=yz,tail=model": (1, 10),
    "arls": (1, 63),
}
SEARCHES = {
    "student": (1, 10),
    "ewma:tail=evt": (1,),
    "garch": (1, 10),
    "garch:dist=t": (1, 10),
    "garch:dist=t,maxvar=true,paths=2000,seed=1": (10,),
    "garch:dist=ged,multiday=sqrt": (1, 10),
    "garch:mean=zero,p=2,q=0": (1,),
    "garch:ar=1,inmean=true,multiday=sum": (1, 10),
    "gjr:dist=skewt,tail=empirical": (1,),
    "gjr:dist=skewt,tail=evt": (1,),
    "egarch:dist=t": (1, 10),
    "aparch:dist=t,mean=zero": (1,),
    "filtered": (1,),
    "range": (1,),
    "range:estimator=gk6,log=true,ar=1,ma=1,tail=model": (1, 10),
    "megarch": (1, 21),
}
BONDS = [
    {"name": "Note", "amount": 1e6, "maturity": "2025-05-15", "coupon": 4.0},
    {"name": "Annual", "amount": 3e5, "maturity": 12.0, "coupon": 3.0, "coupons_per_year": 1},
    {"name": "Payable", "amount": -2e5, "maturity": 0.75},
]
BOOKS = {
    "amounts": {"amounts": {"sp500": 1e6, "nasdaq": -3e5, "wti": 2e5}},
    "weights": {"weights": {"sp500": 0.6, "wti": 0.3}, "value": 2e6, "cash": 2e5},
    "quantities": {"quantities": {"sp500": 400, "wti": -3000}},
    "currencies": {
        "amounts": {"sp500": 1e6},
        "quantities": {"nasdaq": -50},
        "cash": {"EUR": 4e5, "USD": 1e5},
        "currencies": {"sp500": "USD", "nasdaq": "EUR"},
        "base": "USD",
    },
    "named rate": {
        "amounts": {"sp500": 1e6},
        "currencies": {"sp500": "USD"},
        "base": "CHF",
        "exchange_rates": {"USD": "1/eurusd"},
    },
    "bonds": {"amounts": {"sp500": 1e5}, "bonds": BONDS},
}


@pytest.fixture
def book(market, curve):
    def named(name):
        keys = BOOKS[name]
        return varcore.Portfolio(market, **keys, curve=curve if "bonds" in keys else None)

    return named


def risk(result):
    return [result.var, result.es]


def record_of(run):
    days = run.forecasts
    return {
        "origins": [len(days), days.index[0], days.index[-1]],
        "violations": days["violation"].sum(),
        "means": days[["realized", "var", "es", "pit"]].mean(),
    }


@pytest.mark.parametrize("method", [*FORMULAS, *SEARCHES])
def test_var_and_es(method, sp500, as_released):
    horizons = (FORMULAS | SEARCHES)[method]
    figures = {f"{h} days": risk(varcore.forecast(sp500, method, 0.99, h, 1000)) for h in horizons}
    as_released(figures, EXACT if method in FORMULAS else FITTED)


def test_defaults(sp500, as_released):
    now, fit = varcore.forecast(sp500), varcore.fit(sp500)
    run = varcore.backtest(sp500, test_size=20)
    figures = {
        "forecast": attributes(now, "method level horizon var es"),
        "fit": attributes(fit, "method observations loglik aic bic"),
        "backtest": record_of(run),
    }
    as_released(figures, FITTED)


def test_other_data(sp500, bars, as_released):
    monthly = varcore.load(sp500.close.resample("ME").last())
    real = varcore.load("sample:usdbrl", end="2018-12-31")
    as_released(
        {
            "monthly": [monthly.frequency, *risk(varcore.forecast(monthly, "ewma", 0.95))],
            "usdbrl": risk(varcore.forecast(real, "historical", 0.975, 1, 500)),
            "wti": risk(varcore.forecast(varcore.load("sample:wti"), "normal", 0.8)),
            "intraday": risk(varcore.forecast(varcore.load(bars), "har:interval=30", 0.95)),
        }
    )


@pytest.mark.parametrize("method", ["garch", "gjr:dist=skewt", "egarch:dist=t"])
def test_parameters(method, sp500, as_released):
    fit = varcore.fit(sp500, method)
    series = {n: getattr(fit, n).to_dict() for n in ("params", "std_errors", "robust_errors")}
    last = {"volatility": fit.volatility.iloc[-1], "residual": fit.residuals.iloc[-1]}
    as_released(series | last | attributes(fit, "persistence half_life"), PARAMETERS)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("garch", {}),
        ("garch:dist=t", {"test_size": 100, "refit_every": 20, "level": 0.95}),
        ("historical", {"window": None, "test_size": 200, "horizon": 10}),
        ("normal", {"window": 4800, "test_size": None}),
    ],
    ids=["daily refits", "held parameters", "expanding", "every origin"],
)
def test_backtest(method, settings, sp500, as_released):
    run = varcore.backtest(sp500, method, **settings)
    as_released(record_of(run), EXACT if method in FORMULAS else FITTED)


@pytest.mark.parametrize("horizon", [1, 10])
def test_statistic_p_values_and_verdict(horizon, sp500, as_released):
    run = varcore.backtest(sp500, "ewma", 0.975, horizon, 500, 250)
    # The duration test searches for its shape.
    as_released(by_row(run.tests, "statistic p_value p_textbook verdict"), 1e-6)


def test_comparison(sp500, as_released):
    table = varcore.compare(sp500, ["historical", "normal", "ewma"], 0.975, 1, 500, 250)
    as_released(table.drop(columns="note").to_dict("list"), 1e-6)


@pytest.mark.parametrize("name", BOOKS)
def test_book(name, book, as_released):
    held = book(name)
    figures = {"exposures": held.exposures.to_dict(), **attributes(held, "gross net")}
    for method in ("normal", "ewma", "historical", "montecarlo"):
        figures[method] = risk(varcore.forecast(held, method, 0.99, 1, 500))
    figures["10 days"] = risk(varcore.forecast(held, "historical", 0.99, 10, 500))
    figures["backtest"] = record_of(varcore.backtest(held, "historical", 0.95, 1, 250, 100))
    as_released(figures, 1e-8)


@pytest.mark.parametrize(
    "method",
    ["normal:covariance=shrunk", "normal:covariance=ewma", "student", "garch:dist=t", "filtered"],
)
def test_book_by_method(method, book, as_released):
    as_released(risk(varcore.forecast(book("amounts"), method)), FITTED)


def test_bond_conventions(curve, as_released):
    figures = {}
    for key, value in [
        ("mapping", "duration"),
        ("mapping", "variance"),
        ("compounding", "semiannual"),
        ("compounding", "continuous"),
        ("day_count", "actual/360"),
        ("day_count", "30/360"),
        ("day_count", "business/252"),
    ]:
        held = varcore.Portfolio(bonds=BONDS, curve=curve, conventions={key: value})
        figures[value] = [held.net, *risk(varcore.forecast(held, "normal", window=500))]
    as_released(figures, 1e-8)


@pytest.mark.parametrize(
    ("method", "by"),
    [
        ("normal", "position"),
        ("normal", "currency"),
        ("ewma", "factor"),
        ("historical", "position"),
    ],
)
def test_decomposition(method, by, book, as_released):
    parts = varcore.decompose(book("currencies"), method, 0.99, 1, 500, by=by)
    totals = {key: value for key, value in parts.attrs.items() if key != "notes"}
    as_released({"rows": list(parts.index)} | parts.to_dict("list") | totals, 1e-8)


def test_stress(book, as_released):
    held = book("currencies")
    replayed = held.replay("2018-01-26", "2018-02-08")
    as_released(
        {
            "replay": attributes(replayed, "pnl share"),
            "shock": held.shock({"sp500": -0.2}).pnl,
            "shock alone": held.shock({"sp500": -0.2}, follow=False).pnl,
            "yields": book("bonds").shock({"All yields": 0.01}, follow=False).pnl,
            "worst": held.worst_windows(5, 3)[["start", "end", "pnl"]].to_dict("list"),
            "stressed": risk(held.stressed_var(0.99, 10)),
            "scaled": risk(held.scaled_var(0.99, 1, 500, volatility=2, correlation=1.5)),
            "resized": varcore.forecast(held.resized({"nasdaq": -100}), "normal").var,
            "correlation": held.correlations(500).loc["sp500", "nasdaq"],
        },
        1e-8,
    )


def test_crises(as_released):
    prices = varcore.load(["sample:sp500", "sample:nasdaq"])
    crises = varcore.Portfolio(prices, {"sp500": 1e6, "nasdaq": -3e5}).crises()
    as_released(by_row(crises, "start end pnl share"))
