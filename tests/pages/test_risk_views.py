"""Risk beyond its first screen, and the sidebar."""

import json
import math
import shlex

import pandas as pd
import pytest

import varcore
from tests.workspace.examples import simulated_prices
from varcore.cli import main
from varcore.presentation.code import ENTRY, WORKSPACE
from varcore.workspace.workspace import as_bytes

QUICK = {"method": "historical", "test_size": "300"}


def words(app):
    return " ".join(text.value for text in (*app.main.markdown, *app.main.caption)).replace(
        "\\", ""
    )


def uploaded(app, table, name="panel.csv", **options):
    app.sidebar.file_uploader[0].upload(name, table.to_csv(**options).encode(), "text/csv").run()
    assert not app.error
    return app


@pytest.mark.parametrize(
    ("page", "link", "controls"),
    [
        ("data", {}, {"data"}),
        ("portfolio", {}, {"method", "level", "horizon", "window"}),
        ("learn", {}, set()),
        ("risk", {"portfolio": "true"}, {"method", "level", "horizon", "window"}),
        ("learn", {"card": "ewma"}, {"method"}),
        ("backtest", {}, {"data", "position", "method", "level", "horizon", "window"}),
    ],
)
def test_the_sidebar_shows_what_the_page_uses(open_page, page, link, controls):
    app = open_page(page, **QUICK, **link)
    boxes = (*app.sidebar.selectbox, *app.sidebar.number_input, *app.sidebar.select_slider)
    keys = {box.key.removeprefix("sidebar_") for box in boxes}
    assert keys & {"data", "position", "method", "level", "horizon", "window"} == controls
    assert app.query_params["test_size"] in ("300", ["300"])


def test_a_short_position_in_a_link(open_page, sp500):
    app = open_page(position="-2e6", **QUICK)
    today = varcore.forecast(varcore.Portfolio(sp500, {"sp500": -2e6}), "historical", window=1000)
    assert f"a short position of 2,000,000 USD in S&P 500 loses more than {today.var:,.0f}" in (
        words(app)
    )
    app.number_input("sidebar_position").set_value(0.0).run()
    assert app.number_input("sidebar_position").value == 2e6


def test_many_assets_open_on_an_overview_and_become_a_portfolio(open_page):
    table = simulated_prices(["A", "B", "Young"], 1400)
    table.iloc[:-30, 2] = float("nan")
    app, prices = uploaded(open_page(**QUICK), table), varcore.load(table)
    assert not app.get("plotly_chart")
    shown = app.dataframe[0].value
    for asset in ("A", "B"):
        now = varcore.forecast(prices.select(asset), "historical", window=1000)
        run = varcore.backtest(prices.select(asset), "historical", test_size=250)
        assert shown.loc[asset, "var"] == pytest.approx(-100 * math.expm1(-now.var))
        assert shown.loc[asset, "violations"] == run.forecasts["violation"].sum()
    assert "Too little history" in shown.loc["Young", "warnings"]

    app.button("overview_portfolio").click().run()
    assert app.title[0].value == "Portfolio"
    assert [row["Asset"] for row in app.session_state["draft"].positions.rows] == list(table)


def test_a_violation_tells_its_day(open_page, sp500):
    app = open_page(**QUICK)
    app.session_state["violation_day"] = "2018-02-05"
    before, after = sp500.close.loc["2018-02-02":"2018-02-05", "sp500"]
    assert f"The loss was {1e6 * (1 - after / before):,.0f} USD" in words(app.run())
    assert f"went from {before:,.2f} to {after:,.2f}" in words(app)
    assert "none was worse" in words(app)


def test_a_portfolios_violation_says_who_lost(open_page, sp500):
    app = open_page(portfolio="true", **QUICK)
    app.session_state["violation_day"] = "2018-02-05"
    before, after = sp500.close.loc["2018-02-02":"2018-02-05", "sp500"]
    assert f"sp500 lost {1e6 * (1 - after / before):,.0f} USD" in words(app.run())
    assert "1 position gained" in words(app)


def test_one_click_leads_from_an_old_sample_to_its_ticker(open_page, web):
    closes = simulated_prices(["x"], 1300, pd.Timestamp.today().normalize() - pd.Timedelta("9D"))
    web.yahoo.add("^GSPC", closes["x"], currency="USD", name="S&P 500")
    app = open_page(**QUICK).button("data_live").click().run()
    assert f"As of {closes.index[-1]:%Y-%m-%d}" in words(app)
    assert "data_live" not in [button.key for button in app.button]


def test_data_that_cannot_be_fetched_is_not_replaced_by_a_sample(open_page, web):
    web.fail("offline")
    app = open_page(data="NOWHERE.SA", **QUICK)
    assert "cannot be reached" in app.main.error[0].value
    assert not app.metric
    assert app.query_params["data"] in ("NOWHERE.SA", ["NOWHERE.SA"])


@pytest.mark.parametrize(
    ("link", "file"),
    [
        ({"test_size": "200", "data": "sample:wti,sample:nasdaq", "asset": "nasdaq"}, None),
        ({"method": "montecarlo:dist=t", "test_size": "20", "start": "2016-03-01"}, None),
        ({**QUICK, "position": "-250000.5", "window": "expanding", "level": "0.95"}, "it's -a.csv"),
        ({**QUICK, "portfolio": "true", "horizon": "5", "level": "0.9"}, None),
        ({**QUICK, "data": "sample:wti", "moves": "levels", "quantity": "-5000"}, None),
    ],
    ids=["defaults", "a short history", "short in a file", "portfolio", "differences"],
)
def test_the_copied_code_gives_the_pages_figure(
    open_page, link, file, tmp_path, monkeypatch, capsys
):
    saved = []
    monkeypatch.setattr("pages.ui.risk.code.partial", lambda _, held: saved.append(held) or b"")
    monkeypatch.chdir(tmp_path)
    app = open_page(**link)
    if file:
        table = simulated_prices(["A b"], 800)
        table.to_csv(file, sep=";", decimal=",")
        uploaded(app, table, file, sep=";", decimal=",")
    app.button("as_code").click()
    command, python = (block.value for block in app.run().code)
    for workspace in saved:
        assert workspace.names == (ENTRY,)
        (tmp_path / WORKSPACE).write_bytes(as_bytes(workspace))

    printed = []
    for line in command.splitlines():
        assert main([*shlex.split(line)[1:], "--json"]) == 0
        printed.append(json.loads(capsys.readouterr().out))
    exec(python, {})
    var, es, violations = map(float, capsys.readouterr().out.split())
    assert (var, es) == pytest.approx((printed[0]["var_money"], printed[0]["es_money"]), rel=1e-12)
    assert f"loses more than {var:,.0f} " in words(app)
    assert f"a loss of {es:,.0f} " in words(app)
    assert violations == printed[1]["violations"] == int(app.metric[2].value)
