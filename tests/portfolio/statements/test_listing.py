import datetime
import io

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.portfolio.holdings import Holdings, label_names
from varcore.portfolio.statements.listing import is_positions, read_positions
from varcore.portfolio.statements.symbols import ticker

DAYS = pd.bdate_range(end="2025-06-30", periods=300)


def prices_of(**last):
    walks = np.exp(np.random.default_rng(1).normal(0, 0.01, (len(DAYS), len(last))).cumsum(axis=0))
    return varcore.Prices(pd.DataFrame(walks / walks[-1] * list(last.values()), DAYS, list(last)))


def sizes(listed):
    return [(line.asset, line.size, line.unit) for line in listed.positions]


def warnings(notes):
    return [note.kind for note in notes if note.severity == "warning"]


@pytest.mark.parametrize(
    ("written", "symbol"),
    [
        *[("PETR4", "PETR4.SA"), ("petr4f", "PETR4.SA"), ("HGLG11", "HGLG11.SA")],
        *[("BRK.B", "BRK-B"), ("BRKB", "BRK-B"), ("BRK/B US Equity", "BRK-B")],
        *[("MSFT UW", "MSFT"), ("SAP GY", "SAP.DE"), ("700 HK", "0700.HK"), ("BP/ LN", "BP.L")],
        *[("LON:VOD", "VOD.L"), ("MC:xpar", "MC.PA"), ("IBM.N", "IBM"), ("AAPL_US_EQ", "AAPL")],
        *[(same, same) for same in ("^GSPC", "EURUSD=X", "BTC-USD", "BT-A.L", "sp500", "7203.T")],
        *[(other, "") for other in ("US0378331005", "037833100", "Apple Inc", "SAP AG", "7203")],
    ],
)
def test_a_code_becomes_its_ticker(written, symbol):
    assert ticker(written) == symbol


@pytest.mark.parametrize(
    ("text", "option", "answer", "expected"),
    [
        ("Ticker,Pos\nA,600\nB,20", "roles", "Pos=quantity", [600, 20]),
        ("Ticker,Amount,Side\nA,6,D\nB,2,Cr", "short", "Cr", [6, -2]),
        ("Ticker,Amount,Foo\nA,6,Long\nB,2,Short\nC,1,Hedge", "short", "Hedge", [6, -2, -1]),
        ("Ticker,Quantity,Foo\nES=F,2,50\nCL=F,1,1000", "roles", "Foo=multiplier", [100, 1000]),
        ("Ticker,Value 2024,Value 2025\nA,5,6", "roles", "Value 2025=value", [6]),
        ("Ticker;Quantity\nA;1,500\nB;20", "decimal", ".", [1500, 20]),
        ("Ticker,Quantity\nA,8.000\nB,273", "decimal", ",", [8000, 273]),
        ("Ticker;Amount\nA;100 kr", "currency", "NOK", [100]),
        ("Date,Ticker,Shares\n2025-01-02,A,1\n2025-01-03,A,5", "roles", "Date=date", [5]),
        ("Date,Ticker,Shares\n2025-01-02,A,1\n2025-01-03,A,5", "roles", "Date=ignore", [6]),
    ],
)
def test_a_doubt_is_a_question_whose_answer_settles_it(text, option, answer, expected):
    with pytest.raises(varcore.InputError) as question:
        varcore.load_positions(text.encode())
    assert question.value.option == option
    assert answer in question.value.choices
    listed = varcore.load_positions(text.encode(), **{option: answer})
    assert [line.size for line in listed.positions] == expected


@pytest.mark.parametrize(
    ("text", "answers", "words"),
    [
        ("Date,Ticker,Side,Quantity\n2025-01-02,A,Buy,10", {}, "transactions"),
        ("Ticker,Amount\nA,600,000\nB,200,000", {}, "Line 2 has more cells"),
        ("Ticker,Amount,Currency\nA,6,USD\nB,2,Eurp", {}, "Line 3 has 'Eurp'"),
        ("Ticker,Amount,Currency\nVOD.L,2,GBp", {}, "hundredth"),
        ("Ticker,Amount\nA,6", {"roles": {"Size": "value"}}, "no column 'Size'"),
        ("Ticker,Amount\nA,6", {"roles": {"Amount": "money"}}, "cannot have the role"),
        ("Ticker,Amount\nA,6", {"exchange": "Atlantis"}, "not known"),
    ],
)
def test_bad_input_is_refused_with_its_cause(text, answers, words):
    with pytest.raises(varcore.InputError, match=words):
        varcore.load_positions(text.encode(), **answers)


