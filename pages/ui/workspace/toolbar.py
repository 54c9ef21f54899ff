"""The Monitor's controls: add, refresh, save and open."""

from dataclasses import replace

import streamlit as st

from pages.ui import show
from pages.ui.choices import current_case
from pages.ui.portfolio.draft import has_own_positions
from pages.ui.sources import current_prices
from pages.ui.workspace import files
from pages.ui.workspace.board import PAGE, board, bring_back, edit, refresh, refresh_is_due
from pages.ui.workspace.desk import shared_desk
from pages.ui.workspace.view import asset_case, portfolio_case
from varcore.data.wording import distinct_name
from varcore.workspace.entries import LONGEST_NAME, Entry
from varcore.workspace.mandate import MAX_LIMIT, MIN_LIMIT
from varcore.workspace.workspace import Workspace

_MINUTES = {0: "No timer", 1: "Every minute", 15: "Every 15 minutes", 60: "Every hour"}
_POLL_SECONDS = 10
_WHOLE = "\N{WORD JOINER}portfolio"  # no asset has this name


def draw() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        # A new key closes a popover, which would hide what came of it.
        with st.popover("Add", icon=":material/add:", key=f"adding_{board().additions_tried}"):
            _add_form()
        st.button(
            "Refresh",
            icon=":material/refresh:",
            on_click=refresh,
            help="Read the tickers and the positions files again, and record the figures."
            if shared_desk()
            else "Fetch every ticker again. Samples and uploads do not change.",
        )
        minutes = st.selectbox(
            "Refresh on a timer",
            _MINUTES,
            format_func=_MINUTES.__getitem__,
            label_visibility="collapsed",
            width=170,
            key="monitor_timer",
            persist_state="session",
        )
        st.space("stretch")
        with show.boundary():
            files.save_button(PAGE)
        with st.popover(
            "Open", icon=":material/folder_open:", key=f"opening_{board().uploads_taken}"
        ):
            files.open_box(PAGE)
    with st.container():
        files.outcome(PAGE)
        _way_back()
        if minutes:
            st.fragment(_tick, run_every=_POLL_SECONDS)(minutes)


def _way_back() -> None:
    """Undo reaches one change back, so after another the visitor's own positions need this."""
    state = board()
    undone = state.outcome.before if state.outcome else None
    if state.set_aside and not (undone and undone.view):
        label = "Bring back what the other pages had"
        st.button(label, on_click=bring_back, type="tertiary", icon=":material/history:")


def _tick(minutes: int) -> None:
    if refresh_is_due(minutes):
        refresh()
        st.rerun()


def _add_form() -> None:
    options = [_WHOLE, *current_prices().assets]
    shown = _WHOLE if current_case().portfolio or has_own_positions() else asset_case().asset
    with st.form("add_form", border=False, width=340):
        st.selectbox(
            "What to watch",
            options,
            options.index(shown or _WHOLE),
            format_func=lambda name: "The Portfolio page's positions" if name == _WHOLE else name,
            key=f"add_subject_{shown}",
        )
        st.text_input("Name", max_chars=LONGEST_NAME, key=_field("name"))
        st.number_input(
            "VaR limit, in money", MIN_LIMIT, MAX_LIMIT, None, format="%.2f", key=_field("limit")
        )
        st.caption("It keeps the method, level and horizon of the other pages.")
        if shared_desk():
            st.caption("All who may enter will see it, with any files that it uses.")
        st.form_submit_button("Add to the monitor", type="primary", on_click=_add, args=(shown,))


def _field(name: str) -> str:
    """An addition empties the form; a refusal keeps what was typed."""
    return f"add_{name}_{board().additions_made}"


def _add(shown: str) -> None:
    form = st.session_state
    chosen = form[f"add_subject_{shown}"]

    def added(workspace: Workspace) -> Workspace:
        case = portfolio_case() if chosen == _WHOLE else asset_case(chosen)
        usual = current_prices().title(case.asset) if case.asset else "Portfolio"
        name = form[_field("name")].strip() or distinct_name(usual[:70], workspace.names)
        entry = Entry(name, case, form[_field("limit")])
        return replace(workspace, entries=(*workspace.entries, entry))

    state = board()
    edit(added, "Added.")
    state.additions_tried += 1
    state.additions_made += bool(state.outcome and state.outcome.before)
