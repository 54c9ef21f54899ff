import json

import numpy as np
import pandas as pd
import pytest

import varcore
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
    book = varcore.Portfolio(varcore.Prices(close), dict.fromkeys(["sp500", "nasdaq", "wti"], 1))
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
        ({"amounts": {f"a{i}": 1 for i in range(1001)}}, "1,000 positions"),
    ],
)
def test_refusals_name_the_position(markets, arguments, words):
    with pytest.raises(varcore.InputError, match=words):
        varcore.Portfolio(markets, **arguments)
