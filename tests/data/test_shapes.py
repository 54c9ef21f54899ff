"""Simulated bars laid out as various sources lay out theirs."""

import pytest

import varcore
from tests.data.writing import assert_bars, bars

BARS = bars()

# Header, row, and anything below. In a row, o h l c have a decimal point, and O H L C a decimal
# comma with grouped thousands; d and iso are the date, s its Unix time, n the row's number.
WITH_RANGES = {
    "stooq": ("Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen", "{iso},{o},{h},{l},{c},{v}"),
    "stooq bulk": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>",
        "X.US,D,{d:%Y%m%d},000000,{o},{h},{l},{c},{v},0",
    ),
    "finam": ("<DATE>;<TIME>;<OPEN>;<HIGH>;<LOW>;<CLOSE>", "{d:%y%m%d};0;{o};{h};{l};{c}"),
    "finam slashes": ("<DATE>;<OPEN>;<HIGH>;<LOW>;<CLOSE>", "{d:%d/%m/%y};{o};{h};{l};{c}"),
    "yahoo page": (
        "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume",
        "{d:%b %d, %Y}\t{o:,}\t{h:,}\t{l:,}\t{c:,}\t{c:,}\t{v:,}",
        "Mar 15, 2021\t0.24 Dividend\n*Close price adjusted for splits.",
    ),
    **{
        f"investing {language}": (
            header,
            '"{d:%d.%m.%Y}","{C}","{O}","{H}","{L}","1,5M","-0,{n}%"',
        )
        for language, header in {
            "de": '"Datum","Zuletzt","Eröffn.","Hoch","Tief","Vol.","+/- %"',
            "fr": '"Date","Dernier","Ouv."," Plus Haut","Plus Bas","Vol.","Variation %"',
            "es": '"Fecha","Último","Apertura","Máximo","Mínimo","Vol.","% var."',
            "it": '"Data","Ultimo","Apertura","Massimo","Minimo","Vol.","Var. %"',
            "pl": '"Data","Ostatnio","Otwarcie","Max.","Min.","Wol.","Zmiana%"',
            "ru": '"Дата","Цена","Откр.","Макс.","Мин.","Объём","Изм. %"',
        }.items()
    },
    "investing summary": (
        "Date,Price,Open,High,Low",
        '"{d:%b %d, %Y}",{c},{o},{h},{l}',
        '""\n"","Highest:1,600.00","Lowest:1,400.00","Difference:200.00","Average:1,500"',
    ),
    "boursorama": (
        "date\touv\thaut\tbas\tclot\tvol\tdevise\t",
        "{d:%d/%m/%Y} 00:00\t{o}\t{h}\t{l}\t{c}\t{v}\tEUR\t",
    ),
    "abcbourse": (None, "FR0000000001;{d:%d/%m/%y};{o};{h};{l};{c};{v}"),
    "ariva": ("Datum;Erster;Hoch;Tief;Schlusskurs;Stuecke;Volumen", "{iso};{O};{H};{L};{C};;"),
    "onvista": ("Datum;Eroeffnung;Hoch;Tief;Schluss;Volumen", " {d:%d.%m.%Y};{O};{H};{L};{C};0"),
    "euronext": (
        '"Historical Data"\n"From 2021-03-01 to 2021-05-21"\nFR0000000001\n'
        'Date;Open;High;Low;Last;Close;"Number of Shares";"Number of Trades";Turnover',
        "{d:%d/%m/%Y};'{o};'{h};'{l};'{o};'{c};'{v};'12;'{v};'{l}",
    ),
    "gpw": (
        "Data;Nazwa;ISIN;Waluta;Kurs otwarcia;Kurs max;Kurs min;Kurs zamknięcia;Zmiana;Obrót",
        "{iso};ABC;PL0000000001;PLN;{O};{H};{L};{C};-0,5;{v}",
    ),
    "nse": (
        '"Date ","series ","OPEN ","HIGH ","LOW ","PREV. CLOSE ","ltp ","close ","vwap ","52W H ",'
        '"52W L ","VOLUME ","VALUE ","No of trades "',
        '"{d:%d-%b-%Y}","EQ","{o:,}","{h:,}","{l:,}","{o:,}","{h:,}","{c:,}","{l:,}","9","1",'
        '"12,34,567","1,23,45,678.90","{v}"',
    ),
    "bse": (
        "Date,Open Price,High Price,Low Price,Close Price,WAP,No.of Shares,Total Turnover (Rs.),"
        "% Deli. Qty to Traded Qty,Spread High-Low,Spread Close-Open",
        "{d:%d-%B-%Y},{o},{h},{l},{c},{l},{v},{v},50.1,3.5,-1.5",
    ),
    "moex": (
        "history\n\nBOARDID;TRADEDATE;SHORTNAME;SECID;NUMTRADES;VALUE;OPEN;LOW;HIGH;"
        "LEGALCLOSEPRICE;WAPRICE;CLOSE;VOLUME",
        "TQBR;{iso};Name;ABCD;{v};{v};{o};{l};{h};{o};{h};{c};{v}",
        "\nhistory.cursor\n\nINDEX;TOTAL;PAGESIZE\n0;60;100",
    ),
    "alpha vantage": ("date,1. open,2. high,3. low,4. close,5. volume", "{iso},{o},{h},{l},{c},9"),
    "alpha vantage adjusted": (
        "timestamp,open,high,low,close,adjusted_close,volume,dividend_amount,split_coefficient",
        "{iso},{o2},{h2},{l2},{c2},{c},{v},0.0,1.0",
    ),
    "tiingo": (
        "date,close,high,low,open,volume,adjClose,adjHigh,adjLow,adjOpen,adjVolume,divCash,"
        "splitFactor",
        "{iso}T00:00:00.000Z,{c2},{h2},{l2},{o2},{v},{c},{h},{l},{o},{v},0.0,1.0",
    ),
    "binance": (None, "{s}000,{o},{h},{l},{c},{v},{e}999,{v},{n},{v},{v},0"),
    "binance labelled": (
        "open_time,open,high,low,close,volume,close_time,quote_volume,count,ignore",
        "{s}000000,{o},{h},{l},{c},{v},{e}999999,{v},{n},0",
    ),
    "coinbase": (None, "{s},{l},{h},{o},{c},{v}"),
    "coinmarketcap": (
        "timeOpen;timeClose;timeHigh;timeLow;name;open;high;low;close;volume;marketCap;timestamp",
        '"{iso}T00:00:00.000Z";"{iso}T23:59:59.999Z";"{iso}T03:10:00.000Z";'
        '"{iso}T09:00:00.000Z";"2781";{o};{h};{l};{c};{v};{v};"{iso}T23:59:59.999Z"',
    ),
    "tradingview": ("time,open,high,low,close,MA,Plot,Volume", "{s},{o},{h},{l},{c},{l},NaN,{v}"),
    "metatrader 4": (None, "{d:%Y.%m.%d},00:00,{o},{h},{l},{c},{v}"),
    "ninjatrader": (None, "{d:%Y%m%d};{o};{h};{l};{c};{v}"),
    "histdata": (None, "{d:%Y%m%d} 170000;{o};{h};{l};{c};0"),
    "dukascopy": (
        "Local time,Open,High,Low,Close,Volume",
        "{d:%d.%m.%Y} 00:00:00.000 GMT+0100,{o},{h},{l},{c},{v}",
    ),
    "fxcm": (
        "DateTime,BidOpen,BidHigh,BidLow,BidClose,AskOpen,AskHigh,AskLow,AskClose",
        "{d:%m/%d/%Y} 00:00:00.000,{o2},{h2},{l2},{c2},{o},{h},{l},{c}",
    ),
    "quantmod": (
        '"","LOW.Open","LOW.High","LOW.Low","LOW.Close","LOW.Volume","LOW.Adjusted"',
        '"{iso}",{o2},{h2},{l2},{c2},{v},{c}',
    ),
    "write.zoo": ('"Index" "X.Open" "X.High" "X.Low" "X.Close"', "{iso} {o} {h} {l} {c}"),
    "write.table": ('"Open" "High" "Low" "Close"', '"{iso}" {o} {h} {l} {c}'),
    "write.table with row numbers": ("date,open,high,low,close", "{n},{iso},{o},{h},{l},{c}"),
    "write.csv2": ('"";"date";"open";"high";"low";"close"', '"{n}";{iso};{O};{H};{L};{C}'),
    "printed frame": (
        "        Date   Open   High   Low   Close   Adj Close",
        "{n}   {iso}   {o2}   {h2}   {l2}   {c2}  {c}",
    ),
    "bloomberg": (
        "Security,XYZ US Equity\nStart Date,3/1/2021\nPeriod,D\nCurrency,USD\n\n"
        "Date,PX_LAST,PX_OPEN,PX_HIGH,PX_LOW,PX_VOLUME",
        "{d:%m/%d/%Y},{c},{o},{h},{l},{v}",
    ),
    "google sheets": ("Date,Open,High,Low,Close", "{d:%m/%d/%Y} 16:00:00,{o},{h},{l},{c}"),
    "barchart": (
        "Time,Open,High,Low,Last,Change,%Chg,Volume,Open Int",
        "{d:%m/%d/%Y},{o},{h},{l},{c},-1.5,-0.1%,{v},{v}",
        '"Downloaded from a site as of 05-21-2021 04:10pm CDT"',
    ),
    "financial times": (
        "Date\tOpen\tHigh\tLow\tClose",
        "{d:%A, %B %d, %Y}\t{o:,}\t{h:,}\t{l:,}\t{c:,}",
    ),
    "markdown": (
        "```\n| Date | Open | High | Low | Close |\n|---|---|---|---|---|",
        "| {iso} | {o} | {h} | {l} | {c} |",
        "```",
    ),
    "quoted lines": ('"Date,""Open"",High,Low,Close"', '"{iso},""{o:,}"",{h},{l},{c}"'),
    "web page": (
        "<html><body><table><tr><th>Date<th>Open<th>High<th>Low<th>Close</tr>",
        "<tr><td>{iso}</td><td>{o}</td><td>{h}</td><td>{l}</td><td><b>{c}</b></td></tr>",
        "</table></body></html>",
    ),
    "reference price": (
        "Data;Prezzo di riferimento;Apertura;Max;Min",
        "{d:%d/%m/%y} 17h30;{C};{O};{H};{L}",
    ),
    "coded close": ("Timestamp,TRDPRC_1,OPEN_PRC,HIGH_1,LOW_1,ACVOL", "{iso},{c},{o},{h},{l},{v}"),
    "settlement": ("Date,Open,High,Low,Last,Settle", "{iso},{o},{h},{l},{o},{c}"),
    "tooltips": (
        "Date\tOpen\tHigh\tLow\tClose Close price adjusted for splits.\t"
        "Adj Close Adjusted close price adjusted for dividends.",
        "{iso}\t{o2}\t{h2}\t{l2}\t{c2}\t{c}",
    ),
    "initials": ("t,o,h,l,c,v", "{s}000,{o},{h},{l},{c},{v}"),
    "year, month, day": ("Year,Month,Day,Open,High,Low,Close", "{d:%Y,%m,%d},{o},{h},{l},{c}"),
}
CLOSE_ONLY = {
    "ecb": (
        '"DATE","TIME PERIOD","US dollar/Euro (EXR.D.USD.EUR.SP00.A)"',
        '"{iso}","{d:%d %b %Y}","{c}"',
    ),
    "ecb api": (
        "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT,TITLE",
        "EXR.D.USD,D,USD,{iso},{c},A,4,0,US dollar/Euro",
    ),
    "bundesbank": (
        '"";BBEX3.D.USD;BBEX3.D.USD_FLAGS\n"";Referenzkurs / 1 EUR = ... USD;\nEinheit;USD;\n'
        "Dimension;Eins;\nDezimalstellen;4;\nStand vom;21.05.2021 16:01:02 Uhr;",
        "{iso};{C};",
        '2021-05-22;.;Kein Wert vorhanden\n"";Bemerkung: Text',
    ),
    "bank of england": (
        '"Date","Spot exchange rate, US $ into Sterling [a] X"',
        "{d:%d %b %y},{c}",
    ),
    "coingecko": ("snapped_at,price,market_cap,total_volume", "{iso} 00:00:00 UTC,{c},{v},{v}"),
    "ipeadata": (
        "Data;Taxa de câmbio - R$ / US$ - comercial - compra - média;",
        "{d:%d/%m/%Y};{C};",
    ),
    "tesouro": (
        "Tipo Titulo;Data Vencimento;Data Base;Taxa Compra Manha;Taxa Venda Manha;"
        "PU Compra Manha;PU Venda Manha;PU Base Manha",
        "Tesouro Prefixado;01/01/2025;{d:%d/%m/%Y};7,5;7,6;{H};{C};{C}",
    ),
    "cvm": (
        "CNPJ_FUNDO;DT_COMPTC;VL_TOTAL;VL_QUOTA;VL_PATRIM_LIQ;NR_COTST",
        "00.000.000/0001-00;{iso};{v};{c};{v};12",
    ),
    "crsp": ("PERMNO,date,TICKER,PRC,VOL,RET", "10001,{d:%Y%m%d},ABC,-{c},{v},0.0{n}"),
    "fund": (
        "As Of\tNAV per Share\tEx-Dividends\tShares Outstanding",
        "{d:%d/%b/%Y}\t${c:,}\t--\t9",
    ),
    "reais": ("Data;Cotação", "{d:%d/%m/%Y};R$ {C}"),
    "swiss": ("Datum;Kurs", "{d:%d.%m.%Y};CHF {swiss}"),
    "javascript": ("when,AAA", "{d:%a %b %d %Y} 00:00:00 GMT+0100 (Central European Time),{c}"),
    "bars and commas": ("close|date", "{C}|{d:%d %b %Y}"),
    "serial": (None, "{serial}\t{c}"),
    "date last": (None, "{c},{iso}"),
    "price and return": ("Date,AAA,AAA return", "{iso},{c},-0.00{n}"),
    "spaces and commas": (None, "{d:%d/%m/%Y} {C}"),
}


def written(header, row, footer=None):
    def european(value):
        return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))

    lines = [] if header is None else [header]
    for n, (date, *values) in enumerate(BARS.itertuples(), 1):
        cells = dict(zip("ohlc", values, strict=True))
        cells |= {k.upper(): european(v) for k, v in cells.items()} | {
            f"{k}2": 2 * v for k, v in cells.items()
        }
        seconds = int(date.timestamp())
        extra = {
            "iso": date.date(),
            "s": seconds,
            "e": seconds + 86_399,
            "serial": seconds // 86_400 + 25_569,
        }
        swiss = f"{values[3]:,}".replace(",", "'")
        lines.append(
            row.format(d=date, n=n, v=10_000 + n * 7_919 % 9_000, swiss=swiss, **cells, **extra)
        )
    return "\n".join([*lines, *filter(None, [footer])]) + "\n"


@pytest.mark.parametrize("shape", WITH_RANGES)
def test_bars_are_read(shape):
    assert_bars(varcore.load(written(*WITH_RANGES[shape])), BARS)


@pytest.mark.parametrize("shape", CLOSE_ONLY)
def test_closes_are_read(shape):
    assert_bars(varcore.load(written(*CLOSE_ONLY[shape])), BARS, ["Close"])
