"""The visitor's workspace. Every change is whole or not at all, and the last can be undone."""

import datetime
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial

import streamlit as st

from pages.ui.compute import cached
from pages.ui.workspace.view import show_case, shown_case, source_for, whole_view
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.data.prices import Prices
from varcore.data.source import load_source
from varcore.errors import InputError
from varcore.monitoring.status import Snapshot, Status, by_urgency
from varcore.portfolio.portfolio import Portfolio
from varcore.workspace.entries import Entry
from varcore.workspace.standing import Standing
from varcore.workspace.workspace import EXAMPLE_PATH, Workspace

PAGE = "page"


@dataclass(frozen=True)
class Outcome:
    text: str
    place: str  # where it is shown
    before: Workspace | None  # what Undo restores; None after a refusal


@dataclass
class Board:
    workspace: Workspace  # without a view: that is the session itself
    opened: str | None = None
    outcome: Outcome | None = None
    set_aside: Case | None = None  # what the other pages had before a portfolio was opened
    # A refusal is kept too, so that a redraw does not ask a provider again.
    subjects: dict[Case, Prices | Portfolio | InputError] = field(default_factory=dict)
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
        st.session_state["board"] = Board(example())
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


def open_entry(entry: Entry) -> None:
    state = board()
    # Going from one watched portfolio to the next keeps the way back to the visitor's own.
    if state.set_aside is None or opened_entry() is None:
        state.set_aside = whole_view()[0]
    done = f"The other pages now show {entry.name}, in place of what they had."
    state.outcome = Outcome(done, PAGE, replace(state.workspace, view=state.set_aside))
    show_case(entry.case)
    state.opened = entry.name


def bring_back() -> None:
    own = board().set_aside
    change(partial(replace, view=own), "The other pages show what they had before.")


def undo() -> None:
    state = board()
    if state.outcome and state.outcome.before:
        _adopt(state.outcome.before)
    state.outcome = None


def refresh() -> None:
    state = board()
    state.subjects, state.refreshing, state.loaded_at = {}, True, _now()


def refresh_is_due(minutes: int) -> bool:
    return _now() - board().loaded_at >= datetime.timedelta(minutes=minutes)


def opened_entry() -> Entry | None:
    """The watched portfolio that the other pages show, if they still do."""
    state = board()
    entry = next((e for e in state.workspace.entries if e.name == state.opened), None)
    with suppress(InputError):  # a half-filled table is no watched portfolio
        if entry and _same_subject(entry.case, shown_case()):
            return entry
    return None


def statuses() -> list[Status]:
    state = board()
    entries = state.workspace.entries
    load = cache(partial(load_source, refresh=state.refreshing))

    def subject(case: Case) -> Prices | Portfolio:
        if case not in state.subjects:
            try:
                state.subjects[case] = load_subject(case, state.refreshing, load)
            except InputError as error:
                state.subjects[case] = InputError(str(error))
        if isinstance(known := state.subjects[case], InputError):
            raise InputError(str(known))
        return known

    def snapshot(job: Job) -> Snapshot:
        return cached(("snapshot", *job.key), partial(Snapshot.of, job))

    with st.spinner("Measuring the portfolios", show_time=True), st.container(gap=None):
        found = [
            Status.of(entry, partial(subject, entry.case), snapshot, Standing.of)
            for entry in entries
        ]
    in_use = {entry.case for entry in entries}
    state.subjects = {case: known for case, known in state.subjects.items() if case in in_use}
    state.refreshing = False
    return by_urgency(found)


def _adopt(workspace: Workspace) -> None:
    state, view = board(), workspace.view
    state.workspace = replace(workspace, view=None)
    if view is not None:
        show_case(view)
        state.set_aside = None
        matches = (entry.name for entry in workspace.entries if _same_subject(entry.case, view))
        state.opened = next(matches, None)


def _same_subject(watched: Case, shown: Case) -> bool:
    if (watched.portfolio, source_for(watched)) != (shown.portfolio, source_for(shown)):
        return False
    if watched.portfolio:
        return (watched.holdings, watched.curve) == (shown.holdings, shown.curve)
    return watched.asset in (None, shown.asset)


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)
