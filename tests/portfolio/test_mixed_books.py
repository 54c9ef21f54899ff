"""Books that cross the features: derivatives, curves and currencies on awkward histories."""

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.portfolio import Portfolio

DAYS = 1300
SHARES = {"A": 1e6, "B": 1e6, "C": 1e6}
FUTURE = {"name": "F", "underlying": "X", "contracts": 10, "multiplier": 100}
PUT = {"name": "Put", "underlying": "X", "right": "put", "strike": 100, "expiry": 0.25}
BOND = {"name": "Note", "amount": 2000, "maturity": 4, "coupon": 2}


@pytest.fixture(scope="module")
def close():
    """An index M, stocks that follow it, a volatility V that moves against X, and the euro."""
    shocks = np.random.default_rng(2).normal(0, 0.01, (DAYS, 7))
    shocks[:, 1:5] += shocks[:, :1]
    shocks[:, 5] -= 3 * shocks[:, 4]
    levels = np.exp(shocks.cumsum(axis=0) - shocks.sum(axis=0)) * [*[100] * 5, 20, 1.2]
    return pd.DataFrame(levels, pd.bdate_range("2015-01-01", periods=DAYS), [*"MABCXV", "EURUSD"])


@pytest.fixture(scope="module")
def curve(close):
    level = np.random.default_rng(3).normal(0, 0.03, (DAYS, 1)).cumsum(axis=0)
    noise = np.random.default_rng(4).normal(0, 0.003, (DAYS, 2))
    return pd.DataFrame(level + noise + np.array([3, 4]), close.index, ["2 Yr", "5 Yr"])


def book_on(close, amounts=None, **terms):
    return Portfolio(varcore.Prices(close), amounts, **terms)


def var(book, method="normal", horizon=1, window=500):
    return varcore.forecast(book, method, 0.99, horizon, window).var


@pytest.mark.parametrize("rows", [slice(-70, None), slice(600)], ids=["young", "ended"])
@pytest.mark.parametrize(
    ("method", "horizon"),
    [
        ("pooled", 10),
        ("normal:covariance=shrunk", 1),
        ("montecarlo:paths=2000", 1),
        ("filtered:paths=1000", 2),
    ],
)
def test_a_small_line_of_any_kind_moves_the_var_little(close, curve, rows, method, horizon):
    table = close.assign(X=close.X[rows], V=close.V[rows], Y=curve["5 Yr"][rows])
    books = (
        book_on(table, {"X": 2900} | SHARES),
        book_on(table, SHARES | {"X": 2900}, differences=["X"]),
        book_on(table, SHARES, options=[PUT | {"contracts": 0.1, "volatility": "V"}]),
        book_on(table, SHARES, bonds=[BOND], curve=curve[rows]),
    )
    without = var(book_on(close, SHARES), method, horizon)
    for book in books:
        assert book.return_dates.equals(close.index[1:])
        assert var(book, method, horizon) == pytest.approx(without, rel=0.005)


def test_a_young_curve_is_filled_as_one_unless_much_rests_on_it(close, curve):
    young = book_on(close, SHARES, bonds=[BOND | {"amount": 3e5}], curve=curve[-300:])
    whole = book_on(close, SHARES, bonds=[BOND | {"amount": 3e5}], curve=curve)
    assert young.values.equals(whole.values)
    assert young.scenarios().Note.std() == pytest.approx(whole.scenarios().Note.std(), rel=0.15)
    assert young.coverage.loc["Note", ["status", "filled"]].tolist() == ["filled", 1000]
    large = book_on(close, SHARES, bonds=[BOND | {"amount": 3e6}], curve=curve[-300:])
    assert len(large.return_dates) == 299


def test_a_young_volatility_still_moves_against_its_underlying(close):
    options = [PUT | {"contracts": 20, "volatility": "V"}]
    book = book_on(close.assign(V=close.V[-70:]), SHARES, options=options)
    assert book.correlations().at["X", "V"] == pytest.approx(-3 * 2**0.5 / 19**0.5, abs=0.03)
    assert book.coverage.at["Put", "source"] == "X, for V"


def test_a_filled_exchange_rate_counts_as_filled_history(close):
    table = close.assign(EURUSD=close.EURUSD[-500:])
    book = book_on(table, {"A": 1.2e6, "X": 1e6}, currencies={"X": "EUR"}, base="USD")
    assert book.coverage["filled"].tolist() == [0, 800]
    assert book.coverage_shares(1000).filled == pytest.approx(0.5 * 501 / 1000)


@pytest.mark.parametrize("rows", [slice(-60, None), slice(-65, -3)], ids=["still", "resumed"])
def test_repeated_prices_are_filled_as_missing_ones_are(close, rows):
    hidden, amounts = close.X.mask(close.index.isin(close.index[rows])), {"X": 1e6, "A": 3e5}
    repeated, missing = (book_on(close.assign(X=x), amounts) for x in (hidden.ffill(), hidden))
    whole = book_on(close, amounts)
    for method in ("pooled", "ewma"):
        assert var(repeated, method) == pytest.approx(var(missing, method), rel=1e-12)
        assert var(repeated, method) == pytest.approx(var(whole, method), rel=0.25)


def test_a_price_that_seldom_moves_is_not_filled(close):
    table = close.assign(Fund=1.0, Ticks=(close.X / 20).round())
    assert not book_on(table, {"A": 1, "Fund": 1, "Ticks": 1}).coverage["filled"].any()


