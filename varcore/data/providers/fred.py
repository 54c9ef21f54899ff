"""FRED, from the CSV behind its charts, which needs no key and comes in one piece."""

import datetime
import io
from urllib.parse import urlencode

import pandas as pd

from varcore.data.providers import failures, web
from varcore.data.providers.catalogue import FRED_RATES
from varcore.data.providers.download import Download

URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"

_SERVICE = "FRED"
_DATE_LABELS = ("observation_date", "DATE")


def fetch(symbol: str, start: datetime.date | None, end: datetime.date | None) -> Download:
    asked = {"id": symbol, "cosd": start, "coed": end}
    url = f"{URL}?{urlencode({name: value for name, value in asked.items() if value})}"
    close = failures.with_retries(lambda: _series(web.get(_SERVICE, url)))
    if close.empty:
        raise failures.no_prices(_SERVICE, "fred:DEXBZUS")
    currency = FRED_RATES[symbol][1] if symbol in FRED_RATES else None
    return Download(close.to_frame("close"), currency)


def _series(body: bytes) -> pd.Series:
    """Holidays, which FRED lists with a dot or a blank, are no trading days and are left out."""
    if not body.strip():
        return pd.Series(dtype=float)
    try:
        table = pd.read_csv(io.BytesIO(body), index_col=0, na_values=".")
        if table.index.name not in _DATE_LABELS or table.shape[1] != 1:
            raise ValueError
        dates = pd.to_datetime(table.index, format="%Y-%m-%d")
        return table.iloc[:, 0].astype(float).set_axis(dates).dropna()
    except ValueError:
        raise failures.error_page(_SERVICE) from None
