"""The Portfolio page, and the other pages on the portfolio."""

import pytest

import varcore
from pages.ui.portfolio.sheets import Sheet, position_row, positions_in
from varcore.data.source import Upload
from varcore.portfolio.example import EXAMPLE
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.sourcing import open_book
from varcore.presentation.formats import money


@pytest.fixture
def open_page(open_page):
    return lambda page="portfolio", **link: open_page(page, **{"method": "normal", **link})


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def paste(app, text):
    app.text_area("pasted_positions").set_value(text)
    return press(app, "Use these positions")


def metric(app, label):
    return next(item.value for item in app.metric if item.label.startswith(label))


def var_of(book):
    return money(varcore.forecast(book, "normal", window=1000).var, book.currency)


def test_it_opens_on_the_example(open_page):
    app = open_page()
    assert not app.error
    assert metric(app, "VaR") == var_of(open_book(EXAMPLE))


@pytest.mark.parametrize("view", ["Crises", "Worst periods", "Shocks", "Stressed VaR"])
def test_every_stress_view_is_drawn_with_risk_and_without(open_page, view):
    app = open_page(tab="Stress").segmented_control("stress_view").set_value(view).run()
    assert not app.error
    assert not paste(app, "sp500 0").error
    assert "nan" not in " ".join(item.value for item in [*app.markdown, *app.metric]).split()


@pytest.mark.parametrize("tab", ["Contributions", "Correlations", "What if", "Bonds"])
def test_the_other_tabs_take_a_perfect_hedge(open_page, tab):
    app = paste(open_page(tab=tab), "sp500 1m\nsp500 -1m")
    assert not app.error
    assert metric(app, "VaR") == "0 USD"


def test_a_position_without_prices_is_named_and_the_table_keeps_it(open_page):
    app = paste(open_page(), "sp500 1m\nsample:gold 5k")
    assert "0.5% is left out" in " ".join(item.value for item in app.markdown)
    assert [row["Size"] for row in app.session_state["draft"].positions.rows] == [1e6, 5e3]
    assert "gold" in paste(app, "sample:gold 5k").error[0].value


def test_an_unreadable_list_changes_nothing(open_page):
    app = paste(open_page(), "sp500 lots")
    assert "is not a position" in app.error[0].value
    assert metric(app, "VaR") == var_of(open_book(EXAMPLE))


def test_what_if_shows_before_and_after_and_can_be_applied(open_page):
    before = open_book(EXAMPLE)
    after = before.resized({"sp500": 2e6})
    app = open_page(tab="What if")
    next(box for box in app.number_input if box.label == "New amount").set_value(2e6).run()
    assert (metric(app, "VaR ("), metric(app, "VaR after")) == (var_of(before), var_of(after))
    assert metric(press(app, "Apply to the portfolio"), "VaR (") == var_of(after)


def test_bonds_ask_for_a_curve_and_then_join_the_var(open_page, sp500):
    yields = (sp500.close / 1000).set_axis(["5 Yr"], axis=1)
    app = press(open_page(tab="Bonds"), "Example ladder")
    assert "no curve to value" in app.error[0].value
    app.session_state["draft"].curve = Upload("curve.csv", yields.to_csv().encode())
    assert not app.run().error
    assert metric(app, "VaR") != var_of(open_book(EXAMPLE))
    assert any("zero rates" in caption.value for caption in app.caption)


@pytest.mark.parametrize("page", ["risk", "model", "backtest", "compare"])
def test_the_other_pages_measure_the_portfolio(open_page, page):
    app = open_page(page, portfolio="true", method="garch", test_size="250")
    assert not app.error
    assert "portfolio" in " ".join(
        item.value for item in [*app.main.markdown, *app.main.caption, *app.info]
    )


def test_edits_are_applied_to_the_rows_that_the_browser_started_from():
    rows = [position_row(position) for position in EXAMPLE.positions[:2]]
    sheet = Sheet("positions", _start=rows)
    added = [{"Asset": "eur", "Size": 12.5, "Unit": "Weight %"}, {"Unit": "Amount"}]
    sheet.apply({"edited_rows": {1: {"Size": 7}}, "deleted_rows": [0], "added_rows": added})
    expected = Position("nasdaq", 7, currency="USD"), Position("cash", 0.125, "weight", "EUR")
    assert positions_in(sheet.rows) == expected
    with pytest.raises(varcore.InputError, match=r"Row 1 \(AAPL\) of the positions has no size"):
        positions_in([{"Asset": "AAPL"}])


def test_a_perfect_hedge_gets_no_verdict(open_page):
    app = paste(open_page(portfolio="true", test_size="20"), "sp500 1m\nsp500 -1m")
    for page in ("risk", "backtest", "compare"):
        app.switch_page(f"pages/{page}.py").run()
        assert "nothing to test" in app.info[0].value
        assert not app.warning


def test_a_pasted_table_is_shown_and_asked_about_before_it_replaces_anything(open_page):
    table = "Ticker,Amount,Side,Desk\nsp500,600000,up,Index\nwti,200000,down,Oil"
    app = paste(open_page(), table)
    rows = list(app.session_state["draft"].positions.rows)
    assert "long or short" in app.warning[0].value
    assert not press(app, "down is short").warning
    assert app.dataframe[0].value["Value"].tolist() == [6e5, -2e5]
    assert metric(press(app, "Keep the present ones"), "VaR") == var_of(open_book(EXAMPLE))
    assert app.session_state["draft"].positions.rows == rows

    press(paste(app, table), "down is short")
    next(box for box in app.selectbox if box.label == "Amount").set_value("quantity").run()
    press(app, "Use these positions").segmented_control("split_by").set_value("Desk").run()
    book = open_book(
        Holdings((Position("sp500", 6e5, "quantity"), Position("wti", -2e5, "quantity")))
    )
    assert metric(app, "VaR") == var_of(book)
    assert list(app.dataframe[-1].value.index) == ["Index", "Oil"]


def test_the_warning_of_closing_hours_has_a_button_that_ends_it(open_page, web, sp500):
    close = sp500.close["sp500"][-1500:]
    web.yahoo.add("EAST", (close.shift(1) * close).dropna() ** 0.5)
    app = paste(open_page(), "sp500 1m\nEAST 1m")
    before = metric(app, "VaR")
    assert "different hours" in app.warning[0].value
    assert not press(app, "Synchronise the closes").warning
    assert metric(app, "VaR") != before


def test_a_new_list_keeps_the_hedges_that_were_typed(open_page):
    app = open_page()
    hedge = {"name": "Hedge", "underlying": "sp500", "contracts": -3, "multiplier": 50}
    app.session_state["draft"].derivatives["futures"].fill([hedge])
    book = varcore.Portfolio(varcore.load("sample:sp500"), {"sp500": 1e6}, futures=[hedge])
    assert metric(paste(app.run(), "sp500 1m"), "VaR") == var_of(book)
