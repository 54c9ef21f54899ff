"""The dashboard's routes and link parameters. Every link names its method."""

import json
import math
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import varcore
from tests.release.recording import Names, stored

APP = Path(__file__).resolve().parents[2] / "app.py"
PAGES = ["data", "model", "backtest", "compare", "portfolio", "monitor", "learn"]
QUICK = {"method": "garch", "window": "300", "test_size": "20"}
LESSONS = ["var-and-es", "fat-tails", "clustering", "square-root", "overlap", "diversification"]


@pytest.fixture
def follow(monkeypatch):
    monkeypatch.setenv("VARCORE_PRECOMPILE", "0")

    def visit(page=None, **link):
        app = AppTest.from_file(APP, default_timeout=300)
        app.query_params.update(link)
        if page:
            app.switch_page(f"pages/{page}.py")
        app.run()
        assert [box.value for box in (*app.exception, *app.error)] == []
        return app

    return visit


def words(app):
    """All the text of the page, wherever its layout puts it."""
    parts = (*app.main.metric, *app.main.markdown, *app.main.caption)
    return " ".join(part.value for part in parts).replace("\\", "")


def traces(app):
    return [t for chart in app.get("plotly_chart") for t in json.loads(chart.proto.spec)["data"]]


def assert_shows(app, forecast, position=1e6):
    share = -math.expm1(-forecast.var)
    assert f"{share:.2%}" in words(app)
    assert f"{position * share:,.0f}" in words(app)


def test_routes(follow, monkeypatch):
    routes, navigation = set(), st.navigation

    def watched(pages, **options):
        groups = pages.values() if isinstance(pages, dict) else [pages]
        routes.update(page.url_path for group in groups for page in group)
        return navigation(pages, **options)

    monkeypatch.setattr(st, "navigation", watched)
    assert follow(**QUICK).title[0].value == "Risk"
    assert routes >= {"", "risk", *PAGES}


@pytest.mark.parametrize("page", PAGES)
def test_page_and_its_tabs(page, follow, as_released):
    app = follow(page, **QUICK)
    assert app.title[0].value == page.capitalize()
    if page in ("model", "backtest", "portfolio"):
        as_released(Names(tab.label for tab in app.tabs))


@pytest.mark.parametrize(
    ("page", "label"), [("model", "Diagnostics"), ("backtest", "By year"), ("portfolio", "Stress")]
)
def test_tab(page, label, follow):
    tabs = {tab.label: tab for tab in follow(page, tab=label, **QUICK).tabs}
    assert tabs[label].children


def test_defaults(follow, sp500):
    app = follow(method="historical")
    assert_shows(app, varcore.forecast(sp500, "historical", 0.99, 1, 1000))
    run = varcore.backtest(sp500, "historical", 0.99, 1, 1000, 1000, 1)
    assert str(run.forecasts["violation"].sum()) in [metric.value for metric in app.metric]


def test_every_setting(follow):
    link = {
        "data": "sample:sp500,sample:wti",
        "start": "2005-01-03",
        "end": "2009-06-30",
        "asset": "wti",
        "portfolio": "false",
        "position": "250000",
        "method": "student:nu=5",
        "level": "0.9",
        "horizon": "5",
        "window": "300",
        "test_size": "400",
        "refit_every": "200",
    }
    app, prices = follow(**link), varcore.load("sample:wti", start=link["start"], end=link["end"])
    assert_shows(app, varcore.forecast(prices, "student:nu=5", 0.9, 5, 300), 250_000)
    run = varcore.backtest(prices, "student:nu=5", 0.9, 5, 300, 400, 200)
    assert str(run.forecasts["violation"].sum()) in [metric.value for metric in app.metric]
    # The address can be copied again.
    assert set(link) - {"portfolio"} <= set(app.query_params)


def test_an_expanding_window_and_the_first_asset(follow):
    link = {"data": "sample:nasdaq,sample:sp500", "start": "2016-01-01", "window": "expanding"}
    prices = varcore.load("sample:nasdaq", start="2016-01-01")
    assert_shows(
        follow(method="normal", test_size="20", **link), varcore.forecast(prices, "normal")
    )


def test_the_released_default_method_is_kept_when_named(follow, sp500):
    method = "gjr:dist=skewt,tail=empirical"
    app = follow(method=method, test_size="20")
    assert_shows(app, varcore.forecast(sp500, method, window=1000))


def test_portfolio(follow, sp500):
    link = {"method": "normal", "test_size": "20"}
    share = -math.expm1(-varcore.forecast(sp500, "normal", window=1000).var)
    assert follow(portfolio="true", **link).metric[0].value != f"{share:.2%}"


def test_a_wrong_value_is_ignored_with_a_warning(follow, sp500):
    app = follow(method="normal", test_size="20", level="7", horizon="10")
    assert any("level" in box.value for box in app.warning)
    assert_shows(app, varcore.forecast(sp500, "normal", 0.99, 10, 1000))


def test_switches_of_the_chart(follow):
    usual = traces(follow(**QUICK))
    assert traces(follow(es="true", upper="false", money="false", **QUICK)) == usual
    assert len(traces(follow(es="false", **QUICK))) < len(usual)
    assert len(traces(follow(upper="true", **QUICK))) > len(usual)
    assert traces(follow(money="true", **QUICK)) != usual
    assert len(traces(follow(levels=["90%", "95%", "97.5%"], **QUICK))) >= len(usual) + 3


@pytest.mark.parametrize(
    ("section", "name"), [("card", "har"), ("study", "busic"), *(("lesson", n) for n in LESSONS)]
)
def test_learn(section, name, follow):
    app = follow("learn", method="normal", **{section: name})
    assert app.query_params[section] in (name, [name])
    assert not any(name in box.value.replace("\\", "") for box in app.warning)
    if section != "lesson":
        assert name in " ".join((app.header[0].value, words(app))).lower()


def test_a_released_workspace_opens_with_its_view(follow):
    app = follow("monitor", method="normal")
    box = next(box for box in app.main.file_uploader if "workspace" in box.label.lower())
    box.upload("workspace.zip", stored("workspace.zip").read_bytes(), "application/zip").run()
    assert not app.error
    assert any("Ações" in button.label for button in app.main.button)
    prices = varcore.load(["sample:sp500", "sample:nasdaq"], start="2012-01-03", end="2017-12-29")
    book = varcore.Portfolio(prices, {"sp500": 7e5, "nasdaq": 1e5})
    now = varcore.forecast(book, "historical:quantile=linear", 0.95, 2, 400)
    assert f"{now.var:,.0f}" in words(app.switch_page("pages/risk.py").run())
