import pytest

import varcore
from tests.data.writing import bars
from varcore.data.lookup import load_typed


@pytest.fixture(autouse=True)
def _listed(web):
    names = {
        "GONE": "Petrobras Energia",
        "PETR4.SA": "Petrobras",
        "PBR": "Petrobras ADR",
        "F": "Ford Motor",
        "FORD": "Forward Industries",
        "BBAS3.SA": "Banco do Brasil",
        "DO": "Diamond Offshore",
        "AAPL": "Apple, Inc.",
    }
    for symbol, name in names.items():
        ids = ["US0378331005"] * (symbol == "AAPL")
        web.yahoo.add(symbol, bars(0 if symbol == "GONE" else 5), name=name, ids=ids)


@pytest.mark.parametrize(
    ("typed", "assets", "offered"),
    [
        ("Petrobras", "PETR4.SA", 3),
        ("PETROBRAS", "PETR4.SA", 3),
        ("PETR4", "PETR4.SA", 1),
        ("Ford", "F", 2),
        ("FORD", "FORD", 0),
        ("Banco do Brasil", "BBAS3.SA", 1),
        ("BANCO DO BRASIL", "BBAS3.SA", 1),
        ("Apple, Inc.", "AAPL", 1),
        ("US0378331005", "AAPL", 1),
        ("aapl", "AAPL", 0),
        ("aapl pbr", "AAPL PBR", 0),
        ("AAPL, PBR", "AAPL PBR", 0),
        ("yahoo:do sample:wti", "DO wti", 0),
    ],
)
def test_what_is_typed_finds_its_prices(typed, assets, offered):
    found = load_typed(typed)
    assert (" ".join(found.loaded.prices.assets), len(found.matches)) == (assets, offered)


def test_refusals_name_their_cause(web):
    with pytest.raises(varcore.InputError, match="A search for 'Nobody' gave nothing"):
        load_typed("Nobody")
    web.requests.clear()
    with pytest.raises(varcore.InputError, match="neither a sample nor a ticker"):
        load_typed("../prices.csv")
    assert web.requests == []
    web.fail("offline")
    with pytest.raises(varcore.InputError, match="Yahoo cannot be reached"):
        load_typed("Petrobras")
