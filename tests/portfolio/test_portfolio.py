import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.notes import warnings_in
from varcore.portfolio.holdings import Holdings


def test_amounts_weights_and_quantities_agree_today(markets):
    last = markets.close.iloc[-1]
    books = [
        varcore.Portfolio(markets, {"sp500": 1.5e6, "wti": -5e5}, cash=1e6),
        varcore.Portfolio(markets, weights=pd.Series({"sp500": 0.75, "wti": -0.25}), value=2e6),
        varcore.Portfolio(
            markets, quantities={"SP500": 1.5e6 / last.sp500, "wti": -5e5 / last.wti}
        ),
    ]
    assert [book.gross for book in books] == pytest.approx([2e6] * 3)
    assert [book.net for book in books] == pytest.approx([2e6, 1e6, 1e6])
    first, *others = (varcore.forecast(book, "historical").var for book in books)
    assert others == pytest.approx([first] * 2)
    assert "add up to 50.0%" in books[1].notes[0]


@pytest.mark.parametrize(
    ("columns", "rates"),
    [
        ({"eurbrl": 6.0}, {}),
        ({"BRL/EUR": 1 / 6}, {}),
        ({"EURUSD=X": 1.2, "BRL=X": 5.0}, {}),
        ({"ptax": 6.0}, {"EUR": "ptax"}),
        ({"ptax": 1 / 6}, {"eur": "1/ptax"}),
    ],
)
def test_a_rate_is_found_by_name_inverted_crossed_or_given(markets, columns, rates):
    prices = varcore.Prices(markets.close[["wti"]].assign(**columns))
    book = varcore.Portfolio(
        prices, {"wti": 100}, currencies={"wti": "EUR"}, base="BRL", exchange_rates=rates
    )
    assert book.net == pytest.approx(600)


def test_a_late_listing_and_an_early_end_are_noted(markets):
    close = markets.close.assign(
        nasdaq=markets.close.nasdaq["2015":], wti=markets.close.wti[:"2017"]
    )
    amounts = dict.fromkeys(["sp500", "nasdaq", "wti"], 1)
    book = varcore.Portfolio(varcore.Prices(close), amounts, history="common")
    assert "starts on 2015-01-02, for want of earlier quotes of nasdaq" in book.notes[0]
    assert "ends on 2017-12-29, for want of later quotes of wti" in book.notes[1]
    assert (
        len(varcore.Portfolio(varcore.Prices(close), {"sp500": 1}).return_dates) == len(close) - 1
    )


def test_the_digest_follows_holdings_and_data(markets, amounts, book):
    moved = markets.close.copy()
    moved.iloc[5, 0] *= 1.01
    others = [book.resized({"wti": 1}), varcore.Portfolio(varcore.Prices(moved), amounts)]
    assert varcore.Portfolio(markets, amounts).digest == book.digest
    assert len({book.digest, *(other.digest for other in others)}) == 3


def test_holdings_survive_plain_data(markets, yields):
    holdings = varcore.Portfolio(
        markets,
        {"sp500": np.float64(1)},
        weights={"wti": -0.5},
        cash={"EUR": 2},
        value=10,
        base="usd",
        exchange_rates={"EUR": "eurusd"},
        bonds=[{"name": "b", "amount": 1, "maturity": pd.Timestamp("2030-05-15"), "coupon": 4}],
        curve=yields,
        conventions={"day_count": "30/360"},
    ).holdings
    text = json.dumps(holdings.to_data())
    assert "null" not in text
    assert Holdings.from_data(json.loads(text)) == holdings


@pytest.mark.parametrize(
    "data",
    [
        [],
        {"positions": "AAPL"},
        {"positions": [{"asset": "AAPL"}]},
        {"positions": [{"asset": ["A"], "size": 1}]},
        {"positions": [{"asset": "A", "size": True}]},
        {"positions": [{"asset": "A", "size": 10**400}]},
        {"positions": [{"asset": "A", "size": 1, "unit": []}]},
        {"bonds": [{"name": "b", "amount": 1, "maturity": -1}]},
        {"conventions": {"mapping": "guess"}},
        {"base": 3},
        {"colour": "red"},
    ],
)
def test_bad_plain_data_is_refused(data):
    with pytest.raises(varcore.InputError):
        Holdings.from_data(data)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"amounts": {"nasdq": 1, "gold": 1}}, "'nasdq' and 'gold'. Did you mean 'nasdaq'"),
        ({"amounts": {"wti": 1}, "base": "JPY"}, "from USD to JPY for 'wti'"),
        ({"amounts": {"wti": float("nan")}}, "amount of 'wti' must be a number"),
        ({"amounts": [1, 2]}, "names with values"),
        ({"amounts": {"wti": 1}, "currencies": {"wti": "dollar"}}, "three-letter code"),
        ({"amounts": {"wti": 1}, "currencies": {"wit": "EUR"}}, "given for 'wit'"),
        ({"cash": 100}, "nothing that can lose value"),
        ({}, "empty"),
        ({"amounts": {f"a{i}": 1 for i in range(3001)}}, "3,000 positions"),
    ],
)
def test_refusals_name_the_position(markets, arguments, words):
    with pytest.raises(varcore.InputError, match=words):
        varcore.Portfolio(markets, **arguments)


