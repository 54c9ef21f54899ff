"""Reading a VaR series that another system exported."""

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.data.tables.table import read_table
from varcore.presentation.daily import daily_csv
from varcore.presentation.track import Track
from varcore.validation.own_var import Layout, guess_layout, level_in, read_own_var


def table(header, *rows):
    dated = [f"2024-03-{day + 13},{row}" for day, row in enumerate(rows)]
    return read_table("\n".join([header, *dated]).encode(), name="own.csv")


def read(sheet, layout=None):
    return read_own_var(sheet, layout or guess_layout(sheet), 0.99, 1)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Date,P&L,VaR,ES", ("P&L", "VaR", "ES")),
        ("Date,daily_pnl,var_99,es_99", ("daily_pnl", "var_99", "es_99")),
        ("Date,Profit and loss,Value at Risk,CVaR", ("Profit and loss", "Value at Risk", "CVaR")),
        ("Data,Resultado,VaR99,Conditional VaR", ("Resultado", "VaR99", "Conditional VaR")),
        ("Date,Return,Normal95,Expected shortfall", ("Return", "Normal95", "Expected shortfall")),
        ("Date,a,b,Variance", ("a", "b", None)),
    ],
)
def test_columns_are_recognised(header, expected):
    assert guess_layout(table(header, "1.5,4,5", "-4.5,4,5", "2,4,6")) == Layout(*expected)


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("Date,PnL,VaR,ES", ["1,4,5", "-4.5,4,5"], "a positive loss, and so is ES"),
        ("Date,PnL,VaR,ES", ["1,-4,-5", "-4.5,-4,-5"], "a negative number, and so is ES"),
        ("Date,PnL,VaR,ES", ["1,-4,5", "-4.5,-4,5"], "number, and ES as a positive loss"),
        ("Date,Loss,VaR,ES", ["-1,4,5", "4.5,4,5"], "a loss is taken to be positive"),
        ("Date,PnL,VaR,ES", ["1,400%,500%", "-4.5,400%,500%"], "a positive loss"),
    ],
)
def test_every_sign_convention_gives_the_same_record(header, rows, said):
    own = read(table(header, *rows))
    record = own.record
    assert np.array([record.realized, record.var, record.es]).tolist() == [
        [1, -4.5],
        [4, 4],
        [5, 5],
    ]
    assert said in own.convention


def test_a_brazilian_file_with_the_newest_row_first():
    text = "Data;Resultado;VaR\n15/03/2024;-1.250,50;1.000,00\n14/03/2024;300,25;1.100,00\n"
    record = read(read_table(text.encode("cp1252"), name="risco.csv")).record
    assert (list(record.realized), list(record.violated)) == ([300.25, -1250.5], [False, True])


def test_a_var_dated_at_its_origin_meets_the_next_outcome():
    own = read(table("Date,PnL,VaR", "1,4", "-2,5", "3,6"), Layout("PnL", "VaR", var_leads=True))
    assert (list(own.record.realized), list(own.record.var)) == ([-2, 3], [4, 5])


def test_nothing_is_dropped_or_doubted_in_silence():
    own = read(table("Date,PnL,VaR,ES", "1,400,500", ",400,500", "-2,400,", "2,-400,500"))
    notes = " ".join(own.notes)
    assert (own.record.size, own.record.es) == (3, None)
    for said in ("Left out 1 row", "'ES' is empty in 1 row", "other sign in 1 row", "same units"):
        assert said in notes


def test_unusable_files_are_refused():
    with pytest.raises(varcore.InputError, match="1 column of numbers"):
        read(table("Date,PnL", "1", "2"))
    with pytest.raises(varcore.InputError, match="left for the P&L"):
        read(table("Date,VaR,ES", "1,2", "1,2"))
    with pytest.raises(varcore.InputError, match="chosen twice"):
        read(table("Date,PnL,VaR", "1,2", "1,2"), Layout("VaR", "VaR"))
    with pytest.raises(varcore.InputError, match="2024-03-13 appears more than once"):
        read(read_table(b"Date,PnL,VaR\n2024-03-13,1,2\n2024-03-13,1,3\n2024-03-14,1,3\n"))


