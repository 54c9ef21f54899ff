"""Books written in many ways. Each is read right, or asks a question whose answer reads it."""

import csv
import io
import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varcore

# Each ticker as it may be written, its symbol, and its name.
SHARES = [
    ("AAPL", "AAPL", "Apple Inc"),
    ("BRK.B", "BRK-B", "Berkshire Hathaway, class B"),
    ("MSFT UW", "MSFT", "Microsoft Corp"),
    ("COP", "COP", "ConocoPhillips"),
    ("NOK", "NOK", "Nokia Oyj"),
    ("VTI", "VTI", "Vanguard Total Stock Market ETF"),
    ("PETR4", "PETR4.SA", "Petróleo Brasileiro"),
    ("MC.PA", "MC.PA", "LVMH Moët Hennessy"),
    ("ALL", "ALL", "Allstate Corp"),
    ("DE", "DE", "Deere & Co"),
    ("COWZ", "COWZ", "Pacer US Cash Cows 100"),
    ("T", "T", "AT&T Inc"),
]
ROLES = "ticker name quantity price value cost gain side sector long short total cash title trades"
LANGUAGES = [
    dict(zip(ROLES.split(), (part.split("/") for part in words.split("|")), strict=True))
    for words in (
        "Symbol/Ticker/Code|Description/Security Name|Quantity/Shares/Qty/Units held|Price/Last"
        "|Market Value/Value/Current value|Cost Basis/Book value|Unrealized P&L/Gain|Side/Direction"
        "|Sector|Long/Buy/L|Short/Sell Short/S|Total/Grand Total/Totals|Cash/Cash balance|Equities"
        "|Trade date",
        "Código/Papel|Nome/Empresa|Quantidade/Qtde.|Preço/Cotação|Valor atual/Valor de mercado"
        "|Custo total|Resultado|C-V/Lado|Setor|Comprado/C|Vendido/V|Total geral|Caixa/Saldo|Ações"
        "|Data do negócio",
        "Symbol/Kürzel|Bezeichnung|Stück/Anzahl|Kurs/Akt. Kurs|Kurswert/Marktwert|Einstandswert"
        "|Gewinn|Richtung|Branche|Kauf/Long|Verkauf/Short|Summe/Gesamt|Guthaben|Aktien|Datum",
        "Code/Mnémo|Libellé|Quantité/Qté|Cours|Valorisation/Montant|Prix de revient|Plus-value|Sens"
        "|Secteur|Achat|Vente|Total|Espèces/Liquidités|Actions|Date",
        "Símbolo|Nombre|Títulos/Cantidad|Precio/Cotización|Valor de mercado/Importe|Coste|Ganancia"
        "|Sentido|Sector|Compra|Venta|Total|Efectivo|Acciones|Fecha",
    )
]
STYLES = [(".", ""), (".", ","), (",", "."), (",", ""), (",", " "), (".", "'")]
SMALL_PRINT = [
    "Prices are delayed by 15 minutes, and may differ from those at which you can trade.",
    "Generated on 2025-06-30",
    "Page 1 of 1",
]


