"""A track record from a table that another system exported."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.tables.labels import normalised
from varcore.data.tables.typed import Table
from varcore.data.wording import counted, day, listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_LEVEL, MIN_LEVEL
from varcore.notes import WARNING, Note, as_notes
from varcore.validation.own_var_gaps import assumed_level, light_if_missing
from varcore.validation.track_record import TrackRecord

# Earlier roles claim a column first: "conditional VaR" is an ES, and "VaR loss" a VaR.
_NAMES = {
    "pit": r"\bpit\b",
    "es": r"\b(es|cvar|tvar|etl)(\b|\d)|shortfall|conditional va|tail loss",
    "var": r"(\b|\d|daily|hist|hs)var(\b|\d)|value ?at ?risk|valor em risco",
    "pnl": r"pnl|\bp ?(&|and|n|/)? ?l\b|profit|return|reali[sz]|result|retorno|actual|loss|perda",
}
_ENOUGH_ROWS = 20  # that a P&L must show a loss
_LEVEL = re.compile(r"(?<![\d.,])(?:0[.,](\d{2,3})|(\d\d(?:[.,]\d+)?|9\d[1-9]))(?!\d)")


@dataclass(frozen=True)
class Layout:
    """Which column is which, and how to read them."""

    pnl: str
    var: str
    es: str | None = None
    pit: str | None = None
    losses_positive: bool = False  # the P&L column holds losses, not gains
    var_leads: bool = False  # each VaR is dated when it was made, not beside its outcome


@dataclass(frozen=True, eq=False)
class OwnVar:
    record: TrackRecord
    convention: str  # the signs that were found, as a sentence
    notes: tuple[str, ...]
    if_missing: str = ""  # what the traffic light would be if days without a VaR counted


def number_columns(table: Table) -> list[str]:
    return [n for n in table.labels if table.kinds[n] == "number" and n != table.date_label]


def guess_layout(table: Table) -> Layout:
    """By the columns' names; failing that, a VaR is the column that keeps one sign."""
    free = number_columns(table)
    if len(free) < 2:
        raise InputError(
            f"The file has {counted(len(free), 'column')} of numbers. It needs dates, a column "
            "of P&L and a column of VaR; ES is optional."
        )
    found: dict[str, str] = {}
    unnamed = list(free)
    for role, pattern in _NAMES.items():
        if named := [label for label in unnamed if re.search(pattern, normalised(label))]:
            found[role] = named[0]
            unnamed = [label for label in unnamed if label not in named]
    if not found and all(_never_loses(table.numbers(label)) for label in free):
        raise InputError(
            "No column is named as P&L or VaR, and none has a negative number. If these are "
            "prices, load them as data. Otherwise head the columns P&L and VaR."
        )
    for role, pick in (("var", max), ("pnl", min)):
        if role not in found:
            spare = [label for label in free if label not in found.values()]
            if not spare:
                raise InputError(
                    f"No column is left for the {'VaR' if role == 'var' else 'P&L'}. The file "
                    "needs dates, a column of P&L and a column of VaR; ES is optional."
                )
            found[role] = pick(spare, key=lambda n: abs(np.nanmean(np.sign(table.numbers(n)))))
    name = normalised(found["pnl"])
    losses = bool(re.search("loss|perda", name)) and not re.search("profit|gain|lucro|ganho", name)
    return Layout(found["pnl"], found["var"], found.get("es"), found.get("pit"), losses)


def _never_loses(results: Floats) -> bool:
    return len(results) >= _ENOUGH_ROWS and not (results < 0).any()


def level_in(label: str) -> float | None:
    """The level that a heading such as VaR 97.5% or var_0.99 names, if any."""
    for decimals, percent in _LEVEL.findall(label):
        level = float(f"0.{decimals or re.sub('[.,]', '', percent)}")
        if MIN_LEVEL <= level <= MAX_LEVEL:
            return level
    return None


