"""Saving and opening the workspace, and the message that follows any change to it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.text import escape
from pages.ui.workspace.board import board, edit, undo, watched
from pages.ui.workspace.desk import shared_desk
from pages.ui.workspace.view import whole_view
from varcore.workspace.archive import surely_fits
from varcore.workspace.workspace import Workspace, as_bytes, from_bytes, joined


def save_button(place: str) -> None:
    view, left_out = whole_view()
    workspace = replace(watched(), view=view)
    # A download that is built on the click has nowhere to show a refusal.
    deferred = surely_fits(workspace.entries, view)
    st.download_button(
        "Save the workspace",
        partial(as_bytes, workspace) if deferred else as_bytes(workspace),
        "varcore-workspace.zip",
        "application/zip",
        key=f"save_{place}",
        on_click="ignore",
        icon=":material/save:",
        help="A zip of readable TOML and your uploads. `varcore monitor` reads it too.",
    )
    if left_out:
        st.warning(escape(left_out), icon=":material/warning:")


def open_box(place: str) -> None:
    state = board()
    key = f"open_{place}_{state.uploads_taken}"

    def take() -> None:
        if file := st.session_state.get(key):
            state.uploads_taken += 1
            edit(partial(_opened, file.getvalue(), file.name), f"Opened {file.name}.", place)

    with st.container(key=f"open_workspace_{place}"):
        st.file_uploader("Open a workspace", key=key, on_change=take)


def _opened(content: bytes, name: str, held: Workspace) -> Workspace:
    """One visitor's file must not clear the team's desk."""
    opened = from_bytes(content, name)
    return joined(held, opened) if shared_desk() else opened


def outcome(place: str) -> None:
    state = board()
    if state.outcome is None or state.outcome.place != place:
        return
    text = escape(state.outcome.text)
    if state.outcome.before is None:
        st.error(f"{text} Nothing was changed.", icon=":material/error:")
        st.button("Dismiss", f"dismiss_{place}", on_click=undo)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(text, width="content")
        st.button("Undo", f"undo_{place}", on_click=undo, type="tertiary", icon=":material/undo:")