@pytest.mark.parametrize(
    ("label", "level"),
    [
        ("VaR 97.5%", 0.975),
        ("var_0.95", 0.95),
        ("VaR975", 0.975),
        ("10d VaR 99", 0.99),
        ("VaR (99,5%)", 0.995),
        ("VaR 1999", None),
        ("VaR", None),
    ],
)
def test_the_level_in_a_heading(label, level):
    assert level_in(label) == level


def test_the_products_own_downloads_read_back(sp500):
    run = varcore.backtest(sp500, "normal", test_size=300)
    for text in (Track.of(run).as_upload(), daily_csv(run)):
        record = read(read_table(text.encode(), name="own.csv")).record
        assert list(record.violated) == list(run.forecasts["violation"])
        assert record.es is not None


@pytest.mark.parametrize(
    ("spanned", "declared", "said"),
    [(1, 1, ""), (10, 10, ""), (10, 1, "as if the rows overlapped"), (1, 10, "too lenient")],
)
def test_a_horizon_that_the_rows_contradict_is_flagged(spanned, declared, said):
    pnl = np.convolve(np.random.default_rng(0).standard_normal(300), np.ones(spanned), "valid")
    dates = pd.bdate_range("2020-01-01", periods=len(pnl))
    sheet = read_table(pd.DataFrame({"Date": dates, "PnL": pnl, "VaR": 2.3 * spanned**0.5}))
    notes = read_own_var(sheet, guess_layout(sheet), 0.99, declared).notes
    assert [said in note for note in notes if "correlation" in note] == [True] * bool(said)


def test_percent_signs_in_one_column_only_are_pointed_out():
    assert "Only 'VaR' had percent signs" in " ".join(
        read(table("Date,PnL,VaR", "1,2%", "-1,2%")).notes
    )


def test_prices_are_not_taken_for_a_track_record(sp500):
    prices = pd.concat([sp500.open, sp500.close], axis=1).iloc[:60]
    with pytest.raises(varcore.InputError, match="If these are prices"):
        guess_layout(read_table(prices.to_csv(header=["Open", "Close"]).encode(), name="own.csv"))
    named = read_table(prices.to_csv(header=["P&L", "VaR"]).encode(), name="own.csv")
    assert any("never shows a loss" in note for note in read(named).notes)


def year_of_results(days=300, losses=(), without_var=()):
    frame = pd.DataFrame({"P&L": 1.0, "VaR": 2.0}, pd.bdate_range("2020-01-01", periods=days))
    frame.iloc[::2, 0] = -1.0
    frame.iloc[list(losses), 0] = -3.0
    frame.iloc[list(without_var), 1] = np.nan
    return read_table(frame.rename_axis("Date").to_csv().encode())


@pytest.mark.parametrize(
    ("without_var", "said"),
    [
        ([], ""),
        (range(70), ""),  # the model had not started
        ([20, 49], ""),  # before the last 250 days
        ([50], "1 day without a VaR as violations, as Basel does, it would be green: 4 in 250."),
        ([60, 100, 299], "3 days without a VaR as violations, as Basel does, it would be amber: 5"),
        (range(101, 108), "it would be red: 10 in 250."),
    ],
)
def test_the_light_if_days_without_a_var_counted(without_var, said):
    """Basel's zones: amber from 5 in 250, red from 10. Day 100 counts once."""
    own = read(year_of_results(losses=[10, 100, 150, 200], without_var=without_var))
    assert said in own.if_missing
    assert bool(said) == bool(own.if_missing)


@pytest.mark.parametrize(("violations", "fits"), [(10, None), (26, 0.975), (50, 0.95), (300, None)])
def test_an_assumed_level_is_said_and_doubted_if_another_fits(violations, fits):
    sheet = year_of_results(1000, range(1, 3 * violations, 3))
    notes = read_own_var(sheet, guess_layout(sheet), 0.99, 1, assumed=True).notes
    (note,) = (note for note in notes if note.kind == "assumed level")
    assert "99% was assumed" in note
    assert note.severity == ("warning" if fits else "info")
    assert (note.remedy and note.remedy[1]["level"]) == fits
    assert "assumed level" not in [note.kind for note in read(sheet).notes]
