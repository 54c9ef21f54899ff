"""The session's work as small workspaces, and back.

It is kept in parts, so that a redraw writes only what changed, and a tab only what was changed in
it. Whatever a workspace learns to hold is kept without more code here.
"""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from pages.ui.choices import choose, current_case
from pages.ui.portfolio.draft import current_curve, current_holdings, draft, restore_book
from pages.ui.portfolio.sheets import Sheet
from pages.ui.sources import (
    LINK_PARAMETERS,
    awaited_source,
    current_source,
    last_upload,
    restore_sources,
)
from pages.ui.url import url_value
from pages.ui.workspace.board import board, example
from varcore.cases.case import Case
from varcore.cases.links import PARAMETERS
from varcore.errors import InputError
from varcore.portfolio.example import EXAMPLE
from varcore.workspace.workspace import Workspace

VIEW = "view"  # the sidebar, which is no work by itself
_UPLOAD, _BOOK, _ASIDE = "upload", "book", "aside"
# All tabs share these: a mark that the example was changed, and a part per portfolio.
_WATCHED = "watched:"
_HELD_ELSEWHERE = ("source", "holdings", "curve", "fault")


def current_parts() -> dict[str, Workspace]:
    views = {VIEW: replace(current_case(), source=awaited_source() or current_source())}
    if upload := last_upload():
        views[_UPLOAD] = Case(source=upload)
    if "draft" in st.session_state and (book := _book()):
        views[_BOOK] = book
    if "board" in st.session_state and (aside := board().set_aside):
        views[_ASIDE] = aside
    parts = {name: Workspace(view=view) for name, view in views.items()}
    if "board" in st.session_state and board().workspace != example():
        parts[_WATCHED] = Workspace()
        parts |= {_WATCHED + e.name: Workspace((e,)) for e in board().workspace.entries}
    return parts


def restore_parts(parts: dict[str, Workspace]) -> None:
    view, upload, book, aside = (
        parts.get(name, Workspace()).view for name in (VIEW, _UPLOAD, _BOOK, _ASIDE)
    )
    linked = any(url_value(name) is not None for name in (*PARAMETERS, *LINK_PARAMETERS))
    restore_sources(view and view.source, upload and upload.source, linked)
    if view and not linked:
        names = (entry.name for entry in fields(Case) if entry.name not in _HELD_ELSEWHERE)
        choose(**{name: getattr(view, name) for name in names})
    if book and book.holdings:
        restore_book(book.holdings, book.curve)
    if watched := [part for name, part in parts.items() if name.startswith(_WATCHED)]:
        board().workspace = Workspace(tuple(entry for part in watched for entry in part.entries))
    if aside:
        state = board()
        state.set_aside = aside
        if book:
            cases = ((entry.name, entry.case.holdings) for entry in state.workspace.entries)
            state.opened = next((name for name, held in cases if held == book.holdings), None)


def _book() -> Case | None:
    """None for the example. While a row is half filled, the last whole table stands."""
    typed: list[Any] = [
        list(value.rows) if isinstance(value, Sheet) else value
        for name, value in vars(draft()).items()
        if name != "built"
    ]
    before, book = st.session_state.get("kept_book", (None, None))
    if typed != before:
        with suppress(InputError):
            holdings, curve = current_holdings(), current_curve()
            own = (holdings, curve) != (EXAMPLE, None)
            book = Case(holdings=holdings, curve=curve, portfolio=True) if own else None
        st.session_state["kept_book"] = typed, book
    return book
