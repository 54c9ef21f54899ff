"""A portfolio's row on the Monitor."""

import hashlib
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import show
from pages.ui.controls import bound
from pages.ui.text import escape
from pages.ui.workspace.board import change, open_entry
from pages.ui.workspace.view import shown_case
from varcore.charts.sparkline import sparkline
from varcore.data.wording import counted
from varcore.monitoring.status import Snapshot, Status
from varcore.monitoring.wording import change_text, violation_text
from varcore.presentation.formats import MISSING, date_text, money, percent, period_name
from varcore.workspace.entries import LONGEST_NAME, Entry
from varcore.workspace.mandate import MAX_LIMIT, MIN_LIMIT
from varcore.workspace.standing import BREACH, ERROR, NEAR, UNLIMITED, WITHIN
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
_ZONES = {"green": _BADGES[WITHIN], "amber": _BADGES[NEAR], "red": _BADGES[BREACH]}


def draw(status: Status) -> None:
    entry, snapshot = status.entry, status.snapshot
    key = hashlib.sha256(entry.name.encode()).hexdigest()[:12]
    with st.container(border=True, key=f"watched_{key}", gap="xsmall"):
        _heading(status, key)
        if snapshot is None:
            st.error(show.worded(" ".join(status.notes)), icon=":material/error:")
            return
        with st.container(horizontal=True, horizontal_alignment="distribute", gap="xsmall"):
            _figures(status, snapshot, key)
        show.notes([note.but(remedy=None) for note in status.notes])


def _heading(status: Status, key: str) -> None:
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
        st.caption(escape(measure + entry.case.method))
        if snapshot is not None:
            date = date_text(snapshot.origin)
            stale = " :orange-badge[:material/schedule: Stale]" * bool(status.stale)
            st.markdown(f":small[Data of {date}]{stale}", width="content")
        with st.popover("Edit", type="tertiary", key=f"edit_{key}"):
            _editor(entry, key)


def _figures(status: Status, snapshot: Snapshot, key: str) -> None:
    entry, light = status.entry, snapshot.light
    period = period_name(snapshot.frequency)
    cell = _cell("VaR", money(snapshot.var, snapshot.currency), 140)
    cell.caption(escape(f"ES {money(snapshot.es, snapshot.currency)}"))
    cell = _cell("Limit", "", 110)  # too narrow for step buttons, which would hide digits
    cell.number_input(
        escape(f"Limit of {entry.name}"),
        MIN_LIMIT,
        MAX_LIMIT,
        None,
        step=1000.0,
        format="%.0f" if (entry.limit or 0.0).is_integer() else "%.2f",
        placeholder="No limit",
        label_visibility="collapsed",
        **bound(f"limit_{key}", entry.limit, partial(_set, entry.name, "limit")),
    )
    cell = _cell("Used", percent(status.used, 1), 85)
    if status.used is not None:
        cell.progress(min(max(status.used, 0.0), 1.0))
    _cell("Change", change_text(snapshot), 108).caption(f"on the {period} before")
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
    cell = _cell(f"VaR, {counted(len(snapshot.trail), period)}", "", 120)
    cell.image(sparkline(snapshot.trail, entry.limit), width=120)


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
        on_change=lambda: _set(name, "name", st.session_state[f"name_{key}"]),
    )
    st.button(
        "Replace with what the sidebar shows",
        f"replace_{key}",
        icon=":material/sync_alt:",
        help="To change positions or the method: open the portfolio, edit it, then click here.",
        on_click=change,
        args=(
            lambda held: with_changed(held, name, lambda old: replace(old, case=shown_case())),
            f"{name} now has the sidebar's data and settings.",
        ),
    )
    st.button(
        "Remove",
        f"remove_{key}",
        icon=":material/delete:",
        on_click=change,
        args=(lambda held: held.remove(name), f"Removed {name}."),
    )


def _set(name: str, field: str, value: Any) -> None:
    change(
        lambda held: with_changed(held, name, lambda old: replace(old, **{field: value})),
        f"Changed the {field} of {name}. Save the workspace to keep it.",
    )
