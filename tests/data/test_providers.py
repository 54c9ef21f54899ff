"""Tickers, against a server on loopback and a stand-in for yfinance. No live service is called."""

import datetime
import inspect
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from curl_cffi.requests import exceptions as curl
from yfinance import exceptions
from yfinance.scrapers.history import PriceHistory

import varcore
from tests.data.writing import assert_bars, bars, refusal, said
from varcore.data.providers import download, failures, fred, ptax
from varcore.data.providers.catalogue import CATALOGUE
from varcore.data.source import Source, load_source
from varcore.notes import warnings_in

BARS = bars(40)
NAMES = ["yahoo:ABC", "ptax:USD", "fred:DEXBZUS"]
PAGE = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"


def ptax_reply(query, service):
    start, end = (
        datetime.datetime.strptime(query[side], "'%m-%d-%Y'")
        for side in ("@dataInicial", "@dataFinalCotacao")
    )
    rows = [
        {
            "cotacaoVenda": close + shift,
            "dataHoraCotacao": f"{date.date()} {hour}",
            "tipoBoletim": kind,
        }
        for date, close in service.bars["Close"][start:end].items()
        for hour, kind, shift in (
            ("10:05:00.1", "Abertura", 1),
            ("13:05:00.25", "Fechamento", 0),
            ("16:00:00.0", "Fechamento Interbancário", 2),
        )
    ]
    first = int(query["$skip"])
    return json.dumps({"value": rows[first : first + min(int(query["$top"]), service.page)]})


def fred_reply(query, service):
    close = service.bars["Close"][query.get("cosd") : query.get("coed")]
    holidays = "2021-02-25,.\n2021-02-26,\n"
    return f"observation_date,{query['id']}\n{holidays}{close.to_csv(header=False)}"


@pytest.fixture
def service(monkeypatch):
    """All three providers. Each request takes the next of `faults`, while there is one."""
    state = SimpleNamespace(bars=BARS, faults=[], asked=[], page=10_000, currency="USD")
    over = threading.Event()

    def next_fault(request):
        state.asked.append(request)
        return state.faults.pop(0) if state.faults else None

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = dict(parse_qsl(urlsplit(self.path).query))
            fault = next_fault(query)
            if fault == "silence":
                over.wait(10)
                return
            reply = fred_reply if "id" in query else ptax_reply
            self.send_response({"limit": 429, "unknown": 404}.get(fault, 200))
            self.end_headers()
            self.wfile.write(PAGE if fault else reply(query, state).encode())

        def log_message(self, *_):
            pass

    class Ticker:
        def __init__(self, symbol):
            self.symbol = symbol

        def history(self, **arguments):
            fault = next_fault(arguments) or (self.symbol == "BAD" and "unknown")
            if fault:
                raise {
                    "limit": exceptions.YFRateLimitError(),
                    "silence": curl.Timeout("timed out"),
                    "offline": curl.DNSError("no host"),
                    "page": json.JSONDecodeError("Expecting value", PAGE.decode(), 0),
                    "unknown": exceptions.YFTzMissingError(self.symbol),
                }[fault]
            dates = state.bars.index
            kept = (dates >= arguments["start"]) & (dates < (arguments["end"] or "2200"))
            return state.bars[kept].tz_localize("Asia/Tokyo")

        def get_history_metadata(self):
            return {"currency": state.currency}

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    for provider in (fred, ptax):
        monkeypatch.setattr(provider, "URL", f"http://127.0.0.1:{server.server_port}/data")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("yfinance.Ticker", Ticker)
    monkeypatch.setattr(failures, "PAUSES", (0, 0))
    state.stop = lambda: (over.set(), server.shutdown(), server.server_close())
    yield state
    state.stop()


@pytest.mark.parametrize("name", NAMES)
def test_success_with_both_ends_included(service, name):
    assert_bars(varcore.load(name), BARS, ["Close"])
    cut = varcore.load(name, start="2021-03-04", end="2021-04-13")
    assert_bars(cut, BARS["2021-03-04":"2021-04-13"], ["Close"])
    assert cut.currencies == {cut.assets[0]: "USD" if "yahoo" in name else "BRL"}


