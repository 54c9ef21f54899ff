"""From a broker's file to a VaR, contributions by sector and a report, in a real browser."""

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.cases.loading import load_subject
from varcore.presentation.formats import money

STATEMENT = """Positions for account Individual ...123

Symbol,Description,Sector,Quantity,Price,Currency,Market Value (USD)
AAPL,APPLE INC,Technology,"3,000",100.00,USD,"300,000.00"
BRK.B,BERKSHIRE HATHAWAY CL B,Financials,"2,500",100.00,USD,"250,000.00"
SAP.DE,SAP SE,Technology,"1,600",100.00,EUR,"200,000.00"
NEWCO,NEWCO HOLDINGS,Health care,"1,200",100.00,USD,"120,000.00"
ZZZQ,GONE AWAY CORP,Energy,300,100.00,USD,"30,000.00"
Cash & Cash Investments,,,,,USD,"100,000.00"
Account Total,,,,,,"1,000,000.00"

Prices are as of the last close. This is not advice.
"""


def list_on(web):
    """Ends at the statement's prices."""
    shocks = np.random.default_rng(3).normal(0, 0.01, (1300, 6))
    shocks[:, :4] += shocks[:, 5:]
    levels = shocks[:, :5].cumsum(axis=0)
    dates, names = (
        pd.bdate_range(end="2024-06-28", periods=1300),
        "AAPL BRK-B SAP.DE NEWCO EURUSD=X",
    )
    close = pd.DataFrame(
        np.exp(levels - levels[-1]) * [100, 100, 100, 100, 1.25], dates, names.split()
    )
    close.loc[: dates[-71], "NEWCO"] = np.nan
    web.yahoo.add_all(close)
    web.yahoo.listings["SAP.DE"].currency = "EUR"
    return close


def test_four_clicks_from_a_brokers_file_to_a_report(visit, web, tmp_path):
    close = list_on(web)
    (tmp_path / "positions.csv").write_text(STATEMENT)
    page = visit("?method=historical")

    page.upload(tmp_path / "positions.csv", within=page.sidebar)  # 1
    read = page.page.locator(".st-key-statement").inner_text()
    assert "6 lines, worth 1,000,000 USD. The file's own total is 1,000,000 USD." in read
    assert not web.downloads()

    page.click("Use these positions")  # 2
    book = varcore.Portfolio(
        varcore.Prices(close),
        quantities={"AAPL": 3000, "BRK-B": 2500, "SAP.DE": 1600, "NEWCO": 1200},
        currencies={"SAP.DE": "EUR"},
        base="USD",
    )
    parts = varcore.decompose(book, "historical", window=1000)
    var = money(parts.attrs["var"], "USD")
    assert page.metric("VaR") == var
    # 30,000 of 900,000 is left out, and 120,000 is filled on 931 of 1,000 days.
    shares = "84.3% rests on its own history, 12.4% on filled history, and 3.3% is left out"
    assert shares in page.page.locator(".st-key-coverage").inner_text()

    page.main.get_by_text("By sector", exact=True).click()  # 3
    bars = "plot => plot._fullData.map(t => [t.name, Array.from(t.y), Array.from(t.x)])"
    drawn = page.settle().plot("contribution_chart").evaluate(bars)
    sectors = next(dict(zip(y, x, strict=True)) for name, y, x in drawn if "portfolio" in name)
    assert sectors["Technology"] == pytest.approx(parts["component"][["AAPL", "SAP.DE"]].sum())

    report = page.download("Report").decode()  # 4
    assert all(words in report for words in (var, shares, "Technology", "Left out: no prices"))
    assert not page.errors()


@pytest.mark.slow
def test_a_proxy_typed_on_the_page_is_saved_in_the_workspace(visit, web, tmp_path):
    list_on(web)
    (tmp_path / "positions.csv").write_text(STATEMENT)
    page = visit("portfolio?method=normal&portfolio=true&tab=Prices", height=1200)
    page.upload(tmp_path / "positions.csv", within=page.sidebar).click("Use these positions")
    page.main.locator(".dvn-scroller").last.click(position={"x": 30, "y": 52})
    for key in [*["ArrowRight"] * 5, "Enter"]:
        page.settle().page.keyboard.press(key)
    cell = page.page.locator("#portal textarea, #portal input")
    cell.fill("BRK.B")
    page.settle()
    cell.press("Enter")
    assert "and 0% is left out" in page.settle(700).page.locator(".st-key-coverage").inner_text()

    (tmp_path / "saved.zip").write_bytes(page.unfold("Workspace").download("Save"))
    case = varcore.Workspace.load(tmp_path / "saved.zip").view
    assert case.holdings.proxies == (("ZZZQ", "BRK.B"),)
    again = varcore.forecast(load_subject(case), "normal", window=1000)
    assert page.metric("VaR") == money(again.var, "USD")
