import numpy as np
import pytest

import varcore
from varcore.charts import backtests
from varcore.charts.comparison import grid_chart, overlay_chart
from varcore.forecasting.contest import run_contest
from varcore.forecasting.leaderboard import Leaderboard
from varcore.methods.naming import method_name
from varcore.presentation.leaderboard import contrasting, grid_cells, spreadsheet_text


@pytest.fixture(scope="module")
def contest(sp500):
    methods = ["normal", "historical", "historical:decay=0.99", "=1+1"]
    return run_contest(sp500, methods, 0.99, 1, 1000, 1000, 1)


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_running_count_steps_at_each_violation(contest):
    table = contest.runs["normal"].forecasts
    steps = traces(backtests.running_count_chart(contest.runs["normal"].track_record))["Violations"]
    dates = table.loc[table["violation"], "target"].dt.strftime("%Y-%m-%d")
    assert list(steps.x[1 : len(dates) + 1]) == list(dates)
    assert steps.y[-1] == len(dates)


def test_the_zones_change_between_the_basel_counts(contest):
    figure = backtests.rolling_light_chart(contest.runs["normal"].track_record)
    zones = {shape.label.text: shape.y0 for shape in figure.layout.shapes}
    assert zones == {"Green": -0.5, "Amber": 4.5, "Red": 9.5}


def test_undated_returns_are_drawn_by_observation():
    returns = varcore.from_returns(np.random.default_rng(0).normal(0, 0.01, 400))
    record = varcore.backtest(returns, "normal", window=100).track_record
    assert traces(backtests.tail_qq_chart(record))["Outcomes"].text[0].startswith("observation")
    assert sum(traces(backtests.pit_chart(record))["Outcomes"].y) == 300


def test_the_overlay_draws_one_method_of_each_kind_in_percent(contest):
    shown = contrasting(Leaderboard.of(contest), 3)
    lines = traces(overlay_chart(contest.runs, shown))
    assert shown == ["historical:decay=0.99", "normal"]
    assert lines[method_name("historical")].visible == "legendonly"
    var = contest.runs["normal"].forecasts["var"].to_numpy()
    assert lines[method_name("normal")].y == pytest.approx(100 * (np.exp(-var) - 1))


def test_the_grid_puts_each_colour_under_its_own_count(contest):
    cells = grid_cells({"95%": contest.at_level(0.95), "99%": contest})
    colours, labels = grid_chart(cells, "Level").data
    count = contest.runs["normal"].forecasts["violation"].sum()
    assert colours.z[0][1] == pytest.approx(np.log2((count + 0.5) / 10.5))
    texts = dict(zip(zip(labels.y, labels.x, strict=True), labels.text, strict=True))
    assert texts[method_name("normal"), "99%"] == f"\N{BALLOT X} {count} / 10"
    assert texts["=1+1", "95%"] == "not run"


def test_a_typed_method_is_no_formula_in_the_download(contest):
    assert spreadsheet_text(Leaderboard.of(contest)).splitlines()[-1].startswith("'=1+1'")
