"""The watched portfolios: the visitor's own, or the desk's where the server keeps one. Every change
is whole or not at all, and the last can be undone."""

import datetime
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial

import streamlit as st

from pages.ui.url import keep_in_url, url_value
from pages.ui.workspace.desk import apply, shared_desk
from pages.ui.workspace.view import show_case, shown_case, source_for, whole_view
from varcore.cases.case import Case
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.monitoring.checking import as_recorded
from varcore.monitoring.status import Status
from varcore.portfolio.portfolio import Portfolio
from varcore.workspace.entries import Entry
from varcore.workspace.mandate import Mandate
from varcore.workspace.standing import Standing
from varcore.workspace.workspace import EXAMPLE_PATH, Workspace, with_changed

PAGE = "page"
_RECORD = "record"  # the link's parameter


@dataclass(frozen=True)
class Outcome:
    text: str
    place: str  # where it is shown
    before: Workspace | None  # what Undo restores; None after a refusal
    after: Workspace | None = None  # of a change to the desk


@dataclass
class Board:
    workspace: Workspace  # without a view: that is the session itself
    opened: str | None = None
    opened_as: Case | None = None  # what its edits on the other pages started from
    seen: Workspace | None = None  # the desk's portfolios as last drawn, which edits start from
    record: str | None = None  # the portfolio whose own page is open
    outcome: Outcome | None = None
    set_aside: Case | None = None  # what the other pages had before a portfolio was opened
    # A refusal is kept too, so that a redraw does not ask a provider again.
    subjects: dict[Case, Prices | Portfolio | InputError] = field(default_factory=dict)
    standings: dict[tuple[Case, Mandate, float | None], Standing] = field(default_factory=dict)
    refreshing: bool = False
    loaded_at: datetime.datetime = field(default_factory=lambda: _now())
    uploads_taken: int = 0
    additions_tried: int = 0
    additions_made: int = 0


@cache
def example() -> Workspace:
    return Workspace.load(EXAMPLE_PATH)


def board() -> Board:
    if "board" not in st.session_state:
        st.session_state["board"] = Board(example(), record=url_value(_RECORD))
    return st.session_state["board"]


def change(make: Callable[[Workspace], Workspace], done: str, place: str = PAGE) -> None:
    """For callbacks. A new workspace that has a view replaces what the other pages show."""
    state = board()
    try:
        changed = make(state.workspace)
    except InputError as error:
        state.outcome = Outcome(str(error), place, None)
        return
    view = None if changed.view is None else whole_view()[0]
    state.outcome = Outcome(done, place, replace(state.workspace, view=view))
    _adopt(changed)


def watched() -> Workspace:
    state = board()
    if (desk := shared_desk()) is None:
        return state.workspace
    state.seen = state.seen or as_recorded(desk).workspace
    return state.seen


def edit(
    make: Callable[[Workspace], Workspace],
    done: str,
    place: str = PAGE,
    before: Workspace | None = None,
) -> None:
    """A `change` of the watched portfolios. On a desk it is set against what the visitor saw, or
    `before`, so that it cannot undo a colleague's unseen."""
    state = board()
    try:
        if (desk := shared_desk()) is None:
            return change(make, done, place)
        before = before or watched()
        after = make(before)
        apply(desk, before, after)
    except InputError as error:
        state.outcome = Outcome(str(error), place, None)
        return None
    view = None if after.view is None else whole_view()[0]
    state.outcome, state.seen = Outcome(done, place, replace(before, view=view), after), None
    return _show(after)


def replace_with_shown(name: str) -> None:
    state, before = board(), watched()
    if state.opened == name and state.opened_as:
        before = with_changed(before, name, partial(replace, case=state.opened_as))

    def replaced(held: Workspace) -> Workspace:
        return with_changed(held, name, lambda old: replace(old, case=shown_case(), notes=()))

    edit(replaced, f"{name} now has the data and settings that Risk shows.", before=before)
    if state.opened == name and state.outcome and state.outcome.before:
        state.opened_as = shown_case()


def show_record(name: str | None) -> None:
    board().record = name


def record_shown(found: Sequence[Status]) -> Status | None:
    status = next((one for one in found if one.entry.name == board().record), None)
    keep_in_url(**({_RECORD: status.entry.name} if status else dict.fromkeys((_RECORD, "tab"))))
    return status


def open_entry(entry: Entry) -> None:
    state = board()
    # Going from one watched portfolio to the next keeps the way back to the visitor's own.
    if state.set_aside is None or opened_entry() is None:
        state.set_aside = whole_view()[0]
    done = f"The other pages now show {entry.name}, in place of what they had."
    state.outcome = Outcome(done, PAGE, replace(state.workspace, view=state.set_aside))
    show_case(entry.case)
    state.opened, state.opened_as = entry.name, entry.case


def bring_back() -> None:
    own = board().set_aside
    change(partial(replace, view=own), "The other pages show what they had before.")


def undo() -> None:
    state = board()
    outcome, state.outcome = state.outcome, None
    if outcome is None or outcome.before is None:
        return
    if outcome.after is None:
        _adopt(outcome.before)
        return
    earlier = outcome.before
    edit(lambda _: earlier, "", outcome.place, replace(outcome.after, view=None))
    if state.outcome and state.outcome.before:
        state.outcome = None


def refresh() -> None:
    state = board()
    state.subjects, state.standings, state.refreshing, state.loaded_at = {}, {}, True, _now()


def refresh_is_due(minutes: int) -> bool:
    return _now() - board().loaded_at >= datetime.timedelta(minutes=minutes)


def opened_entry() -> Entry | None:
    """The watched portfolio that the other pages show, if they still do."""
    state = board()
    entry = (
        next((e for e in watched().entries if e.name == state.opened), None)
        if state.opened
        else None
    )
    with suppress(InputError):  # a half-filled table is no watched portfolio
        if entry and _same_subject(entry.case, shown_case()):
            return entry
    return None


def _adopt(workspace: Workspace) -> None:
    board().workspace = replace(workspace, view=None)
    _show(workspace)


def _show(workspace: Workspace) -> None:
    state, view = board(), workspace.view
    if view is not None:
        show_case(view)
        state.set_aside = None
        matches = (entry.name for entry in workspace.entries if _same_subject(entry.case, view))
        state.opened, state.opened_as = next(matches, None), None


def _same_subject(watched: Case, shown: Case) -> bool:
    if (watched.portfolio, source_for(watched)) != (shown.portfolio, source_for(shown)):
        return False
    if watched.portfolio:
        return (watched.holdings, watched.curve) == (shown.holdings, shown.curve)
    return watched.asset in (None, shown.asset)


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)
