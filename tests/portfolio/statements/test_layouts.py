import json
import math
from pathlib import Path

import pytest

import varcore
from tests.conftest import SHARED
from varcore.portfolio.statements.listing import is_positions

_, *PARTS = Path(__file__).with_name("layouts.txt").read_text("utf-8").split("\n=== ")
LAYOUTS = dict(part.split("\n", 1) for part in PARTS)
CASES = SHARED / "cases" / "positions"
EXPECTED = json.loads((CASES / "expected.json").read_text()) if CASES.exists() else {}


def described(row):
    numbers = ("" if math.isnan(n) else f"{n:.10g}" for n in (row.quantity, row.value))
    return [row.symbol or row.asset, row.kind, *numbers, row.currency]


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read(name):
    text, *lines = LAYOUTS[name].split("\n--> ")
    listed = varcore.load_positions(f"{text}\n".encode())
    expected = [line.strip().split("|") for line in lines]
    found = [described(row) for row in listed.table.itertuples()]
    for row, wanted in zip(found, expected, strict=False):
        row[:] = ["*" if want == "*" else got for got, want in zip(row, wanted, strict=True)]
    assert found == expected
    assert [n for n in listed.notes if n.severity == "warning" and n.kind != "unvalued"] == []
    assert is_positions(text.encode()) or "known" in name or "several days" in name


@pytest.mark.parametrize("file", EXPECTED)
def test_the_shared_cases_are_read(file):
    listed, expected = varcore.load_positions(CASES / file), EXPECTED[file]
    table = listed.table.assign(key=lambda t: t.symbol.where(t.symbol != "", t.asset))
    assets, cash = (table[table.kind == kind] for kind in ("asset", "cash"))
    size = "quantity" if "quantities" in expected else "value"
    held = assets.groupby("key")[size].sum().to_dict()
    assert held == (expected.get("quantities") or expected["values"])
    assert cash.groupby("currency").value.sum().to_dict() == expected.get("cash", {})
    currencies = dict(zip(assets.key, assets.currency, strict=True))
    assert currencies.items() >= expected.get("currencies", {}).items()
    assert "currency" not in expected or set(table.currency) == {expected["currency"]}
    for name in expected.get("also_listed", ()):
        assert name in set(table.asset) or any(name in note for note in listed.notes)
    assert {note.kind for note in listed.notes if note.severity == "warning"} <= {"unvalued"}
    assert is_positions((CASES / file).read_bytes())


@pytest.mark.slow
def test_no_file_of_prices_is_taken_for_positions():
    files = [*SHARED.glob("exports/*.*"), *CASES.glob("prices_*"), *SHARED.glob("data/*.csv")]
    if not files:
        pytest.skip("needs ../shared")
    prices = [file for file in files if file.name != "expected.csv"]
    assert [file.name for file in prices if is_positions(file.read_bytes(), file.name)] == []


@pytest.mark.skipif(not EXPECTED, reason="needs ../shared")
@pytest.mark.parametrize(
    ("file", "prices", "net", "currency"),
    [
        ("b3_posicao.xlsx", "prices_b3.csv", 72_330, "BRL"),
        ("ishares_foreign_stocks.csv", "prices_brl.csv", 5 * 175_680, "BRL"),
    ],
)
def test_a_shared_statement_is_worth_its_own_total(file, prices, net, currency):
    listed = varcore.load_positions(CASES / file, hold="value")
    book = varcore.Portfolio(varcore.load(CASES / prices), positions=listed, base="BRL")
    assert (book.net, book.currency) == (pytest.approx(net, rel=1e-4), currency)