def test_a_value_or_a_total_that_does_not_fit_is_a_warning_on_every_result():
    text = "Ticker,Quantity,Price,Value\nA,10,200,2000\nB,10,60,{}\nTotal,,,{}\n"
    assert warnings(varcore.load_positions(text.format(600, 2600)).notes) == []
    assert warnings(varcore.load_positions(text.format(900, 2900)).notes) == ["mismatch"]
    listed = varcore.load_positions(text.format(600, 3100))
    assert (listed.total, listed.stated_total) == (2600, 3100)
    book = varcore.Portfolio(prices_of(A=200, B=60), positions=listed)
    assert "total" in warnings(varcore.forecast(book, "normal").notes)


def test_typed_lines_say_short_and_name_currencies():
    text = "short XOM 600k\n100 AAPL\nSAP.DE €5000\nKO $50\nMSFT UW 1m\nCOP 500 shares\ncash NOK 7"
    table = varcore.load_positions(text).table.fillna(0)
    assert table[["symbol", "quantity", "value", "currency"]].to_numpy().tolist() == [
        ["XOM", 0, -6e5, ""],
        ["AAPL", 100, 0, ""],
        ["SAP.DE", 0, 5000, "EUR"],
        ["KO", 0, 50, "USD"],
        ["MSFT", 0, 1e6, "USD"],
        ["COP", 500, 0, ""],
        ["", 0, 7, "NOK"],
    ]


def test_a_frame_a_series_and_an_open_file_are_read():
    frame = pd.DataFrame({"shares": [1.234, 5]}, index=["A", "B"])
    expected = [("A", 1.234, "quantity"), ("B", 5, "quantity")]
    for source in (frame, frame.shares, io.StringIO(frame.to_csv())):
        assert sizes(varcore.load_positions(source)) == expected


def test_sheets_add_up_but_one_that_combines_them_does_not():
    shares = pd.DataFrame({"Symbol": ["A", "B"], "Qty": [1, 2]})
    funds = pd.DataFrame({"Symbol": ["C", "D"], "Qty": [3, 4]})
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        for name, table in (
            ("Equity", shares),
            ("Funds", funds),
            ("All", pd.concat([shares, funds])),
        ):
            table.to_excel(writer, sheet_name=name, index=False)
    table = varcore.load_positions(file.getvalue()).table
    assert table.quantity.tolist() == [1, 2, 3, 4]
    assert table.Section.tolist() == ["Equity", "Equity", "Funds", "Funds"]


def test_many_small_weights_are_in_percent():
    text = "Ticker,Weight\n" + "".join(f"S{n},2\n" for n in range(50))
    assert varcore.load_positions(text).table.weight.sum() == pytest.approx(1)


def test_the_datas_own_column_is_used_unless_two_lines_claim_it():
    text = "Ticker,Shares,Exchange\nMC,1,Paris\nDTE,2,Xetra\nDTE,3,NYSE\nPETR4,4,B3\n"
    held = read_positions(text, assets=("MC", "DTE", "PETR4.SA")).positions
    assert [line.asset for line in held] == ["MC", "DTE.DE", "DTE", "PETR4.SA"]
    assert varcore.load_positions("Code,Units\nCBA,1", exchange="ASX").table.symbol[0] == "CBA.AX"


def test_a_value_in_another_currency_keeps_the_exchange_risk():
    text = "Ticker,Market Value,Shares,Price,Currency,FX Rate,Market Currency\n"
    listed = varcore.load_positions(text + "PETR4,700,100,7,USD,5,BRL\nBRL,20,100,0.2,USD,5,BRL")
    prices = prices_of(PETR4=35, USDBRL=5)
    book = varcore.Portfolio(prices, positions=listed)
    plain = varcore.Portfolio(
        prices,
        quantities={"PETR4": 100},
        currencies={"PETR4": "BRL"},
        cash={"BRL": 100},
        base="USD",
    )
    assert book.net == pytest.approx(720)
    assert varcore.forecast(book, "normal").var == varcore.forecast(plain, "normal").var


