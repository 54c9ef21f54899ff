"""Copy as code: what gives the page's figures outside the dashboard."""

from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.text import escape
from pages.ui.workspace.view import asset_case, portfolio_case
from varcore.cases.job import Job
from varcore.data.wording import listed
from varcore.presentation.code import ENTRY, WORKSPACE, Code
from varcore.workspace.entries import Entry
from varcore.workspace.workspace import Workspace, as_bytes


@st.dialog("Copy as code", width="medium")
def draw(job: Job) -> None:
    with show.boundary():
        _draw(job)


def _draw(job: Job) -> None:
    code = Code.of(job, portfolio_case() if job.prices is None else asset_case())
    if code.stored:
        st.download_button(
            f"First save {WORKSPACE}",
            partial(as_bytes, Workspace((Entry(ENTRY, code.stored),))),
            WORKSPACE,
            "application/zip",
            on_click="ignore",
            icon=":material/download:",
        )
        st.caption("It holds the data and any positions. Run the code in the folder that it is in.")
    elif code.files:
        st.caption(escape(f"Run the code in the folder that holds {listed(code.files)}."))
    st.code(code.command, "bash", wrap_lines=True)
    st.code(code.python, "python", wrap_lines=True)
    st.caption("Every setting is spelled out, since the dashboard's defaults are not the same.")
