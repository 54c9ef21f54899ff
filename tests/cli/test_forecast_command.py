import json
import math
import socket
import subprocess
import sys

import pytest

import varcore
from varcore.cli import main
from varcore.locations import DASHBOARD


def test_json_is_in_the_units_of_the_api(capsys, sp500):
    flags = "--method historical --level 0.975 --horizon 10 --window 500 --json"
    assert main(["forecast", "sample:sp500", *flags.split()]) == 0
    printed, now = (
        json.loads(capsys.readouterr().out),
        varcore.forecast(sp500, "historical", 0.975, 10, 500),
    )
    assert (printed["var"], printed["es"], printed["origin"]) == (now.var, now.es, "2018-12-31")


def test_the_defaults_are_those_of_the_api(capsys, sp500):
    assert main(["forecast", "sample:sp500", "--position", "2e6"]) == 0
    lost = 2e6 * (1 - math.exp(-varcore.forecast(sp500).var))
    assert f"more than {lost:,.0f} USD" in " ".join(capsys.readouterr().out.split())


def test_a_file_of_several_assets_needs_one_named(capsys, sp500, tmp_path):
    path = tmp_path / "two.csv"
    sp500.close.set_axis(["A"], axis=1).assign(B=lambda table: table["A"] ** 2).to_csv(path)
    command = ["forecast", str(path), "--method", "normal", "--json"]
    assert main(command) == 2
    assert "--asset" in capsys.readouterr().err
    assert main([*command, "--asset", "B"]) == 0
    doubled = 2 * varcore.forecast(sp500, "normal").var
    assert json.loads(capsys.readouterr().out)["var"] == pytest.approx(doubled)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("forecast absent.csv", "absent.csv"),
        ("forecast sample:sp500 --method norml", "Did you mean normal?"),
        ("forecast sample:sp500 --level 99", "Write 99% as 0.99"),
        ("forecast sample:sp500 --window 99999", "Too little history"),
        ("forecast sample:sp500 --position nan", "position"),
        ("--port 70000", "from 1 to 65535"),
    ],
)
def test_a_refusal_is_one_line_and_exit_code_2(capsys, command, cause):
    assert main(command.split()) == 2
    output, error = capsys.readouterr()
    assert (output, error.count("\n")) == ("", 1)
    assert cause in error


def test_a_busy_port_is_named(capsys):
    with socket.create_server(("localhost", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--port", str(port)]) == 2
    assert f"Cannot listen on localhost:{port}" in capsys.readouterr().err


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "varcore", "--help"]
    done = subprocess.run(command, cwd=DASHBOARD, capture_output=True, text=True, check=True)
    assert "forecast" in done.stdout
    assert "pandas" not in done.stderr


def test_it_names_only_the_returns_that_the_method_reads(capsys):
    assert main(["forecast", "sample:sp500", "--method", "pooled"]) == 0
    assert "on the last 1,000 returns" in capsys.readouterr().out
