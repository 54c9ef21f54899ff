import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

import varcore
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.sourcing import open_book

TERMS = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]
PAR = [0.12, 0.19, 0.29, 0.61, 1.02, 2.01, 2.71, 3.30, 4.13, 4.34]  # Treasuries on 2010-12-31
TODAY = ql.Date(15, 5, 2024)
THIRTY = ql.Thirty360(ql.Thirty360.BondBasis)


def still(rates, end="2024-05-15", terms=TERMS):
    rows = np.broadcast_to(rates, (3, len(terms)))
    return pd.DataFrame(rows, pd.bdate_range(end=end, periods=3), [f"{term}y" for term in terms])


def valued(curve, conventions, /, **terms):
    bond = {"name": "b", "amount": 100} | terms
    return varcore.Portfolio(bonds=[bond], curve=curve, conventions=conventions)


def schedule(months, step):
    start, end = TODAY - ql.Period(1, ql.Years), TODAY + ql.Period(months, ql.Months)
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    return ql.Schedule(start, end, ql.Period(step, ql.Months), *rules)


def test_the_treasurys_zero_rates_at_the_end_of_2010():
    zeros = {2: 0.611179, 5: 2.050691, 10: 3.463919, 20: 4.519552, 30: 4.790208}
    for years, rate in zeros.items():
        price = valued(still(PAR), {"yields": "par"}, maturity=years).net / 100
        assert 200 * (price ** (-0.5 / years) - 1) == pytest.approx(rate, abs=5e-7)
    as_zeros = valued(still(PAR), {"compounding": "semiannual"}, maturity=30, coupon=4.34)
    assert round(as_zeros.net) == 106


@given(st.integers(1, 60), st.sampled_from(["annual", "semiannual", "continuous"]))
def test_every_par_bond_is_worth_100(half_years, compounding):
    years, conventions = half_years / 2, {"yields": "par", "compounding": compounding}
    book = valued(still(PAR), conventions, maturity=years, coupon=np.interp(years, TERMS, PAR))
    assert book.net == pytest.approx(100, abs=1e-10)


def test_annual_par_bonds_are_worth_100():
    terms = {"maturity": 10, "coupon": 3.3, "coupons_per_year": 1}
    assert valued(still(PAR), {"yields": "par-annual"}, **terms).net == pytest.approx(100)


def test_a_par_bond_moves_as_repricing_on_the_next_days_curve_would():
    curve = still(PAR).copy()
    curve.iloc[1] += 0.1
    bond = {"maturity": 30, "coupon": 4.34}
    before, after = (valued(curve[:days], {"yields": "par"}, **bond).net for days in (3, 2))
    replayed = valued(curve, {"yields": "par"}, **bond).replay(*curve.index[:2])
    assert replayed.pnl == pytest.approx(after - before, rel=0.01)