@pytest.mark.parametrize("days", [1291, 1295, 1299])
def test_a_thin_assets_fall_shows_at_once(close, days):
    table = close[:days].copy()
    table.iloc[-1, 4] *= 0.6
    table.iloc[-2::-2, 4] = np.nan
    worst = book_on(table, SHARES | {"X": 1e6}).scenarios(window=3).X.min()
    assert -350_000 < worst < -200_000


def test_an_underlying_takes_its_proxy(close):
    table = close.assign(X=close.X[-70:])
    shares = book_on(table, quantities={"X": 1000}, proxies={"X": "M"})
    for name in ("X", "F"):
        future = book_on(table, futures=[FUTURE], proxies={name: "M"})
        assert var(future, "historical") == pytest.approx(var(shares, "historical"))
        assert future.coverage.at["F", "source"] == "M"
    assert "filled" in [note.kind for note in future.stressed_var().notes]


def test_a_proxy_covers_a_crisis_before_the_calendar(close):
    book = book_on(close.assign(X=close.X[800:], A=close.A[800:]), {"X": 1e6, "A": 1},
                   proxies={"X": "M"}, history="common")  # fmt: skip
    fall = close.M["2016-03-01"] / close.M["2016-01-04"]
    move = book.replay("2016-01-04", "2016-03-01").factors.move["X"]
    assert np.log1p(move) / np.log(fall) == pytest.approx(1, abs=0.1)


def test_an_option_on_a_suspended_share_keeps_the_volatility_that_it_had(close):
    options = [PUT | {"strike": close.X.iloc[-241], "contracts": 1}]
    now = book_on(close.assign(X=close.X[:-240]), SHARES, options=options)
    assert now.values["Put"] == pytest.approx(book_on(close[:-240], options=options).net)


def test_a_derivative_is_in_its_underlyings_currency(close):
    stated = book_on(close, futures=[FUTURE], currencies={"X": "EUR"}, base="USD")
    assert stated.exposures["F"] == pytest.approx(1000 * 100 * 1.2)
    data = {"positions": [{"asset": "X", "size": -1e5, "currency": "EUR"}], "futures": [FUTURE]}
    hedged = Portfolio.of(Holdings.from_data(data | {"base": "USD"}), varcore.Prices(close))
    assert hedged.exposures.sum() == pytest.approx(0, abs=1e-6)


def test_a_derivative_without_an_exchange_rate_is_left_out(close):
    book = book_on(close, SHARES, futures=[FUTURE | {"currency": "JPY"}], base="USD")
    result = varcore.forecast(book, "normal", window=500)
    assert result.var == var(book_on(close, SHARES))
    assert any("no exchange rate from JPY" in note for note in result.cautions)


def test_one_curve_does_not_value_the_base_and_another_currency(close, curve):
    with pytest.raises(varcore.InputError, match="bonds in EUR and USD"):
        book_on(close, bonds=[BOND, BOND | {"currency": "EUR"}], curve=curve, base="USD")


def test_a_what_if_converts_no_line_twice(close):
    lines = tuple(Position(asset, 1e6, currency="EUR", name=asset) for asset in "AB")
    prices = varcore.Prices(close, currencies={"A": "USD", "B": "USD"})
    changed = Portfolio.of(Holdings(lines), prices).resized({"B": 6e5})
    assert (changed.currency, *changed.exposures.round()) == ("EUR", 1e6, 5e5)


def test_all_yields_move_a_duration_too(close, curve):
    held = [{"name": "Fund", "underlying": "Y", "amount": 1e6, "duration": 5}]
    book = book_on(close.assign(Y=curve["5 Yr"]), durations=held, bonds=[BOND], curve=curve)
    assert book.shock({"All yields": 0.01}, follow=False).positions["Fund"] == pytest.approx(-5e4)


def test_a_month_is_one_return_whichever_day_dates_it(close, curve):
    last, business = (close[:"2019-11"].resample(rule).last() for rule in ("ME", "BME"))
    mixed = pd.concat([last[["A", "B"]], business.C], axis=1, sort=True)
    assert var(book_on(mixed, SHARES), window=None) == var(book_on(last, SHARES), window=None)
    bonds = [BOND | {"amount": 2e6}]
    daily, monthly = (
        var(book_on(last, SHARES, bonds=bonds, curve=yields), window=None)
        for yields in (curve, curve.resample("ME").last())
    )
    assert daily == pytest.approx(monthly, rel=1e-3)


def test_a_crisis_on_month_ends_is_too_coarse_beside_a_daily_rate(close):
    table = close.resample("BME").last()[:-1].reindex(close.index).assign(EURUSD=close.EURUSD)
    book = book_on(table, SHARES, currencies={"A": "EUR"}, base="USD")
    assert "coarse" in [note.kind for note in book.replay("2016-01-15", "2016-03-15").notes]


def test_shares_beside_a_larger_short_in_calm_bonds_keep_their_tails(markets, yields):
    prices, bill = markets.select("sp500"), BOND | {"amount": -4e6, "maturity": 0.05}
    alone = Portfolio(prices, {"sp500": 1e6})
    hedged = Portfolio(prices, {"sp500": 1e6}, bonds=[bill], curve=yields)
    assert var(hedged, "pooled") == pytest.approx(var(alone, "pooled"), rel=0.03)


def test_a_volatility_that_comes_back_is_not_scaled_as_a_price_is(close):
    """White noise moves no further in ten days than in one."""
    noise = np.random.default_rng(5).normal(0, 0.05, DAYS)
    table = close.assign(X=100 * (close.X / 100) ** 1e-4, V=20 * np.exp(noise))
    book = book_on(table, options=[PUT | {"expiry": 30, "contracts": -1, "volatility": "V"}])
    assert var(book, "pooled", 10) == pytest.approx(var(book, "historical", 10), rel=0.35)