def test_tickers_that_are_numbers_and_sizes_from_a_database(markets):
    prices = varcore.load(markets.close[["sp500", "wti"]].set_axis([7203, 6758], axis=1))
    amounts = pd.Series({7203: Decimal("100.5"), 6758: -50})
    book = varcore.Portfolio(prices, amounts, currencies={7203: "JPY"}, base=None, bonds=None)
    assert (book.exposures.to_dict(), book.currency) == ({"7203": 100.5, "6758": -50}, "JPY")


def test_a_currency_holds_however_the_position_is_spelled(markets):
    book = varcore.Portfolio(markets, {"SP500": 100}, currencies={"sp500": "EUR"}, base="USD")
    assert book.net == pytest.approx(100 * markets.close["eurusd"].iloc[-1])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"amounts": pd.Series([1.0, 2.0], ["wti", "wti"])}, "'wti' appears more than once"),
        ({"currencies": {"wti": "GBp"}}, "a hundredth of GBP"),
        ({"base": "EUR", "exchange_rates": pd.Series({"USD": "ptax"})}, "'ptax'"),
    ],
)
def test_input_that_would_give_another_portfolio_is_refused(markets, keys, cause):
    with pytest.raises(varcore.InputError, match=cause):
        varcore.Portfolio(markets, **{"amounts": {"wti": 1.0}} | keys)


def test_likely_slips_are_named(markets, yields):
    def warned(*arguments, **keys):
        return " ".join(warnings_in(varcore.Portfolio(*arguments, **keys).notes))

    assert "UDS is not used" in warned(markets, {"wti": 1}, exchange_rates={"UDS": "eurusd"})
    returns = markets.close[["sp500", "wti"]].pct_change().dropna()
    for prices in (varcore.load(returns, values="returns"), varcore.from_returns(returns["wti"])):
        assert "returns for wti, and no price" in warned(prices, quantities={"wti": 5})
        assert not warned(prices, {"wti": 5})
    bond = {"name": "Note", "amount": 100, "maturity": 5}
    assert "If 0.04 means 4%" in warned(bonds=[bond | {"coupon": 0.04}], curve=yields)
    assert "If 0.05 means 5%" in warned(bonds=[bond], curve=yields / 100)
    assert not warned(bonds=[bond | {"coupon": 4}], curve=yields)


def test_notes_flag_a_split_in_what_is_held(markets):
    close = markets.close[["sp500", "wti"]].copy()
    close.loc["2016-03-01":, "sp500"] /= 2
    prices = varcore.load(close)
    assert "Likely split in sp500: 2016-03-01" in varcore.Portfolio(prices, {"sp500": 1}).notes[0]
    assert not varcore.Portfolio(prices, {"wti": 1}).notes


def test_bonds_and_curve_as_pandas_holds_them(yields):
    rows = [
        {"name": "Flow", "amount": 100, "maturity": 2},
        {"name": 7, "amount": 100, "maturity": np.datetime64("2025-05-15"), "coupon": 4},
    ]
    book = varcore.Portfolio(bonds=pd.DataFrame(rows), curve=yields.set_axis(yields.index.date))
    assert book.exposures["Flow"] == pytest.approx(100 / (1 + yields["2 Yr"].iloc[-1] / 100) ** 2)
    assert "zero rates, with annual compounding and the day count actual/365" in book.notes[0]


def test_a_replay_past_the_data(book):
    assert "stop before the period ends" in book.replay("2018-12-03", "2019-01-02").notes[0]
    assert not book.replay("2018-12-03", "2018-12-30").notes  # a Sunday
    with pytest.raises(varcore.InputError, match="does not cover"):
        book.replay("0001-01-01", "9999-01-01")
