"""Without a desk on the server, a portfolio's own page draws on one in the visitor's session."""

from functools import partial

import streamlit as st

from pages.ui.compute import cached
from pages.ui.workspace.board import board, example
from pages.ui.workspace.desk import apply, run
from varcore.desk.database import Database
from varcore.desk.example import example_desk, replayed_desk
from varcore.desk.running import Run
from varcore.workspace.entries import Entry
from varcore.workspace.workspace import Workspace


def desk_in_memory(entry: Entry) -> Database:
    """Edits on the same data become revisions, so they show why the VaR moved."""
    state, desks = board(), st.session_state.setdefault("desks_in_memory", {})
    for name in set(desks) - set(state.workspace.names):
        del desks[name]
    known, loaded_at, database = desks.get(entry.name, (None, None, None))
    if known is None or known.case.source != entry.case.source:
        if entry in example().entries:
            database = cached(("example desk", entry.name), partial(example_desk, entry)).copy()
        else:
            with st.spinner("Replaying the last year", show_time=True):
                database = replayed_desk(entry)
    elif (known, loaded_at) != (entry, state.loaded_at):
        apply(database, Workspace((known,)), Workspace((entry,)))
        desks[entry.name] = entry, None, database
        run(Run(database, read_files=False))
    desks[entry.name] = entry, state.loaded_at, database
    return database
