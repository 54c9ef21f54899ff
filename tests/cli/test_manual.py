"""The examples in the manual's pages on the command line and on workspaces."""

import re
import shlex
from pathlib import Path

import pytest

import varcore
from tests.workspace.examples import simulated_prices
from varcore.cli import main

DOCS = Path(__file__).parents[2] / "docs"


def examples(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"))


@pytest.mark.parametrize("line", "".join(examples("command-line.md", "sh")).splitlines())
def test_a_command_runs(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line)[1:]) == 0


def test_the_toml_is_a_workspace(tmp_path):
    (tmp_path / "data").mkdir()
    simulated_prices(["ACME"]).to_csv(tmp_path / "data" / "prices.csv", date_format="%d/%m/%Y")
    (tmp_path / "w.toml").write_text(*examples("workspaces.md", "toml"))
    assert varcore.monitor(tmp_path / "w.toml")["var"].gt(0).tolist() == [True, True]
