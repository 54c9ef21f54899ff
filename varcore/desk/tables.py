"""A history, a log and a record as tables of text."""

from functools import partial

import pandas as pd

from varcore.desk import log
from varcore.desk.desk import positions_table
from varcore.desk.records import LATE, PARTS, REPLAYED, Record
from varcore.desk.wording import beside, method_text, signed
from varcore.presentation.formats import MISSING, date_text, level_text, money, percent
from varcore.workspace.wording import STATE_TITLES

_EVENTS = {
    log.BREACH: "Breach",
    log.VIOLATION: "Violation",
    log.FAILURE: "Failure",
    log.STALE: "Stale data",
    log.LIMIT: "Limit changed",
    log.EDIT: "Edit",
    log.ACKNOWLEDGEMENT: "Acknowledged",
}


def status_title(status: str) -> str:
    return STATE_TITLES.get(status, status.capitalize())


def history_text(history: pd.DataFrame) -> pd.DataFrame:
    late = history.get("late", pd.Series(False, history.index))
    scale = history["var"].median()
    plain, with_sign = partial(beside, scale=scale), partial(signed, scale=scale)
    columns = {
        "Status": history["status"].map(status_title).mask(late.to_numpy(), "Late"),
        "VaR": history["var"].map(plain),
        "ES": history["es"].map(plain),
        "Limit": history["limit"].map(plain),
        "Used": history["used"].map(lambda used: percent(used, 1)),
        "P&L": history["pnl"].map(with_sign),
        "Violation": [
            MISSING if v is pd.NA else "yes" if v else "no" for v in history["violation"]
        ],
        "Change": history["change"].map(with_sign),
        **{part.capitalize(): history[f"change_{part}"].map(with_sign) for part in PARTS},
        "Revision": history["revision"].astype(str).mask(history["missed"].to_numpy(), MISSING),
    }
    dates = pd.Index(map(date_text, history.index), name="Date")
    return pd.DataFrame({name: list(cells) for name, cells in columns.items()}, dates)


def log_text(events: pd.DataFrame) -> pd.DataFrame:
    kinds = zip(events["kind"], events["cleared"], strict=True)
    columns = {
        "Event": [_EVENTS[kind] + " cleared" * cleared for kind, cleared in kinds],
        "Data of": ["" if pd.isna(date) else date_text(date) for date in events["date"]],
        "What happened": events["text"].tolist(),
        "By": events["by"].tolist(),
    }
    times = pd.Index(events["at"].dt.strftime("%Y-%m-%d %H:%M"), name="Logged (UTC)")
    table = pd.DataFrame(columns, times)
    return table if any(columns["By"]) else table.drop(columns="By")


def positions_text(record: Record) -> pd.DataFrame:
    table = positions_table(record).map(beside, scale=record.var).rename_axis("Position")
    return table.set_axis(["Exposure", "Part of the VaR"], axis=1)


def movers_text(record: Record) -> pd.DataFrame:
    """The positions that mattered most to the change."""
    movers = [(part, *one) for part, own in record.detail.get("movers", {}).items() for one in own]
    rows = [
        (name, "Market" if part == "market" else _trade(traded), signed(change, record.var))
        for part, name, change, traded in sorted(movers, key=lambda mover: -abs(mover[2]))[:6]
    ]
    return pd.DataFrame(rows, columns=["Position", "Cause", "Effect on the VaR"])


def provenance(record: Record) -> str:
    """How and when it was made."""
    made = {REPLAYED: "Replayed", LATE: f"Revision {record.revision}, late, recorded"}
    window = record.inputs.get("window")
    span = f"the last {window:,} returns" if window else "all the history"
    return (
        f"{made.get(record.kind, f'Revision {record.revision}, recorded')} at "
        f"{record.recorded_at[:16]} UTC by varcore {record.version}: "
        f"{level_text(record.level or 0.0)} with a horizon of {record.horizon}, by "
        f"{method_text(record.method or '')} on {span}. Digest of the data: {record.digest}."
    )


def _trade(exposure: float) -> str:
    return f"{'Bought' if exposure > 0 else 'Sold'} {money(abs(exposure))}"
