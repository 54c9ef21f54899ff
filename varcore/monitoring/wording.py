"""The monitor in words, the same on the page and in the terminal."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from varcore.data.wording import counted, listed
from varcore.desk import log
from varcore.desk.alerts import Alert
from varcore.desk.running import Recorded
from varcore.desk.wording import change_sentence, signed
from varcore.monitoring.status import Snapshot, Status
from varcore.notes import Note
from varcore.presentation.formats import MISSING, date_text, money, number, percent
from varcore.workspace.deliveries import OLD_POSITIONS
from varcore.workspace.mandate import MEASURES, MONEY
from varcore.workspace.standing import BREACH, ERROR, NEAR, WITHIN
from varcore.workspace.wording import STATE_TITLES, benchmark_text, limit_text

AID = "The preset is an aid, not a certification."
_HEADINGS = ["Status", "VaR", "ES", "Limit", "Used", "Change", "Last day", "Light", "Data"]


def summary_sentence(statuses: Sequence[Status]) -> str:
    counts = Counter(status.state for status in statuses)
    breached = [status.entry.name for status in statuses if status.state == BREACH]
    limited = counts[BREACH] + counts[NEAR] + counts[WITHIN]
    if breached:
        verb = "is over its" if len(breached) == 1 else "are over their"
        measures = {s.entry.mandate.limit_on for s in statuses if s.state == BREACH}
        limit = f"{MEASURES[measures.pop()]} limit" if len(measures) == 1 else "limits"
        sentences = [f"{listed(breached, 4)} {verb} {limit}."]
    elif limited:
        sentences = [f"No limit is breached among the {counted(limited, 'portfolio')} checked."]
    else:
        sentences = ["No limit was checked."]
    if counts[ERROR]:
        sentences.append(f"{counted(counts[ERROR], 'portfolio')} could not be measured.")
    if counts[NEAR]:
        sentences.append(f"Near the limit: {counted(counts[NEAR], 'portfolio')}.")
    if due := [status.entry.name for status in statuses if rule_notes(status)]:
        sentences.append(f"To report under a fund rule: {listed(due, 4)}.")
    return " ".join(sentences)


def fund_sentence(status: Status) -> str:
    """The terms of a limit that is more than money on the VaR, with the figures that they need."""
    entry, standing, snapshot = status.entry, status.standing, status.snapshot
    if (mandate := entry.mandate).is_plain or snapshot is None:
        return ""
    measure, net, said = MEASURES[mandate.limit_on], standing.net_assets or 0.0, []
    if entry.limit is not None:
        said.append(f"The limit on the {measure} is {limit_text(entry)}.")
    if net > 0:
        share = percent(getattr(snapshot, mandate.limit_on) / net)
        daily = status.daily if mandate.rule and entry.case.horizon > 1 else None
        also = f", and the one-day VaR {percent(daily.var / net)}" if daily else ""
        said.append(f"The {measure} is {share} of net assets of {money(net)}{also}.")
    if standing.benchmark_var is not None:
        said.append(
            f"Against {benchmark_text(mandate)}, whose VaR is {money(standing.benchmark_var)}: "
            f"tracking error {percent(standing.tracking_error, 1)} a year, beta "
            f"{number(standing.beta)}."
        )
    if rule := mandate.preset:
        light, count = status.overshootings, "no overshootings can be counted yet"
        if light:
            count = f"{counted(light.violations, 'overshooting')} in {counted(light.size, 'day')}"
        if status.latest and status.latest.replayed:
            count += f" ({status.latest.replayed:,} of them replayed)"
        if status.latest and status.latest.untested:
            count += f", and {counted(status.latest.untested, 'day')} without a VaR or P&L"
        said += [f"{rule.title}: {count}.", *rule_notes(status), AID]
    return " ".join(said)


def rule_notes(status: Status) -> list[Note]:
    """What the portfolio's fund rule would have somebody told."""
    if (rule := status.entry.mandate.preset) is None:
        return []
    light, days, texts = status.overshootings, status.latest and status.latest.breach_days, []
    if light and rule.overshootings is not None and light.violations > rule.overshootings:
        texts.append(f"More than {rule.overshootings} overshootings in 250 days must be reported.")
    if days and rule.breach_days and days >= rule.breach_days:
        texts.append(f"The breach has lasted {days} business days, and must be escalated.")
    return [Note(text, "rule") for text in texts]


def recorded_sentences(results: Sequence[Recorded], unlisted: Sequence[str]) -> list[str]:
    if not results:
        return []
    new = [(one.entry.name, one.record) for one in results if one.record and one.is_new]
    same = sum(one.record is not None for one in results) - len(new)
    unchanged = f"; {same} had not changed since the last run" if same else ""
    said = [f"Recorded {counted(len(new), 'portfolio')}{unchanged}."]
    if unlisted:
        said.append(f"On the desk but not in the workspace, and so not run: {listed(unlisted)}.")
    for name, record in new:
        revision = f" Revision {record.revision} of {record.date}." * (record.revision > 1)
        if record.change is not None or revision:
            said.append(f"{name}: {change_sentence(record)}{revision}")
    return said


def present_alerts(statuses: Sequence[Status]) -> list[Alert]:
    """Without a desk nothing remembers what was sent, so these are all that hold now."""
    alerts = []
    for status in statuses:
        snapshot, used = status.snapshot, percent(status.used, 1)
        date = date_text(snapshot.origin) if snapshot else None
        old = next((note for note in status.notes if note.kind == OLD_POSITIONS), None)
        conditions = {
            log.BREACH: status.state == BREACH and f"{used} of the limit is used.",
            log.VIOLATION: snapshot and snapshot.violation and "The last loss passed its VaR.",
            log.FAILURE: status.state == ERROR and status.notes[0],
            log.STALE: f"The data stops at {date}." if status.stale else old,
        }
        held = {kind: str(text) for kind, text in conditions.items() if text}
        alerts += [Alert(status.entry.name, kind, False, date, text) for kind, text in held.items()]
    return alerts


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


def old_positions_sentence(statuses: Sequence[Status]) -> str | None:
    """By the file as it is now: a record's own note is of the day that it was made."""
    old = [s.entry.name for s in statuses if any(n.kind == OLD_POSITIONS for n in s.entry.notes)]
    return f"The positions file of {listed(old, 4)} is stale." if old else None


def change_text(snapshot: Snapshot) -> str:
    return signed(snapshot.change, snapshot.var)


def violation_text(snapshot: Snapshot) -> str:
    return {True: "Violation", False: "No violation", None: MISSING}[snapshot.violation]


def text_table(statuses: Sequence[Status]) -> pd.DataFrame:
    names = pd.Index([status.entry.name for status in statuses], name="Portfolio")
    return pd.DataFrame(map(_cells, statuses), names, _HEADINGS)


def _cells(status: Status) -> dict[str, str]:
    entry = status.entry
    limit = entry.limit if entry.mandate.limit_unit == MONEY else status.standing.limit
    cells = {"Status": STATE_TITLES[status.state], "Limit": money(limit)}
    if (snapshot := status.snapshot) is None:
        return dict.fromkeys(_HEADINGS, MISSING) | cells
    light = snapshot.light
    return cells | {
        "VaR": money(snapshot.var, snapshot.currency),
        "ES": money(snapshot.es),
        "Used": percent(status.used, 1),
        "Change": change_text(snapshot),
        "Last day": violation_text(snapshot),
        "Light": f"{light.zone} {light.violations}/{light.size}" if light else MISSING,
        "Data": date_text(snapshot.origin) + " stale" * bool(status.stale),
    }
