"""The commands: their flags, JSON keys, CSV columns and exit codes."""

import io
import json
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import varcore
from tests.release.recording import FITTED, Columns, Names, bare_workspace, stored

COMMANDS = ["forecast", "backtest", "compare", "fit", "evaluate", "report", "monitor", "batch"]
COMMANDS += ["describe", "methods", "study"]
# Each run, with the values that are pinned besides its keys and columns.
RUNS = {
    "forecast": (
        "forecast sample:sp500",
        "method level horizon window origin var es var_share var_money",
    ),
    "forecast with settings": (
        "forecast prices.csv --asset wti --start 2016-06 --end 2018 --method ewma --level 0.95 "
        "--horizon 10 --window 250 --position 5000 --refresh",
        "window var es es_share es_money",
    ),
    "positions": (
        "forecast prices.csv --positions positions.csv --base USD --value 2e6 --method historical"
        " --window all",
        "currency var es var_share var_money",
    ),
    "bonds": (
        "forecast --bonds bonds.csv --curve yields.csv --compounding continuous --day-count "
        "actual/360 --mapping variance --method normal",
        "var es",
    ),
    "workspace": (
        "forecast workspace.zip --portfolio Oil",
        "method level horizon window origin var_money",
    ),
    "workspace overridden": (
        "forecast workspace.zip --portfolio Oil --level 0.9",
        "method level var_money",
    ),
    "workspace view": ("forecast workspace.zip", "method level horizon window origin var"),
    "reader flags": (
        "forecast data/quotes.csv --encoding cp1252 --separator ; --header-row 2 --date-column "
        "Pregão --date-order dmy --decimal , --asset-column Papel --columns Segundo --values "
        "prices --frequency daily --asset VALE --method normal",
        "origin var",
    ),
    "sheet": (
        "forecast data/fund.xlsx --sheet Fund --values percent-returns --method normal",
        "var",
    ),
    "backtest": (
        "backtest sample:sp500 --method ewma",
        "level horizon window violations expected verdict",
    ),
    "short history": (
        "backtest sample:wti --start 2018 --test-size 20 --refit-every 5",
        "method window violations",
    ),
    "backtest of a view": ("backtest workspace.zip", "window violations expected"),
    "compare": (
        "compare sample:sp500 --methods normal ewma --test-size 100",
        "level window recommended",
    ),
    "fit": ("fit sample:sp500", "method observations loglik aic bic persistence"),
    "fit of a window": ("fit sample:sp500 --method student --window 500", "observations loglik"),
    "rank": ("fit sample:sp500 --method garch --window 300 --rank --max-order 1", ""),
    "evaluate": ("evaluate own.csv", "level horizon violations expected verdict p_value"),
    "evaluate with flags": (
        "evaluate own.csv --pnl P&L --var 'VaR 97.5%' --es ES --pit PIT --level 0.95 --horizon 2 "
        "--losses-positive --var-leads",
        "level horizon violations expected",
    ),
    "monitor": ("monitor calm.toml --refresh", "status"),
    "batch": (
        "batch sample:sp500 sample:wti --methods normal ewma --horizons 1 10 --test-size 20",
        "level",
    ),
    "describe a file": ("describe data/prices.csv", "frequency"),
    "describe a sample": ("describe sample:wti", "frequency"),
    "methods": ("methods", "default"),
    "study": ("study busic", "name"),
}
CALM = 'version = 1\n[[portfolios]]\nname = "Oil"\ndata = "sample:wti"\nmethod = "normal"\n'
BROKEN = '[[portfolios]]\nname = "Lost"\nfiles = ["absent.csv"]\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory, closes, curve, sp500):
    folder = tmp_path_factory.mktemp("files")
    shutil.copy(stored("workspace.zip"), folder)
    bare_workspace(folder)
    closes.to_csv(folder / "prices.csv")
    curve.to_csv(folder / "yields.csv")
    days = varcore.backtest(sp500, "ewma", 0.975, test_size=100).forecasts
    money = {"P&L": days["realized"], "VaR 97.5%": days["var"], "ES": days["es"]}
    own = (1e6 * pd.DataFrame(money)).round(2).assign(PIT=days["pit"].round(6))
    own.rename_axis("Date").to_csv(folder / "own.csv")
    texts = {
        "positions.csv": "ticker,amount,quantity,weight,currency\nsp500,600000,,,USD\n"
        "nasdaq,,-50,,USD\nwti,,,10%,USD\ncash,100000,,,EUR\n",
        "bonds.csv": "name,amount,maturity,coupon\nNote,1000000,2025-05-15,4\nBill,-20000,0.75,0\n",
        "calm.toml": CALM + "limit = 1e6\n",
        "breach.toml": CALM + "limit = 100\n",
        "broken.toml": CALM + BROKEN,
        "both.toml": CALM + "limit = 100\n" + BROKEN,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def run(folder, monkeypatch, capsys):
    """`python -m varcore`, within this process."""
    monkeypatch.chdir(folder)

    def command(line, code=0):
        monkeypatch.setattr(sys, "argv", ["varcore", *shlex.split(line)])
        with pytest.raises(SystemExit) as end:
            runpy.run_module("varcore", run_name="__main__")
        printed = capsys.readouterr()
        assert (end.value.code or 0) == code, printed.err
        return printed

    return command


def keys_in(value, place="top", found=None):
    """The keys of each object, by its place. The objects of a list count as one."""
    found = {} if found is None else found
    if isinstance(value, list):
        for item in value:
            keys_in(item, f"{place}[]", found)
    elif isinstance(value, dict):
        known = found.setdefault(place, Names())
        known += [key for key in value if key not in known]
        for key, item in value.items():
            keys_in(item, f"{place}.{key}".removeprefix("top."), found)
    return found


@pytest.mark.parametrize("command", ["", *COMMANDS], ids=["varcore", *COMMANDS])
def test_flags(command, run, as_released):
    lines = re.findall(r"^  (-\S.*?)(?:  |$)", run(f"{command} --help").out, re.MULTILINE)
    flags = Names()
    for line in lines:
        takes = " ..." if "..." in line else " X" if re.search(r" [A-Z{]", line) else ""
        flags += [flag + takes for flag in re.findall(r"(?<!\S)--?[a-z][a-z-]*", line)]
    as_released(flags)


@pytest.mark.parametrize("name", RUNS)
def test_output(name, run, as_released):
    line, pinned = RUNS[name]
    record = json.loads(run(f"{line} --json").out, parse_constant=pytest.fail)
    table = pd.read_csv(io.StringIO(run(f"{line} --csv").out))
    assert all(isinstance(note, str) for note in record.get("notes", []))
    values = {key: record[key] for key in pinned.split()}
    as_released({"values": values, "csv": Columns(table.columns), **keys_in(record)}, FITTED)


@pytest.mark.parametrize("flags", ["", "--test-size 40 --refit-every 20"], ids=["stored", "flags"])
def test_a_backtest_follows_its_settings(flags, run, as_released):
    days = pd.read_csv(
        io.StringIO(run(f"backtest workspace.zip --portfolio Oil {flags} --csv").out)
    )
    as_released({"forecasts": len(days), **days[["var", "es", "var_money"]].mean().to_dict()})


def test_methods_keep_their_options_and_defaults(run, as_released):
    methods = json.loads(run("methods --json").out)["methods"]
    as_released({m["name"]: {o["option"]: o["default"] for o in m["options"]} for m in methods})


def test_report(run, as_released):
    line = "report sample:sp500 --method normal --test-size 20 -o risk.html -o risk.xlsx --json"
    record = json.loads(run(line).out)
    assert all(Path(name).stat().st_size for name in record["files"])
    as_released({key: record[key] for key in ("var", "es", "files")} | keys_in(record))


def test_the_name_of_the_output_chooses_its_format(run, folder):
    line = "forecast sample:sp500 --method normal"
    assert run(f"{line} -o now.json").out == run(f"{line} --output now.csv").out == ""
    assert (folder / "now.json").read_text() == run(f"{line} --json -o -").out
    assert pd.read_csv("now.csv").equals(pd.read_csv(io.StringIO(run(f"{line} --csv").out)))


def test_prices_from_standard_input(run, folder, monkeypatch):
    content = io.BytesIO((folder / "prices.csv").read_bytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(content))
    line = "--asset wti --method normal --json"
    piped, named = (json.loads(run(f"forecast {s} {line}").out) for s in ("-", "prices.csv"))
    assert piped["var"] == named["var"]


def test_a_journal_stays_only_if_it_was_named(run, folder, monkeypatch):
    monkeypatch.setenv("VARCORE_THREADS", "1")  # restores what --workers sets
    line = "batch sample:wti --methods normal --test-size 20 --workers 1 -o rows.csv"
    run(line)
    assert list(folder.glob("*.journal")) == []
    run(f"{line} --journal kept")
    assert "varcore_batch" in json.loads((folder / "kept").read_text().splitlines()[0])


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("--version", 0),
        (
            "backtest sample:sp500 --method normal --end 2008 --test-size 100",
            0,
        ),  # fails its backtest
        ("forecast sample:sp500 --no-such-flag", 2),
        ("forecast absent.csv", 2),
        ("forecast sample:sp500 --level 2", 2),
        ("forecast prices.csv --asset wti -o prices.csv", 2),
        ("batch sample:wti --methods range", 2),
        ("monitor calm.toml", 0),
        ("monitor calm.toml --fail-stale", 2),
        ("monitor broken.toml", 2),
        ("monitor breach.toml", 3),
        ("monitor both.toml --fail-stale", 3),
    ],
)
def test_exit_codes(line, code, run):
    assert "Traceback" not in run(line, code).err


@pytest.mark.parametrize(
    ("line", "code"), [("forecast absent.csv", 2), ("monitor breach.toml -o today.csv", 3)]
)
def test_cron_is_told_in_one_line(line, code, run):
    assert len(run(line, code).err.splitlines()) == 1


def test_an_interruption_gives_130(run, monkeypatch):
    class Interrupted(io.BytesIO):
        def read(self, *_):
            raise KeyboardInterrupt

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Interrupted()))
    run("forecast -", 130)