def test_random_bonds_agree_with_quantlib():
    ql.Settings.instance().evaluationDate = TODAY
    random, months = np.random.default_rng(5), [round(12 * term) for term in TERMS]
    rates = random.uniform(1, 9, len(TERMS))
    dates = [TODAY + ql.Period(count, ql.Months) for count in (0, *months)]
    handle = ql.YieldTermStructureHandle(
        ql.ZeroCurve(dates, [rates[0] / 100, *rates / 100], THIRTY)
    )
    rows, expected = [], []
    for place in range(200):
        life, per_year = int(random.integers(1, 360)), int(random.choice([1, 2, 4, 12]))
        coupon, days = random.uniform(0.5, 12), schedule(life, 12 // per_year)
        bond = ql.FixedRateBond(0, 100, days, [coupon / 100], THIRTY)
        bond.setPricingEngine(ql.DiscountingBondEngine(handle))
        expected.append(bond.dirtyPrice())
        rows.append({"name": place, "amount": 100, "maturity": days.endDate().ISO(),
                     "coupon": coupon, "coupons_per_year": per_year})  # fmt: skip
    conventions = {"compounding": "continuous", "day_count": "30/360"}
    book = varcore.Portfolio(bonds=rows, curve=still(rates), conventions=conventions)
    np.testing.assert_allclose(book.values, expected, 1e-9)


@pytest.mark.parametrize("months", [2, 17, 61])
def test_a_floating_bond_agrees_with_quantlib(months):
    ql.Settings.instance().evaluationDate = TODAY
    dates = [TODAY + ql.Period(round(12 * term), ql.Months) for term in (0, *TERMS)]
    handle = ql.YieldTermStructureHandle(
        ql.ZeroCurve(dates, np.array([PAR[0], *PAR]) / 100, THIRTY)
    )
    rules = ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, THIRTY, handle
    index, days = ql.IborIndex("rate", ql.Period(6, ql.Months), 0, *rules), schedule(months, 6)
    index.addFixing(max(day for day in days if day < TODAY), 0.03, True)
    bond = ql.FloatingRateBond(0, 100, days, index, THIRTY, ql.Unadjusted, spreads=[0.008])
    bond.setPricingEngine(ql.DiscountingBondEngine(handle))
    terms = {"kind": "floating", "coupon": 3.8, "spread": 0.8, "maturity": days.endDate().ISO()}
    book = valued(still(PAR), {"compounding": "continuous", "day_count": "30/360"}, **terms)
    assert book.net == pytest.approx(bond.dirtyPrice(), rel=1e-9)


def test_a_floater_on_its_reset_date_is_worth_par_and_has_a_short_duration():
    book = valued(still(PAR), {"yields": "par"}, kind="floating", maturity=10)
    assert book.net == pytest.approx(100)
    assert book.dv01().sum() == pytest.approx(0.005, rel=0.01)


@pytest.mark.parametrize(
    ("terms", "rate", "price"),
    [
        ({"kind": "LTN", "maturity": "2010-07-01"}, 14.36, 753.315323),
        ({"kind": "NTN-F", "maturity": "2014-01-01"}, 13.66, 903.075616),
        ({"kind": "NTN-B", "maturity": "2010-08-15", "index": 1728.461136}, 8.29, 1678.012540),
        ({"kind": "LFT", "maturity": "2014-03-07", "index": 3451.215345}, -0.02, 3455.211852),
    ],
)
def test_the_brazilian_treasurys_worked_prices(terms, rate, price):
    basis = {"NTN-B": "real", "LFT": "spread"}.get(terms["kind"], "nominal")
    conventions = {"day_count": "business/252", "basis": basis}
    book = valued(still(rate, "2008-05-21"), conventions, amount=1000, **terms)
    assert 0 <= round(book.net - price, 9) < 1e-6  # the Treasury cuts the sixth decimal


def test_each_bond_finds_its_own_curve(yields, markets):
    real = yields / 2
    book = varcore.Portfolio(
        markets,
        bonds=[
            {"name": "Note", "amount": 1e6, "maturity": 5, "currency": "USD"},
            {"name": "Bund", "amount": 1e6, "maturity": 5, "curve": "EUR"},
            {"name": "TIPS", "amount": 1e6, "maturity": 5, "kind": "linked", "index": 1.2},
            {"name": "LFT", "amount": 1e3, "maturity": 2, "kind": "LFT", "index": 3e3,
             "spread": 0.1, "currency": "USD"},
        ],
        curve={"USD": yields, "EUR": yields + 1, "real": real},
        conventions={"real": {"basis": "real", "currency": "USD"}},
    )  # fmt: skip
    rate, euro = yields["5 Yr"].iloc[-1] / 100, markets.close.eurusd.iloc[-1]
    prices = [(1 + rate) ** -5, euro * (1.01 + rate) ** -5, 1.2 * (1 + rate / 2) ** -5]
    assert list(book.values) == pytest.approx([*1e6 * np.array(prices), 3e3 / 1.001**2])
    assert book.dv01()["USD: 5 Yr"] == pytest.approx(500 * prices[0] / (1 + rate))
    moved = book.shock({"real: 5 Yr": 0.01}, follow=False).positions
    assert list(moved[moved != 0].index) == ["TIPS"]
    assert Holdings.from_data(book.holdings.to_data()) == book.holdings


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"kind": "linked"}, "no real curve"),
        ({"curve": "EUR"}, "no curve 'EUR'"),
        ({"kind": "LTN"}, "business/252"),
        ({"kind": "NTN-B"}, "its VNA"),
        ({"spread": 1}, "only a floating bond"),
    ],
)
def test_refusals(terms, words):
    with pytest.raises(varcore.InputError, match=words):
        valued(still(PAR), {}, maturity=5, **terms)


def test_the_treasurys_curve_comes_from_fred_with_its_zeros(web):
    names = ["1MO", "3MO", "6MO", 1, 2, 3, 5, 7, 10, 20, 30]
    dates = pd.bdate_range(end="2010-12-31", periods=30)
    for name, rate in zip(names, [0.07, *PAR], strict=True):
        web.fred[f"DGS{name}"] = pd.Series([rate] * 29 + [rate * (name != "1MO")], dates)
    bonds = [{"name": "b", "amount": 100, "maturity": 30, "coupon": 4.34}]
    book = open_book(Holdings.from_data({"bonds": bonds, "conventions": {"source": "us-treasury"}}))
    assert (book.net, book.currency) == (pytest.approx(100), "USD")
    assert book.valuation.factors.curves[""].rates["1 Mo"].iloc[-1] == 0


def test_a_workspaces_named_curve_keeps_what_its_name_and_the_shared_conventions_say():
    curves = {"EUR": {"mapping": "variance"}, "real": {"yields": "zero"}, "GBP": {"currency": ""}}
    held = Holdings.from_data({"conventions": {"yields": "par"}, "curves": curves})
    read = [(own.currency, own.basis, own.yields) for _, own in held.curves]
    assert read == [("EUR", "nominal", "par"), ("", "real", "zero"), ("", "nominal", "par")]
    assert Holdings.from_data(held.to_data()) == held
