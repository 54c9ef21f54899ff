"""The monitor in words, the same on the page and in the terminal."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from varcore.data.wording import counted, listed
from varcore.monitoring.status import BREACH, ERROR, NEAR, UNLIMITED, WITHIN, Snapshot, Status
from varcore.presentation.formats import MISSING, date_text, money, number, percent

STATE_TITLES = {
    BREACH: "Breach",
    ERROR: "Error",
    NEAR: "Near the limit",
    WITHIN: "Within limit",
    UNLIMITED: "No limit",
}
_HEADINGS = ["Status", "VaR", "ES", "Limit", "Used", "Change", "Last day", "Light", "Data"]


def summary_sentence(statuses: Sequence[Status]) -> str:
    counts = Counter(status.state for status in statuses)
    breached = [status.entry.name for status in statuses if status.state == BREACH]
    limited = counts[BREACH] + counts[NEAR] + counts[WITHIN]
    if breached:
        verb = "is over its" if len(breached) == 1 else "are over their"
        sentences = [f"{listed(breached, 4)} {verb} VaR limit."]
    elif limited:
        sentences = [f"No limit is breached among the {counted(limited, 'portfolio')} checked."]
    else:
        sentences = ["No limit was checked."]
    if counts[ERROR]:
        sentences.append(f"{counted(counts[ERROR], 'portfolio')} could not be measured.")
    if counts[NEAR]:
        sentences.append(f"Near the limit: {counted(counts[NEAR], 'portfolio')}.")
    return " ".join(sentences)


def stale_sentence(statuses: Sequence[Status]) -> str | None:
    """One warning for all, so that it does not drown the rows."""
    dates = [s.snapshot.date for s in statuses if s.stale and s.snapshot and s.snapshot.date]
    if not dates:
        return None
    first, last = date_text(min(dates)), date_text(max(dates))
    return (
        f"Stale data in {len(dates)} of {counted(len(statuses), 'portfolio')}: the figures are as "
        f"of {first if first == last else f'{first} to {last}'}, not today."
    )


def change_text(snapshot: Snapshot) -> str:
    if snapshot.change is None:
        return MISSING
    text = number(snapshot.change, 0 if abs(snapshot.outlook.var_money) >= 1000 else 2)
    return f"+{text}" if snapshot.change > 0 and text.strip("0.") else text


def violation_text(snapshot: Snapshot) -> str:
    return {True: "Violation", False: "No violation", None: MISSING}[snapshot.violation]


def text_table(statuses: Sequence[Status]) -> pd.DataFrame:
    names = pd.Index([status.entry.name for status in statuses], name="Portfolio")
    return pd.DataFrame(map(_cells, statuses), names, _HEADINGS)


def _cells(status: Status) -> dict[str, str]:
    cells = {"Status": STATE_TITLES[status.state], "Limit": money(status.entry.limit)}
    if (snapshot := status.snapshot) is None:
        return dict.fromkeys(_HEADINGS, MISSING) | cells
    outlook, light = snapshot.outlook, snapshot.light
    return cells | {
        "VaR": money(outlook.var_money, outlook.currency),
        "ES": money(outlook.es_money),
        "Used": percent(status.used, 1),
        "Change": change_text(snapshot),
        "Last day": violation_text(snapshot),
        "Light": f"{light.zone} {light.violations}/{light.size}" if light else MISSING,
        "Data": date_text(outlook.forecast.origin) + " stale" * bool(status.stale),
    }
