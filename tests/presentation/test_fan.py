import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from scipy.stats import norm

import varcore
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.charts.bands import bands_chart
from varcore.charts.fan import fan_chart
from varcore.presentation.fan import Fan, forecasts_ahead


def fan_of(subject, method="normal", **settings):
    job = Job.of(subject, Case(method, **settings))
    return Fan.of(forecasts_ahead(job), job)


@pytest.mark.parametrize("side", [1, -1])
def test_the_normal_fan_opens_by_the_square_root(sp500, side):
    close = sp500.close.to_numpy()[:, 0]
    sigma = np.diff(np.log(close[-1001:])).std(ddof=1)
    fan = fan_of(sp500, position=side * 1e6)
    reach = norm.ppf(0.99) * sigma * np.sqrt(np.arange(11))
    assert fan.ahead["var"].to_numpy() == pytest.approx(close[-1] * np.exp(-side * reach), rel=1e-4)
    assert fan.ahead["gain"].to_numpy() == pytest.approx(close[-1] * np.exp(side * reach), rel=1e-4)
    assert fan.past.iloc[-1] == close[-1]
    assert fan.ahead["date"].iloc[-1] == pd.Timestamp("2019-01-14")
    assert f"a price {'below' if side > 0 else 'above'}" in fan.sentence


def test_it_passes_through_the_headline_figure_at_a_long_horizon(sp500):
    fan, now = (
        fan_of(sp500, "pooled", horizon=63),
        varcore.forecast(sp500, "pooled", 0.99, 63, 1000),
    )
    assert fan.ahead.loc[63, "es_money"] == pytest.approx(-1e6 * math.expm1(-now.es), rel=1e-12)
    assert len(fan.ahead) <= 13


def test_a_portfolio_fans_out_in_money_from_today(sp500):
    book = varcore.Portfolio(sp500, {"sp500": 5e5})
    fan, close = fan_of(book, "historical", horizon=3), sp500.close.to_numpy()[:, 0]
    assert fan.ahead.loc[3, "var"] == -varcore.forecast(book, "historical", 0.99, 3, 1000).var
    assert fan.past.iloc[-2:].tolist() == pytest.approx([-5e5 * (close[-1] / close[-2] - 1), 0])


def test_horizons_that_the_window_cannot_reach_are_left_out(sp500):
    assert list(fan_of(sp500, "historical", window=101).ahead.index) == [0, 1, 2, 3]


def test_the_unchecked_charts_pass_plotlys_checks(sp500):
    run = varcore.backtest(sp500, "normal", test_size=300)
    undated = varcore.from_returns(np.random.default_rng(0).normal(0, 0.01, 300))
    fans = fan_of(sp500), fan_of(undated), fan_of(sp500, "garch:maxvar=true,paths=200")
    for figure in (bands_chart(run, others=[run.at_level(0.9)], upper=True), *map(fan_chart, fans)):
        assert len(go.Figure(figure.to_dict()).data) == len(figure.data) > 3
