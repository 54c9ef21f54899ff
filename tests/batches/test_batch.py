import json
import subprocess
import sys
import time

import pandas as pd
import pytest

import varcore
from tests.workspace.examples import simulated_prices
from varcore.batches import jobs
from varcore.cli import main
from varcore.locations import DASHBOARD

PLAN = {"methods": ["historical", "garch:paths=500"], "horizons": [1, 3], "window": 300}
PLAN |= {"test_size": 100}


def identical(left, right):
    pd.testing.assert_frame_equal(left, right, check_exact=True)


@pytest.fixture(scope="module")
def prices():
    close = simulated_prices(["A", "B", "young"])
    close.iloc[:-50, 2] = None
    return varcore.load(close)


@pytest.fixture(scope="module")
def expected(prices):
    return varcore.batch(prices, **PLAN)


def test_a_row_is_its_backtest_and_a_failure_is_a_row(prices, expected):
    model = (prices.select("B"), "garch:paths=500", 0.99, 3, 300)
    row, run = expected.iloc[7], varcore.backtest(*model, 100)
    assert (row["asset"], row["method"], row["horizon"]) == ("B", "garch:paths=500", 3)
    assert (row["var"], row["es"]) == (varcore.forecast(*model).var, varcore.forecast(*model).es)
    assert row["violations"] == run.forecasts["violation"].sum()
    assert row["p_value"] == run.tests.loc["overall", "p_value"]
    assert expected["status"].tolist() == ["ok"] * 8 + ["refused"] * 4
    assert expected["note"][8:].str.contains("Too little history").all()


@pytest.mark.parametrize("threads", ["1", "5"])
def test_the_workers_change_nothing(prices, expected, monkeypatch, threads):
    monkeypatch.setenv("VARCORE_THREADS", threads)
    identical(varcore.batch(prices, **PLAN), expected)


def test_a_local_cluster_gives_the_same_rows(prices, expected):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    book = varcore.Portfolio(prices, {"A": 1e6, "B": -5e5})
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster:
        address = cluster.scheduler_address
        identical(varcore.batch(prices, **PLAN, scheduler=address), expected)
        identical(varcore.batch(book, **PLAN, scheduler=address), varcore.batch(book, **PLAN))


def test_a_half_written_record_is_run_again(prices, expected, tmp_path):
    path = tmp_path / "journal"
    varcore.batch(prices, **PLAN, journal=path)
    path.write_bytes(b"\n".join(path.read_bytes().splitlines()[:6])[:-25])
    for resumed in (4, 12):
        table = varcore.batch(prices, **PLAN, journal=path)
        identical(table, expected)
        assert table.attrs["resumed"] == resumed


def test_a_fault_is_a_row_and_is_tried_again(prices, expected, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "judge", lambda record: 1 / 0)
        table = varcore.batch(prices, **PLAN, journal=tmp_path / "journal")
    assert table["note"].iloc[0] == "It stopped with ZeroDivisionError: division by zero"
    identical(varcore.batch(prices, **PLAN, journal=tmp_path / "journal"), expected)


def test_results_of_other_inputs_are_never_mixed_in(prices, tmp_path):
    path, plan = tmp_path / "journal", PLAN | {"methods": ["normal"], "horizons": [1]}
    varcore.batch(prices, **plan, journal=path)
    kept = path.read_bytes()
    changes = {"level": 0.95, "window": 301, "test_size": 99, "refit_every": 2, "horizons": [2]}
    for name, value in (changes | {"methods": ["ewma"]}).items():
        with pytest.raises(varcore.InputError, match=f"differs in its {name.split('_')[0]}"):
            varcore.batch(prices, **plan | {name: value}, journal=path)
    with pytest.raises(varcore.InputError, match="differs in its data"):
        varcore.batch(prices.between("2019"), **plan, journal=path)
    assert path.read_bytes() == kept
    path.write_bytes(kept.splitlines()[0])
    assert varcore.batch(prices, **plan, level=0.9, journal=path).attrs["resumed"] == 0
    path.write_text("my notes")
    with pytest.raises(varcore.InputError, match="not the journal"):
        varcore.batch(prices, **plan, journal=path)
    assert path.read_text() == "my notes"


def test_a_killed_command_resumes_to_the_same_file(tmp_path, capsys):
    simulated_prices([f"S{n}" for n in range(40)]).to_csv(tmp_path / "panel.csv")
    command = ["batch", str(tmp_path / "panel.csv"), "--methods", "historical", "ewma", "-o"]
    output, journal = tmp_path / "resumed.json", tmp_path / "resumed.json.journal"
    child = [sys.executable, "-m", "varcore", *command, str(output)]
    with subprocess.Popen(child, cwd=DASHBOARD) as process:
        while process.poll() is None:
            if journal.exists() and journal.read_bytes().count(b"\n") > 20:
                process.kill()
            time.sleep(0.005)
    assert not output.exists()
    assert main([*command, str(output)]) == 0
    assert "taken from the journal" in capsys.readouterr().err
    assert main([*command, str(tmp_path / "whole.json")]) == 0
    assert output.read_bytes() == (tmp_path / "whole.json").read_bytes()
    assert len(json.loads(output.read_text())["results"]) == 80
    assert not journal.exists()


def test_a_short_position_has_its_own_rows_and_journal(prices, tmp_path):
    short, plan = varcore.Short(prices.select("A")), {"window": 300, "test_size": 20}
    plan |= {"methods": ["historical"], "journal": tmp_path / "journal"}
    row = varcore.batch(short, **plan).iloc[0]
    assert row["var"] == varcore.forecast(short, "historical", window=300).var
    with pytest.raises(varcore.InputError, match="differs in its side"):
        varcore.batch(short.prices, **plan)


def test_a_series_of_differences_is_shown_in_money(prices, tmp_path, capsys):
    prices.close[["A"]].to_csv(tmp_path / "spread.csv")
    flags = "--values levels --quantity 100000 --methods historical --window 300 --test-size 20"
    flags = [*flags.split(), "--journal", str(tmp_path / "journal")]
    assert main(["batch", str(tmp_path / "spread.csv"), *flags]) == 0
    one = varcore.forecast(
        varcore.load(tmp_path / "spread.csv", values="levels"), "historical", window=300
    )
    assert f" {100_000 * one.var:,.0f} " in capsys.readouterr().out
    assert main(["batch", str(tmp_path / "spread.csv"), *flags, "--quantity", "5"]) == 2
