"""Columns that could be taken for something they are not."""

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.data.writing import assert_bars, assert_panel, bars, panel, refusal, said

BARS = bars()
VOLUME = np.random.default_rng(5).lognormal(12, 0.5, len(BARS)).round()
HOURS = bars(120, frequency="h")
DAYS = HOURS.resample("D").agg({"Open": "first", "High": "max", "Low": "min", "Close": "last"})


@pytest.mark.parametrize("header", [False, ["Acme", "Gehandelt"]])
def test_a_volume_without_a_known_label_is_no_asset(header):
    prices = varcore.load(BARS[["Close"]].assign(v=VOLUME).to_csv(header=header))
    assert_bars(prices, BARS, ["Close"])
    assert said(prices, "Not used")


def test_a_yield_that_leaps_about_near_zero_is_kept():
    assert varcore.load(panel().assign(Bill=VOLUME / 1e7)).assets[-1] == "Bill"


def test_bars_are_found_behind_other_columns():
    columns = {"v": VOLUME, "w": BARS.mean(axis=1), "o": BARS.Open, "c": BARS.Close}
    stamps = BARS.index.as_unit("ms").asi8
    table = pd.DataFrame({**columns, "h": BARS.High, "l": BARS.Low, "t": stamps, "n": VOLUME // 9})
    assert_bars(varcore.load(table.to_csv(index=False)), BARS)


@pytest.mark.parametrize(
    "labels",
    [
        ["Cours d'ouverture", "Cours le plus haut", "Cours le plus bas", "Cours de clôture"],
        ["Anfangskurs", "Höchstkurs", "Tiefstkurs", "Schlußkurs"],
        ["Aperto", "Alto", "Basso", "Chiusura"],
        ["Abrir", "Alto", "Baixo", "Fechamento"],
        ["prcod", "prchd", "prcld", "prccd"],
    ],
)
def test_longer_labels_keep_their_bars(labels):
    assert_bars(varcore.load(BARS.to_csv(header=labels)), BARS)


@pytest.mark.parametrize("label", ["NAV", "Net Asset Value", "Quota (R$)"])
def test_a_fund_is_priced_by_its_net_asset_value(label):
    close = BARS.Close
    table = pd.DataFrame({"Units held": close * 7, label: close, "Fund size": close * 900})
    assert_bars(varcore.load(table), BARS, ["Close"])


@pytest.mark.parametrize(
    "names",
    [
        ("Close USD", "Close EUR", "Close GBP"),
        ("Price 1", "Price 2", "Price 10"),
        ("AAA_Close", "BBB_Close", "P_Close"),
        ("NAV", "IBM", "KO"),
    ],
)
def test_closes_that_differ_in_a_word_are_assets(names):
    assert_panel(varcore.load(panel(names=names)), panel(names=names))


def test_a_column_left_out_of_a_wide_table_is_named():
    assert said(varcore.load(panel(names=("Gold", "Shares", "Oil"))), "Not used: Shares")


def test_row_numbers_with_holes_are_no_asset():
    table = panel().reset_index().drop(range(5, 60, 3))
    assert_panel(varcore.load(table.to_csv()), table.set_index("Date"))


def test_numeric_tickers_tell_assets_apart():
    wide = panel(names=("7203", "6758", "9984"))
    table = wide.stack().rename_axis(["Date", "Issuer"]).rename("Close")
    assert_panel(varcore.load(table.to_csv()), wide)


def test_a_maturity_names_a_bond_together_with_its_kind():
    kinds = {("Fixed", "2029-01-01"): 1, ("Fixed", "2031-01-01"): 2, ("Linked", "2035-05-15"): 3}
    parts = {key: bars(seed=seed)[["Close"]] for key, seed in kinds.items()}
    prices = varcore.load(pd.concat(parts, names=["Security", "Maturity"]).to_csv())
    assert prices.assets == tuple(map(" ".join, kinds))


def test_a_subheading_is_not_the_header():
    header, rows = BARS[["Close"]].to_csv().split("\n", 1)
    rows = "".join(f"120,{row}\n" for row in rows.split())
    assert_bars(varcore.load(f"Code,{header}\n\nGrowth funds\n{rows}"), BARS, ["Close"])


def test_the_days_high_is_not_the_date():
    hours = HOURS * 20
    table = hours.set_axis(["Open", "Day High", "Day Low", "Close"], axis=1).round()
    table = table.assign(Date=hours.index.strftime("%Y-%m-%d"), Hour=hours.index.strftime("%H:%M"))
    assert_bars(varcore.load(table.to_csv(index=False)), (DAYS * 20).round())


@pytest.mark.parametrize(
    ("header", "stamp", "separator"),
    [
        ("", "%Y-%m-%d,%H%M", ","),
        ("", "%Y%m%d %H%M%S250", ","),
        ("", "%Y-%m-%d %H.%M.%S", ","),
        ("", "%Y-%m-%d %H:%M:%S -0500 EST", ","),
        ("Datum Uhrzeit Erster Hoch Tief Schluss\n", "%Y-%m-%d %H:%M", " "),
    ],
)
def test_spellings_of_the_clock(header, stamp, separator):
    rows = [separator.join([f"{at:{stamp}}", *map(str, bar)]) for at, *bar in HOURS.itertuples()]
    assert_bars(varcore.load(header + "\n".join(rows) + "\n"), DAYS)


@pytest.mark.parametrize("form", ["%d/%m/%y", "%d-%b-%y", "%y-%m-%d"])
def test_two_digit_years_are_settled_by_the_order_of_the_rows(form):
    expected = bars(300, start="2018-03-07")
    assert_bars(varcore.load(expected.to_csv(date_format=form)), expected)


def test_dates_sorted_as_text_are_not_taken_for_year_first():
    table = bars(300)
    table = table.set_axis(table.index.strftime("%d/%m/%y")).sort_index()
    assert refusal(table.to_csv()).option == "date_order"


def test_a_frame_converted_to_utc_keeps_its_trading_dates():
    assert_bars(varcore.load(BARS.tz_localize("Asia/Tokyo").tz_convert("UTC")), BARS)


def test_a_stated_frequency_outlasts_selection_and_alignment():
    table = panel()
    table.iloc[3, 0] = np.nan
    prices = varcore.load([table, varcore.load(BARS)], frequency="seven-day")
    kept = (prices, prices.select("AAA"), prices.aligned().prices)
    assert {each.frequency for each in kept} == {"seven-day"}
    assert refusal(table, frequency="hourly").option == "frequency"


def test_the_close_between_a_high_and_a_low_is_not_the_open():
    prices = varcore.load(BARS.to_csv(header=["StartPrice", "MaxPrice", "MinPrice", "EndPrice"]))
    assert_bars(prices, BARS)


def test_an_adjusted_close_is_preferred_without_a_header():
    factor = np.where(np.arange(len(BARS)) < 30, 0.9, 1.0)
    table = BARS.assign(Adjusted=BARS.Close * factor, Volume=VOLUME)
    assert_bars(varcore.load(table.to_csv(header=False)), BARS.mul(factor, axis=0))


@pytest.mark.parametrize("shares", [1e6, 1e-3])
def test_a_market_value_is_no_adjusted_close(shares):
    issued = shares * np.where(np.arange(len(BARS)) < 30, 0.9, 1.0)
    assert_bars(varcore.load(BARS.assign(Value=BARS.Close * issued).to_csv(header=False)), BARS)


def test_a_ticker_that_is_taken_for_a_volume_is_named():
    prices = varcore.load(panel().assign(VOL=BARS.Close.iloc[0]).to_csv(), header_row=np.int64(1))
    assert said(prices, "Not used: VOL")
