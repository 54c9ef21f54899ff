"""Random series in random dialects read back the same; damaged bytes only ever raise InputError."""

import contextlib
import csv
import gzip
import io
import random
import unicodedata
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varcore
from tests.data.writing import assert_bars, assert_panel, bars, panel, workbook

HEADERS = {
    "en": "Date Open High Low Close Ticker",
    "pt": "Data Abertura Máxima Mínima Fechamento Ativo",
    "es": "Fecha Apertura Máximo Mínimo Cierre Símbolo",
    "fr": "Date Ouverture Haut Bas Clôture Symbole",
    "de": "Datum Eröffnung Hoch Tief Schlusskurs Wertpapier",
    "it": "Data Apertura Massimo Minimo Chiusura Titolo",
    "pl": "Data Otwarcie Najwyższy Najniższy Zamknięcie Walor",
}
MONTHS = {
    "en": "Jan Feb Mar Apr May June July Aug Sept Oct Nov Dec",
    "pt": "jan fev março abr mai jun jul ago set out nov dez",
    "es": "ene feb mar abr mayo jun jul ago sept oct nov dic",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "de": "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "it": "gen feb mar apr mag giu lug ago set ott nov dic",
    "pl": "sty lut mar kwi maja cze lip sie wrz paź lis gru",
}
DATES = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d%m%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y"),
    *("%d @ %Y", "%d-@-%y", "@ %d, %Y", "%Y-%m-%dT00:00:00-03:00", "%m/%d/%Y 4:00 PM"),
    *("serial", "seconds", "milliseconds"),
]
CASES = [
    str,
    str.upper,
    str.lower,
    lambda word: unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode(),
]


@st.composite
def dialects(draw):
    """A function that writes rows of a date, perhaps a name, and numbers."""

    def one_of(*values):
        return draw(st.sampled_from(values))

    language, form, case = one_of(*HEADERS), one_of(*DATES), one_of(*CASES)
    words = dict(zip(HEADERS["en"].split(), map(case, HEADERS[language].split()), strict=True))
    decimal = one_of(".", ",")
    group = one_of("", " ", "\xa0", "," if decimal == "." else ".")
    money, missing = one_of("{}", "$ {}", "R${}", "{} €"), one_of("", "NA", "null", "-", "#N/A")
    legacy = "cp1250" if language == "pl" else "cp1252"
    encoding = one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", legacy)
    style = {
        "delimiter": one_of(",", ";", "\t", "|"),
        "lineterminator": one_of("\n", "\r\n", "\r"),
        "quoting": one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    }
    above = one_of([], [["Price history"], []], [["Exported", "2024-05-06"], ["Rows", "120"], []])
    below = one_of([], [[]], [[], ["Source: a simulation, 2024"]])
    direction, shuffle = one_of(1, -1), draw(st.randoms(use_true_random=True)).sample

    def cell(value):
        if isinstance(value, str):
            return value
        if isinstance(value, float):
            number = f"{value:,.2f}".translate({ord(","): group, ord("."): decimal})
            return missing if value != value else money.format(number)
        seconds = int(value.timestamp())
        codes = {"serial": seconds // 86_400 + 25_569, "seconds": seconds}
        codes["milliseconds"] = seconds * 1000
        month = MONTHS[language].split()[value.month - 1]
        return str(codes.get(form, value.strftime(form).replace("@", month)))

    def write(frame):
        table = frame.reset_index()
        table = table[shuffle(list(table.columns), table.shape[1])]
        rows = [list(map(cell, row)) for row in table.itertuples(index=False)][::direction]
        text = io.StringIO()
        header = [words.get(label, label) for label in table.columns]
        csv.writer(text, **style).writerows([*above, header, *rows, *below])
        return text.getvalue().encode(encoding)

    return write


series = st.builds(
    bars,
    st.integers(25, 80),
    st.integers(0, 10_000),
    st.sampled_from([20.0, 990.0, 120_000.0]),
    st.sampled_from(["1999-12-01", "2005-01-03", "2012-02-10", "2023-06-01"]),
)


@settings(max_examples=100)
@given(series, dialects(), st.sampled_from([["Close"], ["Open", "High", "Low", "Close"]]))
def test_one_asset_reads_back(frame, write, fields):
    assert_bars(varcore.load(write(frame[fields])), frame, fields)


@settings(max_examples=40)
@given(dialects(), st.integers(0, 20), st.booleans())
def test_several_assets_read_back(write, late, long):
    frame = panel(45)
    frame.iloc[:late, 1] = float("nan")
    rows = frame.melt(var_name="Ticker", value_name="Close", ignore_index=False)
    assert_panel(varcore.load(write(rows if long else frame)), frame)


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("prices.csv"), content)
    return file.getvalue()


def mutated(content, dice):
    data = bytearray(content)
    for _ in range(dice.choice([1, 1, 3, 10, 40])):
        at, size = dice.randrange(len(data) + 1), dice.choice([1, 1, 2, 8, 60])
        pieces = [b"", dice.randbytes(size), bytes(dice.choices(b'0912,.;:-/"\n e%', k=size))]
        data[at : at + dice.choice([0, size])] = dice.choice(pieces)
    return bytes(data[: dice.choice([None, None, None, dice.randrange(len(data) + 1)])])


def load_or_refuse(content):
    with contextlib.suppress(varcore.InputError):
        prices = varcore.load(content)
        assert prices.close.index.is_monotonic_increasing
        assert prices.close.index.is_unique
        assert (prices.close.fillna(1) > 0).all().all()
        assert all(prices.notes)


@pytest.mark.filterwarnings("error")
@settings(max_examples=100)
@given(dialects(), st.integers(0, 10**9))
def test_damaged_text_is_read_or_refused(write, seed):
    load_or_refuse(mutated(write(bars(12)), random.Random(seed)))


@pytest.mark.parametrize(
    ("pack", "trials"),
    [
        (lambda frame: gzip.compress(frame.to_csv().encode(), mtime=0), 40),
        (lambda frame: zipped(frame.to_csv()), 80),
        (lambda frame: frame.to_parquet(), 80),
        (lambda frame: frame.to_html().encode(), 40),
        (lambda frame: workbook({"Prices": frame}), 15),
    ],
    ids=["gzip", "zip", "parquet", "html", "xlsx"],
)
def test_damaged_containers_are_read_or_refused(pack, trials):
    content = pack(bars(20))
    assert_bars(varcore.load(content), bars(20))
    for seed in range(trials):
        load_or_refuse(mutated(content, random.Random(seed)))


@pytest.mark.parametrize("unit", ["s", "ms"])
@pytest.mark.parametrize(
    ("start", "count"),
    [("1950-01-03", 40), ("1950-01-03", 9000), ("1968-09-25", 662), ("1970-01-05", 200)],
)
def test_unix_times_before_and_round_1970(start, count, unit):
    frame = bars(count, start=start)
    opens = (frame.index + pd.Timedelta("9h30min")).tz_localize("America/New_York")
    written = frame.set_axis(pd.Index(opens.as_unit(unit).asi8, name="time"))
    assert_bars(varcore.load(written.to_csv()), frame)
