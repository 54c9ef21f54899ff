"""Containers, layouts, ambiguity and the options that settle it."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.data.writing import (
    assert_bars,
    assert_panel,
    bars,
    named,
    panel,
    refusal,
    said,
    workbook,
)
from varcore.data.tables.table import read_table

BARS, PANEL = bars(), panel()
CLOSE = BARS[["Close"]]
LONG = PANEL.melt(var_name="symbol", value_name="close", ignore_index=False)
FIELDS_BY_ASSET = pd.concat({name: bars(60, n) for n, name in enumerate(PANEL)}, axis=1)


def archive(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return file.getvalue()


def old_workbook(frame):
    xlwt = pytest.importorskip("xlwt")
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Prices"), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for row, values in enumerate([["Date", *frame.columns], *frame.itertuples()]):
        for column, value in enumerate(values):
            sheet.write(row, column, value, *[dated] * (row > 0 == column))
    book.save(file)
    return file.getvalue()


def open_document(frame):
    pytest.importorskip("odf")
    return workbook({"Prices": frame}, "odf")


def cotahist(frame, ticker="ABCD3", market="010", lot=1):
    def record(date, *prices):
        opens, high, low, close = (f"{round(100 * lot * price):013d}" for price in prices)
        head = f"01{date:%Y%m%d}02{ticker:12}{market}{'':25}R$  "
        return f"{head}{opens}{high}{low}{high}{close}".ljust(210, "0") + f"{lot:07d}".ljust(35)

    return "".join(record(*row) + "\r\n" for row in frame.itertuples())


@pytest.mark.parametrize(
    "write",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.tz_localize("Asia/Tokyo"),
        lambda frame: frame.reset_index().astype(str),
        lambda frame: frame.set_axis(frame.index.date).astype(object),
        lambda frame: frame.sample(frac=1, random_state=0).to_csv(),
        lambda frame: frame.to_csv(header=False),
        lambda frame: frame.T.to_csv(),
        lambda frame: frame[:30].to_csv() + frame[25:].to_csv(),
        lambda frame: "sep=;\n" + frame.to_csv(sep=";"),
        lambda frame: io.StringIO(frame.to_csv(sep="\t")),
        lambda frame: frame.to_parquet(),
        lambda frame: gzip.compress(frame.to_csv().encode()),
        lambda frame: archive({"a/p.csv": frame.to_csv(), "__MACOSX/._p.csv": "x", "r.txt": "Hi"}),
        lambda frame: workbook({"Notes": pd.DataFrame(["Hi"]), "P": frame}, startrow=3, startcol=2),
        lambda frame: workbook({"2020": frame[:20], "2021": frame[20:]}),
        old_workbook,
        open_document,
        lambda frame: cotahist(frame, lot=1000) + cotahist(frame, "ABCDA10", "070"),
        lambda frame: [named(f"{n}.txt", cotahist(frame[n : n + 30])) for n in (30, 0)],
    ],
)
def test_every_container_gives_the_same_bars(write):
    assert_bars(varcore.load(write(BARS)), BARS)


@pytest.mark.parametrize(
    "source",
    [
        PANEL,
        LONG,
        LONG.set_index("symbol", append=True).swaplevel(),
        LONG.sort_index().to_csv(header=False),
        LONG.rename(columns={"symbol": "what"}).to_csv(),
        FIELDS_BY_ASSET,
        FIELDS_BY_ASSET.swaplevel(axis=1).sort_index(axis=1).to_csv(),
        workbook({"Sheet1": FIELDS_BY_ASSET.swaplevel(axis=1).sort_index(axis=1)}),
        FIELDS_BY_ASSET.set_axis([f"{f}_{a}" for a, f in FIELDS_BY_ASSET], axis=1).to_csv(),
        workbook({name: PANEL[name].rename("Close") for name in PANEL}),
        archive({f"{name}.csv": PANEL[name].rename("Close").to_csv() for name in PANEL}),
        [PANEL["AAA"], PANEL[["BBB", "CCC"]].to_csv()],
        "Date,AAA,BBB,CCC\n,USD,USD,USD\n" + PANEL.to_csv(header=False),
        ",Prices,,\n" + PANEL.to_csv(),
    ],
    ids=range(14),
)
def test_every_layout_gives_the_same_panel(source):
    assert_panel(varcore.load(source), PANEL)


@pytest.mark.parametrize(
    "names",
    [
        ("AAPL", "LOW", "OPEN", "PX", "NET"),
        ("High Yield", "Low Vol fund", "Gold price"),
        ("7203", "600519", "1"),
        ("S&P 500", "US Total Return Index", "Real Estate"),
        ("Small Cap", "Large Cap", "Value"),
    ],
)
def test_names_that_resemble_fields_stay_assets(names):
    frame = panel(names=names)
    assert_panel(varcore.load(frame.to_csv()), frame)


def test_tables_side_by_side_keep_their_own_dates():
    first, second = (PANEL[name].rename("PX_LAST").reset_index() for name in ("AAA", "BBB"))
    second = second.drop([3, 4]).reset_index(drop=True)
    text = "AAA,,BBB,\n" + pd.concat([first, second], axis=1).to_csv(index=False)
    expected = PANEL[["AAA", "BBB"]].copy()
    expected.iloc[3:5, 1] = np.nan
    assert_panel(varcore.load(text), expected)


def test_a_second_table_is_named_and_can_be_chosen():
    text = f"Value weighted\n{CLOSE.to_csv()}\nEqual weighted\n{(2 * CLOSE).to_csv()}"
    prices = varcore.load(text)
    assert_bars(prices, BARS, ["Close"])
    assert said(prices, "row 66")
    assert_bars(varcore.load(text, header_row=65), 2 * BARS, ["Close"])


def test_adjusted_close_is_preferred_and_the_bars_follow_it():
    factor = np.where(np.arange(60) < 30, 0.5, 1.0)
    raw = BARS.div(factor, axis=0).assign(**{"Adj Close": BARS["Close"]})
    assert_bars(varcore.load(raw), BARS)
    assert_bars(varcore.load(raw, columns="adj close"), BARS)
    assert_bars(varcore.load(raw, columns="Close"), raw)
    negative = varcore.load(raw.assign(**{"Adj Close": BARS["Close"] - 1500}))
    assert_bars(negative, raw)
    assert said(negative, "unadjusted close is used")


@pytest.mark.parametrize(
    ("text", "option", "answers"),
    [
        (
            "Date,Close\n02/01/2020,1\n03/01/2020,2\n06/01/2020,3\n",
            "date_order",
            {"dmy": ("2020-01-06", 3), "mdy": ("2020-06-01", 3)},
        ),
        (
            "Date;Close\n2020-01-02;1.234\n2020-01-03;1.250\n",
            "decimal",
            {".": ("2020-01-03", 1.25), ",": ("2020-01-03", 1250)},
        ),
        (
            "Date,Return\n2020-01-02,-0.18\n2020-01-03,0.18\n",
            "values",
            {"returns": ("2020-01-03", 96.76), "percent-returns": ("2020-01-03", 99.999676)},
        ),
    ],
)
def test_ambiguity_is_a_question_that_its_option_answers(text, option, answers):
    error = refusal(text)
    assert (error.option, set(error.choices)) == (option, set(answers))
    assert option in str(error)
    for answer, (date, close) in answers.items():
        last = varcore.load(text, **{option: answer}).close.iloc[-1]
        assert (last.name, last.iloc[0]) == (pd.Timestamp(date), pytest.approx(close))


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m", "%b %y", "%Y%m", "%Y.%m"])
def test_monthly_dates_are_recognised(form):
    frame = bars(40, frequency="MS")
    prices = varcore.load(frame.to_csv(date_format=form))
    assert list(prices.close.index.to_period("M")) == list(frame.index.to_period("M"))
    assert prices.frequency == "monthly"
    assert said(prices, "months, not days")


@pytest.mark.parametrize(("step", "frequency"), [("W", "weekly"), ("D", "seven-day")])
def test_other_calendars_are_recognised(step, frequency):
    assert varcore.load(bars(frequency=step)).frequency == frequency


def test_whole_numbers_beside_grouped_ones_show_the_mark():
    text = "Date,Close\n2020-01-02,998\n2020-01-03,1.002\n2020-01-06,1.010\n"
    assert varcore.load(text).close.iloc[:, 0].tolist() == [998, 1002, 1010]


def test_dates_that_a_spreadsheet_swapped_are_restored():
    dates = [
        pd.Timestamp(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}" for d in BARS.index
    ]
    prices = varcore.load(workbook({"S": BARS.set_axis(pd.Index(dates, dtype=object))}))
    assert_bars(prices, BARS)
    assert said(prices, "swapped day and month")


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/London", "America/Sao_Paulo"])
def test_local_midnights_in_utc_keep_their_trading_date(zone):
    assert_bars(varcore.load(BARS.tz_localize(zone).tz_convert("UTC").to_csv()), BARS)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Datetime", "%Y-%m-%d %H:%M:%S-05:00"),
        ("Date,Time", "%m/%d/%Y,%I:%M %p"),
        ("Hora,Data", "%H:%M,%d/%m/%Y"),
        ("<DATE>,<TIME>", "%Y%m%d,%H%M%S"),
        ("Date", "%Y%m%d%H%M"),
    ],
)
def test_intraday_bars_become_daily_and_are_kept(header, form):
    days = pd.bdate_range("2021-03-15", periods=5)
    times = [day + pd.Timedelta(hours=hour) for day in days for hour in (9.5, 11, 12.25, 15)]
    frame = bars(20).set_axis(times)
    rows = (f"{t:{form}},{o},{h},{low},{c}\n" for t, o, h, low, c in frame[::-1].itertuples())
    prices = varcore.load(f"{header},Open,High,Low,Close\n" + "".join(rows))
    by_day = frame.to_numpy().reshape(5, 4, 4)
    daily = [by_day[:, 0, 0], by_day[..., 1].max(1), by_day[..., 2].min(1), by_day[:, -1, 3]]
    assert_bars(prices, pd.DataFrame(dict(zip(frame, daily, strict=True)), days))
    assert list(prices.intraday["table"].index) == times
    assert len(prices.between(days[1], days[2]).intraday["table"]) == 8


def test_returns_are_accepted_in_each_unit():
    simple = BARS["Close"].pct_change().dropna()
    logs = np.log1p(simple)
    for source in (
        simple.rename("Return"),
        (100 * simple).rename("Retorno"),
        simple.map("{:.12%}".format).rename("Fund"),
        logs.rename("log_ret"),
        (100 * logs).rename("value"),
        logs.to_csv(index=False, header=False, decimal=",", sep=";"),
    ):
        np.testing.assert_allclose(varcore.load(source).log_returns(), logs, atol=1e-13)


def test_factor_files_give_their_monthly_table():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0.5, 4, (48, 2)), columns=["A", "B"])
    monthly = returns.round(2).set_axis(pd.period_range("1990-01", periods=48, freq="M"))
    monthly.iloc[0, 1] = -99.99
    text = "A title, with a comma\n\n" + monthly.set_axis(monthly.index.strftime("%Y%m")).to_csv()
    prices = varcore.load(text + "\n Annual Factors\n,A,B\n1990,1,2\n1991,3,4\n\nCopyright 2024\n")
    assert (prices.assets, prices.frequency) == (("A", "B"), "monthly")
    np.testing.assert_allclose(prices.select("B").log_returns(), np.log1p(monthly["B"][1:] / 100))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        ("Date,Close\n", "no rows"),
        (pd.DataFrame(), "no rows"),
        (CLOSE.to_csv(index=False), "No column holds dates"),
        (BARS.reset_index(drop=True).to_csv(), "No column holds dates"),
        (BARS.drop(columns="Close"), "no close"),
        (BARS.assign(Close=np.nan).to_csv(), "no prices"),
        (CLOSE.rename(columns={"Close": "Volume"}), "No column holds prices"),
        (CLOSE - 1500, "must be positive"),
        (CLOSE[:1], "too short"),
        ((CLOSE / CLOSE.shift()).set_axis(["Return"], axis=1), "1 + return"),
        (
            bars(50_000, start="1900", frequency="h")[["Close"]]
            .reset_index(drop=True)
            .reset_index(),
            "No column holds dates",
        ),
        (bars(frequency="QE"), "days apart"),
        (LONG[["close"]], "several prices"),
        (CLOSE.to_csv(date_format="%d/%m/%Y") + "05/25/2021,1500\n", "mix day-first"),
        (CLOSE.to_csv().replace("2021-04", "2021-x4"), "date cannot be read in 22 rows"),
        (CLOSE.to_csv().replace(".", ","), "more fields than the header"),
        (CLOSE.to_csv(sep=";").replace(".", ",", 20), "cannot be read as numbers"),
        (CLOSE.to_csv().replace("2021-05-10,", '2021-05-10,"'), "quotation mark"),
        ("Day,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n" + "1,2,3\n" * 3, "each month"),
        (b"<!DOCTYPE html><html><body>Too many requests</body></html>", "web page"),
        (b'{"error": "limit"}', "JSON"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "binary"),
        (workbook({"P": BARS})[:900], "damaged"),
        ("absent.csv", "no file"),
        ("http://localhost/prices.csv", "does not fetch"),
        ("sample:nope", "no sample"),
        (np.ones(3), "from_returns"),
        ([], "nothing to load"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause(source, cause):
    assert cause in str(refusal(source))


@pytest.mark.parametrize(
    "option",
    ["date_order", "decimal", "separator", "encoding", "values", "date_column", "columns", "start"],
)
def test_a_bad_option_is_named(option):
    assert refusal(BARS.to_csv(), **{option: "bad"}).option == option


def test_options_override_the_guesses():
    frame = BARS.assign(Settled=BARS.index + pd.offsets.BDay(2))
    later = varcore.load(frame.to_csv(), date_column="settled", columns=["Low", "High"])
    assert_panel(later, frame.set_index("Settled")[["Low", "High"]])
    book = workbook({"One": CLOSE, "Two": 2 * CLOSE})
    assert_bars(varcore.load(book, sheet="Two"), 2 * BARS, ["Close"])
    assert refusal(book, sheet="Three").choices == ("One", "Two")
    greek = CLOSE.rename(columns={"Close": "Δείκτης"}).to_csv().encode("cp1253")
    assert varcore.load(greek, encoding="cp1253").assets == ("Δείκτης",)
    coded = LONG.assign(symbol=LONG["symbol"].factorize()[0]).rename(columns={"symbol": "k"})
    assert varcore.load(coded, asset_column="k").assets == ("0", "1", "2")


def test_a_column_of_symbols_splits_rows_unless_told_not_to():
    frame = CLOSE.assign(Symbol=["OLD"] * 30 + ["NEW"] * 30)
    assert varcore.load(frame).assets == ("OLD", "NEW")
    assert_bars(varcore.load(frame, asset_column=""), BARS, ["Close"])
    assert_bars(varcore.load(frame.rename(columns={"Symbol": "Status code"})), BARS, ["Close"])


def test_a_name_survives_loose_accents_and_a_stray_byte():
    text = CLOSE.assign(Ticker="Ac\u0327a\u0303o").to_csv().encode()
    assert varcore.load(b"T\xedtulo\n" + text).assets == ("Ação",)


def test_a_download_cut_short_loses_only_its_last_row():
    prices = varcore.load(BARS.assign(Volume=100).to_csv()[:-9])
    assert_bars(prices, BARS[:-1])
    assert said(prices, "cut short")


def test_tables_without_price_meaning_keep_zeros_and_words():
    curve = read_table("Date;1 Mo;2 Yr\n14/01/2021;0;-0,25%\n13/01/2021;0,1;\n").to_frame()
    assert curve.fillna(9).to_numpy().tolist() == [[0.1, 9], [0, -0.25]]
    text = "My book\nName,Amount,Maturity\nAAA,abc,\nBBB,(1200),\nBond,5,15/05/45\n"
    book = read_table(text, dated=False)
    assert book.texts("Name") == ["AAA", "BBB", "Bond"]
    assert (book.numbers("Amount")[1], book.unreadable("Amount")) == (-1200, [(3, "abc")])
    assert book.dates_in("Maturity")[2] == pd.Timestamp("2045-05-15")
