"""The Portfolio page with derivatives and curves, and the Risk page on a yield."""

import datetime

import pandas as pd
import pytest

from pages.ui.portfolio.sheets import bond_row, bonds_in, instrument_row, instruments_in
from varcore.portfolio.holdings import Bond
from varcore.portfolio.instruments.duration import Duration
from varcore.portfolio.instruments.future import Future
from varcore.portfolio.instruments.option import Option
from varcore.presentation.formats import money

DAY, LABELS = datetime.date(2030, 1, 2), (("Desk", "Rates"),)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize(
    "held",
    [
        Option("7203", "7203", "put", 2400, DAY, -2, 1, "vix", 3.5, DAY, 1, 2, "american", True),
        Option("o", "sp500", "call", 2400, 0.25, 1, volatility=20, labels=LABELS),
        Future("DI1F30", "DI1", 3, expiry=DAY, curve="BRL"),
        Duration("Notes", "DGS10", 1e6, 8.5, "USD"),
    ],
)
def test_a_table_row_gives_its_instrument_back(held):
    assert instruments_in(type(held), [instrument_row(held)]) == (held,)


def test_a_table_row_gives_its_bond_back():
    bond = Bond("b", 1e3, DAY, 0, 2, "LFT", 3451.2, -0.02, "spread", "BRL", LABELS)
    assert bonds_in([bond_row(bond)]) == (bond,)


@pytest.mark.slow
def test_volatility_can_be_shocked(open_page):
    app = open_page("portfolio", method="historical", tab="Stress")
    put = Option("Put", "sp500", "put", 2400, 0.25, 4, volatility=20)
    app.session_state["draft"].derivatives["options"].fill([instrument_row(put)])
    app.segmented_control("stress_view").set_value("Shocks").run()
    app.main.multiselect[0].set_value(["All volatilities"]).run()
    gain = money(app.session_state["draft"].built[1].shock({"All volatilities": 0.1}).pnl)
    assert any(f"would gain {gain}" in text.value for text in app.markdown)


def test_the_treasurys_curve_is_one_click_away(open_page, web, sp500):
    for term in ["1MO", "3MO", "6MO", 1, 2, 3, 5, 7, 10, 20, 30]:
        web.fred[f"DGS{term}"] = pd.Series(3.0, sp500.close.index[-1200:])
    app = press(open_page("portfolio", method="normal", tab="Bonds"), "Example ladder")
    app = press(app, "US Treasury's curve")
    assert not app.error
    book = app.session_state["draft"].built[1]
    assert list(book.values[-6:]) == pytest.approx([200_000] * 6)


@pytest.mark.slow
def test_a_yield_is_measured_by_duration_until_the_data_changes(open_page, web, sp500):
    web.fred["DGS10"] = (sp500.close.iloc[-600:, 0] / 1000).round(2)
    app = open_page("risk", data="fred:DGS10", moves="yields", duration="5", method="normal")
    assert any("a duration of 5 on" in text.value for text in app.markdown)
    data = next(box for box in app.sidebar.selectbox if box.label == "Data")
    app = data.set_value("sample:wti").run()
    assert not app.error
    assert not any("duration" in text.value for text in app.markdown)