def read_own_var(
    table: Table, layout: Layout, level: float, horizon: int, *, assumed: bool = False
) -> OwnVar:
    """`assumed` says that neither the file nor the user gave the level."""
    labels = {role: label for role in _NAMES if (label := getattr(layout, role)) is not None}
    if len(set(labels.values())) < len(labels):
        raise InputError("One column is chosen twice. Choose a different column for each role.")
    notes = list(table.notes)
    frame = pd.DataFrame({role: _column(table, label, notes) for role, label in labels.items()})
    marked = [quoted(label) for label in labels.values() if table.is_percent(label)]
    if 0 < len(marked) < len(labels):
        notes.append(f"Only {listed(marked)} had percent signs, and so was divided by 100.")
    frame = frame.set_axis(table.dates).sort_index()
    if frame.index.has_duplicates:
        raise InputError(
            f"The date {day(frame.index[frame.index.duplicated()][0])} appears more than once. "
            "Keep one row per date: one desk or portfolio in a file."
        )
    if layout.var_leads:
        forecasts = [role for role in ("var", "es") if role in frame]
        frame[forecasts] = frame[forecasts].shift(horizon)
        frame = frame.iloc[horizon:]
        notes.append(f"Each VaR was matched with the P&L {counted(horizon, 'row')} later.")
    without_var = frame.index[frame["pnl"].notna() & frame["var"].isna()]
    frame = _complete_rows(frame, labels, notes)
    realized = frame["pnl"].to_numpy() * (-1 if layout.losses_positive else 1)
    signs = {role: -1 if frame[role].median() < 0 else 1 for role in ("var", "es") if role in frame}
    losses = {role: sign * frame[role].to_numpy() for role, sign in signs.items()}
    record = TrackRecord.checked(
        pd.Series(realized, frame.index),
        losses["var"],
        level,
        horizon,
        losses.get("es"),
        frame.get("pit"),
    )
    notes += [Note(text, "reading", WARNING) for text in _warnings(record)]
    if assumed:
        notes.append(assumed_level(record))
    if_missing = light_if_missing(record, without_var)
    return OwnVar(record, _convention(signs, layout), as_notes(notes, "reading"), if_missing)


def _column(table: Table, label: str, notes: list[str]) -> Floats:
    if unreadable := table.unreadable(label):
        line, text = unreadable[0]
        notes.append(
            f"{counted(len(unreadable), 'cell')} of {quoted(label)} could not be read as a "
            f"number, such as {quoted(text)} in row {line:,}."
        )
    numbers = table.numbers(label) / (100 if table.is_percent(label) else 1)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _complete_rows(frame: pd.DataFrame, labels: dict[str, str], notes: list[str]) -> pd.DataFrame:
    complete = frame.dropna(subset=["pnl", "var"])
    if complete.empty:
        raise InputError(
            f"No row has a number in both {quoted(labels['pnl'])} and {quoted(labels['var'])}. "
            "Check the choice of columns.",
            "columns",
        )
    if dropped := len(frame) - len(complete):
        first = day(frame.index.difference(complete.index)[0])
        notes.append(f"Left out {counted(dropped, 'row')} without P&L or VaR, first on {first}.")
    for role in complete.columns[complete.isna().any()]:
        gaps = counted(int(complete[role].isna().sum()), "row")
        notes.append(f"{quoted(labels[role])} is empty in {gaps}, so that column was not used.")
    return complete.dropna(axis=1)


def _convention(signs: dict[str, int], layout: Layout) -> str:
    written = {1: "a positive loss", -1: "a negative number"}
    sentence = f"VaR is written as {written[signs['var']]}"
    if "es" in signs:
        same = signs["es"] == signs["var"]
        sentence += ", and so is ES" if same else f", and ES as {written[signs['es']]}"
    losses = "positive" if layout.losses_positive else "negative"
    return f"{sentence}. In {quoted(layout.pnl)}, a loss is taken to be {losses}."


def _warnings(record: TrackRecord) -> list[str]:
    warnings = []
    if _never_loses(record.realized):
        warnings.append("The P&L never shows a loss. Check its column, and how losses are signed.")
    if gains := int((record.var < 0).sum()):
        warnings.append(
            f"The VaR has the other sign in {counted(gains, 'row')}, read as forecasts of a gain."
        )
    if record.es is not None and (below := int((record.es < record.var).sum())):
        warnings.append(
            f"The ES is smaller than the VaR in {counted(below, 'row')}, which cannot happen at "
            "one level. The ES tests assume that both have the same level."
        )
    typical = np.abs(record.realized).mean()
    if typical > 0 and not 0.3 < (ratio := np.abs(record.var).mean() / typical) < 30:
        warnings.append(
            f"The VaR averages {ratio:,.3g} times the size of the P&L, where 1 to 6 is usual. "
            "Check that both columns have the same units and horizon."
        )
    return warnings + _overlap_warning(record)


def _overlap_warning(record: TrackRecord) -> list[str]:
    """Neighbouring H-day sums have a correlation of 1 - 1/H: none for one day, 0.5 for two."""
    if record.size < 100 or record.realized.std() == 0:
        return []
    centred = record.realized - record.realized.mean()
    correlation = centred[1:] @ centred[:-1] / (centred @ centred)
    seen = f"Each P&L has a correlation of {correlation:z.2f} with the one before"
    if record.horizon == 1 and correlation > 0.4:
        return [f"{seen}, as if the rows overlapped. If so, set the horizon that they span."]
    if record.horizon > 1 and correlation < 0.25:
        return [
            f"{seen}, so the rows do not seem to overlap, and a horizon of {record.horizon} "
            "makes the tests too lenient. Set it to 1."
        ]
    return []