def write(rng):
    """The file, its decimal mark, and what it holds: sizes by symbol, and the cash."""
    said = {role: rng.choice(words) for role, words in rng.choice(LANGUAGES).items()}
    (mark, group), minus = rng.choice(STYLES), rng.choice(["-{}", "({})", "{}-", "side"])
    form = rng.choice(["xlsx", "html", *["text"] * 30])
    sizes = rng.choice(
        [["quantity"], ["value"], ["quantity", "price", "value"], ["quantity", "value"]]
    )
    extras = rng.sample(["name", "cost", "gain", "sector"], rng.randint(0, 4))
    roles = [*sizes, *extras, *["side"] * (minus == "side")]
    rng.shuffle(roles)
    roles.insert(0, "ticker")

    def number(value, places=2):
        if form == "xlsx":
            return value
        text = f"{abs(value):,.{places}f}".translate({44: group, 46: mark})
        return text if value >= 0 else minus.replace("side", "-{}").format(text)

    def row(**cells):
        return [cells.get(role, "") for role in roles]

    held, rows, header = {}, [], row(**said)
    rows += rng.choice([[], [["Account statement"], ["As of", "30/06/2025"], []]])
    shares = rng.sample(SHARES, rng.randint(2, 8))
    if "quantity" not in sizes and "name" not in roles:  # a bare amount of COP is in doubt
        shares = [share for share in shares if share[0] not in ("COP", "NOK")] or SHARES[:2]
    cut = rng.choice([0, rng.randrange(len(shares))])
    whole, totals = 0, "value" in sizes and rng.random() < 0.7
    for place, part in enumerate(filter(None, (shares[:cut], shares[cut:]))):
        titled = [[], [f"{said['title']} {place + 1}"]] if cut else []
        rows += [*titled, header] if not place or rng.random() < 0.5 else titled
        subtotal = 0
        for written, symbol, name in part:
            sign, price = rng.choice([1, 1, 1, -1]), rng.randint(150, 90_000) / 100
            for _ in range(rng.choice([1, 1, 1, 2])):
                quantity = rng.choice([rng.randint(1, 900), rng.randint(1, 90) * 1000])
                value, shown = round(quantity * price, 2), 1 if minus == "side" else sign
                rows.append(
                    row(
                        ticker=written,
                        name=name,
                        quantity=number(shown * quantity, 0),
                        price=number(price),
                        value=number(shown * value),
                        cost=number(round(0.8 * value, 2)),
                        gain=number(round(0.2 * value, 2)),
                        side=said["long" if sign > 0 else "short"],
                        sector="Energy" if len(symbol) % 2 else "Industrials",
                    )
                )
                size = quantity if "quantity" in sizes else value
                held[symbol] = held.get(symbol, 0) + sign * size
                subtotal += sign * value
        whole += subtotal
        rows += [row(ticker="Subtotal", value=number(round(subtotal, 2)))] * bool(totals and cut)
    cash = rng.choice([0, rng.randint(1, 10**6) / 100]) * ("value" in sizes)
    rows += [row(ticker=said["cash"], value=number(cash))] * bool(cash)
    rows += [row(ticker=said["total"], value=number(round(whole + cash, 2)))] * totals
    if rng.random() < 0.3:
        trades = [
            said["trades"],
            said["ticker"],
            "Transaction type",
            said["quantity"],
            said["price"],
        ]
        rows += [[], trades, ["2025-06-02", "AAPL", "Buy", number(5, 0), number(199.5)]]
    rows += [[], *([line] for line in rng.sample(SMALL_PRINT, rng.randint(0, 3)))]
    return encoded(rows, form, rng), mark, held, cash


def encoded(rows, form, rng):
    padded = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    if form == "xlsx":
        pd.DataFrame(padded).to_excel(file := io.BytesIO(), header=False, index=False)
        return file.getvalue()
    if form == "html":
        return pd.DataFrame(padded).to_html(header=False, index=False, na_rep="").encode()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t|"), quoting=quoting)
    writer.writerows(rng.choice([rows, padded]))
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def check(seed):
    """Whether it had to ask."""
    content, mark, held, cash = write(random.Random(seed))
    try:
        listed, asked = varcore.load_positions(content), False
    except varcore.InputError as question:
        if question.option != "decimal":
            raise
        listed, asked = varcore.load_positions(content, decimal=mark), True
    table = listed.table
    assets = table[table.kind == "asset"]
    sizes = assets.quantity.fillna(assets.value).groupby(assets.symbol).sum()
    assert sizes.to_dict() == pytest.approx(held)
    assert table[table.kind != "asset"].value.tolist() == [cash] * bool(cash)
    assert [note for note in listed.notes if note.severity == "warning"] == []
    return asked


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, 2**32))
def test_a_book_is_read_right_or_asks(seed):
    check(seed)


@pytest.mark.slow
def test_few_of_many_books_ask():
    assert sum(map(check, range(1000))) < 30
