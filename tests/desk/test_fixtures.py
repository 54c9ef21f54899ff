"""A desk of version 1 and a workspace of version 2, as they were first written. Never write them
again: a later version must open these very files."""

import io
import shutil
import tomllib
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore import Workspace
from varcore.workspace.workspace import entry_of, from_bytes

DESK = Path(__file__).with_name("version-1.db")
WORKSPACE = Path(__file__).parents[1] / "workspace" / "version-2.zip"


def portable():
    """With the positions as last read, since their file is on no machine."""
    return from_bytes(WORKSPACE.read_bytes(), WORKSPACE.name)


def close():
    file = io.BytesIO(zipfile.Path(WORKSPACE, "data/1-prices.csv").read_bytes())
    return pd.read_csv(file, index_col=0, parse_dates=True)


def holds(new, old):
    """Whether every key and value of `old` is still in `new`."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_the_version_2_workspace_opens_whole(tmp_path):
    Workspace.load(WORKSPACE).save(again := tmp_path / "again.zip")
    new, old = (
        tomllib.loads(zipfile.Path(path, "workspace.toml").read_text("utf-8"))
        for path in (again, WORKSPACE)
    )
    assert old.pop("version") == 2
    # Each system has its own spelling of a whole path.
    assert old["portfolios"][0]["positions_file"].pop("path") == "/srv/custody/held.csv"
    assert holds(new, old)

    table, moves = varcore.monitor(portable()), close().diff().iloc[-250:]
    held = {"Level": 100 * moves["B"], "Yield": -6e4 * moves["Rate"], "Spread": 1e3 * moves["Rate"]}
    for name, pnl in held.items():
        level = table["level"][name]
        daily = -np.quantile(pnl, 1 - level, method="weibull")
        assert table["one_day_var" if name == "Yield" else "var"][name] == pytest.approx(daily)
    figures = {"Fund": 9685.13, "Derivatives": 1854.30, "Short": 15034.03, "Curves": 2529.52}
    assert table["var"][list(figures)].to_dict() == pytest.approx(figures, rel=0.01)
    assert table["limit"]["Fund"] == pytest.approx(34446.18)


def test_the_version_1_desk_reads_and_goes_on(tmp_path):
    desk = varcore.Desk(shutil.copy(DESK, tmp_path))
    assert desk.names == ("Fund", "Short")
    rows = desk.history("Short", revisions=True)
    assert rows["status"].tolist() == [*["replayed"] * 3, *["breach"] * 3, "missed", "ok", "ok"]
    assert rows["var"].iloc[4:6].tolist() == pytest.approx([16997.411081, 20396.893298])
    assert (rows["late"].sum(), desk.record("Short")["settings"]["position"]) == (1, -6e5)
    assert desk.log("Short")["by"].iloc[-1] == "risk@example.com"
    assert desk.record("Fund")["positions"].index.tolist() == ["A", "B", "USD cash"]

    before, entry = desk.history("Short"), entry_of(portable(), "Short")
    source = replace(entry.case.source, end=close().index[-2].date())
    workspace = Workspace((replace(entry, case=replace(entry.case, source=source)),))
    row = varcore.monitor(workspace, desk=desk).loc["Short"]
    assert row["pnl"] == pytest.approx(-6e5 * close()["A"].pct_change().iloc[-2])
    assert row["change_positions"] < 0 != row["change_settings"]
    pd.testing.assert_frame_equal(desk.history("Short").iloc[:-1], before)
