"""Each kind of row or heading that passes for something it is not, in its smallest file."""

import io
from pathlib import Path

import pandas as pd
import pytest

import varcore
from tests.portfolio.statements.test_layouts import described

_, *PARTS = Path(__file__).with_name("pitfalls.txt").read_text("utf-8").split("\n=== ")
PITFALLS = dict(part.split("\n", 1) for part in PARTS)


def warnings_of(listed):
    return [n for n in listed.notes if n.severity == "warning" and n.kind != "unvalued"]


@pytest.mark.parametrize("name", PITFALLS)
def test_a_pitfall_is_avoided(name):
    text, *lines = PITFALLS[name].split("\n--> ")
    listed = varcore.load_positions(f"{text}\n".encode())
    found = ["|".join(described(row)) for row in listed.table.itertuples()]
    assert found == [line.strip() for line in lines]
    assert warnings_of(listed) == []


def test_a_sheet_of_one_line_is_not_added_to_the_sheet_that_combines_it():
    shares = pd.DataFrame({"Symbol": ["KO", "PG"], "Quantity": [10, 20]})
    funds = pd.DataFrame({"Symbol": ["VTI"], "Quantity": [5]})
    both = pd.concat([shares, funds]).assign(Sector=["Drinks", "Soap", "All"])
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        for sheet, table in {"Equity": shares, "Funds": funds, "Combined": both}.items():
            table.to_excel(book, sheet_name=sheet, index=False)
    table = varcore.load_positions(file.getvalue()).table
    assert table.groupby("symbol").quantity.sum().to_dict() == {"KO": 10, "PG": 20, "VTI": 5}


def test_a_value_without_a_quantity_to_match_is_a_warning():
    listed = varcore.load_positions(b"Symbol,Quantity,Value\nKO,0,6200\nPG,10,1600\n")
    assert [(note.kind, "'KO'" in note) for note in warnings_of(listed)] == [("mismatch", True)]


@pytest.mark.parametrize(
    "rows",
    [
        "KO JAN2027 70 P [KO    270115P00070000 100],,2",
        "KO270115P70000,KO 270115 70.00P,2",
        "KO 100 (Weeklys) 15 JAN 27 70 PUT,,2",
    ],
)
def test_an_options_terms_are_found(rows):
    (option,) = varcore.load_positions(f"Symbol,Name,Quantity\n{rows}\n").holdings().derivatives
    terms = option.underlying, option.right, option.strike, str(option.expiry)
    assert terms == ("KO", "put", 70, "2027-01-15")


@pytest.mark.parametrize(
    "rows",
    [
        "Weight (bps)\nKO,6000\nPG,4000",
        "Target %\nKO,60\nPG,40",
        "Target weight,Weight\nKO,50,60\nPG,50,40",
        "Target %,Actual %,Drift\nKO,50,60,10\nPG,50,40,-10",
        "Target,Current\nKO,50%,60%\nPG,50%,40%",
        "Model weight,Fund weight\nKO,50,60\nPG,50,40",
        "Min weight,Max weight,Weight\nKO,10,70,60\nPG,10,70,40",
    ],
)
def test_weights_under_other_headings(rows):
    assert list(varcore.load_positions(f"Ticker,{rows}").table.weight) == [0.6, 0.4]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("代码,数量\n600028.SS,200", "gbk"), ("종목코드,수량\n005930,200", "cp949")],
)
def test_a_short_file_is_decoded_by_its_words(text, encoding):
    listed = varcore.load_positions(text.encode(encoding))
    assert list(listed.columns.heading) == text.split("\n")[0].split(",")


@pytest.mark.parametrize(("shares", "kept"), [((75, 25), True), ((-12, 20), False)])
def test_a_bare_percent_is_a_weight_only_in_step_with_the_values(shares, kept):
    table = varcore.load_positions("Ticker,Value,%\nKO,300,{}\nPG,100,{}".format(*shares)).table
    assert table.weight.notna().all() == kept


def test_a_column_of_short_weights():
    table = varcore.load_positions("Ticker,Long weight,Short weight\nKO,60%,\nPG,,40%").table
    assert list(table.weight) == [0.6, -0.4]


@pytest.mark.parametrize(
    ("above", "below", "value", "currency"),
    [
        ("Positions (USD m)", "", 4e6, "USD"),
        ("Holdings (€'000)", "", 4e3, "EUR"),
        ("Portfolio (Rs. in Lakhs)", "", 4e5, "INR"),
        ("Book", "All values in thousands of CHF", 4e3, "CHF"),
        ("Holdings (USD m) 2026", "", 4e6, "USD"),
        ("Net assets (millions) $125.3", "", 4, ""),
        ("My 401(k)", "", 4, ""),
        ("Global Fund USD M Acc", "", 4, ""),
        ("AUM ($m): 250", "Market cap in millions", 4, ""),
    ],
)
def test_a_unit_in_a_title_or_a_footnote(above, below, value, currency):
    table = varcore.load_positions(f"{above}\nTicker,Value\nKO,4\n\n{below}\n".encode()).table
    assert (list(table.value), list(table.currency)) == ([value], [currency])
