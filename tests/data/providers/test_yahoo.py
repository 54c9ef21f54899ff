import datetime

import pandas as pd
import pytest

import varcore
from tests.data.writing import assert_bars, bars, refusal, said
from varcore.data.providers import download, failures
from varcore.data.providers.search import Candidate, search

BARS = bars(40)
LAST = str(BARS.index[-1].date())
NEXT = str((BARS.index[-1] + pd.offsets.BDay()).date())


@pytest.fixture
def clock(monkeypatch):
    def set_to(moment):
        monkeypatch.setattr(download, "now", moment.tz_convert("UTC").to_pydatetime)

    return set_to


@pytest.mark.parametrize(
    ("quoted", "code", "parts"),
    [
        ("GBp", "GBP", 100),
        ("ZAc", "ZAR", 100),
        ("ILA", "ILS", 100),
        ("USX", "USD", 100),
        ("KWF", "KWD", 1000),
        ("GBP", "GBP", 1),
    ],
)
def test_sub_units_become_whole_units(web, quoted, code, parts):
    web.yahoo.add("ABC", BARS, currency=quoted)
    prices = varcore.load("yahoo:ABC")
    assert_bars(prices, BARS / parts)
    assert prices.currencies == {"ABC": code}


def test_bars_are_adjusted(web):
    web.yahoo.add("ABC", BARS.assign(**{"Adj Close": BARS["Close"] / 2}))
    assert_bars(varcore.load("yahoo:ABC"), BARS / 2)


@pytest.mark.parametrize("symbol", ["AP_UN.TO", "PE&OLES.MX", "BRK-B", "^J200.JO", "CL=F"])
def test_signs_in_a_symbol(web, symbol):
    web.yahoo.add(symbol, BARS)
    assert varcore.load(f"yahoo:{symbol}").assets == (symbol,)


@pytest.mark.parametrize("period", [{}, {"start": "1850"}, {"end": "2190"}])
def test_yahoo_is_asked_for_less_than_its_limit_of_a_century(web, period):
    web.yahoo.add("ABC", BARS)
    assert_bars(varcore.load("yahoo:ABC", **period), BARS)
    query = web.asked("chart")[-1].query
    assert 97 < (int(query["period2"]) - int(query["period1"])) / 86_400 / 365 < 99.5


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", "Pacific/Auckland"])
@pytest.mark.parametrize(
    ("now", "bell", "counts"),
    [
        (f"{LAST} 11:00", f"{LAST} 17:00", False),
        (f"{LAST} 17:05", f"{LAST} 17:00", False),  # the closing auction
        (f"{LAST} 17:45", f"{LAST} 17:00", True),
        (f"{LAST} 23:00", f"{LAST} 23:59", False),  # a coin or an exchange rate
        (f"{NEXT} 08:00", f"{NEXT} 17:00", True),
        (f"{LAST} 11:00", "2021-01-04 17:00", False),  # Yahoo's session is out of date
    ],
)
def test_a_day_counts_once_its_market_has_closed(web, clock, zone, now, bell, counts):
    web.yahoo.add("ABC", BARS, zone=zone, bell=pd.Timestamp(bell, tz=zone))
    clock(pd.Timestamp(now, tz=zone))
    prices = varcore.load("yahoo:ABC")
    assert_bars(prices, BARS if counts else BARS[:-1])
    assert bool(said(prices, "unfinished bar")) != counts


def test_a_copy_taken_during_a_session_lasts_only_until_its_close(web, clock):
    bell = pd.Timestamp(f"{LAST} 16:00", tz="America/New_York")
    web.yahoo.add("ABC", BARS, bell=bell)
    for hours, expected, downloads in ((-2, BARS[:-1], 1), (-1, BARS[:-1], 1), (1, BARS, 2)):
        clock(bell + datetime.timedelta(hours=hours))
        assert_bars(varcore.load("yahoo:ABC"), expected)
        assert len(web.downloads()) == downloads


def test_a_denial_gets_another_cookie_and_is_never_blamed_on_the_symbol(web):
    web.yahoo.add("ABC", BARS)
    web.fail(401, times=1)
    assert_bars(varcore.load("yahoo:ABC"), BARS)
    assert web.asked("cookie")
    web.fail(401)
    assert "error page" in str(refusal("yahoo:XYZ"))


def test_prices_come_without_a_crumb(web):
    web.yahoo.add("ABC", BARS)
    web.fail(401, times=1)
    web.fail(429, kinds=["crumb"])
    assert_bars(varcore.load("yahoo:ABC"), BARS)
    assert web.asked("crumb")


def test_the_users_own_yfinance_still_answers_in_its_own_way(web):
    import yfinance

    web.yahoo.add("ABC", BARS)
    varcore.load("yahoo:ABC")
    with pytest.raises(yfinance.exceptions.YFTickerMissingError):
        yfinance.Ticker("BAD").history(start="2021-01-01")


@pytest.fixture
def companies(web):
    about = {"name": "Petróleo Brasileiro S.A. - Petrobras"}
    web.yahoo.add("PBR", BARS, **about)
    web.yahoo.add("PETR4.SA", BARS, exchange="São Paulo", ids=["BRPETRACNPR6"], **about)
    web.yahoo.add("AAPL", BARS, name="Apple Inc.", ids=["US0378331005"])
    web.yahoo.add("SPY", BARS, name="SPDR S&P 500", type="ETF", ids=["78462F103"])
    web.yahoo.add("TSLA", BARS, ids=["US88160R1014"])
    web.yahoo.add("../x", BARS, name="Petrobras")


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        (" petrobras\n", ["PBR", "PETR4.SA"]),
        ("BRPETRACNPR6", ["PETR4.SA"]),
        ("78462F103", ["SPY"]),
        ("037833100", ["AAPL"]),
        ("88160R101", ["TSLA"]),
        ("S&P 500", ["SPY"]),
        ("Nobody & Sons", []),
        ("", []),
    ],
)
def test_search_by_name_isin_or_cusip(web, companies, text, symbols):
    assert [found.symbol for found in search(text)] == symbols
    asked = len(web.requests)
    assert [found.symbol for found in search(text.upper())] == symbols
    assert len(web.requests) == asked


def test_a_candidate_says_what_and_where_it_is(companies):
    name = "Petróleo Brasileiro S.A. - Petrobras"
    assert search("BRPETRACNPR6") == (Candidate("PETR4.SA", name, "São Paulo", "equity"),)


def test_an_outage_is_told_once_and_not_logged_as_well(web, caplog, monkeypatch):
    from yfinance.data import YfData

    monkeypatch.setattr(YfData(), "_crumb", None)  # an earlier test's would spare it the request
    web.fail("offline", kinds=("cookie", "crumb", "chart"))
    assert "cannot be reached" in str(refusal("yahoo:AAPL"))
    assert [record.message for record in caplog.records if record.name == "yfinance"] == []


@pytest.mark.parametrize("fault", [500, 401, "page", "offline", 429])
def test_a_failed_search_is_no_empty_one(web, companies, fault):
    apple = search("Apple")
    web.fail(fault)
    with pytest.raises(failures.Unavailable, match=r"Petrobras.* could not be looked up\. Yahoo"):
        search("Petrobras")
    assert search("Apple", refresh=True) == apple
    web.recover()
    if fault == 429:
        assert "rate limit" in str(refusal("yahoo:PBR"))
    else:
        assert len(search("Petrobras")) == 2


def test_an_isin_that_yahoo_does_not_know_is_no_outage(web, companies):
    assert_bars(varcore.load("yahoo:US0378331005"), BARS)
    assert "has no prices" in str(refusal("yahoo:US5949181045"))
