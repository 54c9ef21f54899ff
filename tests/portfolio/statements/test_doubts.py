"""What the reader cannot be sure of is a warning or a question."""

import io

import pandas as pd
import pytest

import varcore
from tests.portfolio.statements.test_pitfalls import warnings_of
from varcore.errors import InputError
from varcore.portfolio.statements.listing import read_positions

IN_EUROS = "Ticker,Shares,Value\nMC,10,€6300\nOR,10,€3500"
TWO_FUNDS = "Fund,Ticker,Shares\nAAA,KO,10\nAAA,PG,20\nBBB,KO,30"
METATRADER = """Ticket,Open Time,Type,Size,Item,Price,S / L,T / P,Commission,Swap,Profit
101,2026.12.14 14:20:00,buy,0.50,eurusd,1.085,1.08,1.10,-3.50,0.00,225.00
102,2026.12.15 09:00:00,sell,0.10,xauusd,2650.00,0.00,0.00,-0.70,-1.20,100.00"""


def held(text, **answers):
    return [(one.asset, one.size) for one in read_positions(text, **answers).positions]


@pytest.mark.parametrize(
    ("text", "kind", "named"),
    [
        ("Symbol,Quantity,Value\nKO,ten,620\nPG,10,1600", "mismatch", "'ten' on line 2"),
        (IN_EUROS, "market", "MC and OR"),
        ("Ticker,SEDOL,Shares,Local Currency\nMC,4061412,10,EUR", "market", "for MC"),
        ("Ticker,Quantity\nBTC,0.5\nKO,10", "market", "BTC-USD"),
        (
            "AAPL,30,6900\nVTI,40,11200\n\nTicker,Shares,Value\nKO,10,620",
            "left out",
            "AAPL and VTI",
        ),
        ("AAPL 100\nVOO - 12", "reading", "VOO - 12"),
        ("Ticker,Value\nKO,600\nPG,500\nTotal,1100\nLast month,900", "total", "'Last month'"),
        ("Ticker,Value\nKO,600\nPG,500\nNET,1100", "total", "'NET'"),
        ("Ticker,Value\nLongs,600\nKO,600\nShorts,500\nPG,500", "side", "Line 4"),
        ("Name,Value\nCash\nFirst Bank,100\n\nApple Inc,1500", "reading", "them: Apple Inc."),
        ("Cash Account\nName,Value\nApple Inc,1500\nNike Inc,900", "reading", "Nike Inc"),
        (TWO_FUNDS, "portfolios", "'AAA' and 'BBB'"),
        ("Model,Ticker,Weight\nX,KO,60\nX,PG,40\nY,XOM,50\nY,CVX,50", "portfolios", "'X' and 'Y'"),
    ],
)
def test_a_doubt_is_a_warning(text, kind, named):
    assert [(n.kind, named in n) for n in warnings_of(read_positions(text))] == [(kind, True)]


@pytest.mark.parametrize(
    "said", [{"exchange": "Paris"}, {"exchange": "US"}, {"assets": ("MC", "OR")}]
)
def test_a_market_that_is_known_is_no_doubt(said):
    assert warnings_of(read_positions(IN_EUROS, **said)) == []


def test_a_typed_list_may_have_a_title_and_dashes():
    listed = varcore.load_positions(b"My portfolio\nVOO - 12 shares\nXOM - -5 shares\n")
    assert (list(listed.table.quantity), warnings_of(listed)) == ([12, -5], [])


@pytest.mark.parametrize(
    "text", ["Code,Shares\n7203,100\n700,50", "7203 100 shares\n700 50 shares"]
)
def test_numbered_codes_ask_for_their_market(text):
    with pytest.raises(InputError, match="'7203' and '700'") as asked:
        read_positions(text)
    assert asked.value.option == "exchange"
    first = [held(text, exchange=choice)[0][0] for choice in asked.value.choices]
    suffixes = [".T", ".HK", ".HK", ".SZ", ".KS", ".TW", ".BO", ""]
    assert [name.lstrip("0") for name in first] == [f"7203{suffix}" for suffix in suffixes]
    assert held(text, assets=("7203", "700")) == [("7203", 100), ("700", 50)]


@pytest.mark.parametrize("text", [METATRADER, "Symbol,Lots,Price\nGLD,2,240"])
def test_lots_of_no_stated_size_are_a_question(text):
    with pytest.raises(InputError, match="how large one is") as asked:
        read_positions(text)
    assert asked.value.option == "roles"


