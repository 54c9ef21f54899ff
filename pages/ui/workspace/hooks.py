"""What the sidebar and the Risk page show of the workspace.

Each imports the rest only when needed, since this module is on the way to the first chart.
"""

from dataclasses import replace

import streamlit as st

from pages.ui import show
from pages.ui.settings import Holding, Settings
from varcore.presentation.outlook import Outlook
from varcore.validation.results import Backtest

BOARD_KEY = "board"


def workspace_box() -> None:
    box = st.expander("Workspace", key="workspace_box", on_change="rerun")
    if box.open:
        from pages.ui.workspace import files

        with box, show.boundary():
            st.caption("One file with your data, portfolios, settings and limits.")
            files.save_button("sidebar")
            files.open_box("sidebar")
            files.outcome("sidebar")


def with_watched_name(holding: Holding) -> Holding:
    """A portfolio that was opened from the Monitor keeps its name until it is edited."""
    if holding.prices is not None or BOARD_KEY not in st.session_state:
        return holding
    from pages.ui.workspace.board import opened_entry

    entry = opened_entry()
    return holding if entry is None else replace(holding, name=entry.name)


def report_buttons(outlook: Outlook, run: Backtest, settings: Settings) -> None:
    from pages.ui.workspace.reports import download_buttons

    download_buttons(outlook, run, settings)
