"""From an upload to a stress test, in a real browser."""

import pandas as pd
import pytest

import varcore
from varcore.presentation.formats import money

LINK = "portfolio?method=historical"


def upload_list(page, opener, path):
    page.main.get_by_role("button", name=opener).first.click()
    page.upload(path, within=page.page.get_by_test_id("stPopoverBody"))


def shown_var(book):
    return money(varcore.forecast(book, "historical", window=1000).var, book.currency)


def stress_reading(page):
    page.click("Stress", "tab")
    return page.page.locator(".st-key-scenario_reading").inner_text()


def test_pasting_and_editing_positions_and_finding_them_on_another_page(visit):
    prices = varcore.load(["sample:sp500", "sample:wti"])
    page = visit(LINK).click("Paste")
    page.page.get_by_role("textbox", name="Tickers and amounts").fill("sp500 600k\nwti -200,000")
    page.click("Use these positions")
    book = varcore.Portfolio(prices, {"sp500": 6e5, "wti": -2e5})
    assert page.metric("VaR") == shown_var(book)

    grid = page.page.locator(".st-key-positions .dvn-scroller")
    grid.click(position={"x": 80, "y": 52})
    page.settle().page.keyboard.press("ArrowRight")
    page.settle().page.keyboard.press("Enter")
    cell = page.page.locator("#portal input")
    cell.fill("900000")
    page.settle()
    cell.press("Enter")
    expected = shown_var(book.resized({"sp500": 9e5}))
    assert page.settle(700).metric("VaR") == expected

    page.click("Use this portfolio on every page").go_to("Risk")
    assert expected in page.page.locator(".st-key-headline").inner_text()
    assert page.go_to("Portfolio").metric("VaR") == expected
    assert not page.errors()


@pytest.mark.parametrize(
    ("name", "amounts", "late"),
    [
        ("us_stocks.csv", {"AAPL": 6e5, "XOM": -2e5, "JPM": 4e5, "META": 1e5}, "META"),
        ("b3_stocks.csv", {"PETR4": 5e5, "VALE3": 5e5, "B3SA3": 2e5, "^BVSP": -3e5}, "B3SA3"),
    ],
)
def test_a_panel_of_stocks(visit, shared, tmp_path, name, amounts, late):
    pd.Series(amounts, name="Amount").rename_axis("Ticker").to_csv(tmp_path / "book.csv")
    page = visit(LINK)
    page.upload(shared / "data" / name, within=page.sidebar)
    upload_list(page, "Upload", tmp_path / "book.csv")
    page.click("Use these positions")
    book = varcore.Portfolio(varcore.load(shared / "data" / name), amounts)
    assert page.metric("VaR").removesuffix(" BRL") == shown_var(book)
    assert book.coverage.at[late, "quotes"] < book.coverage["quotes"].max()
    assert f"lose {money(-book.crises().pnl.min())}" in stress_reading(page)
    assert not page.errors()


def test_a_bond_ladder_on_the_treasury_curve(visit, shared, tmp_path):
    ladder = [{"name": f"{n}y", "amount": 1e6, "maturity": n, "coupon": 2} for n in (2, 5, 10, 30)]
    pd.DataFrame(ladder).to_csv(tmp_path / "ladder.csv", index=False)
    curve = shared / "data" / "treasury_curve.csv"
    page = visit(f"{LINK}&tab=Bonds", height=1200)
    page.upload(curve, within=page.page.locator(".st-key-curve_box"))
    upload_list(page, "Upload bonds", tmp_path / "ladder.csv")
    page.click("Start over").click("No positions")
    book = varcore.Portfolio(bonds=ladder, curve=pd.read_csv(curve, index_col=0, parse_dates=True))
    assert page.metric("VaR") == shown_var(book)
    assert sum(page.traces("vertex_chart")["Present value"]) == pytest.approx(book.net)
    assert "of its gross exposure" in stress_reading(page)
    page.main.get_by_text("Shocks", exact=True).click()
    assert f"lose {money(-book.shock({'All yields': 0.01}).pnl)}" in stress_reading(page.settle())
    assert not page.errors()


def test_a_question_about_a_list_of_bonds_is_answered_with_a_click(visit, tmp_path):
    (tmp_path / "bonds.csv").write_text("Name,Amount,Term,Coupon\nNote,1000,18,\nTotal,1000,,\n")
    page = visit(f"{LINK}&tab=Bonds", height=1200)
    upload_list(page, "Upload bonds", tmp_path / "bonds.csv")
    page.click("Term: months")
    assert page.main.get_by_text("Left out, as a total: line 3").is_visible()
