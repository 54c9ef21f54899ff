import datetime
import io
import json

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.cli import main
from varcore.data.source import Upload
from varcore.portfolio.statements.bonds import read_bonds
from varcore.portfolio.statements.curves import read_yields

MAY = datetime.date(2030, 5, 15)


def terms(content, **answers):
    return [(bond.amount, bond.maturity, bond.coupon) for bond in read_bonds(content, **answers)[0]]


def with_percent_cells(frame, columns):
    with pd.ExcelWriter(file := io.BytesIO(), engine="xlsxwriter") as writer:
        frame.to_excel(writer, index=False)
        sheet, style = writer.sheets["Sheet1"], writer.book.add_format({"num_format": "0.000%"})
        for at in columns:
            sheet.write_column(1, at, frame.iloc[:, at], style)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Side,Amount,Maturity\nLong,5,2\nShort,7,3", [(5, 2, 0), (-7, 3, 0)]),
        ("Name,Quantity,Face value,Maturity,Cpn\nA,30,1000,2,4", [(30_000, 2, 4)]),
        ("Name,Quantity,Par,Maturity\nA,30,30000,2", [(30_000, 2, 0)]),
        ("Name,Amount,Maturity\nA,5,2\nB,5,4\nTotal,10,3", [(5, 2, 0), (5, 4, 0)]),
        ("Name,Amount,Days to maturity\nA,5,73", [(5, 0.2, 0)]),
        ("Nome;Valor;Prazo (du)\nA;5;126", [(5, 0.5, 0)]),
        ("Name,Amount,Term (months)\nA,5,18", [(5, 1.5, 0)]),
        ("Name,Amount,Tenor\nA,5,6M\nB,5,2Y", [(5, 0.5, 0), (5, 2, 0)]),
        ("Name,Amount,Maturity\nA,5,15/05/30\nB,5,15-May-30\nC,5,47618", [(5, MAY, 0)] * 3),
        (
            "Name,Nominal (m),Issue date,Maturity\nT 4.25% 2030,2,2020-01-01,2030-05-15",
            [(2e6, MAY, 4.25)],
        ),
    ],
)
def test_a_bonds_terms_are_read_in_any_unit(text, expected):
    assert terms(text) == expected


@pytest.mark.parametrize(
    ("text", "answer", "expected"),
    [
        ("Amount,Term\n5,18", {"roles": "Term=months"}, (5, 1.5, 0)),
        ("Amount,Maturity,Coupon\n5,2,0.04", {"roles": "Coupon=coupon_fraction"}, (5, 2, 4)),
        ("Amount,Maturity,Kp\n5,2,4", {"roles": "Kp=coupon"}, (5, 2, 4)),
        ("Quantity,Maturity\n5,2", {"roles": "Quantity=face"}, (5, 2, 0)),
        ("Amount,Maturity\n5,05/06/30", {"date_order": "mdy"}, (5, datetime.date(2030, 5, 6), 0)),
    ],
)
def test_a_doubtful_term_is_a_question(text, answer, expected):
    with pytest.raises(varcore.InputError) as question:
        read_bonds(text)
    assert answer[question.value.option] in question.value.choices
    assert terms(text, **answer) == [expected]


def test_cells_formatted_as_percent_count_as_shown():
    bonds = pd.DataFrame({"Amount": [5], "Maturity": [2], "Coupon": [0.0425]})
    assert terms(with_percent_cells(bonds, [2])) == [(5, 2, 4.25)]
    days = ["2021-01-06", "2021-01-05", "2021-01-04"]
    curve = pd.DataFrame({"Date": days, "1 Yr": [0.01, 0.02, 0.03], "5 Yr": [4, 5, 6]})
    yields = read_yields(Upload("curve.xlsx", with_percent_cells(curve, [1])))[0]
    np.testing.assert_allclose(yields, [[3, 6], [2, 5], [1, 4]])


