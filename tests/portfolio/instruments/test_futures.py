import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.portfolio.instruments.future import contract_of

BRAZIL = {"day_count": "business/252"}


def future(name, underlying, contracts=1, **more):
    return {"name": name, "underlying": underlying, "contracts": contracts, **more}


@pytest.fixture(scope="module")
def oil():
    walk = 20 + np.random.default_rng(3).normal(0, 0.1, 297).cumsum()
    dates = pd.bdate_range(end="2020-04-21", periods=300)
    return varcore.load(pd.Series([*walk, 18.27, -37.63, 10.01], dates, name="wti"))


@pytest.mark.parametrize("method", ["normal", "historical", "montecarlo", "filtered", "pooled"])
def test_a_future_hedges_its_index_to_zero(markets, method):
    book = varcore.Portfolio(
        markets, quantities={"sp500": 150}, futures=[future("ES", "sp500", -3)]
    )
    held = 150 * markets.close.sp500.iloc[-1]
    assert list(book.exposures) == pytest.approx([held, -held])
    assert (book.net, book.gross) == pytest.approx((held, 2 * held))
    run = varcore.backtest(book, method, 0.99, 5, 250, 10).forecasts
    assert not run[["var", "es", "realized"]].any(axis=None)


def test_only_a_foreign_futures_gain_is_exchanged(markets):
    book = varcore.Portfolio(markets, futures=[future("NQH19", "nasdaq", 2)], base="EUR")
    close = markets.close
    expected = 40 * close.nasdaq.diff() / close.eurusd
    run = varcore.backtest(book, "historical", window=250, test_size=20).forecasts
    np.testing.assert_allclose(run.realized, expected[-20:])
    assert book.shock({"USD/EUR": 0.3}, follow=False).pnl == 0


def test_known_multipliers():
    codes = {"ES": 50, "/NQH5": 20, "CL=F": 1000, "GCZ25": 100, "WIN$N": 0.2, "INDJ25": 1,
             "WDOK25": 10, "dol": 50}  # fmt: skip
    assert {code: contract_of(code).multiplier for code in codes} == codes
    assert contract_of("ESTC") is None
    real = varcore.load("sample:usdbrl")
    book = varcore.Portfolio(real, futures=[future("WDO", "usdbrl")])
    assert book.gross == pytest.approx(10_000 * real.close.iloc[-1, 0])
    with pytest.raises(varcore.InputError, match="Give its multiplier"):
        varcore.Portfolio(real, futures=[future("Hedge", "usdbrl")])


@pytest.mark.parametrize(
    "lines",
    [{"futures": [future("CL", "wti")]}, {"quantities": {"wti": 1000}, "differences": ["wti"]}],
)
def test_oils_negative_close_counts_in_full(oil, lines):
    book = varcore.Portfolio(oil, **lines)
    assert book.worst_windows(1).pnl[1] == pytest.approx(-55_900)
    assert book.replay("2020-04-17", "2020-04-20").factors.move["wti"] == pytest.approx(-55.9)
    assert book.shock({"wti": -15}).pnl == pytest.approx(-15_000)
    assert book.gross == book.greeks().delta["wti"] == pytest.approx(10_010)
    alone = varcore.load(oil, values="levels")
    for method in ("historical", "normal", "ewma", "student", "pooled", "filtered"):
        expected = 1000 * varcore.forecast(alone, method, 0.99, 5).var
        assert varcore.forecast(book, method, 0.99, 5).var == pytest.approx(expected, rel=1e-4)


def test_a_put_keeps_gaining_below_zero(oil):
    put = future("Put", "wti", right="put", strike=10, expiry=0.1, volatility=80, multiplier=1)
    book = varcore.Portfolio(oil, options=[put])
    assert book.shock({"wti": -30.01}).pnl == pytest.approx(30 - book.net)


def test_a_holding_by_duration_loses_when_its_yield_rises(yields):
    row = {"name": "Notes", "underlying": "10 Yr", "amount": 1e6, "duration": 8}
    book = varcore.Portfolio(varcore.load(yields, values="yields"), durations=[row])
    rise = np.quantile(yields["10 Yr"].diff().dropna(), 0.99, method="weibull")
    assert varcore.forecast(book, "historical").var == pytest.approx(8e4 * rise)
    assert (book.net, book.dv01()["10 Yr"]) == pytest.approx((1e6, 800))
    assert book.shock({"10 Yr": 0.01}).pnl == pytest.approx(-8e4)


@pytest.mark.parametrize(
    ("code", "rate", "price"),
    [("DI1F26", 14.901, 88_093.23), ("DI1F27", 14.875, 76_828.74), ("DI1F30", 14.506, 51_708.56)],
)
def test_b3s_settlement_prices_of_di1(code, rate, price):
    curve = pd.DataFrame(rate, pd.bdate_range(end="2025-02-03", periods=5), ["1y", "10y"])
    book = varcore.Portfolio(futures=[future(code, "DI1")], curve=curve, conventions=BRAZIL)
    assert book.exposures[code] == pytest.approx(-price, abs=0.005)
    assert (book.net, book.currency) == (pytest.approx(0, abs=1e-9), "BRL")
    assert book.shock({"All yields": 0.01}).pnl > 0


def test_a_di1_hedges_an_ltn(yields):
    book = varcore.Portfolio(
        bonds=[{"name": "LTN", "amount": 1e6, "maturity": "2022-01-01", "kind": "LTN"}],
        futures=[future("DI1F22", "DI1", 10)],
        curve=yields,
        conventions=BRAZIL,
    )
    parts = varcore.decompose(book, "historical")
    assert parts.attrs["var"] < 1e-8 * parts.standalone["LTN"]
