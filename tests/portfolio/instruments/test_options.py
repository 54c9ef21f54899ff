import pickle

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from scipy.special import ndtr

import varcore
from varcore.portfolio.holdings import Holdings

PUT = {"name": "Put", "underlying": "sp500", "right": "put", "strike": 2400, "expiry": 0.25,
       "contracts": 1, "volatility": "vix", "rate": 2.5, "dividend_yield": 2.0}  # fmt: skip
CALL = PUT | {"name": "Call", "right": "call"}
METHODS = ["historical", "historical:multiday=sqrt", "montecarlo", "filtered", "pooled", "student"]


def black(sign, spot, strike, years, rate, carry, volatility):
    spread, forward = volatility * np.sqrt(years), spot * np.exp((rate - carry) * years)
    d = np.log(forward / strike) / spread + spread / 2
    undiscounted = forward * ndtr(sign * d) - strike * ndtr(sign * (d - spread))
    return sign * np.exp(-rate * years) * undiscounted


def at(spot):
    dates = pd.bdate_range(end="2024-01-02", periods=4)
    return varcore.load(pd.Series(spot * np.array([1.01, 0.99, 1.02, 1]), dates, name="x"))


def one(spot, **terms):
    usual = {"name": "o", "underlying": "x", "right": "call", "contracts": 1, "multiplier": 1}
    return varcore.Portfolio(at(spot), options=[usual | terms])


@pytest.mark.parametrize(
    ("spot", "strike", "expiry", "rate", "volatility", "more", "value"),
    [
        (42, 40, 0.5, 10, 20, {}, "4.759422"),
        (42, 40, 0.5, 10, 20, {"right": "put"}, "0.808599"),
        (100, 95, 0.5, 10, 20, {"right": "put", "dividend_yield": 5}, "2.4648"),
        (19, 19, 0.75, 10, 28, {"on_future": True}, "1.7011"),
        (1.56, 1.6, 0.5, 6, 12, {"dividend_yield": 8}, "0.0291"),
    ],
)
def test_hulls_and_haugs_prices(spot, strike, expiry, rate, volatility, more, value):
    book = one(spot, strike=strike, expiry=expiry, rate=rate, volatility=volatility, **more)
    assert f"{book.net:.{len(value) - 2}f}" == value


def test_haugs_gamma_and_vega():
    greeks = one(55, strike=60, expiry=0.75, rate=10, volatility=30).greeks().loc["x"]
    assert 100 * greeks.gamma / 55**2 == pytest.approx(0.0278, abs=5e-5)
    assert 100 * greeks.vega == pytest.approx(18.9358, abs=5e-5)


def test_random_options_and_their_greeks_agree_with_quantlib():
    draw, rows, calculators = np.random.default_rng(7).uniform, [], []
    for place in range(300):
        strike, years, rate, carry = draw(60, 150), draw(0.05, 5), draw(-1, 12), draw(0, 8)
        volatility, right = draw(12, 120), ("call", "put")[place % 2]
        rows.append({"name": place, "underlying": "x", "right": right, "strike": strike,
                     "expiry": years, "contracts": 1, "multiplier": 1, "volatility": volatility,
                     "rate": rate, "dividend_yield": carry})  # fmt: skip
        payoff = ql.PlainVanillaPayoff(getattr(ql.Option, right.title()), strike)
        forward, spread = 100 * np.exp((rate - carry) / 100 * years), volatility / 100 * years**0.5
        calculators.append(ql.BlackCalculator(payoff, forward, spread, np.exp(-rate / 100 * years)))
    book = varcore.Portfolio(at(100), options=rows)
    np.testing.assert_allclose(book.values, [c.value() for c in calculators], 1e-8, 1e-13)
    deltas = [100 * c.delta(100) for c in calculators]
    np.testing.assert_allclose(book.exposures, deltas, 1e-6, 1e-7)
    greeks, terms = book.greeks().loc["x"], [row["expiry"] for row in rows]
    assert greeks.gamma == pytest.approx(sum(100 * c.gamma(100) for c in calculators), rel=1e-5)
    pairs = list(zip(calculators, terms, strict=True))
    assert greeks.vega == pytest.approx(sum(c.vega(t) for c, t in pairs) / 100, rel=1e-6)
    assert greeks.theta == pytest.approx(sum(c.theta(100, t) for c, t in pairs) / 252, rel=5e-3)


