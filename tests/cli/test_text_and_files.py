"""Accents, control codes and odd file names, on their way in and out."""

import codecs
import io
import json
import os
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.workspace.examples import simulated_prices
from varcore.cli import main

NAME = "Itaú Plzeň"
FORECAST = ["forecast", "prices.csv", "--method", "normal"]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "marked"), [(NAME, True), ("Plain", False)])
def test_a_csv_file_is_marked_for_excel_only_if_it_needs_it(name, marked):
    simulated_prices([name]).to_csv("prices.csv")
    assert main([*FORECAST, "-o", "out.csv"]) == main([*FORECAST, "-o", "out.json"]) == 0
    assert Path("out.csv").read_bytes().startswith(codecs.BOM_UTF8) == marked
    assert pd.read_csv("out.csv")["asset"][0] == name
    assert json.loads(Path("out.json").read_text("utf-8"))["asset"] == name


def test_redirected_csv_is_utf8_whatever_the_code_page(monkeypatch):
    simulated_prices([NAME]).to_csv("prices.csv")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main([*FORECAST, "--csv"]) == 0
    header, row = sys.stdout.buffer.getvalue().decode("utf-8").splitlines()
    assert (header.split(",")[0], row.split(",")[0]) == ("asset", NAME)


@pytest.mark.parametrize("form", [[], ["--csv"], ["--json"]])
@pytest.mark.parametrize("command", [FORECAST, ["describe", "prices.csv"]])
def test_no_control_code_reaches_the_terminal(capsys, command, form):
    simulated_prices(["\x1b[31mred\x9b\x07"]).to_csv("prices.csv")
    assert main([*command, *form]) == 0
    shown = "".join(capsys.readouterr())
    assert "red" in shown
    assert not set(shown) & set("\x1b\x9b\x07")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
@pytest.mark.parametrize(
    "line",
    [
        "forecast {0}.csv --method normal",
        "forecast {0}.csv --method normal --csv",
        "describe {0}.csv",
        "forecast sample:wti --method normal --positions held-{0}.csv",
        "report {0}.csv --method normal -o {0}.html",
        "report {0}.csv --method normal -o {0}.xlsx",
        "batch {0}.csv --methods normal --test-size 20 --workers 1 -o rows-{0}.csv",
        "monitor {0}.toml",
    ],
)
def test_a_latin_1_file_name(capsys, line):
    stem = os.fsdecode("ações".encode("latin-1"))
    simulated_prices(["Close"]).to_csv(f"{stem}.csv")
    Path(f"held-{stem}.csv").write_text("asset,amount\nwti,1000\n")
    Path(f"{stem}.toml").write_text(WORKSPACE.format("A"))
    assert main(line.format(stem).split()) == 0, capsys.readouterr().err
    if line.startswith(("forecast {0}", "describe")):
        assert "ações" in capsys.readouterr().out


WORKSPACE = 'version = 1\n[[portfolios]]\nname = "{}"\ndata = ["sample:wti"]\nmethod = "normal"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_a_workspace_in_the_encoding_of_any_editor(capsys, encoding):
    Path("desk.toml").write_text(WORKSPACE.format("Ações"), encoding)
    assert main(["monitor", "desk.toml"]) == 0
    assert "Ações" in capsys.readouterr().out
