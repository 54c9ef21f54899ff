import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import varcore
from varcore.portfolio.market.curve import term_in_years
from varcore.portfolio.market.daycount import years_between
from varcore.portfolio.market.mapping import variance_share


def bonds_on(curve, *bonds, **conventions):
    rows = [
        dict(zip(("amount", "maturity", "coupon"), terms, strict=False), name=f"b{place}")
        for place, terms in enumerate(bonds)
    ]
    return varcore.Portfolio(bonds=rows, curve=curve, conventions=conventions)


def flat(rate, end="2024-01-02"):
    return pd.DataFrame(rate, pd.bdate_range(end=end, periods=5), ["1y", "5y", "10y"])


@pytest.fixture(scope="module")
def hulls_curve():
    """A history that ends on the example's rates, with exactly its covariance."""
    terms, rates = np.array([0.25, 0.5, 1]), np.array([0.055, 0.06, 0.07])
    deviations = np.array([0.0006, 0.001, 0.002])
    correlation = np.array([[1, 0.9, 0.6], [0.9, 1, 0.7], [0.6, 0.7, 1]])
    noise = np.random.default_rng(1).standard_normal((250, 3))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(249)
    returns = white @ np.linalg.cholesky(correlation).T * deviations
    index = np.vstack([np.ones(3), np.cumprod(1 + returns, axis=0)])
    prices = index / index[-1] * (1 + rates) ** -terms
    dates = pd.bdate_range("2020-01-01", periods=251)
    return pd.DataFrame(100 * (prices ** (-1 / terms) - 1), dates, ["3m", "6m", "1y"])


def test_hulls_example(hulls_curve):
    """Hull, Technical Note 25. The share is 0.3203376, printed there without its last digit."""
    book = bonds_on(hulls_curve, (50_000, 0.3), (1_050_000, 0.8), mapping="variance")
    mapped = book.mapped_flows()
    assert book.exposures["b1"] == pytest.approx(997_662, abs=0.5)
    assert mapped.loc["b1", "6m"] / book.exposures["b1"] == pytest.approx(0.320337, abs=1e-6)
    assert list(mapped.sum()) == pytest.approx([0, 37_397, 331_382, 678_074], abs=1)
    deviation = varcore.forecast(book, "normal").var / stats.norm.ppf(0.99)
    assert deviation == pytest.approx(1621.27, abs=0.005)


def test_a_coupon_bond_is_its_flows(hulls_curve):
    bond = bonds_on(hulls_curve, (1e6, 0.8, 10)).mapped_flows().sum()
    flows = bonds_on(hulls_curve, (50_000, 0.3), (1_050_000, 0.8)).mapped_flows().sum()
    pd.testing.assert_series_equal(bond, flows)


@given(st.floats(0.01, 40))
def test_duration_mapping_keeps_value_and_duration_even_off_the_curve(years):
    book = bonds_on(flat(4.0), (1e6, years))
    mapped = book.mapped_flows().iloc[0]
    assert mapped.sum() == pytest.approx(1e6 / 1.04**years)
    assert mapped @ [0, 1, 5, 10] / mapped.sum() == pytest.approx(years)
    assert any("longest yield" in note for note in book.notes) == (years > 10)


@given(st.floats(0, 1), st.floats(0.1, 2), st.floats(0.1, 2), st.floats(-0.9, 0.999))
def test_variance_mapping_keeps_the_interpolated_volatility(share, first, second, rho):
    x = variance_share(*(np.array([v]) for v in (share, first, second, rho * first * second)))[0]
    variance = (x * first) ** 2 + ((1 - x) * second) ** 2 + 2 * x * (1 - x) * rho * first * second
    assert 0 <= x <= 1
    assert np.sqrt(variance) == pytest.approx(share * first + (1 - share) * second)


def test_of_two_roots_or_none_the_nearest_to_the_duration_share_is_taken():
    shares, ones = np.array([0.3, 0.8]), np.ones(2)
    assert list(variance_share(shares, ones, ones, 0.5 * ones)) == [0, 1]
    assert list(variance_share(shares, 0 * ones, 0 * ones, 0 * ones)) == [0.3, 0.8]


@pytest.mark.parametrize(
    ("compounding", "factor"),
    [("annual", 1.06**-3), ("semiannual", 1.03**-6), ("continuous", np.exp(-0.18))],
)
def test_compounding(compounding, factor):
    assert bonds_on(flat(6.0), (1, 3), compounding=compounding).net == pytest.approx(factor)


def test_a_dated_bond_at_its_own_yield_is_worth_par():
    book = bonds_on(
        flat(6.0, "2024-05-15"),
        (100, "2031-11-15", 6),
        compounding="semiannual",
        day_count="30/360",
    )
    assert book.net == pytest.approx(100)


@pytest.mark.parametrize(
    ("start", "end", "day_count", "days"),
    [
        ("2024-01-31", "2024-03-31", "30/360", 60),
        ("2024-01-01", "2025-01-01", "actual/360", 366),
        ("2024-01-01", "2025-01-01", "actual/365", 366),
        # 260 weekdays less 11 national holidays, and 262 less 9.
        ("2023-01-01", "2024-01-01", "business/252", 249),
        ("2024-01-01", "2025-01-01", "business/252", 253),
        ("2024-02-09", "2024-02-14", "business/252", 1),  # over Carnival
    ],
)
def test_day_counts(start, end, day_count, days):
    years = years_between(pd.DatetimeIndex([start]), pd.DatetimeIndex([end]), day_count)
    assert years.item() == pytest.approx(days / int(day_count[-3:]))


