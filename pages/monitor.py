"""Monitor: every portfolio against its limit, breaches first."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.frame import begin
from pages.ui.text import escape
from pages.ui.workspace import rows, toolbar
from pages.ui.workspace.board import board, change, example, statuses
from varcore.monitoring.wording import stale_sentence, summary_sentence
from varcore.presentation.formats import percent
from varcore.workspace.standing import BREACH, ERROR, NEAR, NEAR_SHARE, UNLIMITED

begin("Monitor")
toolbar.draw()
workspace = board().workspace
if not workspace.entries:
    st.info("Nothing is watched yet. Add a portfolio, or open a workspace.", icon=":material/info:")
    st.button(
        "Show the example", on_click=change, args=(lambda _: example(), "This is an example.")
    )
    st.stop()

summary = st.container(gap="xsmall")
found = statuses()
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
    is_example = workspace == example()
    if stale := stale_sentence(found):
        remedy = (
            "This example runs on samples, which end there; tickers stay current."
            if is_example
            else "Refresh updates tickers, but not samples or uploads."
        )
        st.markdown(f":orange[:material/schedule:] {escape(stale)} {remedy}")
for status in found:
    with show.boundary():
        rows.draw(status)
st.caption(
    "Click a name to open it. **Used** is the VaR over its limit: above 100% is a breach, and from "
    f"{percent(NEAR_SHARE, 0)} it is near. **Change** is that of the VaR. A **violation** is a "
    "loss beyond the VaR that was forecast for it, and the **traffic light** counts them. The "
    f"dashed line is the limit. Loaded at {board().loaded_at:%H:%M} UTC."
)
own = tuple(entry for entry in workspace.entries if entry not in example().entries)
if own != workspace.entries:
    cleared = partial(replace, entries=own)
    st.button("Clear the example", on_click=change, args=(cleared, "Cleared the example."))
