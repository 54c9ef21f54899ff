"""Monitor: every portfolio against its limit, breaches first; or one portfolio's record."""

import math
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.frame import begin
from pages.ui.text import escape
from pages.ui.workspace import rows, toolbar
from pages.ui.workspace.board import board, edit, example, record_shown, watched
from pages.ui.workspace.desk import shared_desk
from pages.ui.workspace.statuses import statuses
from varcore.data.wording import listed
from varcore.monitoring.wording import stale_sentence, summary_sentence
from varcore.presentation.formats import percent
from varcore.workspace.standing import BREACH, ERROR, NEAR, NEAR_SHARE, UNLIMITED

ROWS_A_PAGE = 10

begin("Monitor")
top, summary = st.container(), st.container(gap="xsmall")
with summary:
    found = statuses()
if own := record_shown(found):
    from pages.ui.workspace import record

    record.draw(own)
    st.stop()

with top:
    toolbar.draw()
workspace, desk = watched(), shared_desk()
if not found:
    st.info("Nothing is watched yet. Add a portfolio, or open a workspace.", icon=":material/info:")
    if not desk:
        shown = (lambda _: example(), "This is an example.")
        st.button("Show the example", on_click=edit, args=shown)
    st.stop()

states = {status.state for status in found}
with summary:
    draw, icon = st.success, "check_circle"
    if BREACH in states:
        draw, icon = st.warning, "dangerous"
    elif states & {ERROR, NEAR}:
        draw, icon = st.info, "warning"
    elif states == {UNLIMITED}:
        draw, icon = st.info, "info"
    draw(f"**{escape(summary_sentence(found))}**", icon=f":material/{icon}:")
    if stale := stale_sentence(found):
        remedy = "Refresh updates tickers, but not samples or uploads."
        if desk:
            remedy = "Check the feed and the daily run."
        elif workspace == example():
            remedy = "This example runs on samples, which end there; tickers stay current."
        st.markdown(f":orange[:material/schedule:] {escape(stale)} {remedy}")
    examples = [entry for entry in workspace.entries if entry in example().entries]
    if examples and not desk:
        kept = tuple(entry for entry in workspace.entries if entry not in examples)
        with st.container(horizontal=True, vertical_alignment="center"):
            if kept:
                names = listed([entry.name for entry in examples])
                st.caption(f"From the example: {escape(names)}.", width="content")
            cleared = (partial(replace, entries=kept), "Cleared the example.")
            st.button("Clear the example", on_click=edit, args=cleared)
if len(found) > ROWS_A_PAGE:
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = st.text_input(
            "Find a portfolio", placeholder="Find a portfolio", label_visibility="collapsed"
        )
        found = [s for s in found if wanted.strip().casefold() in s.entry.name.casefold()]
        pages = max(1, math.ceil(len(found) / ROWS_A_PAGE))
        page = st.pagination(pages, key=f"monitor_page_{pages}", persist_state="session")
    found = found[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]
    if not found:
        st.caption("No portfolio has that in its name.")
for status in found:
    with show.boundary():
        rows.draw(status)
source = f"Loaded at {board().loaded_at:%H:%M} UTC."
if desk:
    source = "These are the figures as last recorded, and all who may enter share them."
st.caption(
    "Click a name to open it. **Used** is the VaR over its limit: above 100% is a breach, and from "
    f"{percent(NEAR_SHARE, 0)} it is near. **Change** is that of the VaR. A **violation** is a "
    "loss beyond the VaR that was forecast for it, and the **traffic light** counts them. The "
    f"dashed line is the limit. {source}"
)
