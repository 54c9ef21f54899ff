import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varcore


@pytest.fixture(scope="module")
def close():
    return varcore.load(["sample:sp500", "sample:nasdaq"]).close


def test_a_crisis_is_replayed_from_close_to_close(close):
    crises = varcore.Portfolio(varcore.Prices(close), {"sp500": 1e6}).crises()
    # The index closed at 1,251.70 on 12 September 2008, and at 752.44 on 20 November.
    assert crises.pnl["Lehman and after, 2008"] == pytest.approx(1e6 * (752.44 / 1251.70 - 1))
    covid = crises.loc["Covid, March 2020"]
    assert (covid.covered, covid.missing) == (False, ("sp500",))


def test_a_late_listing_is_named_and_estimated_and_hides_no_crisis(close):
    late = close.assign(nasdaq=close.nasdaq["2014":])
    book = varcore.Portfolio(varcore.Prices(late), {"sp500": 1e6, "nasdaq": 5e5})
    result = book.replay("2008-09-12", "2008-11-20")
    recent = np.log(close).diff().tail(1000)
    beta = np.polyfit(recent.sp500, recent.nasdaq, 1)[0]
    assert result.positions["nasdaq"] == pytest.approx(5e5 * ((752.44 / 1251.70) ** beta - 1))
    assert result.missing == ("nasdaq",)
    assert "no quotes for nasdaq" in result.notes[0]
    assert list(result.factors.source) == ["observed", "by correlation"]
    with pytest.raises(varcore.InputError, match="no quotes for nasdaq"):
        book.resized({"nasdaq": 5e6}).replay("2008-09-12", "2008-11-20")


def test_a_day_without_a_fresh_quote_is_missing_not_zero(close):
    gap = close.copy()
    gap.loc["2017-05-18", "nasdaq"] = np.nan
    book = varcore.Portfolio(varcore.Prices(gap), {"sp500": 1e6, "nasdaq": 5e5})
    assert book.crises().missing["Brazil, May 2017"] == ("nasdaq",)


def test_worst_windows_do_not_overlap(markets, amounts, book):
    pnl = markets.close[list(amounts)].pct_change(10) @ pd.Series(amounts)
    worst = book.worst_windows(10, 8)
    assert (worst.end[1], worst.pnl[1]) == (pnl.idxmin(), pytest.approx(pnl.min()))
    assert worst.pnl.is_monotonic_increasing
    in_order = worst.sort_values("start")
    assert (in_order.start.to_numpy()[1:] >= in_order.end.to_numpy()[:-1]).all()
    assert book.replay(worst.start[3], worst.end[3]).pnl == pytest.approx(worst.pnl[3])


def test_shocks_held_still_or_followed(markets, amounts, book):
    assert book.shock({"sp500": -0.2, "nasdaq": -0.1}, follow=False).pnl == pytest.approx(-1e5)
    returns = np.log(markets.close).diff().tail(1000)
    known = np.column_stack([returns.sp500, returns.nasdaq, np.ones(1000)])
    slopes = np.linalg.lstsq(known, returns.wti)[0][:2]
    expected = -1e5 + amounts["wti"] * np.expm1(slopes @ np.log([0.8, 0.9]))
    assert book.shock({"sp500": -0.2, "nasdaq": -0.1}).pnl == pytest.approx(expected)


def test_a_price_and_its_exchange_rate_compound(markets):
    book = varcore.Portfolio(markets, weights={"sp500": 1}, base="EUR")
    assert book.shock({"sp500": -0.1, "USD/EUR": -0.1}).share == pytest.approx(-0.19)


def test_yields_are_shocked_in_parallel(yields):
    book = varcore.Portfolio(bonds=[{"name": "b", "amount": 1e6, "maturity": 5}], curve=yields)
    rate = yields["5 Yr"].iloc[-1] / 100
    expected = 1e6 * ((1.01 + rate) ** -5 - (1 + rate) ** -5)
    assert book.shock({"All yields": 0.01}).pnl == pytest.approx(expected)


def test_stressed_var_takes_the_worst_250_days(close):
    result = varcore.Portfolio(varcore.Prices(close), {"sp500": 1e6}).stressed_var(0.99, 4)
    pnl = 1e6 * close.sp500.pct_change().dropna().to_numpy()
    years = np.lib.stride_tricks.sliding_window_view(pnl, 250)
    each = -2 * np.quantile(years, 0.01, axis=1, method="weibull")
    assert (result.var, result.usual_var) == pytest.approx((each.max(), each[-1]))
    assert result.start < pd.Timestamp("2008-10-15") < result.end


def test_scaled_volatilities_and_correlations(markets, amounts, book):
    alone = markets.close[list(amounts)].pct_change().std() * pd.Series(amounts)
    z = stats.norm.ppf(0.99)
    apart = book.scaled_var(volatility=2, correlation=0)
    assert apart.var == pytest.approx(2 * z * np.linalg.norm(alone))
    assert apart.usual_var == pytest.approx(varcore.forecast(book, "normal").var)
    assert not apart.notes
    together = book.scaled_var(correlation=50)
    assert together.var == pytest.approx(z * alone.sum())
    assert "repaired" in together.notes[0]


def test_correlations(markets, amounts, book):
    expected = markets.close[list(amounts)].pct_change().tail(300).corr()
    np.testing.assert_allclose(book.correlations(300), expected)


def test_returns_without_dates_have_worst_windows_and_no_crises():
    series = varcore.from_returns([0.01, -0.2, 0.03, -0.01])
    book = varcore.Portfolio(series, {series.assets[0]: 1.0})
    assert not book.crises().covered.any()
    start, end, pnl, _ = book.worst_windows(1).iloc[0]
    assert book.replay(start, end).pnl == pytest.approx(pnl) == pytest.approx(np.expm1(-0.2))


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda book: book.shock({"gold": -0.1}), "no risk factor 'gold'"),
        (lambda book: book.shock({"wti": -20}), "fall of 20%"),
        (lambda book: book.shock({}), "Name a factor"),
        (lambda book: book.replay("2018-01-01", "2017-01-01"), "start before it ends"),
        (lambda book: book.replay("01/02/2017", "2018-01-01"), "not a date"),
        (lambda book: book.correlations(9999), "Change the window"),
    ],
)
def test_refusals(book, ask, words):
    with pytest.raises(varcore.InputError, match=words):
        ask(book)
