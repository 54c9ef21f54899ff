"""Files that resemble something else: each is read rightly, or refused with its cause."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pytest

import varcore
from tests.data.writing import assert_bars, assert_panel, bars, panel, refusal, said, workbook

BARS = bars(level=105.0)
CLOSE = BARS[["Close"]]
RETURNS = CLOSE.pct_change().dropna()
PANEL = panel()
HOURS = bars(72, frequency="h", start="2021-03-15")
DAYS = HOURS.resample("D").agg({"Open": "first", "High": "max", "Low": "min", "Close": "last"})


def long(wide, label="Ticker"):
    return wide.stack().rename_axis(["Date", label]).to_frame("Close")


@pytest.mark.parametrize("kind", [str, int])
def test_six_digit_dates_of_the_2000s_are_no_serials(kind):
    expected = bars(start="2004-01-05")
    table = expected.set_axis(expected.index.strftime("%y%m%d").astype(kind))
    assert_bars(varcore.load(table.to_csv()), expected)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_early_days_of_a_few_months_are_not_monthly(form):
    expected = bars(70, start="2011-06-01").loc[lambda table: table.index.day <= 12]
    prices = varcore.load(expected.to_csv(date_format=form))
    assert_bars(prices, expected)
    assert said(prices, "No day is past the 12th")


@pytest.mark.parametrize(
    "form",
    [
        "%d%b%Y:%H:%M:%S",
        "%a %b %d %H:%M:%S EST %Y",
        "%d-%b-%Y %I.%M.%S.000000 %p",
        "%H:%M %d/%m/%Y",
        "%d/%m/%Y às %H:%M",
        "%d/%m/%Y;%H.%M.%S",
        "%d/%m/%Y;%Hh%M",
        "%d/%m/%Y;1899-12-31 %H:%M:%S",
    ],
)
def test_clocks_of_databases_and_other_locales(form):
    header = "Date;" + "Time;" * (";" in form) + "Open;High;Low;Close\n"
    rows = [";".join([at.strftime(form), *map(str, bar)]) for at, *bar in HOURS.itertuples()]
    assert_bars(varcore.load(header + "\n".join(rows) + "\n"), DAYS)


def test_seven_day_midnights_in_utc_survive_summer_time():
    expected = bars(frequency="D")
    assert_bars(varcore.load(expected.tz_localize("Europe/London").tz_convert("UTC")), expected)


def test_coded_dates_may_follow_a_column_with_holes():
    table = PANEL.assign(Date=PANEL.index.strftime("%Y%m%d"))
    table.iloc[10:15, 0] = np.nan
    assert_panel(varcore.load(table.to_csv(index=False)), table.drop(columns="Date"))


def test_a_month_column_may_hold_names():
    dates = CLOSE.index
    table = CLOSE.assign(Year=dates.year, Month=dates.strftime("%b"), Day=dates.day)
    assert_bars(varcore.load(table.to_csv(index=False)), BARS, ["Close"])


def test_merged_dates_reach_every_row():
    prices = varcore.load(workbook({"Prices": long(PANEL)}))
    assert_panel(prices, PANEL)
    assert said(prices, "The date above")


@pytest.mark.parametrize("form", ["{} Pkt.", "{} Kč", "Fr. {}", "S/ {}", "R{}", "\u200e{}"])
def test_units_beside_a_price(form):
    assert_bars(varcore.load(BARS.to_csv(float_format=form.format)), BARS)


def test_a_dash_for_cents_is_no_minus():
    assert_bars(varcore.load(BARS.to_csv(sep=";", float_format="%.0f,-")), BARS.round())


def test_an_unknown_unit_is_quoted():
    assert "bushel" in str(refusal(CLOSE.to_csv(float_format="%.2f a bushel")))


def test_whole_prices_of_one_asset_do_not_rescale_another():
    wide = pd.DataFrame({"AAA": (CLOSE.Close * 1000).round(), "BBB": (CLOSE.Close / 7).round(3)})
    text = long(wide).to_csv(float_format=lambda value: f"{value:.{0 if value > 999 else 3}f}")
    assert_panel(varcore.load(text), wide)


def test_a_grouped_volume_settles_the_decimal_mark():
    text = CLOSE.assign(Volume="12,345").to_csv(sep=";", float_format="%.3f")
    assert_bars(varcore.load(text), BARS, ["Close"])


@pytest.mark.parametrize("header", ["", "Date,Close,\n"])
def test_numbers_cut_by_the_separator_are_refused(header):
    text = header + CLOSE.to_csv(header=False).replace(".", ",")
    assert "contain the separator" in str(refusal(text))


def test_aligned_text_keeps_blank_cells_and_labels_of_several_words():
    table = panel(names=("S&P 500", "Dow Jones", "DAX"))
    table.iloc[5, 0] = np.nan
    assert_panel(varcore.load(table.reset_index().to_string(index=False, na_rep="")), table)
    assert "more words" in str(refusal(table.dropna().to_csv(sep=" ").replace('"', "")))


@pytest.mark.parametrize("separator", [" ", ","])
def test_a_date_with_a_month_name_needs_no_quotes(separator):
    text = BARS.to_csv(sep=separator, date_format="%b %d, %Y").replace('"', "")
    assert_bars(varcore.load(text), BARS)


def test_doubled_tabs_do_not_shift_the_labels():
    rows = BARS.to_csv(sep="\t", header=False).replace("\t", "\t\t")
    assert_bars(varcore.load("Date\tOpen\tHigh\tLow\tClose\n" + rows), BARS)


def test_a_workbook_may_hold_a_line_of_csv_in_each_cell():
    lines = pd.DataFrame(BARS.to_csv().split())
    assert_bars(varcore.load(workbook({"Sheet1": lines}, header=False, index=False)), BARS)


def test_a_name_and_its_value_above_a_wider_table_are_no_header():
    assert_bars(varcore.load("ISIN,DE0007164600\n\n" + BARS.to_csv(header=False)), BARS)


@pytest.mark.parametrize("footer", ["\nGenerated on,Rows\n2021-09-01,60\n", "\n" + ",104\n" * 5])
def test_numbers_in_a_footer_are_left_out_with_a_note(footer):
    prices = varcore.load(CLOSE.to_csv() + footer)
    assert_bars(prices, BARS, ["Close"])
    assert prices.notes


def test_statistics_beside_the_table_are_no_asset():
    lines = PANEL.to_csv().split()
    lines[1:4] = [f"{line},,Mean,0.0{row}" for row, line in enumerate(lines[1:4], 1)]
    prices = varcore.load("".join(f"{line}{',' * (6 - line.count(','))}\n" for line in lines))
    assert_panel(prices, PANEL)
    assert said(prices, "Not used")


@pytest.mark.parametrize("names", [("7203", "DAX", "Gold"), ("EUR1", "USD1", "GBP1")])
def test_symbols_that_pass_for_numbers_tell_assets_apart(names):
    wide = panel(names=names)
    assert_panel(varcore.load(long(wide, "Series").to_csv()), wide)


def test_repeated_rows_do_not_hide_the_column_of_symbols():
    assert_panel(varcore.load(long(pd.concat([PANEL, PANEL[:5]]), "Issuer")), PANEL)


def test_tickers_named_like_a_high_and_a_low_are_assets():
    wide = panel(names=("IBM", "LOW", "MAX")) * [1, 2, 1]
    assert_panel(varcore.load(wide), wide)


def test_bars_are_scaled_through_a_close_of_any_label():
    table = BARS.rename(columns={"Close": "Fixing"}).assign(Adjusted=BARS.Close / 2)
    assert_bars(varcore.load(table), BARS / 2)


def test_a_settlement_price_scales_nothing():
    table = BARS.assign(Ajuste=BARS.Low).rename(columns={"Close": "Último"})
    assert_bars(varcore.load(table), BARS.assign(Close=BARS.Low))


def test_a_price_is_preferred_to_its_own_returns():
    table = pd.DataFrame({"IBOV": CLOSE.Close, "Return": RETURNS.Close})
    assert varcore.load(table.assign(Change=100 * table.Return)).assets == ("IBOV",)


def test_returns_are_preferred_to_an_unrelated_level():
    table = pd.DataFrame({"Return": RETURNS.Close, "RF": PANEL.CCC / 1e7}).dropna()
    np.testing.assert_allclose(varcore.load(table).log_returns(), np.log1p(RETURNS.Close))


def test_returns_may_keep_the_label_close():
    np.testing.assert_allclose(varcore.load(RETURNS).log_returns(), RETURNS.Close)


def test_small_returns_under_a_percent_label_are_not_taken_for_decimals():
    returns = RETURNS.set_axis(["Return (%)"], axis=1)
    assert refusal(returns * 8).choices == ("returns", "percent-returns")
    assert said(varcore.load(returns * 18), "percent form")
    assert said(varcore.load(returns), "decimal form")


def test_a_yield_in_percent_is_a_level_and_a_log_price_is_not():
    assert_bars(varcore.load((CLOSE / 30).set_axis(["Yield (%)"], axis=1)), BARS / 30, ["Close"])
    assert "logarithm" in str(refusal(np.log(CLOSE).set_axis(["Log Price"], axis=1)))


@pytest.mark.parametrize(
    ("labels", "form", "order"),
    [
        (("Date", "Date"), "%Y%m%d", 1),
        (("SPX", "DAX"), "%Y-%m-%d", 1),
        (("Date", "Date"), "%Y-%m-%d", -1),
    ],
)
def test_tables_side_by_side_keep_their_own_dates(labels, form, order):
    parts = [
        pd.DataFrame({label: part.index.strftime(form), "Close": part.to_numpy()}).iloc[:, ::order]
        for label, part in zip(labels, (PANEL.AAA, PANEL.BBB[20:]), strict=True)
    ]
    close = varcore.load(pd.concat(parts, axis=1).to_csv(index=False)).close
    assert close.iloc[20:].to_numpy().tolist() == PANEL[["AAA", "BBB"]][20:].to_numpy().tolist()


@pytest.mark.parametrize("label", ["Close, adjusted for dividends", "Fech. ajustado por proventos"])
def test_an_adjusted_close_may_have_a_long_label(label):
    assert_bars(varcore.load(BARS.assign(**{label: BARS.Close / 2})), BARS / 2)


def test_an_average_price_is_preferred_to_the_value_traded():
    traded = np.random.default_rng(1).lognormal(12, 0.5, len(BARS))
    table = pd.DataFrame({"Preço Médio": BARS.Close, "Valor": traded})
    assert_bars(varcore.load(table), BARS, ["Close"])


def test_an_index_that_repeats_its_close_is_one_asset():
    assert_bars(varcore.load(BARS[["Close"] * 4].to_csv(header=False)), BARS, ["Close"])


def test_a_flag_under_the_label_code_is_no_symbol():
    assert_bars(varcore.load(CLOSE.assign(Code=["A", "A", "P"] * 20)), BARS, ["Close"])


@pytest.mark.parametrize("odd", [{row: 0.0 for row in range(59) if row % 5}, {30: 3.0}])
def test_idle_days_and_one_leap_leave_returns_as_they_are(odd):
    returns = RETURNS.Close.rename("XYZ")
    returns.iloc[list(odd)] = list(odd.values())
    np.testing.assert_allclose(varcore.load(returns).log_returns(), returns)


def test_a_change_of_frequency_is_noted():
    monthly = bars(100, start="2012-11-01", frequency="ME")
    assert said(varcore.load(pd.concat([monthly, bars()])), "much closer")


def test_an_asset_that_cannot_be_read_is_named():
    assert said(varcore.load(PANEL.assign(DDD="ER: E100")), "Not used: DDD")


@pytest.mark.parametrize("sign", ["Kč", "원"])
def test_a_currency_with_an_accent_where_arrow_does_not_compose_it(monkeypatch, sign):
    normalise = pc.utf8_normalize
    monkeypatch.setattr(pc, "utf8_normalize", lambda text, _: normalise(text, "NFKD"))
    assert_bars(varcore.load(BARS.to_csv(float_format=f"{{}} {sign}".format)), BARS)
