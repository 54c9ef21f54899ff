"""Yahoo Finance, through yfinance. Its `download` hides errors, so each symbol is asked alone."""

import datetime
from typing import Any

import pandas as pd

from varcore.data.providers import download, failures
from varcore.data.providers.download import Download
from varcore.data.providers.yahoo_session import SERVICE, ask

SYMBOL = r"\^?[A-Z0-9][A-Z0-9&=_-]{0,24}(\.[A-Z]{1,4})?"

_SUB_UNITS = {
    "GBp": ("GBP", 100),
    "GBX": ("GBP", 100),
    "ZAc": ("ZAR", 100),
    "ZAC": ("ZAR", 100),
    "ILA": ("ILS", 100),
    "USX": ("USD", 100),
    "KWF": ("KWD", 1000),
}
_MOST_YEARS = 98  # Yahoo refuses a request that spans 100 years
_SETTLING = datetime.timedelta(minutes=30)  # the closing auction, and the delay of free quotes
_DAY = datetime.timedelta(days=1)


def fetch(symbol: str, start: datetime.date | None, end: datetime.date | None) -> Download:
    today = datetime.date.today()
    end = end if end and end <= today else None
    earliest = datetime.date((end or today).year - _MOST_YEARS, 1, 1)
    first = max(start or earliest, earliest)
    unknown = failures.no_prices(SERVICE, "AAPL, PETR4.SA or ^BVSP")
    history, currency, bell = ask(lambda session: _history(session, symbol, first, end), unknown)
    if history.empty:
        raise unknown
    # The exchange's own date is the trading date.
    stamps = pd.DatetimeIndex(history.index)
    table = history[["Open", "High", "Low", "Close"]].rename(columns=str.lower)
    table = table.set_axis(stamps.tz_localize(None).normalize())
    notes = ["Yahoo's prices are adjusted for splits and dividends."]
    open_day, next_close = _unfinished(bell, stamps.tz)
    if (unfinished := table.index >= pd.Timestamp(open_day)).any():
        day = table.index[unfinished][0].date()
        notes.append(f"{symbol} has not closed on {day}, so that day's unfinished bar is left out.")
        table = table[~unfinished]
    if table["close"].isna().all():
        raise unknown
    if first != start and table.index[0].date() < earliest + 7 * _DAY:
        notes.append(f"Yahoo sends under a century at a time, so {symbol} starts in {first.year}.")
    if currency in _SUB_UNITS:
        whole, parts = _SUB_UNITS[currency]
        notes.append(f"Yahoo quotes {symbol} in {currency}; it was divided by {parts} for {whole}.")
        table, currency = table / parts, whole
    return Download(table, currency, tuple(notes), None if end and end < open_day else next_close)


def _unfinished(
    bell: pd.Timestamp | None, zone: datetime.tzinfo | None
) -> tuple[datetime.date, datetime.datetime | None]:
    """The first day without a final close and, if known, when it will have one.

    `bell` ends the session that Yahoo calls current: one that runs, is to come or has just ended.
    """
    now = download.now()
    today = now.astimezone(zone).date()
    if bell is None:
        return today, None
    day = (bell - pd.Timedelta(seconds=1)).date()  # a session may end at midnight
    if now < bell + _SETTLING:
        return day, (bell + _SETTLING).to_pydatetime()
    return max(day + _DAY, today), None


def _history(
    session: Any, symbol: str, start: datetime.date, end: datetime.date | None
) -> tuple[pd.DataFrame, str | None, pd.Timestamp | None]:
    import yfinance

    try:
        ticker = yfinance.Ticker(symbol, session=session)
    except ValueError as error:  # it looks an ISIN up, and raises the bare class if there is none
        if type(error) is not ValueError:
            raise
        return pd.DataFrame(), None, None
    history = ticker.history(
        start=start.isoformat(),
        end=(end + _DAY).isoformat() if end else None,  # exclusive
        interval="1d",
        auto_adjust=True,
        actions=False,
        repair=False,
        keepna=True,
        timeout=failures.TIMEOUT_SECONDS,
    )
    about = ticker.get_history_metadata()
    bell = about.get("currentTradingPeriod", {}).get("regular", {}).get("end")
    return history, about.get("currency"), bell if isinstance(bell, pd.Timestamp) else None