@pytest.mark.parametrize(
    ("rights", "figures"), [(("call", "put"), [1.6, 11.6, 49.0]), (("put",), [33.0, 38.1, 57.2])]
)
def test_a_short_straddle_and_put_by_delta_and_in_full(rights, figures):
    prices = varcore.load(["sample:sp500", "sample:vix"]).between("2014", "2018")
    spot, level = prices.close.iloc[-1]
    terms = {"underlying": "sp500", "strike": spot, "expiry": 30 / 365, "multiplier": 1}

    def valued(volatility):
        rows = [
            terms | {"name": r, "right": r, "contracts": -1, "volatility": volatility}
            for r in rights
        ]
        return varcore.Portfolio(prices, options=rows).valuation

    def without_decay(valuation):
        market = valuation.market
        return market.pnl(market.log_returns()[-1000:], valuation.whole)

    by_delta = valued(level).line_exposures.sum() * prices.close.sp500.pct_change()[-1000:]
    results = by_delta, without_decay(valued(level)), without_decay(valued("vix"))
    assert [-np.sort(pnl)[9] for pnl in results] == pytest.approx(figures, abs=0.06)


@pytest.mark.parametrize("horizon", [1, 10])
def test_a_backtest_is_a_plain_loop_that_keeps_moneyness(with_vix, horizon):
    book = varcore.Portfolio(with_vix, options=[PUT | {"contracts": -2}], base="EUR")
    run = varcore.backtest(book, "historical", 0.99, horizon, 250, 5).forecasts
    close = with_vix.close.assign(eurusd=1 / with_vix.close.eurusd)[["sp500", "vix", "eurusd"]]
    for origin, row in run.iterrows():
        today = close.loc[origin].to_numpy()
        strike = 2400 * today[0] / close.sp500.iloc[-1]

        def value(levels, years, strike=strike):
            spot, vix, rate = levels.T
            return -200 * rate * black(-1, spot, strike, years, 0.025, 0.02, vix / 100)

        past, later = close.loc[:origin].to_numpy()[-251:], 0.25 - horizon / 252
        pnl = value(today * past[horizon:] / past[:-horizon], later) - value(today, 0.25)
        assert row["var"] == pytest.approx(-np.quantile(pnl, 0.01, method="weibull"))
        made = value(close.loc[row.target].to_numpy(), later) - value(today, 0.25)
        assert row.realized == pytest.approx(made)


@pytest.mark.parametrize("method", METHODS)
def test_put_call_parity_holds_in_every_scenario(with_vix, method):
    free = {"rate": 0, "dividend_yield": 0}
    book = varcore.Portfolio(
        with_vix,
        options=[CALL | free, PUT | free | {"contracts": -1}],
        futures=[{"name": "F", "underlying": "sp500", "contracts": -1, "multiplier": 100}],
    )
    assert np.abs(book.scenarios(10).sum(axis=1)).max() < 1e-8
    for horizon in (1, 10):
        assert abs(varcore.forecast(book, method, 0.99, horizon, 500).es) < 1e-7


@pytest.mark.parametrize("method", ["pooled", pytest.param("garch:dist=t", marks=pytest.mark.slow)])
@pytest.mark.parametrize("horizon", [1, 10])
def test_a_series_method_revalues_an_option_at_the_underlyings_own_var(with_vix, method, horizon):
    index = varcore.forecast(varcore.Portfolio(with_vix, {"sp500": 1}), method, 0.99, horizon)
    spot, rest = with_vix.close.sp500.iloc[-1], (0.025, 0.02, 0.2)
    for option, sign, held in ((PUT, -1, -1), (CALL, 1, 1)):
        book = varcore.Portfolio(with_vix, options=[option | {"contracts": held, "volatility": 20}])
        after = black(sign, spot * (1 - index.var), 2400, 0.25 - horizon / 252, *rest)
        expected = 100 * held * (black(sign, spot, 2400, 0.25, *rest) - after)
        assert varcore.forecast(book, method, 0.99, horizon).var == pytest.approx(expected, 2e-3)


def test_a_tiny_option_leaves_a_hedged_books_pooled_figures_alone(with_vix):
    amounts = {"sp500": 1e6, "nasdaq": -8e5}
    plain, mixed = (
        varcore.forecast(varcore.Portfolio(with_vix, amounts, options=rows), "pooled", 0.99, 10)
        for rows in ([], [PUT | {"contracts": 1e-4}])
    )
    assert mixed.var == pytest.approx(plain.var, rel=2e-3)
    assert mixed.es == pytest.approx(plain.es, rel=0.015)


@pytest.mark.parametrize("method", METHODS)
def test_an_option_that_expires_within_the_horizon_loses_its_premium(with_vix, method):
    book = varcore.Portfolio(with_vix, options=[CALL | {"strike": 2550, "expiry": "2019-01-04"}])
    result = varcore.forecast(book, method, 0.99, 10, 500)
    assert (result.var, result.es) == pytest.approx((book.net, book.net))


