"""One click out of a refusal that the sidebar's method or window caused."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose, current_case
from varcore.cases.case import DASHBOARD_METHOD
from varcore.cases.job import Job
from varcore.cases.windows import suitable_window
from varcore.errors import InputError
from varcore.methods.normal import Normal


@contextmanager
def with_remedy(job: Job | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        show.refusal(error)
        if job and (remedy := _remedy(error, job)):
            st.button(remedy[0], type="primary", on_click=choose, kwargs=remedy[1])


def _remedy(error: InputError, job: Job) -> tuple[str, dict[str, Any]] | None:
    if error.option == "method" and job.unavailable(job.method):
        return "Use the default method", {"method": DASHBOARD_METHOD}
    if error.option == "test_size" and error.choices:
        return f"Test the last {error.choices[0]:,} forecasts", {"test_size": error.choices[0]}
    if error.option != "window":
        return None
    returns, horizon, simplest = job.returns, job.case.horizon, Normal()
    if window := suitable_window(returns, horizon, job.shortest_window):
        automatic = current_case().window is None
        return None if automatic else (f"Use a window of {window:,} returns", {"window": None})
    if suitable_window(returns, horizon, simplest.shortest_window(horizon, job.case.level)):
        label = "Use the normal method, which needs less history"
        return label, {"method": simplest, "window": None}
    return None
