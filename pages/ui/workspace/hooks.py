"""What the sidebar shows of the workspace.

Each imports the rest only when needed, since this module is on the way to the first chart.
"""

from typing import TYPE_CHECKING

import streamlit as st

from pages.ui import show

if TYPE_CHECKING:
    from varcore.workspace.entries import Entry


def workspace_box() -> None:
    if box := show.lazy_expander("Workspace", "workspace_box"):
        from pages.ui.workspace import files

        with box, show.boundary():
            st.caption("One file with your data, portfolios, settings and limits.")
            files.save_button("sidebar")
            files.open_box("sidebar")
            files.outcome("sidebar")


def watched_entry() -> "Entry | None":
    """The portfolio that was opened from the Monitor, until it is edited."""
    if "board" not in st.session_state:
        return None
    from pages.ui.workspace.board import opened_entry

    return opened_entry()


def watched_name() -> str:
    entry = watched_entry()
    return entry.name if entry else ""
