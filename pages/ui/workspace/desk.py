"""The team's desk, where the server keeps one. Only the server's environment can name it."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import streamlit as st

from pages.ui.text import escape
from varcore.desk.database import Database
from varcore.desk.roster import Roster, Watched
from varcore.desk.running import Recorded, Run
from varcore.locations import DESK_VARIABLE
from varcore.parallel import Progress
from varcore.workspace.workspace import Workspace

_opened = cache(Database)


def shared_desk() -> Database | None:
    return _opened(path) if (path := os.environ.get(DESK_VARIABLE)) else None


def author() -> str:
    """Empty without a login."""
    user = st.user
    return str(user.get("name") or user.get("email") or "") if user.get("is_logged_in") else ""


def apply(database: Database, before: Workspace, after: Workspace) -> None:
    with database.writing() as db:
        Roster(db, author()).edit(before.entries, after.entries)


def run(plan: Run, wanted: Callable[[Watched], bool] = lambda _: True) -> list[Recorded]:
    with _progress() as progress:
        return plan.of_desk(progress, wanted)


@contextmanager
def _progress() -> Iterator[Progress]:
    slot, script = st.empty(), threading.current_thread()

    def watch(share: float, step: str) -> None:
        if threading.current_thread() is script:
            slot.progress(min(max(float(share), 0.0), 1.0), f"Recording: {escape(step)}")

    yield watch
    slot.empty()
