import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.presentation.formats import money
from varcore.validation.evaluation import TESTS


def metrics(app):
    return {metric.label: metric.value.replace("\\", "") for metric in app.main.metric}


def rows_of(app):
    return pd.concat([table.value for table in app.table]).reset_index(drop=True)


def own_file(size=300):
    pnl = np.where(np.arange(size) % 37 == 5, -150.0, 20.0) + np.arange(size) % 7
    dates = pd.bdate_range("2021-01-04", periods=size, name="Date")
    return pd.DataFrame({"PnL": pnl, "VaR 99%": -100.0}, dates).to_csv().encode()


def upload(app, content):
    app.main.file_uploader[0].set_value(("draft.csv", content, "text/csv"))
    return app.run()


def test_every_test_is_shown_with_the_engines_figures(open_page, sp500):
    app = open_page("backtest", method="normal", horizon="10")
    tests = varcore.backtest(sp500, "normal", horizon=10).tests
    assert not app.error
    assert tests.loc["overall", "reading"].split(".")[0] in app.main.subheader[0].value
    shown = rows_of(app)
    assert len(shown) == len(TESTS) - 1
    assert shown["Statistic"][0].replace("\\", "") == f"{tests.loc['kupiec', 'statistic']:.2f}"
    assert "Textbook p" not in shown

    app.toggle("textbook").set_value(True).run()
    assert rows_of(app)["Reading"].str.contains("treats overlapping forecasts").any()
    before = rows_of(app)["Statistic"]
    app.toggle("daily_transforms").set_value(True).run()
    assert (rows_of(app)["Statistic"] != before).sum() == 7


@pytest.mark.parametrize("test_size", ["1", "300"])
@pytest.mark.parametrize("tab", ["Tests", "Charts", "Violations", "By year"])
def test_every_tab_draws_without_a_fault_or_nan(open_page, tab, test_size):
    app = open_page("backtest", method="normal", test_size=test_size, tab=tab)
    assert not app.error
    texts = [item.value for item in (*app.main.markdown, *app.main.caption)]
    texts += [table.value.to_string() for table in app.table]
    assert not any(" nan" in text.lower() for text in texts)


def test_the_basel_view_ignores_the_sidebars_level_and_horizon(open_page, sp500):
    app = open_page("backtest", method="normal", level="0.9", horizon="5", tab="Basel")
    assert not app.error
    var = [
        varcore.forecast(sp500.between(None, day), "normal", 0.99, 10, 1000).var
        for day in sp500.close.index[-60:]
    ]
    es = varcore.forecast(sp500, "normal", 0.975, 10, 1000).es
    shown = metrics(app)
    assert (shown["Zone"], shown["Multiplier"]) == ("Red", "4.00")
    assert shown["Capital"] == money(4e6 * np.mean(1 - np.exp(np.negative(var))), "USD")
    assert shown["10-day 97.5% ES"] == money(1e6 * (1 - np.exp(-es)), "USD")


def test_an_upload_is_tested_and_survives_a_bad_one(open_page):
    app = open_page("backtest", method="normal", tab="Basel")
    app.segmented_control("backtest_source").set_value("My own VaR").run()
    upload(app, own_file())
    assert not app.error
    assert metrics(app)["Violations"] == "8"
    assert metrics(app)["Capital"] == f"{3.5 * 100 * 10**0.5:,.1f}"
    assert any("VaR is written as a negative number" in text.value for text in app.main.markdown)

    upload(app, b"Date,PnL\n2021-01-14,1\n2021-01-15,2\n")
    assert "1 column of numbers" in app.error[0].value
    assert metrics(app)["Violations"] == "8"


def test_ambiguous_dates_can_be_settled_on_the_page(open_page):
    app = open_page("backtest", method="normal")
    app.segmented_control("backtest_source").set_value("My own VaR").run()
    upload(app, b"Date,PnL,VaR\n01/02/2024,1,2\n03/04/2024,-3,2\n05/06/2024,1,2\n")
    next(box for box in app.main.selectbox if box.label == "Date order").set_value("mdy").run()
    assert not app.error
    assert any("2024-01-02 to 2024-05-06" in text.value for text in app.main.caption)


def test_a_portfolios_violations_are_in_money(open_page):
    app = open_page("backtest", method="normal", portfolio="true", tab="Violations")
    assert not app.error
    shown = app.dataframe[0].value
    assert str(len(shown)) == metrics(app)["Violations"]
    assert (shown["excess"] > 0).all()
    assert shown["loss_share"].max() < 1 < shown["loss"].min()


def test_the_basel_view_offers_the_window_that_leaves_a_year(open_page):
    app = open_page("backtest", method="normal", tab="Basel", start="2014-03-01")
    assert not app.error
    app.main.button[0].click().run()
    assert "Capital" in [metric.label for metric in app.metric]


def test_an_upload_without_its_level_and_some_of_its_days(open_page):
    days = pd.bdate_range("2020-01-01", periods=400, name="Date")
    frame = pd.DataFrame({"PnL": [-3.0] + [1.0, -1.0] * 9 + [1.0], "VaR": 2.0})
    frame = pd.concat([frame] * 20).set_axis(days)
    frame.iloc[-9:-3, 1] = None
    app = open_page("backtest", method="normal")
    app.segmented_control("backtest_source").set_value("My own VaR").run()
    upload(app, frame.to_csv().encode())
    assert "fits 95" in app.main.warning[0].value
    next(button for button in app.main.button if button.label == "Test it at 95%").click().run()
    assert not app.main.warning
    assert any("it would be amber" in caption.value for caption in app.main.caption)
