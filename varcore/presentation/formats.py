"""Numbers, dates and periods as text. A missing value is a dash, never NaN."""

import math
from datetime import date

from varcore.data.frequency import PERIOD_NAMES
from varcore.data.wording import counted

MISSING = "\N{EN DASH}"

_PERIODS = {"daily": "trading day", "seven-day": "day", "weekly": "week", "monthly": "month"}
_SPANS = {"weekly": (1, 4, 13, 26), "monthly": (1, 3, 6, 12)}


def number(value: float | None, decimals: int = 2) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:z,.{decimals}f}"


def percent(share: float | None, decimals: int = 2) -> str:
    """0.0234 as 2.34%."""
    text = number(None if share is None else 100 * share, decimals)
    return text if text == MISSING else f"{text}%"


def money(amount: float | None, currency: str = "") -> str:
    """Whole units, or cents below 1,000, then the currency's code where it is known."""
    text = number(amount, 2 if amount and abs(amount) < 999.995 else 0)
    return text if text == MISSING else f"{text} {currency}".rstrip()


def with_share(amount: float, share: float, currency: str = "") -> str:
    """23,400 USD (2.34%). A P&L in money has no share."""
    return money(amount, currency) + (f" ({percent(share)})" if math.isfinite(share) else "")


def level_text(level: float) -> str:
    """0.975 as 97.5%."""
    return f"{100 * level:.10g}%"


def p_value_text(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else number(p, 3)


def date_text(label: object) -> str:
    """An ISO date, or the row's number in a series without dates."""
    return label.strftime("%Y-%m-%d") if isinstance(label, date) else f"observation {label}"


period_name = PERIOD_NAMES.__getitem__  # day, week or month


def periods(count: int, frequency: str) -> str:
    """10 trading days, 1 week."""
    return counted(count, _PERIODS[frequency])


def next_periods(count: int, frequency: str) -> str:
    """the next trading day, the next 3 months."""
    return f"the next {_PERIODS[frequency] if count == 1 else periods(count, frequency)}"


def horizon_text(horizon: int, frequency: str) -> str:
    """10-day, 1-week."""
    return f"{horizon}-{period_name(frequency)}"


def usual_spans(frequency: str, days: tuple[int, ...] = (1, 5, 21, 63)) -> tuple[int, ...]:
    """Four lengths of time that people think in, counted in the data's periods."""
    return _SPANS.get(frequency, days)
