from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500 as arch_sp500
from currency_converter import CurrencyConverter

import varcore
from tests.data.writing import bars, panel, said
from varcore.data.samples import SAMPLES


def test_the_sp500_sample_is_archs(sp500):
    expected = np.log(arch_sp500.load()["Adj Close"]).diff().dropna()
    assert len(expected) == 5030
    np.testing.assert_array_equal(sp500.log_returns(), expected)
    assert (sp500.title("sp500"), sp500.currencies) == ("S&P 500", {"sp500": "USD"})


def test_currency_samples_match_the_converter():
    prices = varcore.load([f"sample:{name}" for name in SAMPLES])
    converter, day = CurrencyConverter(), pd.Timestamp("2015-03-02")
    for name in list(SAMPLES)[4:]:
        rate = converter.convert(1, name[:3].upper(), name[3:].upper(), day.date())
        assert prices.close.loc[day, name] == pytest.approx(rate)
        assert prices.currencies[name] == name[3:].upper()
    assert prices.select("wti").open is None
    assert prices.select("nasdaq").open.notna().all().all()


def test_select_and_alignment_on_different_calendars():
    stock, coin = bars(10)["Close"].rename("stock"), bars(20, frequency="D")["Close"].rename("coin")
    prices = varcore.load([stock, coin])
    assert (prices.frequency, prices.select("stock").frequency) == ("seven-day", "daily")
    assert list(prices.select("stock").close.index) == list(stock.index)
    aligned = prices.aligned()
    assert (aligned.lost_days, aligned.outside_days) == (2, 8)
    assert aligned.prices.close["coin"].tolist() == coin[stock.index].tolist()
    assert said(aligned.prices, "leaves out 2 dates")


def test_between_includes_both_ends(sp500):
    dates = sp500.between("2006-01-03", pd.Timestamp("2013-11-25 09:00")).close.index
    assert [str(date.date()) for date in dates[[0, -1]]] == ["2006-01-03", "2013-11-25"]
    assert len(sp500.between("2008", "2008").open) == 253


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda prices: prices.select("aaa"), "Did you mean 'AAA'"),
        (lambda prices: prices.select(), "Name an asset"),
        (lambda prices: prices.single(), "3 assets"),
        (lambda prices: prices.between("2030-01-01"), "runs from 2021-03-01"),
        (lambda prices: prices.between("01/04/2021"), "not a date"),
        (lambda prices: varcore.load([prices, bars(start="1990")]).aligned(), "fewer than two"),
    ],
)
def test_refusals(act, cause):
    with pytest.raises(varcore.InputError, match=cause):
        act(varcore.load(panel()))


def test_the_digest_covers_what_results_depend_on():
    prices = varcore.load(bars())
    assert prices.digest == varcore.load(bars()).digest
    changed = [
        prices,
        replace(prices, close=prices.close + 1e-9),
        replace(prices, close=prices.close.shift(1, "D")),
        replace(prices, close=prices.close.add_prefix("x")),
        replace(prices, high=prices.high + 1),
        replace(prices, open=None),
        replace(prices, frequency="weekly"),
        replace(prices, currencies={"price": "BRL"}),
        replace(prices, intraday={"price": bars()}),
        replace(prices, intraday={"price": bars(seed=1)}),
    ]
    assert len({each.digest for each in changed}) == len(changed)


def test_loading_a_period_leaves_out_assets_that_miss_it():
    prices = varcore.load(["sample:sp500", "sample:eurusd"], start="2020")
    assert prices.assets == ("eurusd",)
    assert said(prices, "no return in this period: sp500")


def test_namesakes_that_disagree_stay_apart():
    assert varcore.load([bars(), bars(seed=1)]).assets == ("price", "price (2)")


def test_returns_are_kept_exactly_even_where_a_price_would_overflow():
    returns = np.random.default_rng(0).normal(1, 1, 2000)
    series = varcore.from_returns(list(returns))
    assert series.log_returns().tolist() == returns.tolist()
    assert series.between(1500).log_returns().tolist() == returns[1500:].tolist()
    assert np.isfinite(series.close).all().all()


def test_returns_keep_their_dates():
    dated = pd.Series([0.01, -0.02, 0.03], pd.bdate_range("2021-03-01", periods=3), name="fund")
    for series in (
        varcore.from_returns(dated[::-1]),
        varcore.from_returns(dated.values, dated.index),
    ):
        assert series.log_returns().to_dict() == dated.to_dict()
        assert series.close.index[0] == pd.Timestamp("2021-02-26")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0.1, np.nan],), "missing or infinite"),
        (([0.1, np.inf],), "missing or infinite"),
        (([],), "one series"),
        ((np.ones((3, 2)),), "one series"),
        ((["a"],), "must be numbers"),
        (([0.1, 0.2], ["2020-01-02"]), "one date for each"),
        (([0.1, 0.2], ["2020-01-02"] * 2), "several returns"),
    ],
)
def test_unusable_returns_are_refused(arguments, cause):
    with pytest.raises(varcore.InputError, match=cause):
        varcore.from_returns(*arguments)
