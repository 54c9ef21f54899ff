import json

import pytest

import varcore
from tests.methods.ranges.markets import intraday_bars


def texts(elements):
    return " ".join(element.value for element in elements)


def trace_names(app):
    charts = [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]
    return [[trace["name"] for trace in chart["data"]] for chart in charts]


def upload(app, table):
    app.sidebar.file_uploader[0].upload("acme.csv", table.to_csv().encode(), "text/csv").run()
    assert not app.error
    return app


def test_daily_data_shows_the_estimators_and_says_why_not_the_ranking(open_page):
    app = open_page("model", tab="Estimators")
    assert not app.error
    assert trace_names(app) == [["GK4 (Garman-Klass)", "GARCH"]]
    assert "needs intraday bars" in texts(app.info)
    assert "merely repeats the previous close" in texts(app.markdown)
    returns = varcore.load("sample:sp500").log_returns()
    figures = app.dataframe[0].value.loc["GK0 (squared return)"]
    assert figures.iloc[0] == pytest.approx(100 * (252 * (returns[-21:] ** 2).mean()) ** 0.5)


def test_closes_alone_and_a_portfolio_get_their_reasons(open_page):
    app = open_page("model", tab="Estimators", data="sample:wti")
    assert "need open, high and low prices" in texts(app.info)
    assert trace_names(app) == [["GK0 (squared return)", "GARCH"]]
    assert "Choose one asset" in texts(open_page("model", tab="Estimators", portfolio="true").info)


def test_bars_are_ranked_at_the_chosen_interval(open_page):
    app = upload(open_page("model", tab="Estimators"), intraday_bars(230, 30, 16).iloc[:-5])
    _, flagged, estimates, forecasts = (table.value for table in app.dataframe)
    assert list(flagged["Flag"]) == ["Partial"]
    assert estimates.index[-1] == "GK0 (squared return)"
    assert {"HAR on realised variance", "ARMA(2,2) on GK4", "GARCH"} <= set(forecasts.index)
    assert app.main.selectbox[0].value == 30
    app.main.selectbox[0].set_value(120).run()
    assert app.dataframe[2].value["RMSE"]["GARCH"] > estimates["RMSE"]["GARCH"]


@pytest.mark.parametrize(
    ("tab", "reason"), [("Estimators", "window of at least 100"), ("Long horizons", "at least 251")]
)
def test_a_few_days_of_bars_get_a_reason(open_page, tab, reason):
    app = upload(open_page("model", tab=tab, method="normal"), intraday_bars(4))
    assert reason in texts(app.info)


@pytest.mark.parametrize("link", [{}, {"method": "megarch"}, {"portfolio": "true"}])
def test_long_horizons(open_page, link):
    app = open_page("model", tab="Long horizons", **link)
    assert not app.error
    assert trace_names(app) == [["Beta"], ["1 day", "10 days", "21 days", "63 days", "252 days"]]
    if "portfolio" not in link:
        one_day = varcore.fit(varcore.load("sample:sp500"), link.get("method", "arls"))
        assert app.dataframe[0].value["Beta"][1] == one_day.params["beta"]
