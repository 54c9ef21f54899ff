"""Finding each line's prices, with Yahoo faked at the HTTP layer."""

import pytest

import varcore
from tests.web.yahoo import Listing
from varcore.cli import main
from varcore.data.source import Source
from varcore.notes import warnings_in
from varcore.portfolio import sourcing
from varcore.portfolio.example import EXAMPLE
from varcore.portfolio.holdings import Holdings, Position

APPLE, SAP = "US0378331005", "DE0007164600"


@pytest.fixture
def yahoo(web, markets):
    """Each listing's last price is 100, but for SAP's receipts."""
    close = markets.close[-300:]
    close = 100 * close / close.iloc[-1]
    web.yahoo.add("AAPL", close.nasdaq, name="Apple Inc.", ids=[APPLE])
    web.yahoo.add("BRK-B", close.sp500, name="Berkshire Hathaway Inc.")
    web.yahoo.add("SAP", 1.25 * close.wti, name="SAP SE", ids=[SAP])
    web.yahoo.add("SAP.DE", close.wti, currency="EUR", name="SAP SE", ids=[SAP])
    web.yahoo.add("PETR4.SA", close.wti, currency="BRL", name="Petrobras S.A.")
    web.yahoo.add("EURUSD=X", close.eurusd / 80, type="CURRENCY")
    web.yahoo.add("BRLUSD=X", close.eurusd / 400, type="CURRENCY")
    return web


def opened(*positions, prices=None, **terms):
    return sourcing.open_book(Holdings(positions, **{"base": "USD"} | terms), prices)


def test_the_example_needs_samples_alone(web):
    assert len(sourcing.open_book(EXAMPLE).return_dates) > 4000
    assert not web.downloads()


def test_only_what_the_data_lacks_is_fetched(yahoo, markets):
    book = opened(Position("sp500", 1), Position("sap.de", 100), prices=markets.select("sp500"))
    assert set(yahoo.downloads()) == {"SAP.DE", "EURUSD=X"}
    assert book.exposures["SAP.DE"] == pytest.approx(125)


@pytest.mark.parametrize(
    ("line", "symbol", "dollars"),
    [
        (Position("BRK.B", 10), "BRK-B", 10),
        (Position("PETR4", 10), "PETR4.SA", 2.5),
        (Position("AAPL UW", 10), "AAPL", 10),
        (Position(APPLE, 10), "AAPL", 10),
        (Position("037833100", 10), "AAPL", 10),
        (Position("Petrobras", 10), "PETR4.SA", 2.5),
        (Position("BERKSHIRE HATHAWAY INC CL", 10), "BRK-B", 10),
        (Position("OLDNAME", 10, isin=APPLE), "AAPL", 10),
        (Position(SAP, 10, "quantity", "EUR", price=101), "SAP.DE", 1250),
        (Position(SAP, 10, "quantity", "USD", price=124), "SAP", 1250),
        # A German statement: the price is in euros, and the risk in dollars.
        (Position(APPLE, 10, "quantity", "EUR", price=80), "AAPL", 1000),
        (Position(APPLE, 800, "amount", "EUR", price=80), "AAPL", 1000),
    ],
)
def test_a_line_finds_its_listing(yahoo, line, symbol, dollars):
    book = opened(line)
    assert book.exposures.to_dict() == {symbol: pytest.approx(dollars)}
    assert book.valuation.currencies == [yahoo.yahoo.listings[symbol].currency]
    assert not warnings_in(book.notes)


def test_a_match_is_kept_so_that_it_is_not_searched_for_again(yahoo):
    book = opened(Position(APPLE, 10))
    stored = Holdings.from_data(book.holdings.to_data())
    assert stored.symbols == ((APPLE, "AAPL"),)
    assert "is AAPL (Apple Inc., NYSE)" in next(n for n in book.notes if n.kind == "match")
    corrected = opened(Position(APPLE, 10), symbols=((APPLE, "BRK.B"),))
    assert list(corrected.exposures.index) == ["BRK-B"]


def test_the_loaded_data_wins_under_any_spelling(web, markets):
    prices = varcore.Prices(markets.close.set_axis(["BRK-B", "PETR4", APPLE, "x"], axis=1))
    lines = Position("BRKB", 1), Position("PETR4.SA", 1), Position("AAPL", 1, isin=APPLE)
    assert list(opened(*lines, prices=prices).exposures.index) == ["BRK-B", "PETR4", APPLE]
    assert not web.downloads()


def test_an_unknown_ticker_is_not_swapped_for_a_namesake(yahoo):
    with pytest.raises(varcore.InputError, match="no prices for 'APP'"):
        opened(Position("APP", 1, name="Apple"))
    assert not yahoo.asked("search")


def test_every_failure_is_listed_at_once_and_stops_no_other(yahoo):
    unknown = [f"NO{letter}" for letter in "ABCDEFGHI"]
    lines = [Position(name, 1) for name in (*unknown, "AAPL")]
    with pytest.raises(varcore.InputError) as refusal:
        opened(*lines)
    assert all(repr(name) in str(refusal.value) for name in unknown)
    book = opened(*lines, leave_out=True)
    assert list(book.exposures.index) == ["AAPL"]
    assert book.coverage.attrs["left_out"] == pytest.approx(0.9)