@pytest.mark.parametrize(("name", "requests"), list(zip(NAMES, (1, 8, 1), strict=True)))
def test_a_long_history_arrives_whole(service, name, requests):
    """Only PTAX comes in pages, here shorter than were asked for."""
    service.bars, service.page = bars(2000, start="2000-01-03"), 900
    assert_bars(varcore.load(name), service.bars, ["Close"])
    assert len(service.asked) == requests


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_reply_fails_and_is_not_kept(service, name):
    service.bars = BARS[:0]
    assert "has no prices" in str(refusal(name))
    service.bars, service.faults = BARS, ["unknown"]
    assert "has no prices" in str(refusal(name))
    assert len(service.asked) == 2
    assert_bars(varcore.load(name), BARS, ["Close"])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("fault", "cause"), [("limit", "rate limit"), ("silence", "timed out"), ("page", "error page")]
)
def test_faults_are_tried_three_times_then_named(service, monkeypatch, name, fault, cause):
    service.faults = [fault] * 3
    with monkeypatch.context() as patch:
        patch.setattr(failures, "TIMEOUT_SECONDS", 0.15 if fault == "silence" else 15)
        assert cause in str(refusal(name))
    assert len(service.asked) == 3
    service.faults = ["limit", "page"]
    assert_bars(varcore.load(name), BARS, ["Close"])


@pytest.mark.parametrize("name", NAMES)
def test_no_network(service, name):
    service.stop()
    service.faults = ["offline"] * 3
    assert "cannot be reached" in str(refusal(name))


@pytest.mark.parametrize("name", NAMES)
def test_the_cache_expires_and_stands_in_when_a_refresh_fails(service, monkeypatch, name):
    first = varcore.load(name)
    service.bars = 2 * BARS
    assert varcore.load(name).digest == first.digest
    assert_bars(varcore.load(name, refresh=True), 2 * BARS, ["Close"])
    monkeypatch.setattr(download, "FRESH_FOR", datetime.timedelta(0))
    service.bars = 3 * BARS
    assert_bars(varcore.load(name), 3 * BARS, ["Close"])
    service.faults = ["limit"] * 3
    old = load_source(Source((name,)))
    assert_bars(old.prices, 3 * BARS, ["Close"])
    assert f"copy of {pd.Timestamp.now('UTC'):%Y-}" in warnings_in(old.prices.remarks)[0]


def test_a_damaged_copy_is_downloaded_again(service, tmp_path):
    varcore.load("yahoo:ABC")
    next((tmp_path / "cache").rglob("*.json")).write_text('{"version": 1, "dates": [')
    assert_bars(varcore.load("yahoo:ABC"), BARS)


def test_one_bad_ticker_does_not_sink_the_rest(service):
    prices = varcore.load(["yahoo:ABC", "yahoo:BAD", "ptax:usd"])
    assert prices.assets == ("ABC", "USDBRL")
    assert said(prices, "yahoo:BAD could not be loaded")


@pytest.mark.parametrize(("quoted", "code"), [("GBp", "GBP"), ("ZAc", "ZAR"), ("ILA", "ILS")])
def test_hundredths_become_whole_units(service, quoted, code):
    service.currency = quoted
    prices = varcore.load("yahoo:ABC")
    assert_bars(prices, BARS / 100)
    assert prices.currencies == {"ABC": code}


def test_the_arguments_are_those_of_the_installed_yfinance(service):
    varcore.load("yahoo:ABC")
    inspect.signature(PriceHistory.history).bind(None, **service.asked[0])
    assert service.asked[0]["auto_adjust"] is True


@pytest.mark.parametrize("period", [{}, {"start": "1850"}, {"end": "2190"}])
def test_yahoo_is_asked_for_less_than_its_limit_of_a_century(service, period):
    assert_bars(varcore.load("yahoo:ABC", **period), BARS)
    start, end = (pd.Timestamp(service.asked[0][side] or "now") for side in ("start", "end"))
    assert 97 * 365 < (end - start).days < 99.5 * 365


def test_every_listed_ticker_is_accepted(service):
    service.bars = BARS[:3]
    assert len(load_source(Source(tuple(CATALOGUE))).prices.assets) == len(CATALOGUE)


def test_a_name_from_a_browser_is_never_a_path_or_an_address(service, tmp_path, monkeypatch):
    path = tmp_path / "prices.csv"
    BARS.to_csv(path)
    monkeypatch.chdir(tmp_path)
    for name in (str(path), "prices.csv", "../prices", path.as_uri(), fred.URL, "fred:A&id=B"):
        with pytest.raises(varcore.InputError, match="neither a sample nor a ticker"):
            load_source(Source((name,)))
    assert service.asked == []