@pytest.mark.parametrize("method", ["normal", "historical", "montecarlo", "filtered", "pooled"])
def test_components_add_up_and_parts_are_their_own_books(with_vix, method):
    def build(**changes):
        options = [PUT | {"contracts": 4}, CALL | {"contracts": -2, "volatility": 22}]
        lines = {"amounts": {"sp500": 1e6, "nasdaq": -2e5}, "options": options} | changes
        return varcore.Portfolio(with_vix, base="EUR", **lines)

    model = (method, 0.99, 1, 500)
    whole = varcore.forecast(build(), *model)
    for by in ("factor", "position"):
        parts = varcore.decompose(build(), *model, by=by)
        assert parts.component.sum() == pytest.approx(whole.var, rel=1e-6)
        assert parts.component_es.sum() == pytest.approx(whole.es, rel=1e-6)
        assert by == "position" or set(parts.index) == {"sp500", "nasdaq", "vix", "USD/EUR"}
    without = varcore.forecast(build().resized({"Put": 0}), *model).var
    assert parts.incremental["Put"] == pytest.approx(whole.var - without, rel=1e-6)


@pytest.mark.parametrize(
    "method", ["normal", "historical", "montecarlo:paths=500", "filtered", "pooled"]
)
def test_no_look_ahead(with_vix, method):
    """Only the last close is kept, since today's moneyness is a term of the option."""
    changed = with_vix.close.copy()
    changed.iloc[-6:-1] *= 1.1
    first, second = (
        varcore.backtest(
            varcore.Portfolio(prices, {"nasdaq": 1e5}, options=[PUT]), method, 0.95, 2, 300, 12
        ).forecasts["var"]
        for prices in (varcore.load(with_vix.close), varcore.load(changed))
    )
    known = first.index < changed.index[-6]
    np.testing.assert_array_equal(first[known], second[known])
    assert (first[~known] != second[~known]).all()


def test_variance_covariance_uses_deltas_and_warns_where_they_mislead(with_vix):
    fixed = {"volatility": 25, "strike": 2507, "expiry": 30 / 365, "contracts": -1}
    straddle = varcore.Portfolio(with_vix, options=[CALL | fixed, PUT | fixed])
    result = varcore.forecast(straddle, "normal")
    linear = varcore.Portfolio(with_vix, {"sp500": straddle.exposures.sum()})
    assert result.var == pytest.approx(varcore.forecast(linear, "normal").var)
    assert "deltas" in [note.kind for note in result.cautions]
    deep = varcore.Portfolio(with_vix, options=[CALL | {"strike": 1500}])
    assert not varcore.forecast(deep, "normal").cautions


def test_a_price_implies_the_volatility_and_a_column_then_moves_it(with_vix):
    spot = with_vix.close.sp500.iloc[-1]
    price = black(-1, spot, 2400, 0.25, 0.025, 0.02, 0.31)
    for follows in (None, "vix"):
        book = varcore.Portfolio(with_vix, options=[PUT | {"price": price, "volatility": follows}])
        assert book.net == pytest.approx(100 * price, rel=1e-10)
        assert any(note.kind == "volatility" for note in book.notes) == (follows is None)
        wilder = black(-1, spot, 2400, 0.25, 0.025, 0.02, 0.41)
        assert book.shock({"All volatilities": 0.1}).pnl == pytest.approx(100 * (wilder - price))
    doubled = black(-1, spot, 2400, 0.25, 0.025, 0.02, 0.62)
    assert book.shock({"vix": 1}, follow=False).pnl == pytest.approx(100 * (doubled - price))
    lower = black(-1, 0.9 * spot, 2400, 0.25, 0.025, 0.02, 0.36)
    assert book.heat_map("sp500", [-0.1]).loc[0.05, -0.1] == pytest.approx(100 * (lower - price))


def test_an_american_option_is_never_worth_less_than_its_exercise():
    terms = {"right": "put", "strike": 100, "expiry": 1, "rate": 10, "volatility": 20}
    assert one(50, **terms).net < 41
    american = one(50, style="american", **terms)
    assert american.net == 50
    assert "exercise" in [note.kind for note in american.notes]


def test_what_yesterdays_option_earned_keeps_its_strike_and_pays_off(with_vix):
    rows = [PUT | {"expiry": "2019-03-15"}, CALL | {"expiry": "2018-12-27", "strike": 2300}]
    now = varcore.Portfolio(with_vix, {"nasdaq": 1e5}, options=rows)
    then = now.up_to(pd.Timestamp("2018-12-21"))
    later = now.up_to(pd.Timestamp("2018-12-27"))
    made = then.earned(later)
    assert made["Put"] == pytest.approx(later.values["Put"] - then.values["Put"])
    payoff = 100 * (with_vix.close.sp500["2018-12-27"] - 2300)
    assert made["Call"] == pytest.approx(payoff - then.values["Call"])