def test_a_currency_without_a_rate_is_refused_or_left_out(yahoo):
    lines = Position("AAPL", 1), Position("cash", 5, currency="XYZ")
    with pytest.raises(varcore.InputError, match="from XYZ to USD for 'cash'"):
        opened(*lines)
    assert opened(*lines, leave_out=True).coverage["reason"].tolist() == ["", "no exchange rate"]


def test_an_outage_is_not_called_an_unknown_symbol(yahoo):
    yahoo.fail(500, symbol="BRK-B")
    holdings = Holdings((Position("AAPL", 1), Position("BRK.B", 1), Position("NOPE", 1)))
    sourced = sourcing.source_prices(holdings, None, Source())
    assert sourced.unreachable == {"BRK.B"}
    assert "unavailable" in {note.kind for note in sourced.book(leave_out=True).notes}


@pytest.mark.parametrize(("price", "warned"), [(10_000, True), (45, True), (97, False)])
def test_a_price_far_from_the_statements_is_a_warning(yahoo, price, warned):
    book = opened(Position("AAPL", 10, "quantity", price=price))
    assert [note.kind for note in warnings_in(book.notes)] == ["far price"] * warned


def test_a_proxy_is_fetched_too(yahoo):
    line = Position("Private fund", 3, "quantity", price=50, kind="other")
    book = opened(line, proxies=(("Private fund", "BRK.B"),))
    same = opened(Position("BRK-B", 150))
    assert varcore.forecast(book, "normal").var == varcore.forecast(same, "normal").var


def test_an_asset_is_never_a_path(web, tmp_path, markets):
    markets.close.sp500.to_csv(tmp_path / "own.csv")
    with pytest.raises(varcore.InputError, match="no prices for"):
        opened(Position(str(tmp_path / "own.csv"), 1))
    assert not web.asked("search")


def test_the_flags(yahoo, tmp_path, capsys):
    (tmp_path / "book.csv").write_text("Ticker,Amount\nAAPL,600\nNOPE,300\nGONE,100\n")

    def run(*flags):
        code = main(["forecast", "--positions", str(tmp_path / "book.csv"), *flags])
        return code, " ".join(" ".join(capsys.readouterr()).split())

    code, said = run("--method", "normal")
    assert code == 2
    assert all(words in said for words in ("'NOPE' and 'GONE'", "--proxy", "--leave-out-unpriced"))
    _, said = run("--method", "normal", "--proxy", "NOPE=BRK.B", "--leave-out-unpriced")
    assert "60% rests on its own history, 30% on filled history, and 10% is left out" in said
    _, said = run("--method", "normal", "--symbol", "NOPE=BRK-B", "--leave-out", "GONE")
    assert "90% rests on its own history" in said


def test_a_rate_limit_stops_a_whole_book_and_its_copies_are_served(web, markets):
    web.yahoo.otherwise = Listing(markets.close.sp500[-300:])
    held = Holdings(tuple(Position(f"TICK{number}", 1000) for number in range(40)))
    before = sourcing.open_book(held)
    web.requests.clear()
    web.fail(429)
    after = sourcing.open_book(held, refresh=True)
    assert after.exposures.equals(before.exposures)
    assert "old copy" in {
        note.kind for note in warnings_in(varcore.forecast(after, "normal").notes)
    }
    with pytest.raises(varcore.InputError, match="rate limit"):
        sourcing.open_book(Holdings((Position("NEW", 1), Position(APPLE, 1))))
    assert 0 < len(web.asked("chart", "search")) <= 4


def test_the_proxy_of_an_underlying_is_loaded(yahoo):
    future = {"name": "F", "underlying": "AAPL", "contracts": 1, "multiplier": 10}
    holdings = Holdings.from_data({"futures": [future], "proxies": {"AAPL": "nasdaq"}})
    assert sourcing.open_book(holdings).coverage.at["F", "source"] == "nasdaq"


def test_a_local_short_name_is_not_taken_for_an_american_ticker(yahoo, markets):
    close = markets.close[-300:] / markets.close.iloc[-1]
    yahoo.yahoo.add("TM", 200 * close.sp500, name="Toyota Motor Corporation")
    yahoo.yahoo.add("MYTEF", 1.5 * close.wti, name="Telekom Malaysia Berhad")
    yahoo.yahoo.add("4863.KL", 7 * close.wti, currency="MYR", name="Telekom Malaysia Berhad")
    text = "Ticker,Name,Exchange,Currency,Shares\nTM,{},Bursa Malaysia,MYR,100"
    named, nameless = (varcore.load_positions(text.format(n)) for n in ("Telekom Malaysia", ""))
    book = opened(*named.positions, base="MYR")
    assert book.exposures.to_dict() == {"4863.KL": pytest.approx(700)}
    with pytest.raises(varcore.InputError, match=r"no prices for 'TM\.KL'"):
        opened(*nameless.positions, base="MYR")
    assert "TM" not in yahoo.downloads()