def test_risk_is_split_by_a_label_which_a_workspace_keeps(tmp_path):
    listed = varcore.load_positions("Ativo;Valor;Setor\nA;100;Banco\nB;-50;Banco\nC;70;\n")
    book = varcore.Portfolio(prices_of(A=1, B=2, C=3), positions=listed)
    each, grouped = varcore.decompose(book), varcore.decompose(book, by="sector")
    assert grouped.component.to_dict() == pytest.approx(
        {"Banco": each.component[["A", "B"]].sum(), "(none)": each.component["C"]}
    )
    with pytest.raises(varcore.InputError, match="Setor"):
        varcore.decompose(book, by="desk")
    lines = varcore.load_positions("Asset,Amount,Desk\nsp500,1,North\n").holdings()
    varcore.Workspace().add("Book", holdings=lines.to_data()).save(tmp_path / "w.zip")
    reopened = varcore.Workspace.load(tmp_path / "w.zip").subject("Book")
    assert list(varcore.decompose(reopened, by="desk").index) == ["North"]


@pytest.mark.parametrize(
    "written",
    [
        *("KO 19SEP25 55 P", "KO    250919P00055000", "-KO250919P55", "KO 09/19/2025 55.00 P"),
        *("KO Sep 19 '25 $55 Put", "KO Sep19'25 55 PUT", "KO 9/19/2025 Put $55.00"),
        *("KO US 09/19/25 P55", "KO19Sep25P55.00", "KO/19U25P55:xcbf", "KO P55.00 19SEP25"),
    ],
)
def test_an_option_is_held_however_it_is_spelt(written):
    text = f'As of 2025-06-30\nSymbol,Quantity,Price,Value\n"{written}",-2,1.1,-220\n'
    (option,) = varcore.load_positions(text).holdings().derivatives
    terms = option.underlying, option.right, option.strike, option.expiry
    assert terms == ("KO", "put", 55, datetime.date(2025, 9, 19))
    assert (option.contracts, option.multiplier, option.price) == (-2, 100, 1.1)
    assert option.priced_on == datetime.date(2025, 6, 30)


def test_derivatives_are_valued_and_the_next_statement_replaces_them():
    text = "Symbol,Quantity,Price\nKO,300,62\nKO 19SEP25 55 P,-1,1.1\nESU5,-1,6200\n"
    listed = varcore.load_positions(text)
    book = varcore.Portfolio(prices_of(KO=62, **{"ES=F": 6200}), positions=listed)
    assert book.values.tolist() == pytest.approx([18_600, 0, -110])
    assert book.exposures["ESU5"] == pytest.approx(-50 * 6200)
    assert label_names(book.holdings) == []
    own = Holdings.from_data({"futures": [{"name": "Mine", "underlying": "ES", "contracts": 1}]})
    later = varcore.load_positions("KO 5\n").holdings(None, listed.holdings(None, own))
    assert later.derivatives == own.derivatives


def test_a_bond_is_valued_on_a_curve_and_is_never_taken_for_a_share():
    listed = varcore.load_positions(
        "Symbol,Description,Quantity,Price,Value\nKO,Coke,10,62,620\n"
        "91282CAA1,US TREASURY NOTE 4.25% 05/15/2030,10000,101,10100\n"
    )
    assert warnings(listed.notes) == ["unvalued"]
    prices = prices_of(KO=62)
    with pytest.raises(varcore.InputError, match="91282CAA1"):
        varcore.Portfolio(prices, positions=listed)
    curve = prices_of(**{"1 Yr": 4, "10 Yr": 4.2}).close
    bond = {"name": "T", "amount": 1e4, "maturity": "2030-05-15", "coupon": 4.25}
    plain = varcore.Portfolio(prices, quantities={"KO": 10}, bonds=[bond], curve=curve)
    assert varcore.Portfolio(prices, positions=listed, curve=curve).net == plain.net


@pytest.mark.parametrize(
    "text",
    [
        "Date,Close\n2025-01-02,1\n2025-01-03,2",
        "2025-01-02,1\n2025-01-03,2",
        "Date,Ticker,Value\n2025-01-02,A,1\n2025-01-02,B,1\n2025-01-03,A,2",
        "Data;Ativo;Fechamento;Quantidade\n02/01/2025;PETR4;30;100\n03/01/2025;PETR4;31;200",
        "Return\n0.01\n-0.02",
    ],
)
def test_prices_are_not_taken_for_positions(text):
    assert not is_positions(text.encode())