def test_a_dated_price_implies_the_same_volatility_on_a_later_market(with_vix):
    row = PUT | {"expiry": "2019-03-15", "volatility": None}
    spot, last = with_vix.close.sp500[["2018-12-21", "2018-12-31"]]
    price = black(-1, spot, 2400, 84 / 365, 0.025, 0.02, 0.3)
    then = varcore.Portfolio(with_vix.between(end="2018-12-21"), options=[row | {"price": price}])
    now = varcore.Portfolio.of(Holdings.from_data(then.pinned.to_data()), with_vix)
    assert now.net == pytest.approx(100 * black(-1, last, 2400, 74 / 365, 0.025, 0.02, 0.3))


def test_a_crisis_before_the_vix_has_a_bounded_estimate():
    prices = varcore.load(["sample:sp500", "sample:vix"])
    lehman = varcore.Portfolio(prices, options=[PUT]).replay("2008-09-12", "2008-11-20")
    vix = prices.close.vix.dropna()
    assert lehman.factors.move["vix"] == pytest.approx((vix / vix.cummin()).max() - 1)
    assert lehman.missing == ("vix",)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"expiry": "2018-12-21"}, "expired on 2018-12-21"),
        ({"expiry": 0}, "expired"),
        ({"underlying": "dax"}, "no prices for 'dax'"),
        ({"volatility": "vdax"}, "no prices for 'vdax'"),
        ({"price": 3000}, "outside its bounds"),
        ({"price": 1, "strike": 3000}, "outside its bounds"),
    ],
)
def test_an_option_without_a_value_is_named_and_the_rest_stays(with_vix, change, words):
    book = varcore.Portfolio(with_vix, {"nasdaq": 1e5}, options=[PUT | change])
    result, rest = varcore.forecast(book, "normal"), varcore.Portfolio(with_vix, {"nasdaq": 1e5})
    assert result.var == varcore.forecast(rest, "normal").var
    assert any("'Put'" in note and words in note for note in result.cautions)
    assert book.coverage.status["Put"] == "left out"
    assert len(book.resized({"nasdaq": 1}).holdings.derivatives) == 1
    with pytest.raises(varcore.InputError, match=words):
        varcore.Portfolio(with_vix, options=[PUT | change])


def test_a_volatility_that_looks_like_a_fraction_is_a_warning(with_vix):
    book = varcore.Portfolio(with_vix, options=[PUT | {"volatility": 0.2}])
    assert any("fraction" in note for note in book.notes if note.severity == "warning")


def test_options_hedged_in_another_series_have_the_risk_of_the_spread(with_vix):
    """A call less a put is the index, so the book is a linear one in disguise."""
    free = {"rate": 0, "dividend_yield": 0, "volatility": 20}
    synthetic = [CALL | free, PUT | free | {"contracts": -1}]
    book = varcore.Portfolio(with_vix, quantities={"nasdaq": -30}, options=synthetic)
    linear = varcore.Portfolio(with_vix, quantities={"nasdaq": -30, "sp500": 100})
    parts = varcore.decompose(book, "pooled")
    assert parts.attrs["var"] == pytest.approx(varcore.forecast(linear, "pooled").var, rel=0.1)
    assert parts.component.sum() == pytest.approx(varcore.forecast(book, "pooled").var)


def test_a_var_that_decay_makes_negative_says_so(with_vix):
    far = PUT | {"strike": 2000, "expiry": 0.05, "volatility": 25, "contracts": -1}
    result = varcore.forecast(varcore.Portfolio(with_vix, options=[far]), "historical", 0.99, 20)
    assert result.var < 0
    assert [note.kind for note in result.cautions] == ["decay"]


def test_a_book_with_options_can_be_sent_to_another_process(with_vix):
    book = varcore.Portfolio(with_vix, options=[PUT])
    assert pickle.loads(pickle.dumps(book)).digest == book.digest


def test_a_report_has_the_sensitivities(with_vix, tmp_path):
    book = varcore.Portfolio(with_vix, options=[PUT])
    varcore.report(book, tmp_path / "r.xlsx", method="historical", window=250, test_size=20)
    sheet = pd.read_excel(tmp_path / "r.xlsx", "Greeks", index_col=0, engine="calamine")
    np.testing.assert_allclose(sheet, book.greeks())


@pytest.mark.parametrize("symbol", ["KO 19SEP25 55 P", "KO250919P00055000"])
def test_a_brokers_line_is_valued_at_its_own_price(symbol):
    dates = pd.bdate_range(end="2025-06-02", periods=4)
    prices = varcore.load(pd.Series([58.0, 57, 59, 56], dates, name="KO"))
    listed = varcore.load_positions(f"Symbol,Quantity,Price\nKO,200,56\n{symbol},2,1.85\n")
    book = varcore.Portfolio(prices, positions=listed)
    assert list(book.values) == pytest.approx([11_200, 370])
    assert book.shock({"KO": -0.5}).pnl == pytest.approx(-200 - 370, abs=1)
