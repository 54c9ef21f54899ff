"""Yahoo's replies, in the shapes that yfinance parses."""

from dataclasses import dataclass

import pandas as pd

_RANGES = ["1d", "5d", "1mo", "3mo", "6mo", "1y", "2y", "5y", "10y", "ytd", "max"]
_CENTURY = 100 * 365 * 86_400


@dataclass
class Listing:
    bars: pd.DataFrame | pd.Series  # closes, or Close with any of Open, High, Low and Adj Close
    currency: str | None = "USD"
    name: str = ""
    ids: tuple = ()  # what else a search finds it by: ISIN, CUSIP, other names
    exchange: str = "NYSE"
    type: str = "EQUITY"
    zone: str = "America/New_York"
    bell: pd.Timestamp | None = None  # the current session's end; by default, the last bar's


class Yahoo:
    def __init__(self):
        self.listings = {}
        self.otherwise = None  # a Listing for every symbol that was not added

    def add(self, symbol, bars, **about):
        self.listings[symbol] = Listing(bars, **about)
        return self.listings[symbol]

    def add_all(self, closes, **about):
        """A listing for each column."""
        for symbol, close in closes.items():
            self.add(symbol, close.dropna(), **about)

    def chart(self, symbol, query):
        listing = self.listings.get(symbol, self.otherwise)
        if listing is None:
            return 404, error("chart", "Not Found", "No data found, symbol may be delisted")
        bars = listing.bars
        bars = bars.to_frame("Close") if isinstance(bars, pd.Series) else bars
        opens = (bars.index + pd.Timedelta(hours=10)).tz_localize(listing.zone).as_unit("s").asi8
        meta = _meta(symbol, listing, opens)
        if "range" in query:
            kept = slice(-1, None)
        else:
            first, last = int(query["period1"]), int(query["period2"])
            if last - first >= _CENTURY:
                return 422, error("chart", "Unprocessable Entity", "Only 100 years are allowed")
            # A day's bar is there from the session's start, whatever hour it is stamped with.
            kept = (opens >= first) & (opens - 10 * 3600 < last)
        bars, opens = bars[kept], opens[kept]
        if bars.empty:
            result = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
            return 200, {"chart": {"result": [result], "error": None}}

        def column(label):
            return [None if x != x else x for x in bars.get(label, bars["Close"]).tolist()]

        quote = {label.lower(): column(label) for label in ("Open", "High", "Low", "Close")}
        indicators = {
            "quote": [quote | {"volume": [1000] * len(bars)}],
            "adjclose": [{"adjclose": column("Adj Close")}],
        }
        result = {"meta": meta, "timestamp": opens.tolist(), "indicators": indicators}
        return 200, {"chart": {"result": [result], "error": None}}

    def search(self, query):
        text = query["q"].casefold()
        quotes = [
            {
                "symbol": symbol,
                "shortname": listing.name[:31] or symbol,
                "longname": listing.name or symbol,
                "exchange": listing.exchange[:3].upper(),
                "exchDisp": listing.exchange,
                "quoteType": listing.type,
                "isYahooFinance": True,
            }
            for symbol, listing in self.listings.items()
            if text in map(str.casefold, (symbol, symbol.partition(".")[0], *listing.ids))
            or all(word in listing.name.casefold() for word in text.split())
        ]
        quotes = quotes[: int(query["quotesCount"])]
        return 200, {"count": len(quotes), "quotes": quotes, "news": [], "lists": []}


def error(root, code, description=None):
    return {root: {"result": None, "error": {"code": code, "description": description}}}


def _meta(symbol, listing, opens):
    over = int(pd.Timestamp.now("UTC").timestamp()) - 3600
    bell = min(int(opens[-1]) + 6 * 3600, over) if len(opens) else over
    bell = bell if listing.bell is None else int(listing.bell.timestamp())

    def period(start, end):
        return {"timezone": "X", "start": start, "end": end, "gmtoffset": 0}

    return {
        "currency": listing.currency,
        "symbol": symbol,
        "exchangeName": listing.exchange[:3].upper(),
        "fullExchangeName": listing.exchange,
        "instrumentType": listing.type,
        "longName": listing.name or symbol,
        "exchangeTimezoneName": listing.zone,
        "regularMarketTime": min(bell, over + 3600),
        "priceHint": 2,
        "currentTradingPeriod": {
            "pre": period(bell - 8 * 3600, bell - 6 * 3600),
            "regular": period(bell - 6 * 3600, bell),
            "post": period(bell, bell + 4 * 3600),
        },
        "dataGranularity": "1d",
        "validRanges": _RANGES,
    }
