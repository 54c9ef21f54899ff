import csv
import io
import json
import os
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.workspace.examples import AWKWARD, simulated_prices, summary
from varcore.cli import flags, main, output
from varcore.data.options import ReadOptions
from varcore.methods.registry import METHODS

COMMANDS = "forecast backtest compare fit evaluate report monitor batch describe methods"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The output of a command that must give `code`, in a folder with prices and positions."""
    monkeypatch.chdir(tmp_path)
    simulated_prices().to_csv("prices.csv")
    Path("positions.csv").write_text("asset,amount\nA,600000\nB,-200000\n")

    def command(line, code=0):
        try:
            given = main(shlex.split(line))
        except SystemExit as stop:
            given = stop.code
        out, error = capsys.readouterr()
        assert given == code, error
        assert "Traceback" not in error
        if "--json" in line and out:
            return json.loads(out, parse_constant=pytest.fail)
        return out or error

    return command


def column(rows, name):
    return np.array([row[name] for row in rows], dtype=float)


def write_workspace(*portfolios):
    tables = (f"[[portfolios]]\nmethod = 'normal'\nwindow = 250\n{keys}\n" for keys in portfolios)
    Path("w.toml").write_text("version = 1\n" + "".join(tables))


def test_backtest(run):
    line = "backtest prices.csv --asset B --method ewma --horizon 2 --window all --test-size 90"
    prices = varcore.load("prices.csv").select("B").between("2019", "2020-06")
    expected = varcore.backtest(prices, "ewma", 0.99, 2, None, 90)
    line += " --start 2019 --end 2020-06"
    printed = run(f"{line} --json")
    assert column(printed["forecasts"], "var").tolist() == expected.forecasts["var"].tolist()
    np.testing.assert_array_equal(column(printed["tests"], "p_value"), expected.tests["p_value"])
    assert None in [test["p_value"] for test in printed["tests"]]
    daily = pd.read_csv(io.StringIO(run(f"{line} --csv")))
    assert daily["es"].tolist() == expected.forecasts["es"].tolist()
    text = " ".join(run(line).split())
    assert expected.tests.loc["overall", "reading"] in text
    assert "nan" not in text


def test_compare(run, sp500):
    expected = varcore.compare(sp500, ["normal", "ewma", "nope"], test_size=300)
    line = "compare sample:sp500 --methods normal ewma --method nope --test-size 300"
    printed = run(f"{line} --json")
    losses = column(printed["methods"], "quantile_loss")
    np.testing.assert_array_equal(losses, expected["quantile_loss"])
    assert printed["recommendation"] == expected.attrs["recommendation"]
    assert "nope was left out" in run(line)


def test_fit_and_rank(run, sp500):
    fitted, line = varcore.fit(sp500, "garch", window=500), "fit sample:sp500 --window 500"
    printed = run(f"{line} --method garch --json")
    assert (printed["params"], printed["loglik"]) == (fitted.params.to_dict(), fitted.loglik)
    assert "Ljung-Box on squares" in run(f"{line} --method garch")
    assert run(f"{line} --method student --csv").startswith("parameter,estimate,std_error\n")
    ranking = varcore.rank_models(sp500, window=500, max_order=1)
    assert run(f"{line} --rank --max-order 1 --json")["best"] == ranking.index[0]


def test_evaluate(run):
    pnl = simulated_prices(["x"]).diff().dropna()["x"].round(4)
    pd.DataFrame({"P&L": pnl, "VaR 95%": -1.5, "Other": 2.5}).to_csv("desk.csv")
    printed = run("evaluate desk.csv --json")
    assert (printed["level"], printed["violations"]) == (0.95, (pnl < -1.5).sum())
    expected = varcore.evaluate(pnl, 1.5, 0.95)["p_value"]
    np.testing.assert_array_equal(column(printed["tests"], "p_value"), expected)
    flipped = run("evaluate desk.csv --var other --losses-positive --level 0.9 --json")
    assert (flipped["level"], flipped["violations"]) == (0.9, (pnl > 2.5).sum())


def test_positions_and_a_workspace_give_the_portfolio_of_the_api(run):
    book = varcore.Portfolio(varcore.load("prices.csv"), {"A": 6e5, "B": -2e5})
    parts = varcore.decompose(book, "normal", window=250)
    held = "holdings.positions = [{asset = 'A', size = 6e5}, {asset = 'B', size = -2e5}]"
    write_workspace(f"name = 'Mine'\nfiles = 'prices.csv'\nlimit = 1e5\n{held}")
    varcore.Workspace.load("w.toml").save("w.zip")
    lists = "prices.csv --positions positions.csv --method normal --window 250"
    for subject in (lists, "w.toml", "w.zip --portfolio Mine"):
        printed = run(f"forecast {subject} --json")
        assert printed["var"] == varcore.forecast(book, "normal", window=250).var
        assert column(printed["decomposition"], "component").tolist() == list(parts["component"])
        np.testing.assert_array_equal(column(printed["crises"], "pnl"), book.crises()["pnl"])
    shorter = varcore.forecast(book, "normal", window=100)
    assert run("forecast w.zip --window 100 --json")["var"] == shorter.var
    assert run("report w.zip").split() == [f"varcore-mine-2020-12-31.{e}" for e in ("html", "xlsx")]
    assert summary(Path("varcore-mine-2020-12-31.xlsx").read_bytes())["Limit"] == 1e5


def test_a_saved_workspace_gives_its_view_unless_a_portfolio_is_named(run):
    saved = shlex.quote(str(Path(__file__).parents[1] / "workspace" / "version-1.zip"))
    rows = {row["portfolio"]: row["var"] for row in run(f"monitor {saved} --json", 3)["portfolios"]}
    assert run(f"forecast {saved} --json")["var"] == rows["Long and short"]
    assert run(f"forecast {saved} --portfolio Bonds --json")["var"] == rows["Bonds"]


def test_monitor_has_three_exit_codes(run):
    fine, over = (f"name = '{n}'\ndata = 'sample:wti'\nlimit = {n}" for n in (1e6, 1))
    broken = "name = 'Lost'\nfiles = 'absent.csv'"
    write_workspace(fine)
    assert "Stale data in 1 of 1" in run("monitor w.toml")
    assert run("monitor w.toml --fail-stale --json", 2)["status"] == "error"
    write_workspace(fine, broken)
    rows = run("monitor w.toml --json", 2)["portfolios"]
    assert [(row["status"], row["var"] is None) for row in rows] == [("error", True), ("ok", False)]
    write_workspace(fine, broken, over)
    assert run("monitor w.toml --csv", 3).splitlines()[1].startswith("1,breach,")
    write_workspace()
    for line in ("monitor w.toml", "monitor", "monitor absent.zip", "monitor w.toml --nope"):
        run(line, 2)


def test_a_fault_in_varcore_is_an_error_and_no_breach(monkeypatch):
    monkeypatch.setattr("varcore.monitoring.checking.check", lambda *_: 1 / 0)
    assert main(["monitor", "--example"]) == 2


def test_describe_and_the_flag_that_a_refusal_names(run):
    rows = (f"{day:02}/{day:02}/20{year},{100 + day}" for year in (20, 21) for day in range(1, 13))
    Path("odd.csv").write_text("Date,Close\n" + "\n".join(rows) + "\n01/02/2022,99\n")
    assert "Use --date-order 'dmy' or 'mdy'." in run("describe odd.csv", 2)
    printed = run("describe odd.csv --date-order mdy --json")
    assert (printed["files"][0]["date_order"], printed["assets"][0]["last"]) == (
        "mdy",
        "2022-01-02",
    )
    returns = np.log(simulated_prices()["B"]).diff()
    assert f"{returns.std():.3%}" in run("describe prices.csv")
    assert set(flags.READER) == set(vars(ReadOptions()))


def test_methods_lists_the_registry(run):
    listed = {m["name"]: len(m["options"]) for m in run("methods --json")["methods"]}
    assert listed == {name: len(method.options()) for name, method in METHODS.items()}
    assert "decay=auto" in run("methods")
    assert "Weakness" in run("methods ewma")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forecast", "nothing to load"),
        ("forecast prices.csv --portfolio A", "--portfolio needs a workspace"),
        ("forecast prices.csv --positions positions.csv --asset A", "--asset is for one asset"),
        ("forecast prices.csv --asset A --base USD", "--base needs --positions"),
        ("backtest prices.csv --asset A -o prices.csv", "would be overwritten"),
        ("forecast --bonds b.csv --curve real=prices.csv -o prices.csv", "would be overwritten"),
        ("forecast sample:sp500 --options prices.csv -o prices.csv", "would be overwritten"),
        ("backtest sample:sp500 -o no/where.csv", "cannot be written"),
        ("backtest sample:sp500 --start soon", "not a date"),
        ("fit sample:sp500 --method historical", "no parameters"),
        ("evaluate positions.csv", "date"),
        ("report sample:sp500 -o r.pdf", ".html or .xlsx"),
        ("batch prices.csv --methods norml", "Did you mean normal?"),
        ("batch prices.csv --workers 0", "at least 1"),
    ],
)
def test_a_refusal_is_one_line(run, line, cause):
    (message,) = run(line, 2).splitlines()
    assert cause in message


def test_names_stay_text(run):
    simulated_prices(AWKWARD).to_csv("odd.csv")
    quoted = [json.dumps(name) for name in AWKWARD]
    write_workspace(*(f"name = {name}\nfiles = 'odd.csv'\nasset = {name}" for name in quoted))
    Path("book.csv").write_text("asset,amount\n" + "".join(f"{name},1000\n" for name in quoted))
    tables = ["monitor w.toml", "batch odd.csv --methods normal", "describe odd.csv"]
    for line in [*tables, "forecast odd.csv --positions book.csv --method normal"]:
        text = run(line)
        assert all(name in text for name in AWKWARD), text
    for line in [*tables, "forecast w.toml --portfolio =1+1"]:
        cells = {cell for row in csv.reader(io.StringIO(run(f"{line} --csv"))) for cell in row}
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith("=")]
    assert run("report w.toml --portfolio ../x").split()[0] == "varcore-x-2020-12-31.html"
    assert "\x1b" not in run("forecast prices.csv --asset '\x1b[2J'", 2)
    assert output.printable("a\x1b[2J\nb") == "a [2J b"


@pytest.mark.parametrize("columns", [60, 80, 100, 130])
def test_a_narrow_terminal_cuts_no_figure(run, monkeypatch, columns):
    write_workspace("name = 'A rather long name for a desk'\ndata = 'sample:wti'\nlimit = 1e6")
    cells = set(run("monitor w.toml").split()[10:]) - {""}
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    text = re.sub(r"\x1b\[[\d;]*m", "", run("monitor w.toml"))
    assert max(map(len, text.splitlines())) <= columns
    assert all(cell in text for cell in cells if "\N{BOX DRAWINGS LIGHT HORIZONTAL}" not in cell)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_goes_to_a_terminal_only(capsys, monkeypatch, terminal):
    monkeypatch.setattr(output, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    with output.progress_bar() as progress:
        progress(0.5, "[red]Fitting")
    out, error = capsys.readouterr()
    assert (out, "[red]Fitting" in error, bool(error)) == ("", terminal, terminal)


@pytest.mark.parametrize("command", COMMANDS.split())
def test_every_example_in_the_help_parses(run, monkeypatch, command):
    examples = re.findall(r"(?m)^  varcore (.*?)(?: >.*)?$", run(f"{command} --help"))
    monkeypatch.setattr(f"varcore.cli.{command}.run", lambda arguments: 42)
    assert [main(shlex.split(example)) for example in examples] == [42] * max(len(examples), 2)


def test_a_ticker_that_is_also_a_currency_is_the_asset(run):
    simulated_prices(["COP", "B"]).to_csv("oil.csv")
    Path("oil.txt").write_text("cop 600k\nB -200k\n")
    printed = run("forecast oil.csv --positions oil.txt --method normal --json")
    assert [row["position"] for row in printed["decomposition"]] == ["COP", "B"]


def test_conventions_of_the_curve(run):
    curve = pd.DataFrame({"1 Yr": 10 + np.sin(np.arange(50))})
    curve.set_axis(pd.bdate_range(end="2024-11-14", periods=50)).to_csv("curve.csv")
    Path("bonds.csv").write_text("name,amount,maturity\nLTN,1000,2024-11-22\n")
    line = "forecast --bonds bonds.csv --curve curve.csv --method normal --json"
    printed = run(f"{line} --day-count business/252 --compounding continuous")
    # Six weekdays, of which 15 and 20 November are holidays.
    value = 1000 * np.exp(-curve.iat[-1, 0] / 100 * 4 / 252)
    assert printed["decomposition"][0]["exposure"] == pytest.approx(value, rel=1e-12)
    assert "business/252" in " ".join(printed["notes"])


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("forecast prices.csv --positions positions.csv --curve prices.csv", "needs --bonds"),
        ("forecast prices.csv --positions positions.csv --value 5", "no position is a weight"),
        ("forecast sample:sp500 --frequency weekly", "is for a file"),
        ("forecast sample:sp500 -o risk.xlsx", "use varcore report"),
        ("compare --methods ewma normal sample:sp500", "before --methods"),
        ("monitor w.toml -o prices.csv", "is an input"),
        ("backtest w.toml -o ./prices.csv", "is an input"),
    ],
)
def test_a_flag_that_would_do_nothing_or_harm_is_refused(run, line, said):
    write_workspace("name = 'A'\nfiles = 'prices.csv'\nasset = 'A'")
    assert said in run(line, 2)


def test_a_breach_keeps_its_code_whatever_became_of_the_output(run, monkeypatch):
    write_workspace("name = 'A'\nfiles = 'prices.csv'\nasset = 'A'\nlimit = 1")
    assert "A is over its VaR limit" in run("monitor w.toml -o today.csv", 3)
    assert run("monitor w.toml --json -o -", 3)["status"] == "breach"
    with open("plain.txt", "w", encoding="ascii") as plain:
        monkeypatch.setattr(sys, "stdout", plain)
        run("monitor w.toml", 3)
    assert "?" not in Path("plain.txt").read_text()
    monkeypatch.setattr(sys, "stdout", None)
    run("monitor w.toml", 3)
    sys.stdout.close()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, and pipes that break")
def test_output_that_cannot_be_written(run, monkeypatch):
    write_workspace("name = 'A'\nfiles = 'prices.csv'\nasset = 'A'\nlimit = 1")
    reader, writer = os.pipe()
    os.close(reader)
    for target, code, said in ((writer, 3, ""), ("/dev/full", 2, "No space left")):
        with open(target, "w") as stream:
            monkeypatch.setattr(sys, "stdout", stream)
            assert said in run("monitor w.toml", code)
