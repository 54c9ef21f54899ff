from datetime import date

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.workspace.examples import live_listing, simulated_prices
from varcore import Workspace
from varcore.monitoring.status import Snapshot
from varcore.workspace.standing import is_stale
from varcore.workspace.workspace import EXAMPLE_PATH

OIL = {"data": "sample:wti", "method": "normal"}


def lost(result):
    return 1e6 * (1 - np.exp(-result))


@pytest.mark.parametrize(("method", "horizon"), [("ewma", 1), ("historical", 10), ("garch", 5)])
def test_a_row_is_the_forecast_the_forecast_before_and_the_backtest(sp500, method, horizon):
    keys = {"data": "sample:sp500", "end": "2018-12-24", "method": method, "horizon": horizon}
    row = varcore.monitor(Workspace().add("A", limit=5e5, **keys)).loc["A"]
    today, before = (sp500.between(None, end) for end in ("2018-12-24", "2018-12-21"))
    now, then = (varcore.forecast(p, method, 0.99, horizon, 1000) for p in (today, before))
    hits = varcore.backtest(today, method, 0.99, horizon).forecasts["violation"]
    assert [row["var"], row["es"]] == pytest.approx([lost(now.var), lost(now.es)], rel=1e-12)
    assert row["change"] == pytest.approx(lost(now.var) - lost(then.var), abs=1e-6)
    assert row["used"] == row["var"] / 5e5
    assert (row["violation"], row["violations"]) == (hits.iloc[-1], hits.iloc[-250:].sum())
    assert (row["date"], row["stale"]) == (pd.Timestamp("2018-12-24"), True)


def test_the_worst_day_of_2018_is_a_violation_and_2008_is_red():
    keys = {"data": "sample:sp500", "method": "normal"}
    days = Workspace().add("Fall", end="2018-02-05", **keys).add("Rise", end="2018-02-06", **keys)
    table = varcore.monitor(days.add("Crisis", end="2008-12-31", **keys))
    assert table["violation"].tolist() == [True, False, False]
    assert table["zone"]["Crisis"] == "red"


def test_breaches_come_first_and_a_broken_portfolio_sinks_no_other(monkeypatch):
    var = varcore.monitor(Workspace().add("A", **OIL))["var"].item()
    limits = {"free": None, "ok": 2 * var, "exact": var, "over": var - 0.01, "far over": var / 2}
    workspace = Workspace().add("broken", data="sample:nope").add("bug", horizon=2, **OIL)
    for name, limit in limits.items():
        workspace = workspace.add(name, limit=limit, **OIL)
    sound = Snapshot.of
    monkeypatch.setattr(
        Snapshot, "of", lambda job, progress: 1 / 0 if job.case.horizon == 2 else sound(job)
    )
    table = varcore.monitor(workspace)
    assert list(table["status"].items()) == [
        ("far over", "breach"),
        ("over", "breach"),
        ("broken", "error"),
        ("bug", "error"),
        ("exact", "near"),
        ("ok", "ok"),
        ("free", "no limit"),
    ]
    assert "no sample 'nope'" in table["note"]["broken"]


def test_a_history_too_short_to_backtest_still_has_its_limit_checked(tmp_path):
    simulated_prices(["A"], 101).to_csv(path := tmp_path / "a.csv")
    workspace = Workspace().add("A", files=str(path), method="normal", window=100, limit=1)
    row = varcore.monitor(workspace).loc["A"]
    assert row["status"] == "breach"
    assert row[["zone", "change", "violation"]].isna().all()
    assert "No backtest" in row["note"]


@pytest.mark.parametrize(
    ("last", "today", "frequency", "stale"),
    [
        ("2024-03-28", "2024-04-02", "daily", False),  # over Easter
        ("2024-03-28", "2024-04-03", "daily", True),
        ("2024-03-29", "2024-04-01", "seven-day", True),
        ("2024-03-22", "2024-04-01", "weekly", False),
        ("2024-02-01", "2024-03-31", "monthly", False),
        ("2024-01-01", "2024-03-31", "monthly", True),
    ],
)
def test_staleness_follows_the_calendar(last, today, frequency, stale):
    assert is_stale(date.fromisoformat(last), date.fromisoformat(today), frequency) is stale


def test_refresh_fetches_tickers_again(web):
    listing = live_listing(web)
    held = {"positions": [{"asset": "XYZ", "size": 1e6}]}
    workspace = Workspace().add("A", data="ABC", method="normal")
    workspace = workspace.add("B", holdings=held, method="normal")
    first = varcore.monitor(workspace)
    listing.bars **= 2
    assert varcore.monitor(workspace)["var"].equals(first["var"])
    assert (varcore.monitor(workspace, refresh=True)["var"] > 1.9 * first["var"]).all()
    assert not first["stale"].any()


def test_the_example_works_and_shows_a_breach():
    assert varcore.monitor(EXAMPLE_PATH)["status"].tolist() == ["breach", "near", "ok", "ok"]


def test_a_split_inside_the_window_is_named(tmp_path):
    close = simulated_prices(["A"])
    close.iloc[-150:] /= 2
    close.to_csv(tmp_path / "a.csv")
    keys = {"files": tmp_path / "a.csv", "method": "normal"}
    held = {"positions": [{"asset": "A", "size": 1e6}]}
    workspace = Workspace().add("Asset", window=200, **keys).add("Later", window=100, **keys)
    notes = varcore.monitor(workspace.add("Book", window=200, holdings=held, **keys))["note"]
    assert notes.str.contains("Likely split").to_dict() == {"Asset": 1, "Later": 0, "Book": 1}
