"""The monitor in words, the same on the page and in the terminal."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from varcore.data.wording import listed
from varcore.monitoring.status import BREACH, ERROR, NEAR, UNLIMITED, WITHIN, Gauge, Status
from varcore.presentation.formats import MISSING, counted, date_text, money, number, percent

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
    dates = [s.gauge.date for s in statuses if s.stale and s.gauge and s.gauge.date]
    if not dates:
        return None
    first, last = date_text(min(dates)), date_text(max(dates))
    return (
        f"Stale data in {len(dates)} of {counted(len(statuses), 'portfolio')}: the figures are as "
        f"of {first if first == last else f'{first} to {last}'}, not today."
    )


def change_text(gauge: Gauge) -> str:
    if gauge.change is None:
        return MISSING
    text = number(gauge.change, 0 if abs(gauge.outlook.var_money) >= 1000 else 2)
    return f"+{text}" if gauge.change > 0 and text.strip("0.") else text


def violation_text(gauge: Gauge) -> str:
    return {True: "Violation", False: "No violation", None: MISSING}[gauge.violation]


def text_table(statuses: Sequence[Status]) -> pd.DataFrame:
    names = pd.Index([status.entry.name for status in statuses], name="Portfolio")
    return pd.DataFrame(map(_cells, statuses), names, _HEADINGS)


def _cells(status: Status) -> dict[str, str]:
    cells = {"Status": STATE_TITLES[status.state], "Limit": money(status.entry.limit)}
    if (gauge := status.gauge) is None:
        return dict.fromkeys(_HEADINGS, MISSING) | cells
    outlook, light = gauge.outlook, gauge.light
    return cells | {
        "VaR": money(outlook.var_money, outlook.currency),
        "ES": money(outlook.es_money),
        "Used": percent(status.used, 1),
        "Change": change_text(gauge),
        "Last day": violation_text(gauge),
        "Light": f"{light.zone} {light.violations}/{light.size}" if light else MISSING,
        "Data": date_text(outlook.forecast.origin) + " stale" * bool(status.stale),
    }
