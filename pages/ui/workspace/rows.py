"""A portfolio's row on the Monitor."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import show
from pages.ui.controls import bound
from pages.ui.text import escape
from pages.ui.workspace.board import board, edit, open_entry, replace_with_shown, show_record
from varcore.charts.sparkline import sparkline
from varcore.data.source import Upload
from varcore.data.wording import counted
from varcore.desk.wording import method_text
from varcore.monitoring.status import Snapshot, Status
from varcore.monitoring.wording import change_text, fund_sentence, violation_text
from varcore.presentation.formats import MISSING, date_text, money, percent, period_name
from varcore.workspace.deliveries import with_positions
from varcore.workspace.entries import LONGEST_NAME, Entry, tidy_name
from varcore.workspace.mandate import BENCHMARK, MAX_LIMIT, MIN_LIMIT, MONEY, NET_ASSETS
from varcore.workspace.standing import BREACH, ERROR, NEAR, UNLIMITED, WITHIN
from varcore.workspace.terms import typed_limit, with_terms
from varcore.workspace.wording import STATE_TITLES
from varcore.workspace.workspace import with_changed

# The shape differs as well as the colour.
_BADGES = {
    BREACH: ("red", "dangerous"),
    ERROR: ("violet", "error"),
    NEAR: ("orange", "warning"),
    WITHIN: ("green", "check_circle"),
    UNLIMITED: ("gray", "remove"),
}
_OPEN = ":material/open_in_new:"
_HISTORY = ":material/timeline:"
_LIMIT_TITLES = {MONEY: "", NET_ASSETS: ", %", BENCHMARK: ", times"}
_ZONES = {"green": _BADGES[WITHIN], "amber": _BADGES[NEAR], "red": _BADGES[BREACH]}


def draw(status: Status, with_history: bool = True) -> None:
    entry, snapshot = status.entry, status.snapshot
    key = hashlib.sha256(entry.name.encode()).hexdigest()[:12]
    with st.container(border=True, key=f"watched_{key}", gap="xsmall"):
        _heading(status, key, with_history)
        if snapshot is None:
            st.error(show.worded(" ".join(status.notes)), icon=":material/error:")
            return
        with st.container(horizontal=True, horizontal_alignment="distribute", gap="xsmall"):
            _figures(status, snapshot, key)
        if sentence := fund_sentence(status):
            st.caption(escape(sentence))
        if status.latest and status.latest.acknowledgement:
            who, comment = status.latest.acknowledgement
            said = f"Acknowledged{f' by {who}' if who else ''}: {comment}"
            st.caption(f":material/task_alt: {escape(said)}")
        show.notes([note.but(remedy=None) for note in status.notes])


def _heading(status: Status, key: str, with_history: bool) -> None:
    entry, snapshot = status.entry, status.snapshot
    colour, icon = _BADGES[status.state]
    with st.container(horizontal=True, vertical_alignment="center"):
        label = f"**{escape(entry.name)}**"
        opening = partial(open_entry, entry)
        if st.button(label, f"open_{key}", on_click=opening, type="tertiary", icon=_OPEN):
            to_mend = snapshot is None and entry.case.portfolio
            st.switch_page("pages/portfolio.py" if to_mend else "pages/risk.py")
        st.markdown(
            f":{colour}-badge[:material/{icon}: {STATE_TITLES[status.state]}]", width="content"
        )
        measure = f"{snapshot.measure} by " if snapshot else ""
        st.caption(escape(measure + method_text(entry.case.method)))
        if snapshot is not None:
            date = date_text(snapshot.origin)
            stale = " :orange-badge[:material/schedule: Stale]" * bool(status.stale)
            st.markdown(f":small[Data of {date}]{stale}", width="content")
        if with_history:
            showing = partial(show_record, entry.name)
            st.button("History", f"history_{key}", on_click=showing, type="tertiary", icon=_HISTORY)
        with st.popover("Edit", type="tertiary", key=f"edit_{key}"):
            _editor(entry, key)


def _figures(status: Status, snapshot: Snapshot, key: str) -> None:
    entry, light = status.entry, snapshot.light
    period = period_name(snapshot.frequency)
    cell = _cell("VaR", money(snapshot.var, snapshot.currency), 140)
    cell.caption(escape(f"ES {money(snapshot.es, snapshot.currency)}"))
    _limit(status, key)
    cell = _cell("Used", percent(status.used, 1), 85)
    if status.used is not None:
        cell.progress(min(max(status.used, 0.0), 1.0))
    since = status.latest and status.latest.record.detail.get("since")
    before = f"since {since}" if since else f"on the {period} before"
    _cell("Change", change_text(snapshot), 108).caption(before)
    cell = _cell("Last outcome", "", 92)
    text = violation_text(snapshot)
    cell.markdown(f":red[:material/arrow_downward: **{text}**]" if snapshot.violation else text)
    cell = _cell("Traffic light", "", 100)
    if light is None:
        cell.markdown(MISSING)
    else:
        colour, icon = _ZONES[light.zone]
        cell.markdown(f":{colour}[:material/{icon}: **{light.zone.capitalize()}**]")
        cell.caption(f"{light.violations} in the last {light.size}")
        if status.latest and status.latest.replayed:
            cell.caption(f"{status.latest.replayed} replayed")
    cell = _cell(f"VaR, {counted(len(snapshot.trail), period)}", "", 120)
    limit = status.standing.limit if entry.mandate.limit_on == "var" else None
    cell.image(sparkline(snapshot.trail, limit), width=120)


def _limit(status: Status, key: str) -> None:
    entry, mandate = status.entry, status.entry.mandate
    title = "ES limit" if mandate.limit_on == "es" else "Limit"
    # Too narrow for step buttons, which would hide digits.
    cell, typed = _cell(title + _LIMIT_TITLES[mandate.limit_unit], "", 110), typed_limit(entry)

    def set_limit(limit: float | None) -> None:
        _edit(entry.name, partial(with_terms, limit=limit), f"Changed the limit of {entry.name}.")

    cell.number_input(
        escape(f"Limit of {entry.name}"),
        min(MIN_LIMIT, typed or MIN_LIMIT),
        MAX_LIMIT,
        None,
        step=1000.0 if mandate.limit_unit == MONEY else 0.5,
        format="%.0f" if (typed or 0.0).is_integer() else "%.2f",
        placeholder="No limit",
        label_visibility="collapsed",
        **bound(f"limit_{key}", typed, set_limit),
    )
    if mandate.limit_unit != MONEY and status.standing.limit is not None:
        cell.caption(money(status.standing.limit))


def _cell(label: str, figure: str, width: int) -> DeltaGenerator:
    cell = st.container(width=width, gap=None)
    cell.caption(label)
    if figure:
        cell.markdown(f"**{escape(figure)}**")
    return cell


def _editor(entry: Entry, key: str) -> None:
    name = entry.name
    st.text_input(
        "New name",
        name,
        max_chars=LONGEST_NAME,
        key=f"name_{key}",
        on_change=lambda: _rename(name, st.session_state[f"name_{key}"]),
    )
    if entry.case.portfolio:
        box = f"positions_{key}_{board().uploads_taken}"
        st.file_uploader("Today's positions", key=box, on_change=_take_positions, args=(entry, box))
    st.button(
        "Kind of limit, benchmark and fund rules",
        f"terms_{key}",
        icon=":material/rule:",
        on_click=_show_terms,
        args=(name,),
    )
    st.button(
        "Replace with what Risk shows",
        f"replace_{key}",
        icon=":material/sync_alt:",
        help="To change positions or the method: open the portfolio, edit it, then click here.",
        on_click=replace_with_shown,
        args=(name,),
    )
    st.button(
        "Remove",
        f"remove_{key}",
        icon=":material/delete:",
        on_click=edit,
        args=(lambda held: held.remove(name), f"Removed {name}."),
    )


def _edit(name: str, change: Callable[[Entry], Entry], done: str) -> bool:
    edit(lambda held: with_changed(held, name, change), done)
    outcome = board().outcome
    return bool(outcome and outcome.before)


def _rename(name: str, new: str) -> None:
    if _edit(name, partial(replace, name=new), f"Renamed {name}.") and board().record == name:
        show_record(tidy_name(new))


def _show_terms(name: str) -> None:
    show_record(name)
    st.session_state["tab"] = "Limit"


def _take_positions(entry: Entry, box: str) -> None:
    if file := st.session_state.get(box):
        board().uploads_taken += 1
        done = f"{entry.name} now holds the positions in {file.name}."
        done += " The next run reads its own positions file again." * bool(entry.positions_file)
        _edit(entry.name, partial(with_positions, file=Upload(file.name, file.getvalue())), done)