def test_one_curve_does_not_value_two_currencies():
    bonds = read_bonds("Currency,Amount,Maturity\nUSD,5,2\nJPY,500,3")[0]
    curve = pd.DataFrame({"1 Yr": [1.0, 1.1, 1.2]}, pd.bdate_range("2021-01-04", periods=3))
    with pytest.raises(varcore.InputError, match="JPY and USD"):
        varcore.Portfolio(bonds=bonds, curve=curve)


def test_a_curve_of_fractions_is_a_warning():
    notes = read_yields(Upload("curve.csv", b"Date,1 Yr\n2021-01-04,0.04\n2021-01-05,0.041"))[1]
    assert [note.severity for note in notes] == ["warning"]


@pytest.mark.parametrize(
    ("bonds", "curve", "var"),
    [
        *[(f"bond_{name}.csv", "curve.csv", 8013) for name in ("ref", "qty", "cpn", "yy2")],
        ("bond_side.csv", "curve.csv", 1301),
        ("bond_totalavg.csv", "curve.csv", 8783),
        ("bond_days.csv", "curve.csv", 46.7),
        ("bond_percent_cell.xlsx", "curve_percent_cells.xlsx", 8013),
        ("bond_ccy.csv", "curve.csv", None),
    ],
)
def test_the_shared_bonds_give_their_figures(shared, capsys, bonds, curve, var):
    files = [
        "--bonds",
        str(shared / "cases/bonds" / bonds),
        "--curve",
        str(shared / "cases/bonds" / curve),
    ]
    code = main(["forecast", *files, "--method", "normal", "--json"])
    output = capsys.readouterr()
    if var is None:
        assert (code, "JPY" in output.err) == (2, True)
    else:
        assert json.loads(output.out)["var"] == pytest.approx(var, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Original Face,Current Face,Coupon,Maturity\nA,900,600,5,3",
        "Name,Face,FX Rate,Interest,Coupon Rate,Maturity\nA,600,1.1,15,5,3",
        "Name,Face,Coupon,Original Term,Remaining Term\nA,600,5,10,3",
        "Name,Face,Coupon,Tenor,Years to maturity\nA,600,5,10Y,3",
        "Name,Face,Rate,Start Date,Years\nA,600,5,2024-01-01,3\nUSD CASH,50,,,\nTotal,650,,,",
    ],
)
def test_the_terms_that_hold_today_are_chosen(text):
    (bond,), notes = read_bonds(text)
    assert (bond.amount, bond.coupon, bond.maturity) == (600, 5, 3)
    assert [note for note in notes if note.severity == "warning"] == []


def test_a_funds_bond_has_its_own_face_and_currency():
    text = "Name,Notional Value,Par Value,Currency,Maturity,Market Currency\nA,570,500,USD,3,EUR"
    (bond,), _ = read_bonds(text)
    assert (bond.amount, bond.currency) == (500, "EUR")


@pytest.mark.parametrize(
    ("name", "cell", "coupon", "warned"),
    [
        ("A", "4 1/4", 4.25, False),
        ("A", "4⅜%", 4.375, False),
        ("A", "#N/A", 0, True),
        ("A", "", 0, False),
        ("Treasury bill", "#N/A", 0, False),
        ("ACME 3.5% 2031", "#N/A", 3.5, False),
    ],
)
def test_a_coupon_that_is_no_decimal(name, cell, coupon, warned):
    bonds, notes = read_bonds(f"Name,Amount,Maturity,Coupon\n{name},5,2,{cell}\nB,5,3,2")
    assert [bond.coupon for bond in bonds] == [coupon, 2]
    assert any(note.severity == "warning" for note in notes) == warned


def test_a_workbooks_failed_coupon_is_a_warning():
    with pd.ExcelWriter(file := io.BytesIO(), engine="xlsxwriter") as writer:
        bonds = pd.DataFrame({"Amount": [5, 5], "Maturity": [2, 3], "Coupon": [4, 4]})
        bonds.to_excel(writer, index=False)
        writer.sheets["Sheet1"].write_formula(1, 2, "=NA()", None, "#N/A")
    assert [note.severity for note in read_bonds(file.getvalue())[1]] == ["warning"]
