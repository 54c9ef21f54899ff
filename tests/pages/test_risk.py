import math

import numpy as np
import pandas as pd
import pytest

import varcore
from pages.ui import compute
from pages.ui.risk import summary
from pages.ui.store import Store
from varcore.methods.registry import METHODS


@pytest.fixture
def backtests(monkeypatch):
    """The backtests that the pages start, from an empty store."""
    calls = []
    monkeypatch.setattr(compute, "_store", Store(64, 10**8))
    monkeypatch.setattr(
        "varcore.cases.job.backtest", lambda *a, **k: calls.append(a) or varcore.backtest(*a, **k)
    )
    return calls


def upload(app, returns, seed=0, step="B"):
    dates = pd.date_range("2001-01-05", periods=returns + 1, freq=step, name="Date")
    close = 100 * np.exp(np.random.default_rng(seed).normal(0, 0.01, len(dates)).cumsum())
    table = pd.DataFrame({"Close": close}, dates)
    app.sidebar.file_uploader[0].upload("acme.csv", table.to_csv().encode(), "text/csv").run()
    return varcore.load(table)


def assert_var(app, *model, **settings):
    assert not app.error
    assert app.metric[0].value == f"{1 - math.exp(-varcore.forecast(*model, **settings).var):.2%}"


def test_every_setting_reaches_the_engine(open_page, sp500):
    link = {
        "level": "0.9",
        "horizon": "5",
        "window": "300",
        "test_size": "400",
        "refit_every": "50",
    }
    app = open_page(method="normal", position="2500", **link)
    assert_var(app, sp500, "normal", 0.9, 5, 300)
    run = varcore.backtest(sp500, "normal", 0.9, 5, 300, 400, 50)
    assert app.metric[2].value == str(run.forecasts["violation"].sum())
    assert "a position of 2,500 USD" in app.main.markdown[0].value


def test_a_new_level_position_or_visitor_refits_nothing(open_page, backtests, sp500):
    app = open_page(method="historical")
    app.select_slider(key="sidebar_level").set_value(0.95).run()
    app.number_input(key="sidebar_position").set_value(5.0).run()
    assert_var(app, sp500, "historical", 0.95, window=1000)
    assert not open_page(method="historical", level="0.975").error
    assert len(backtests) == 1


def test_an_earlier_level_does_not_change_an_expanding_backtest(open_page, sp500):
    link = {
        "method": "historical",
        "window": "expanding",
        "test_size": "9999",
        "start": "2013-01-01",
    }
    for level in (0.999, 0.9):
        run = varcore.backtest(sp500.between("2013"), "historical", level, 1, None, 9999)
        app = open_page(level=str(level), **link)
        assert f"in {len(run.forecasts):,} forecasts" in app.main.caption[2].value


def test_uploads_with_one_name_stay_apart(open_page):
    first, second = open_page(method="normal"), open_page(method="normal")
    prices = upload(first, 1200, seed=1), upload(second, 1200, seed=2)
    assert_var(first.run(), prices[0], "normal", window=1000)
    assert_var(second, prices[1], "normal", window=1000)
    assert first.metric[0].value != second.metric[0].value


def test_a_short_weekly_file_gets_a_shorter_window_and_its_own_wording(open_page):
    app = open_page(method="normal")
    prices = upload(app, 301, step="W-FRI")
    assert_var(app, prices, "normal", window=150)
    assert any("shortened from 1,000 to 150" in box.value for box in app.markdown)
    assert "over the next week" in app.main.markdown[0].value
    assert app.number_input(key="sidebar_horizon").label == "Horizon (weeks)"


def test_a_window_that_is_too_long_is_mended_in_one_click(open_page, sp500):
    app = open_page(method="normal", window="9000")
    assert "Too little history" in app.error[0].value
    assert_var(app.main.button[0].click().run(), sp500, "normal", window=1000)


def test_a_history_too_short_for_the_method_offers_one_that_works(open_page):
    app = open_page(method="historical")
    prices = upload(app, 61)
    assert "Historical simulation needs at least 99 returns" in app.error[0].value
    assert "window" not in app.error[0].value
    assert_var(app.main.button[0].click().run(), prices, "normal", window=30)


def test_a_method_that_the_data_cannot_support_is_left_in_one_click(open_page):
    app = open_page(method="range", data="sample:wti", test_size="5")
    assert not app.main.button[0].click().run().error


def test_bad_link_values_give_messages_and_the_rest_applies(open_page, sp500):
    app = open_page(method="normal", level="99", horizon="0", window="500", asset="absent")
    assert [box.value.split(".")[0] for box in app.warning[:2]] == [
        "The link's level was ignored",
        "The link's horizon was ignored",
    ]
    assert_var(app, sp500, "normal", window=500)


def test_options_and_the_method_string_follow_each_other(open_page, sp500):
    app = open_page(method="historical")
    app.number_input(key="sidebar_historical_decay").set_value(0.98).run()
    assert app.text_input(key="sidebar_method_string").value == "historical:decay=0.98"
    assert_var(app, sp500, "historical:decay=0.98", window=1000)

    app.text_input(key="sidebar_method_string").set_value("historical:decay=7").run()
    assert "not allowed" in app.sidebar.error[0].value
    app.text_input(key="sidebar_method_string").set_value("normal").run()
    assert app.selectbox(key="sidebar_method").value == "normal"


def test_a_method_comes_back_with_its_options(open_page):
    app = open_page(method="historical:decay=0.98")
    app.selectbox(key="sidebar_method").set_value("normal").run()
    app.selectbox(key="sidebar_method").set_value("historical").run()
    assert app.number_input(key="sidebar_historical_decay").value == 0.98


@pytest.mark.parametrize("name", METHODS)
def test_every_method_has_its_options_in_the_sidebar(open_page, name):
    # A window that no data fills keeps the method from running.
    app = open_page(method=name, window="99999")
    assert not app.sidebar.error
    for option in METHODS[name].options():
        assert app.session_state[f"sidebar_{name}_{option.name}"] == option.default


def test_an_unsupported_method_is_marked_with_its_reason(open_page, monkeypatch):
    monkeypatch.setattr(METHODS["normal"], "unavailable", lambda *_: "It needs highs and lows.")
    app = open_page(method="normal", window="123")
    assert f"{METHODS['normal'].title} (unavailable)" in app.sidebar.selectbox[1].options
    assert app.sidebar.warning[0].value == app.main.error[0].value == "It needs highs and lows."


def test_a_fault_shows_no_traceback(open_page, backtests, monkeypatch, caplog):
    monkeypatch.setattr(summary, "bands_chart", lambda *_, **__: {}["secret"])
    app = open_page(method="normal")
    assert not app.exception
    assert "a fault in varcore" in app.error[0].value
    assert "secret" not in app.error[0].value
    assert "KeyError: 'secret'" in caplog.text


def test_a_simulated_var_states_its_error(open_page):
    app = open_page(method="montecarlo:paths=1000", test_size="20")
    assert any("standard error" in box.value for box in app.markdown)


def test_the_portfolio_is_shown_in_money(open_page):
    app = open_page(method="historical", portfolio="true")
    assert not app.error
    assert "the portfolio, with a gross exposure of" in app.main.markdown[0].value
    assert "sidebar_position" not in [box.key for box in app.number_input]
