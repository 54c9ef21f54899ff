"""All three providers, through their real clients, against the fake on loopback."""

import datetime
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import varcore
from tests.data.writing import assert_bars, bars, refusal, said
from tests.web.server import DATA
from tests.web.yahoo import Listing
from varcore.data.providers import download, failures
from varcore.data.providers.catalogue import CATALOGUE, FRED_RATES
from varcore.data.providers.tickers import load_names
from varcore.data.source import Source, load_source
from varcore.notes import warnings_in

BARS = bars(40)
NAMES = ["yahoo:ABC", "ptax:USD", "fred:DEXBZUS"]
MANY = [f"yahoo:T{number}" for number in range(40)]


def quote(web, table):
    web.yahoo.add("ABC", table, zone="Asia/Tokyo")
    web.ptax["USD"] = table["Close"]
    holiday = pd.Series(float("nan"), pd.DatetimeIndex(["1999-12-25"]))
    web.fred["DEXBZUS"] = pd.concat([holiday, table["Close"]])


@pytest.fixture(autouse=True)
def _listed(web):
    quote(web, BARS)


def copies():
    return list(Path(os.environ["VARCORE_TICKER_CACHE"]).iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_success_with_both_ends_included(name):
    assert_bars(varcore.load(name), BARS, ["Close"])
    cut = varcore.load(name, start="2021-03-04", end="2021-04-13")
    assert_bars(cut, BARS["2021-03-04":"2021-04-13"], ["Close"])
    assert cut.currencies == {cut.assets[0]: "USD" if "yahoo" in name else "BRL"}


@pytest.mark.parametrize(("name", "requests"), list(zip(NAMES, (2, 8, 1), strict=True)))
def test_a_long_history_arrives_whole(web, name, requests):
    """Only PTAX comes in pages, here shorter than were asked for."""
    quote(web, long := bars(2000, start="2000-01-03"))
    web.ptax_page = 900
    assert_bars(varcore.load(name), long, ["Close"])
    assert len(web.asked(*DATA)) == requests


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_reply_fails_and_is_not_kept(web, name):
    quote(web, BARS[:0])
    assert "has no prices" in str(refusal(name))
    quote(web, BARS)
    web.requests.clear()
    web.fail(404, times=1)
    assert "has no prices" in str(refusal(name))
    assert len(web.asked(*DATA)) == 1
    assert_bars(varcore.load(name), BARS, ["Close"])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (500, "error page"),
        (503, "error page"),
        ("page", "error page"),
        ("silence", "timed out"),
        ("offline", "cannot be reached"),
    ],
)
def test_faults_are_tried_three_times_named_and_forgotten(web, monkeypatch, name, fault, cause):
    """With an end in the past, yfinance would answer from its own cache of replies."""
    web.fail(fault)
    with monkeypatch.context() as patch:
        patch.setattr(failures, "TIMEOUT_SECONDS", 0.25 if fault == "silence" else 15)
        error = refusal(name, end="2022-01-01")
    assert cause in str(error)
    assert isinstance(error, failures.Unavailable)
    assert len(web.asked(*DATA)) == 3
    web.recover()
    web.fail(503, times=1)
    web.fail("page", times=1)
    assert_bars(varcore.load(name, end="2022-01-01"), BARS, ["Close"])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("period", [{}, {"end": datetime.date(2022, 1, 1)}])
def test_the_cache_expires_and_stands_in_when_a_refresh_fails(web, monkeypatch, name, period):
    first = varcore.load(name, **period)
    quote(web, 2 * BARS)
    assert varcore.load(name, **period).digest == first.digest
    assert_bars(varcore.load(name, refresh=True, **period), 2 * BARS, ["Close"])
    monkeypatch.setattr(download, "FRESH_FOR", datetime.timedelta(0))
    quote(web, 3 * BARS)
    assert_bars(varcore.load(name, **period), 3 * BARS, ["Close"])
    web.fail(500)
    old = load_source(Source((name,), **period))
    assert_bars(old.prices, 3 * BARS, ["Close"])
    assert f"copy of {pd.Timestamp.now('UTC'):%Y-}" in warnings_in(old.prices.remarks)[0]