def test_lots_are_held_once_their_size_is_given():
    assert held("Symbol,Lots,Price\nGLD,2,240", roles="Lots=quantity") == [("GLD", 2)]
    assert held("Symbol,Lots,Multiplier,Price\nGLD,2,100,240") == [("GLD", 200)]


def test_a_future_or_a_swap_is_as_large_as_its_notional():
    text = """Name,Class,Side,Market value,Notional value
KO,Equity,Long,6200,9999
Topix Mar 27,Futures,Short,0,180000
Micron TRS,Swap,Long,-1500,50000
Intel TRS,Swap,Short,700,20000
Total,,,5400,"""
    sizes = [("KO", 6200), ("Topix Mar 27", -180_000), ("Micron TRS", 50_000)]
    assert held(text) == [*sizes, ("Intel TRS", -20_000)]
    assert read_positions(text).total == 5400


def test_leverage_beside_amounts_is_a_question():
    text = "Instrument,Direction,Amount,Leverage\nKO,Buy,1000,5\nPG,Sell,2000,2"
    with pytest.raises(InputError, match="may be margins") as asked:
        read_positions(text)
    readings = [held(text, roles=choice) for choice in asked.value.choices]
    assert readings == [[("KO", 5000), ("PG", -4000)], [("KO", 1000), ("PG", -2000)]]


@pytest.mark.parametrize(
    ("text", "roles"), [(TWO_FUNDS, "Fund=label"), (TWO_FUNDS.replace("Fund", "Account"), None)]
)
def test_accounts_add_up_with_a_word(text, roles):
    listed = read_positions(text, roles=roles)
    assert (listed.table.quantity.sum(), warnings_of(listed)) == (60, [])
    assert any("'AAA' and 'BBB'" in note for note in listed.notes)


def test_a_fund_on_each_sheet_is_a_warning():
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        for sheet, tickers in {"Growth": ["AAPL", "MSFT"], "Staples": ["KO", "PG"]}.items():
            fund = pd.DataFrame({"Ticker": tickers, "Shares": [6, 4], "% of net assets": [60, 40]})
            fund.to_excel(book, sheet_name=sheet, index=False)
    assert [note.kind for note in warnings_of(read_positions(file.getvalue()))] == ["portfolios"]
    assert warnings_of(read_positions(file.getvalue(), sheet="Growth")) == []


def test_a_future_without_a_multiplier_is_not_as_large_as_its_price(markets):
    listed = read_positions("Name,Class,Quantity,Price\nTOPIX 2703,Futures,-1,4100")
    with pytest.raises(InputError, match="Give an amount"):
        varcore.Portfolio(markets, positions=listed, proxies={"TOPIX 2703": "sp500"})


def test_cash_of_no_currency_among_several_is_noted():
    text = "Ticker,Value,Currency\nKO,620,USD\n7203.T,9000,JPY\nCash,500,"
    assert any("line 4 names no currency" in note for note in read_positions(text).notes)
    assert read_positions(text, currency="JPY").positions[-1].currency == "JPY"


def test_the_parts_of_a_short_section_are_short_with_a_warning():
    text = "Ticker,Shares\nV,1\nShorts\nEnergy\nXOM,20\nChips\nINTC,5\nLongs\nDrinks\nKO,3"
    assert held(text) == [("V", 1), ("XOM", -20), ("INTC", -5), ("KO", 3)]
    assert ["XOM and INTC" in note for note in warnings_of(read_positions(text))] == [True]


@pytest.mark.parametrize("headings", ["Old weight,New weight", "Target %,Mine"])
def test_two_columns_of_weights_are_a_question(headings):
    text = f"Ticker,{headings}\nKO,50%,60%\nPG,50%,40%"
    with pytest.raises(InputError, match="may each be the weight") as asked:
        read_positions(text)
    readings = [held(text, roles=choice) for choice in asked.value.choices]
    assert readings == [[("KO", 0.5), ("PG", 0.5)], [("KO", 0.6), ("PG", 0.4)]]


@pytest.mark.parametrize(("first", "last"), [("31-Oct-26", "30-Nov-26"), ("2025", "2026")])
def test_a_column_for_each_date_is_asked_for_by_its_heading(first, last):
    text = f"Exposure in $m\nTicker,{first},{last}\nKO,4,5\nPG,-1,-2"
    with pytest.raises(InputError, match=f"'{first}' and '{last}'"):
        read_positions(text)
    assert held(text, roles=f"{last}=value") == [("KO", 5e6), ("PG", -2e6)]
