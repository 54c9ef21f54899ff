"""The session's work as small workspaces, and back.

It is kept in parts, so that a redraw writes only what changed, and a tab only what was changed in
it. Whatever a workspace learns to hold is kept without more code here.
"""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from pages.ui.choices import choose, current_case
from pages.ui.portfolio.draft import (
    current_curve,
    current_holdings,
    draft,
    restore_book,
    typed_holdings,
)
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
from varcore.workspace.entries import Entry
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
    parts = {name: Workspace(view=view) for name, view in views.items()}
    if "board" not in st.session_state:
        return parts
    state = board()
    if state.set_aside:
        # With the watched portfolio that took its place.
        opened = [Entry(state.opened, state.opened_as)] if state.opened and state.opened_as else []
        parts[_ASIDE] = Workspace(tuple(opened), state.set_aside)
    if state.workspace != example():
        parts[_WATCHED] = Workspace()
        parts |= {_WATCHED + entry.name: Workspace((entry,)) for entry in state.workspace.entries}
    return parts


def restore_parts(parts: dict[str, Workspace]) -> None:
    view, upload, book = (parts.get(name, Workspace()).view for name in (VIEW, _UPLOAD, _BOOK))
    linked = any(url_value(name) is not None for name in (*PARAMETERS, *LINK_PARAMETERS))
    restore_sources(view.source if view else None, upload.source if upload else None, linked)
    if view and not linked:
        names = (entry.name for entry in fields(Case) if entry.name not in _HELD_ELSEWHERE)
        choose(**{name: getattr(view, name) for name in names})
    if book and book.holdings:
        restore_book(book.holdings, book.curve)
    if watched := [part for name, part in parts.items() if name.startswith(_WATCHED)]:
        board().workspace = Workspace(tuple(entry for part in watched for entry in part.entries))
    if aside := parts.get(_ASIDE):
        state = board()
        state.set_aside = aside.view
        for entry in aside.entries:
            state.opened, state.opened_as = entry.name, entry.case


def _book() -> Case | None:
    """None for the example. While a row is half filled, the last whole table stands."""
    typed = _snapshot(vars(draft()))
    before, book = st.session_state.get("kept_book", (None, None))
    if typed != before:
        with suppress(InputError):
            holdings, curve = current_holdings(), current_curve()
            own = (typed_holdings(), curve) != (EXAMPLE, None)
            book = Case(holdings=holdings, curve=curve, portfolio=True) if own else None
        st.session_state["kept_book"] = typed, book
    return book


def _snapshot(value: Any) -> Any:
    """Later edits leave it as it is, and comparing two is far quicker than reading the tables."""
    if isinstance(value, dict):
        return {key: _snapshot(item) for key, item in value.items()}
    if isinstance(value, Sheet):
        return list(value.rows)
    return value.copy() if isinstance(value, list | set) else value