@pytest.mark.parametrize("name", NAMES)
def test_a_rate_limit_stops_all_requests_for_a_while(web, monkeypatch, name):
    web.fail(429, times=1)
    for _ in range(3):
        assert "rate limit" in str(refusal(name, refresh=True))
    assert len(web.asked(*DATA)) == 1
    other = NAMES[NAMES.index(name) - 1]
    assert_bars(varcore.load(other), BARS, ["Close"])
    later = failures.time.monotonic() + failures.STOP_SECONDS
    monkeypatch.setattr(failures.time, "monotonic", lambda: later)
    assert_bars(varcore.load(name), BARS, ["Close"])


@pytest.mark.parametrize(("fault", "most"), [(429, 4), (503, 21)])
def test_many_tickers_leave_a_failing_service_alone_and_get_their_copies(web, fault, most):
    """Four are asked at once, and an outage is believed after four tickers of three tries."""
    web.yahoo.otherwise = Listing(BARS)
    varcore.load(MANY[-3:])
    web.requests.clear()
    web.fail(fault)
    outcomes = load_names(MANY, None, None, refresh=True)
    assert 0 < len(web.asked(*DATA)) <= most
    assert all(isinstance(outcomes[name], failures.Unavailable) for name in MANY[:-3])
    assert {warnings_in(outcomes[name].remarks)[0].kind for name in MANY[-3:]} == {"old copy"}


@pytest.mark.parametrize(
    "damage",
    [
        '{"version": 2, "dates": [',
        "[]",
        "null",
        "[" * 100_000,
        {"version": 1},
        {"fields": {}},
        {"fields": {"open": [1.0] * 40}},
        {"fields": {"close": [None] * 40}},
        {"fields": {"close": [1.0]}},
        {"fields": [1.0] * 40},
        {"dates": [], "fields": {"close": []}},
        {"dates": ["NaT"] * 40},
        {"dates": 5},
        {"currency": ["USD"]},
        {"notes": [1]},
        {"notes": None},
        {"fetched": "0001-01-01T00:00:00+09:00"},
        {"fetched": "2021-01-01T00:00:00"},
        {"next_close": 3},
    ],
    ids=lambda damage: str(damage)[:30],
)
def test_a_malformed_copy_counts_as_none(web, damage):
    varcore.load("fred:DEXBZUS")
    (copy,) = copies()
    if isinstance(damage, dict):
        damage = json.dumps(json.loads(copy.read_text()) | damage)
    copy.write_text(damage)
    assert_bars(varcore.load("fred:DEXBZUS"), BARS, ["Close"])
    assert len(web.asked("fred")) == 2


def test_a_full_disk_costs_only_the_copy(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert_bars(varcore.load("yahoo:ABC"), BARS)
    assert copies() == []


def test_one_bad_ticker_does_not_sink_the_rest():
    prices = varcore.load(["yahoo:ABC", "yahoo:BAD", "ptax:usd"])
    assert prices.assets == ("ABC", "USDBRL")
    assert said(prices, "yahoo:BAD could not be loaded")


def test_every_listed_ticker_is_accepted(web):
    web.yahoo.otherwise = Listing(BARS[:3])
    web.ptax["EUR"] = BARS["Close"]
    web.fred |= dict.fromkeys(FRED_RATES, BARS["Close"])
    assert len(load_source(Source(tuple(CATALOGUE))).prices.assets) == len(CATALOGUE)


def test_a_name_from_a_browser_is_never_a_path_or_an_address(web, tmp_path, monkeypatch):
    path = tmp_path / "prices.csv"
    BARS.to_csv(path)
    monkeypatch.chdir(tmp_path)
    for name in (str(path), "prices.csv", "../prices", path.as_uri(), web.url, "fred:A&id=B"):
        with pytest.raises(varcore.InputError, match="neither a sample nor a ticker"):
            load_source(Source((name,)))
    assert web.requests == []


def test_a_command_in_another_process_gets_its_tickers(web):
    command = [sys.executable, "-m", "varcore", "describe", *NAMES, "--json"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert all(f'"{asset}"' in shown for asset in ("ABC", "USDBRL", "DEXBZUS"))
    assert web.downloads() == ["ABC"]
