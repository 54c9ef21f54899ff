"""One awkward line never sinks or rewrites the book."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varcore
from varcore.cases.case import Case
from varcore.cases.remedies import remedied
from varcore.notes import warnings_in
from varcore.portfolio.portfolio import Portfolio

DAYS = 1300
BASE = {"A": 1e6, "B": 1e6, "C": 1e6}
Z = 2.3263478740408408


@pytest.fixture(scope="module")
def close():
    """An index M, and stocks that each have its returns plus as much noise of their own."""
    shocks = np.random.default_rng(1).normal(0, 0.01, (DAYS, 5))
    shocks[:, 1:] += shocks[:, :1]
    dates = pd.bdate_range("2015-01-01", periods=DAYS)
    return pd.DataFrame(100 * np.exp(shocks.cumsum(axis=0)), dates, list("MABCX"))


def book_on(close, amounts=None, **terms):
    return Portfolio(varcore.Prices(close), amounts, **terms)


def var(book, method="normal", **settings):
    return varcore.forecast(book, method, **settings).var


def kinds(notes):
    return [note.kind for note in warnings_in(notes)]


def awkward(series, kind, seed=0):
    rows, random = np.arange(len(series)), np.random.default_rng(seed)
    kept = {
        "young": rows >= len(rows) - random.integers(2, 400),
        "thin": random.random(len(rows)) < 0.4,
        "suspended": np.abs(rows - random.integers(400, 1200)) > 30,
        "delisted": rows < random.integers(2, len(rows) - 100),
        "monthly": rows % 21 == 0,
        "holidays": random.random(len(rows)) < 0.94,
        "late by a day": rows < len(rows) - 1,
    }
    return series.where(kept[kind])


AWKWARD = ["young", "thin", "suspended", "delisted", "monthly"]


@given(
    kind=st.sampled_from([*AWKWARD, "holidays", "late by a day", "older", "newer", "seven-day"]),
    size=st.sampled_from([0, 2_900, -2_900]),
    method=st.sampled_from(["normal", "historical", "ewma"]),
    foreign=st.booleans(),
    seed=st.integers(0, 99),
)
def test_a_small_position_moves_the_var_little_whatever_its_history(
    close, kind, size, method, foreign, seed
):
    if kind in ("older", "newer"):
        table = close[list(BASE)][slice(300, None) if kind == "older" else slice(-300)]
        line = close.X
    else:
        table = close[list(BASE)]
        line = close.X.asfreq("D").interpolate() if kind == "seven-day" else None
        line = awkward(close.X, kind, seed) if line is None else line
    rate = awkward(close.M / close.M.iloc[-1], "holidays", seed)[-500:].rename("EURUSD")
    both = pd.concat([table, line, rate], axis=1, sort=True)
    terms = {"base": "USD", "currencies": {"X": "EUR" if foreign else "USD"}}
    book, without = book_on(both, BASE | {"X": size}, **terms), book_on(table, BASE)
    assert book.return_dates.equals(without.return_dates)
    assert var(book, method) == pytest.approx(var(without, method), rel=0.005 if size else 1e-12)


@pytest.mark.parametrize("kind", AWKWARD)
def test_a_large_awkward_position_is_measured_nearly_as_if_it_were_whole(close, kind):
    amounts = BASE | {"X": 1e6}
    book = book_on(close.assign(X=awkward(close.X, kind)), amounts)
    assert book.return_dates.equals(close.index[1:])
    assert var(book) == pytest.approx(var(book_on(close, amounts)), rel=0.04)
    assert (book.valuation.market.log_returns() != 0).all()
    assert "gap" not in {note.kind for note in book.notes}
    assert ("ended" in kinds(varcore.forecast(book, "normal").notes)) == (kind == "delisted")


def test_different_holidays_are_aligned_and_not_filled(close):
    table = close.assign(A=awkward(close.A, "holidays", 1), B=awkward(close.B, "holidays", 2))
    book, shared = book_on(table, BASE), table[list(BASE)].dropna()
    assert var(book) == pytest.approx(Z * 1e6 * shared.pct_change().sum(axis=1)[1:].std())
    assert set(book.coverage["status"]) == {"own"}


def test_a_fortnight_is_a_holiday_only_in_a_market_that_has_others(close):
    shut = close.A.mask(close.index.isin(close.index[500:512]))
    assert book_on(close.assign(A=shut), BASE).coverage.at["A", "filled"] == 13
    assert not book_on(close.assign(A=awkward(shut, "holidays")), BASE).coverage["filled"].any()


def test_the_holidays_of_many_markets_do_not_stretch_the_day(close):
    table = pd.DataFrame({f"S{n}": awkward(close.A, "holidays", n) for n in range(30)})
    book = book_on(table, dict.fromkeys(table, 1.0))
    assert len(book.return_dates) > 0.99 * DAYS
    assert var(book) == pytest.approx(var(book_on(close, {"A": 30.0})), rel=0.03)


def test_monthly_data_stays_monthly_beside_a_daily_line(close):
    table = close.resample("BME").last()[:-1].reindex(close.index).assign(X=close.X)
    assert book_on(table, BASE | {"X": 1e6}).frequency == "monthly"


def test_filled_returns_add_up_to_the_real_move_across_a_gap(close):
    table = close.assign(X=awkward(close.X, "thin"))
    filled = book_on(table, BASE | {"X": 1e6}).valuation.settled.levels[:, -1]
    assert np.ptp((np.log(table.X) - filled).dropna()) < 1e-12


def test_a_young_asset_is_beta_times_its_proxy_plus_one_of_its_residuals(close):
    table = close[:1291].assign(X=close.X[1220:])  # It ends on a day of review.
    book = book_on(table, {"X": 1e6}, proxies={"X": "M"})
    x, y = np.log(table[["M", "X"]]).diff().dropna().to_numpy().T
    slope = np.linalg.lstsq(x[:, None], y)[0][0]
    error = np.square(y - slope * x).sum() / 69 / (x @ x)
    beta = (slope / error + 1 / 0.3**2) / (1 / error + 1 / 0.3**2)
    row = book.coverage.loc["X"]
    assert row[["status", "quotes", "filled", "source"]].tolist() == ["filled", 71, 1220, "M"]
    assert row["beta"] == pytest.approx(beta)
    drawn = book.valuation.market.log_returns()[:1220, 0] - beta * np.diff(np.log(table.M))[:1220]
    scales = np.log(table.M).diff().pow(2).ewm(alpha=0.06).mean().to_numpy()[1:] ** 0.25
    pool = (y - beta * x) / scales[1220:]
    distances = np.abs((drawn / scales[:1220])[:, None] - (pool - pool.mean()))
    assert distances.min(axis=1).max() < 1e-12
    assert kinds(book.notes) == ["filled"]


@settings(max_examples=12)
@given(
    kind=st.sampled_from(AWKWARD),
    method=st.sampled_from(["historical", "ewma", "cornish-fisher"]),
    unit=st.sampled_from(["amounts", "quantities"]),
    history=st.sampled_from(["filled", "synchronised"]),
    cut=st.integers(DAYS - 140, DAYS - 5),
)
def test_changing_the_future_changes_no_earlier_forecast(close, kind, method, unit, history, cut):
    table = close.assign(X=awkward(close.X, kind), C=close.C.shift(1).bfill())
    changed = table.copy()
    changed.iloc[cut + 1 :] *= np.random.default_rng(cut).uniform(0.8, 1.3, (DAYS - cut - 1, 5))
    terms = {unit: BASE | {"X": 1e6}, "history": history}
    before, after = (
        varcore.backtest(book_on(each, **terms), method, 0.95, 1, 500, 150).forecasts["var"]
        for each in (table, changed)
    )
    earlier = before.index <= table.index[cut]
    np.testing.assert_allclose(before[earlier], after[earlier], rtol=1e-10)
    assert not np.allclose(before[~earlier], after[~earlier])


def test_a_backtest_gives_what_a_forecast_would_have_given_on_the_day(close):
    table, amounts = close.assign(X=close.X[-90:]), BASE | {"X": 2e6}
    run = varcore.backtest(book_on(table, amounts), "historical", window=500, test_size=60)
    for origin in run.forecasts.index[::13]:
        then = var(book_on(table[:origin], amounts), "historical", window=500)
        assert run.forecasts.loc[origin, "var"] == pytest.approx(then, rel=1e-12)


def test_a_backtest_from_before_anything_was_listed_is_a_warning(close):
    book = book_on(close.assign(X=close.X[-70:]), quantities={"X": 10}, proxies={"X": "M"})
    first = varcore.backtest(book, "historical", window=500, test_size=200).notes[0]
    assert (first.kind, first.remedy[1]) == ("unlisted", {"test_size": 69})


@pytest.mark.parametrize(("rows", "row"), [(slice(100), 99), (slice(-100, None), -100)])
def test_a_quantity_quoted_only_outside_the_calendar_keeps_its_value(close, rows, row):
    table = close[200:-200].reindex(close.index).assign(X=close.X[rows])
    book = book_on(table, BASE, quantities={"X": 10})
    assert book.exposures["X"] == pytest.approx(10 * close.X.iloc[row])
    assert kinds(book.notes) == ["ended" if row > 0 else "calendar"]


def test_a_line_without_prices_needs_a_proxy_or_leave(close):
    amounts = {"A": 6e5, "NEWCO": 3e5, "GONE": -1e5}
    with pytest.raises(varcore.InputError, match="no prices for 'NEWCO' and 'GONE'"):
        book_on(close, amounts)
    book = book_on(close, amounts, proxies={"NEWCO": "M"}, leave_out=True, cash=5e6)
    assert var(book) == pytest.approx(var(book_on(close, {"A": 6e5, "M": 3e5})))
    assert book.coverage["status"].tolist() == ["own", "proxy", "own", "left out"]
    assert book.coverage_shares()[:3] == pytest.approx((0.6, 0.3, 0.1))
    assert book.resized({"NEWCO": 0}).coverage["exposure"].tolist() == [6e5, 0, 5e6, -1e5]
    assert list(book_on(close, BASE, leave_out=["b"]).exposures.index) == ["A", "C"]
    assert list(book_on(close, {"Acme": 1}, symbols={"Acme": "A"}).exposures.index) == ["A"]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"amounts": {"N": 1}, "proxies": {"N": "Q"}}, "proxy of 'N' is 'Q'"),
        ({"quantities": {"N": 1}, "proxies": {"N": "M"}}, "Give an amount"),
        ({"amounts": {"N": 1}, "leave_out": True}, "no prices for 'N'"),
        ({"amounts": {"A": 1}, "history": "zeros"}, "filled, common, synchronised"),
    ],
)
def test_refusals(close, terms, words):
    with pytest.raises(varcore.InputError, match=words):
        book_on(close, **terms)


def test_a_crisis_before_the_listing_comes_from_the_proxy(close):
    book = book_on(close.assign(X=close.X[-70:]), {"X": 1e6}, proxies={"X": "M"})
    move = (close.M["2016-03-01"] / close.M["2016-01-04"]) ** book.coverage.at["X", "beta"] - 1
    assert book.replay("2016-01-04", "2016-03-01").pnl == pytest.approx(1e6 * move)


def test_a_market_that_closes_earlier_is_a_warning_whose_remedy_works():
    """Both follow one random walk, which the east reads 16 hours before the west."""
    walk = np.random.default_rng(0).normal(0, 0.01 / np.sqrt(3), 3 * 2000).cumsum()
    dates = pd.bdate_range("2010-01-01", periods=2000)
    table = np.exp(pd.DataFrame({"east": walk[::3], "west": walk[2::3]}, dates))
    book, true = book_on(table, {"east": 1e6, "west": 1e6}), Z * 2e6 * 0.01 * np.sqrt(10)
    (warning,) = warnings_in(varcore.forecast(book, "normal").notes)
    assert warning.kind == "closing hours"
    assert var(book, horizon=10) < 0.85 * true
    holdings = remedied(Case(holdings=book.holdings), warning.remedy[1]).holdings
    mended = Portfolio.of(holdings, varcore.Prices(table))
    assert not warnings_in(mended.notes)
    assert var(mended, horizon=10) > 0.9 * true


def test_markets_that_close_together_get_no_warning(close, markets):
    for book in (book_on(close, BASE), Portfolio(markets, {"sp500": 1, "nasdaq": -1})):
        assert "closing hours" not in {note.kind for note in book.notes}


@pytest.mark.parametrize("clock", ["UTC", "America/New_York", "Asia/Tokyo"])
@pytest.mark.parametrize("carried", [False, True])
def test_a_frame_that_joins_two_zones_midnights(close, clock, carried):
    zones = {"west": "America/New_York", "east": "Asia/Tokyo"}
    columns = {name: close.A.tz_localize(zone).tz_convert(clock) for name, zone in zones.items()}
    frame = pd.concat(columns, axis=1, sort=True)
    prices = varcore.load(frame.ffill() if carried else frame)
    for name in zones:
        np.testing.assert_array_equal(prices.close[name], close.A)
    assert (prices.close.index == close.index).all()


def test_a_crisis_on_month_ends_is_too_coarse(sp500):
    book = Portfolio(varcore.load(sp500.close.resample("ME").last()), {"sp500": 1e6})
    crisis = book.crises().loc["Dot-com crash, 2000"]
    assert not crisis["covered"]
    assert "too coarse" in crisis["note"]
    assert kinds(book.replay("2000-03-10", "2000-04-14").notes) == ["coarse"]
    assert not book.replay("2000-02-29", "2000-04-30").notes


def test_the_reference_cases(shared):
    close = varcore.load(shared / "data" / "us_stocks.csv").close["2015":]
    amounts = dict.fromkeys(["AAPL", "JPM", "XOM"], 1e6) | {"GM": 1000}
    young = book_on(close.assign(GM=close.GM["2024-08-31":]), amounts)
    assert var(young, window=1000) == pytest.approx(82_667, abs=50)
    assert young.worst_windows()["pnl"].iloc[0] == pytest.approx(-853_000, abs=1_000)
    thin = book_on(close.assign(GM=awkward(close.GM, "thin"))["2021":], amounts)
    assert var(thin) == pytest.approx(82_742, abs=50)


def test_a_shock_spreads_by_regression_with_more_factors_than_days():
    moves = np.random.default_rng(0).normal(0, 0.01, (9, 21))
    book = book_on(
        pd.DataFrame(np.exp(moves.cumsum(axis=0))).rename(columns=str),
        dict.fromkeys(map(str, range(21)), 1),
    )
    x = moves[1:] - moves[1:].mean(axis=0)
    sizes = x[:, :20].std(axis=0)
    slopes = np.linalg.lstsq(x[:, :20] / sizes, x[:, 20], rcond=1e-6)[0] / sizes
    result = book.shock(dict.fromkeys(map(str, range(20)), -0.01))
    assert result.positions["20"] == pytest.approx(np.expm1(slopes.sum() * np.log(0.99)))
