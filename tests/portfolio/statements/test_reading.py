import datetime

import pandas as pd
import pytest

import varcore
from varcore.data.source import Upload
from varcore.portfolio.holdings import Bond, Position
from varcore.portfolio.statements.bonds import read_bonds
from varcore.portfolio.statements.curves import read_yields
from varcore.portfolio.statements.listing import read_positions

BRAZILIAN = "Código;Quantidade;Preço médio;Moeda\nPETR4;1.000;28,50;BRL\nVALE3;-200;61,25;BRL"
PAIR = [("AAPL", 600000), ("XOM", -200000)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("AAPL 600000\nXOM -200000", PAIR),
        ("AAPL 0.6m, XOM -200k", PAIR),
        ("AAPL: $600,000; XOM: -$200,000.00", PAIR),
        ("AAPL,600000\r\n\r\nXOM,-200000\r\n", PAIR),
        ("AAPL\t600.000\nXOM\t-200.000,00", PAIR),
        ("AAPL\t600 000\nXOM\t(200 000)", PAIR),
        (b"AAPL,600000\nXOM,-200000", PAIR),
        (b"AAPL 600k\nXOM -200k", PAIR),
        ("Ticker Amount\nAAPL 600000\nXOM -200000", PAIR),
        ("Symbol,Value,Side\nAAPL,600000,Long\nXOM,200000,Short\nTotal,400000,", PAIR),
        ('Ticker,Market value\nAAPL,"600,000"\nXOM,"-200,000"', PAIR),
        (b"Name,Ticker,Price,Value\nApple,AAPL,200.5,600000\nExxon,XOM,110.25,-200000", PAIR),
        (
            "^GSPC 12.125%\n7203.T 50 shares JPY",
            [("^GSPC", 0.12125, "weight"), ("7203.T", 50, "quantity", "JPY")],
        ),
        ("EUR 100k\ncash 5000", [("cash", 1e5, "amount", "EUR"), ("cash", 5000)]),
        (b"asset,weight\nA,0.6\nB,0.4", [("A", 0.6, "weight"), ("B", 0.4, "weight")]),
        (b"asset,weight\nA,60\nB,40", [("A", 0.6, "weight"), ("B", 0.4, "weight")]),
        (b"asset,% of value\nA,2\nB,4", [("A", 0.02, "weight"), ("B", 0.04, "weight")]),
        (
            b"ticker,shares\n7203.T,100\n6758.T,50",
            [("7203.T", 100, "quantity"), ("6758.T", 50, "quantity")],
        ),
        (b"asset,amount,quantity\nA,5,\nB,,7", [("A", 5), ("B", 7, "quantity")]),
        (
            b"asset,size,unit\nA,5,Quantity\nB,25,Weight %",
            [("A", 5, "quantity"), ("B", 0.25, "weight")],
        ),
        (
            BRAZILIAN.encode("cp1252"),
            [("PETR4", 1000, "quantity", "BRL"), ("VALE3", -200, "quantity", "BRL")],
        ),
    ],
)
def test_positions_are_read(content, expected):
    held = read_positions(content, hold="value").positions
    assert repr(held) == repr(tuple(Position(*row) for row in expected))


def test_a_currency_code_is_cash_unless_the_data_has_such_an_asset():
    listing = read_positions("BRL 5\nEUR 7", assets=("BRL",))
    assert listing.positions == (Position("BRL", 5), Position("cash", 7, currency="EUR"))
    assert listing.notes == ("Taken as cash in that currency: EUR.",)


def test_positions_are_read_from_a_workbook(tmp_path):
    pd.DataFrame(PAIR, columns=["Ticker", "Amount"]).to_excel(tmp_path / "b.xlsx", index=False)
    listing = read_positions((tmp_path / "b.xlsx").read_bytes(), "b.xlsx")
    assert listing.positions == tuple(Position(*row) for row in PAIR)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no positions"),
        ("AAPL\nXOM", "'AAPL' is not a position"),
        ("AAPL 100\nXOM lots\nGE 5", "XOM"),
        ("XOM lots\nAAPL 100\nGE 5", "XOM"),
        ("ticker,amount\nAAPL,1\nXOM,", "Line 3 .* 'XOM'"),
        ("ticker,amount\nAAPL,1\nXOM,ten\nGE,3", "Line 3 has 'ten'"),
        ("AAPL 1.2.3", "not a number"),
    ],
)
def test_a_bad_list_is_refused_by_line(content, words):
    with pytest.raises(varcore.InputError, match=words):
        read_positions(content)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            b"name,face value,maturity,coupon,coupons a year\nT,1000000,2030-05-15,4.25%,1",
            [Bond("T", 1e6, datetime.date(2030, 5, 15), 4.25, 1)],
        ),
        (b"years,amount\n0.3,50000\n2,-1000", [Bond("Flow 1", 5e4, 0.3), Bond("Flow 2", -1e3, 2)]),
        (
            b"Titulo;Valor;Vencimento\nLTN;1.000,00;15/07/2029",
            [Bond("LTN", 1000, datetime.date(2029, 7, 15))],
        ),
    ],
)
def test_bonds_are_read(content, expected):
    assert list(read_bonds(content)[0]) == expected


def test_yields_keep_zeros_and_negatives():
    content = b"Date,1 Mo,10 Yr\n12/31/2021,0,1.52\n12/30/2021,-0.1,N/A\n12/29/2021,0.1,1.5"
    frame = read_yields(Upload("curve.csv", content))[0]
    assert list(frame["1 Mo"]) == [0.1, -0.1, 0]
