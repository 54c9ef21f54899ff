"""The Monitor's rows: read from the desk, or computed where the server keeps none."""

from functools import cache, partial

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.workspace.board import board
from pages.ui.workspace.desk import run, shared_desk
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.data.prices import Prices
from varcore.data.source import load_source
from varcore.desk.database import Database
from varcore.desk.running import Run
from varcore.errors import InputError
from varcore.monitoring.checking import as_recorded
from varcore.monitoring.status import Snapshot, Status, by_urgency
from varcore.portfolio.portfolio import Portfolio
from varcore.workspace.entries import Entry
from varcore.workspace.standing import Standing


def statuses() -> list[Status]:
    desk = shared_desk()
    return _computed() if desk is None else _recorded(desk)


def snapshot(job: Job) -> Snapshot:
    return cached(("snapshot", *job.key), partial(Snapshot.of, job))


def _recorded(desk: Database) -> list[Status]:
    """Only an edited portfolio is measured, or all on Refresh."""
    state = board()
    recall = as_recorded(desk)
    if state.refreshing or recall.pending:
        everything, state.refreshing = state.refreshing, False
        with show.boundary():  # a read-only desk can still be looked at
            plan = Run(desk, refresh=everything, read_files=everything)
            run(plan, lambda one: everything or one.pending)
        recall = as_recorded(desk)
    state.seen = recall.workspace
    return list(recall.statuses)


def _computed() -> list[Status]:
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

    def standing(entry: Entry, job: Job, var: float, es: float) -> Standing:
        if not entry.mandate.benchmark:
            return Standing.of(entry, job, var, es)
        key = (entry.case, entry.mandate, entry.limit)
        if key not in state.standings:
            state.standings[key] = Standing.of(entry, job, var, es, load, state.refreshing)
        return state.standings[key]

    with st.spinner("Measuring the portfolios", show_time=True), st.container(gap=None):
        found = [
            Status.of(entry, partial(subject, entry.case), snapshot, standing) for entry in entries
        ]
    in_use = {entry.case for entry in entries}
    state.subjects = {case: known for case, known in state.subjects.items() if case in in_use}
    state.standings = {key: known for key, known in state.standings.items() if key[0] in in_use}
    state.refreshing = False
    return by_urgency(found)
