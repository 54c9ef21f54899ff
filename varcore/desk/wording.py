"""Records in words, the same in the log, an alert, the terminal and the page."""

from typing import Any

import pandas as pd

from varcore.data.wording import counted, listed
from varcore.desk.records import PARTS, SIZES, Record
from varcore.errors import InputError
from varcore.methods.naming import method_name
from varcore.notes import WARNING, Note
from varcore.presentation.formats import date_text, level_text, money, number, percent, period_name
from varcore.validation.track_record import TrackRecord
from varcore.workspace.mandate import MEASURES

_CAUSES = {"market": "the market", "positions": "changes of position", "settings": "new settings"}


def breach_text(record: Record) -> str:
    if record.used is None:
        return "It has no limit now."
    on = record.inputs.get("limit_on", "var")
    side = "over" if record.used > 1 else "back within"
    return (
        f"The {MEASURES[on]} of {money(getattr(record, on), record.currency or '')} is {side} the "
        f"limit of {money(record.limit)} ({percent(record.used, 1)} used)."
    )


def violation_text(row: Record, previous: Record) -> str:
    pnl, period = row.pnl or 0.0, period_name(previous.detail.get("frequency", "daily"))
    return (
        f"A {'loss' if pnl < 0 else 'gain'} of {money(abs(pnl), previous.currency or '')} "
        f"{'passed' if row.violation else 'stayed within'} the one-{period} VaR of "
        f"{money(previous.one_day_var)}, reported for {previous.date}."
    )


def stale_text(record: Record, stale: bool) -> str:
    return f"The data {'stops at' if stale else 'is current again, to'} {record.date}."


def late_note(date: str, last: str, revised: bool = True) -> Note:
    text = f"The data ends on {date}, and {last} was already recorded."
    text += " These figures are kept as a late revision, outside the history." * revised
    return Note(text, "late", WARNING)


def beside(amount: float | None, scale: float | None) -> str:
    """With as many decimals as a VaR of that `scale` is shown with."""
    return number(amount, 2 if abs(scale or 0.0) < 999.995 else 0)


def signed(amount: float | None, scale: float | None) -> str:
    text = beside(amount, scale)
    return f"+{text}" if amount and amount > 0 and text.strip("0.") else text


def change_sentence(record: Record) -> str:
    """The VaR rose by 4,000 to 52,000 USD: +3,100 from changes of position (most of all ACME)..."""
    now, change = money(record.var, record.currency or ""), record.change
    if change is None:
        return f"The VaR is {now}. There is no earlier record to compare it with."
    since = f" since {record.detail['since']}" if "since" in record.detail else ""
    size = beside(abs(change), record.var)
    moved = f"{'rose' if change > 0 else 'fell'} by {size}{since}, to {now}"
    opening = f"The VaR {moved}" if size.strip("0.") else f"The VaR stayed at {now}"
    parts = {part: getattr(record, f"change_{part}") or 0.0 for part in PARTS}
    causes = [
        f"{signed(amount, record.var)} from {_CAUSES[part]}{_led_by(record, part, amount)}"
        for part, amount in sorted(parts.items(), key=lambda item: -abs(item[1]))
        if beside(amount, record.var).strip("0.")
    ]
    return f"{opening}: {listed(causes)}." if causes else f"{opening}."


def settings_changes(previous: Record, record: Record) -> list[str]:
    """method: EWMA to Historical."""
    old, new = (
        each.inputs["settings"] | {"currency": each.currency} for each in (previous, record)
    )
    return [
        f"{name.replace('_', ' ')} from {_setting(name, old[name])} to {_setting(name, value)}"
        for name, value in new.items()
        if old.get(name, value) != value and name not in SIZES
    ]


def tested_sentence(history: pd.DataFrame, record: TrackRecord) -> str:
    """What the tests judge, and what they leave out."""
    replayed = history["replayed"].shift(fill_value=False)[record.dates].sum()
    since = history.loc[record.dates[0] :]
    left_out = len(since) - record.size
    return (
        f"{counted(record.size, 'outcome')} of the one-day {level_text(record.level)} VaR, "
        f"{date_text(record.dates[0])} to {date_text(record.dates[-1])}"
        + (f", of which {replayed:,} are replayed." if replayed else ", as it was reported.")
        + f" Left out: {counted(left_out, 'day')} without a P&L, or a VaR at that level."
        * (left_out > 0)
    )


def method_text(method: str) -> str:
    """A record outlives the method that it names."""
    try:
        return method_name(method)
    except InputError:
        return method


def _setting(name: str, value: Any) -> str:
    return method_text(value) if name == "method" else "automatic" if value is None else str(value)


def _led_by(record: Record, part: str, amount: float) -> str:
    movers = record.detail.get("movers", {}).get(part, [])
    names = [name for name, change, _ in movers if change * amount > 0]
    return f" (led by {names[0]})" if names and len(record.detail["exposures"]) > 1 else ""