def test_brazils_convention():
    book = bonds_on(flat(10.0), (1000, datetime.date(2025, 1, 1)), day_count="business/252")
    assert book.net == pytest.approx(1000 / 1.1 ** (253 / 252))
    assert bonds_on(flat(10.0), (1000, 4, 10), day_count="business/252").net == pytest.approx(1000)


def test_a_flow_at_a_vertex_gains_and_loses_as_its_zero_coupon_bond(yields):
    run = varcore.backtest(bonds_on(yields, (1e6, 5)), "historical", 0.99, 3, 250, 30).forecasts
    price = 1e6 / (1 + yields["5 Yr"] / 100) ** 5
    np.testing.assert_allclose(
        run.realized, price[run.target].to_numpy() - price[run.index], atol=1e-5
    )


def test_a_dated_flow_is_further_off_at_earlier_origins():
    curve = pd.DataFrame(5.0, pd.bdate_range("2020-01-01", "2022-01-01"), ["1y", "5y"])
    run = varcore.backtest(bonds_on(curve, (1, "2023-06-30")), "normal", window=10, test_size=None)
    years = (pd.Timestamp("2023-06-30") - run.forecasts.index).days / 365
    np.testing.assert_allclose(run.run.gross_exposure, 1.05**-years)


def test_foreign_bonds_join_the_other_positions(markets, yields):
    book = varcore.Portfolio(
        markets,
        {"sp500": 1e5},
        bonds=[{"name": "bund", "amount": 1e6, "maturity": 5}],
        curve=yields,
        conventions={"currency": "EUR"},
    )
    bund = 1e6 / (1 + yields["5 Yr"] / 100) ** 5 * markets.close.eurusd
    pnl = bund.iloc[-1] * bund.pct_change() + 1e5 * markets.close.sp500.pct_change()
    expected = -np.quantile(pnl.dropna(), 0.01, method="weibull")
    assert varcore.forecast(book, "historical").var == pytest.approx(expected)
    assert list(varcore.decompose(book, by="factor").index) == ["sp500", "EUR/USD", "5 Yr"]


def test_a_vertex_that_starts_late_follows_its_neighbour_without_a_jump():
    curve = pd.DataFrame(
        {"5y": [3.0, 3.1, 3.1, 3.1], "10y": [np.nan, np.nan, 5.0, 5.0], "note": "x"},
        pd.bdate_range("2024-01-01", periods=4),
    )
    book = bonds_on(curve, (1, 10))
    assert book.replay("2024-01-01", "2024-01-02").share == pytest.approx((1.03 / 1.031) ** 10 - 1)
    assert book.replay("2024-01-02", "2024-01-04").pnl == 0
    assert "10y (2)" in " ".join(book.notes)
    assert "leaves out 'note'" in " ".join(book.notes)


@pytest.mark.parametrize(
    ("label", "years"),
    [("3 Mo", 0.25), ("1.5 Month", 0.125), ("DGS10", 10), ("DGS6MO", 0.5), ("126 du", 0.5),
     ("2 anos", 2), (0.5, 0.5), ("73d", 0.2), ("Column 3", None), ("Date", None)],
)  # fmt: skip
def test_terms_are_read_from_headings(label, years):
    assert term_in_years(label, "actual/365") == years


@pytest.mark.parametrize("method", ["historical", "normal", "pooled", "montecarlo"])
def test_a_matured_bond_is_named_and_the_rest_of_the_book_stays(method):
    steps = np.random.default_rng(4).normal(0, 0.04, (300, 3))
    curve = pd.DataFrame(4 + steps.cumsum(axis=0), pd.bdate_range(end="2024-01-02", periods=300))
    curve.columns = ["1y", "5y", "10y"]
    alone = varcore.forecast(bonds_on(curve, (1e6, 7, 4.0)), method)
    book = bonds_on(curve, (1e6, 7, 4.0), (5e6, "2024-01-02", 3.0))
    now = varcore.forecast(book, method)
    assert now.var == pytest.approx(alone.var)
    assert varcore.decompose(book, method).loc["b1", "component"] == 0
    assert [note for note in now.notes if note.severity == "warning" and "b1, repaid" in note]


@pytest.mark.parametrize(
    ("curve", "maturity", "words"),
    [
        (None, 2, "no curve to value 'b0'"),
        (flat(4.0), "2023-01-01", "'b0' matures on 2023-01-01"),
        (flat(4.0), "2223-01-01", "'b0' matures on 2223-01-01"),
        (flat(4.0), "soon", "Write a date as"),
        (flat(4000.0), 2, "in percent"),
        (flat(4.0).set_axis(["a", "b", "c"], axis=1), 2, "Head each column"),
        (flat(4.0).set_axis(["12m", "1y", "2y"], axis=1), 2, "same term"),
        (flat(4.0).set_axis([21, 63, 252], axis=1), 2, "Add its unit"),
        (flat(4.0).reset_index(drop=True), 2, "Index the yields by date"),
        (pd.concat([flat(4.0), flat(5.0)]), 2, "one row per date"),
    ],
)
def test_refusals(curve, maturity, words):
    with pytest.raises(varcore.InputError, match=words):
        bonds_on(curve, (1, maturity))
