"""Yahoo Finance, through yfinance. Its `download` hides errors, so each symbol is asked alone."""

import datetime
import json

import pandas as pd

from varcore.data.providers import failures
from varcore.data.providers.download import Download

_SERVICE = "Yahoo"
_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}
_MOST_YEARS = 98  # Yahoo refuses a request that spans 100 years


def fetch(symbol: str, start: datetime.date | None, end: datetime.date | None) -> Download:
    today = datetime.date.today()
    end = end if end and end <= today else None
    earliest = datetime.date((end or today).year - _MOST_YEARS, 1, 1)
    first = max(start or earliest, earliest)
    history, currency = failures.with_retries(lambda: _history(symbol, first, end))
    table = history[["Open", "High", "Low", "Close"]].rename(columns=str.lower)
    # The exchange's own date is the trading date.
    table = table.set_axis(pd.DatetimeIndex(table.index).tz_localize(None).normalize())
    notes = ["Yahoo's prices are adjusted for splits and dividends."]
    if first != start and table.index[0].date() < earliest + datetime.timedelta(days=7):
        notes.append(f"Yahoo sends under a century at a time, so {symbol} starts in {first.year}.")
    if currency in _HUNDREDTHS:
        notes.append(f"Yahoo quotes {symbol} in hundredths ({currency}); it was divided by 100.")
        table, currency = table / 100, _HUNDREDTHS[currency]
    return Download(table, currency, tuple(notes))


def _history(
    symbol: str, start: datetime.date, end: datetime.date | None
) -> tuple[pd.DataFrame, str | None]:
    import yfinance
    from yfinance import exceptions

    yfinance.config.debug.hide_exceptions = False
    unknown = failures.no_prices(_SERVICE, "AAPL, PETR4.SA or ^BVSP")
    try:
        ticker = yfinance.Ticker(symbol)
        history = ticker.history(
            start=start.isoformat(),
            end=(end + datetime.timedelta(days=1)).isoformat() if end else None,  # exclusive
            interval="1d",
            auto_adjust=True,
            actions=False,
            repair=False,
            keepna=True,
            timeout=failures.TIMEOUT_SECONDS,
        )
        currency = None if history.empty else ticker.get_history_metadata().get("currency")
    except exceptions.YFRateLimitError:
        raise failures.rate_limited(_SERVICE) from None
    except exceptions.YFTickerMissingError:
        raise unknown from None
    except (exceptions.YFException, json.JSONDecodeError):
        raise failures.error_page(_SERVICE) from None
    except Exception as error:  # yfinance passes on whatever its HTTP library raises
        if getattr(getattr(error, "response", None), "status_code", None) == 404:
            raise unknown from None
        if "timeout" in type(error).__name__.lower():
            raise failures.timed_out(_SERVICE) from None
        fault = failures.unreachable if isinstance(error, OSError) else failures.error_page
        raise fault(_SERVICE) from None
    if history.empty or history["Close"].isna().all():
        raise unknown
    return history, currency
