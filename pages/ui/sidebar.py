"""The sidebar that all pages share."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui.choices import choose, current_case
from pages.ui.controls import bound
from pages.ui.method_picker import edit_options, pick_method, show_method_fault
from pages.ui.sources import source_picker
from pages.ui.subject_picker import pick_subject
from pages.ui.url import keep_back_button_working, keep_in_url
from pages.ui.workspace.hooks import workspace_box
from varcore.cases.case import EXPANDING, Case
from varcore.cases.job import Job
from varcore.cases.links import link_of
from varcore.limits import MAX_HORIZON, MAX_POSITION, MAX_ROWS, MIN_POSITION
from varcore.presentation.formats import level_text, period_name

LEVELS = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)


def draw_sidebar() -> Job:
    case = current_case()
    keep_in_url(**link_of(case))
    # Containers keep each widget in its place when a message above it comes or goes.
    with st.container():
        source_picker()
    with st.container():
        job = pick_subject(case)
        if job.prices is not None:
            _position(case, job.currency)
    with st.container(gap="xsmall"):
        pick_method(job)
    st.select_slider(
        "Level",
        sorted({*LEVELS, case.level}),
        format_func=level_text,
        help="At 99%, the loss should pass the VaR one time in a hundred.",
        **_bound_choice("level", case),
    )
    st.number_input(
        f"Horizon ({period_name(job.frequency)}s)",
        min_value=1,
        max_value=MAX_HORIZON,
        help="How long the position is held.",
        **_bound_choice("horizon", case),
    )
    with st.expander("Method options"):
        with st.container():
            show_method_fault()
        edit_options(job.method)
    with st.expander("Window and backtest"):
        _rolling(case, job)
    workspace_box()
    keep_back_button_working()
    return job


def _position(case: Case, currency: str) -> None:
    st.number_input(
        f"Position ({currency})" if currency else "Position",
        min_value=-MAX_POSITION,
        max_value=MAX_POSITION,
        step=100_000.0,
        format="%.0f" if case.position.is_integer() else "%.2f",
        help="The money held in the asset. With a minus sign, the position is short.",
        **bound("position", case.position, partial(_resize, case.position)),
    )


def _resize(before: float, position: float) -> None:
    """Nothing held has no risk, so a step that lands on zero goes on to the other side."""
    choose(position=position if abs(position) >= MIN_POSITION else -before)


def _rolling(case: Case, job: Job) -> None:
    expanding = case.window == EXPANDING
    st.toggle(
        "Expanding window",
        help="Estimate each forecast on all the returns before it.",
        **bound("expanding", expanding, lambda on: choose(window=EXPANDING if on else None)),
    )
    st.number_input(
        "Window (returns)",
        min_value=1,
        max_value=MAX_ROWS,
        value=None,
        step=250,
        disabled=expanding,
        placeholder=f"Automatic: {job.window:,}" if job.window else "All",
        help="How many past returns each forecast uses. Leave it empty to suit the data.",
        **bound("window", None if expanding else case.window, lambda size: choose(window=size)),
    )
    st.number_input(
        "Test size (forecasts)",
        min_value=1,
        max_value=MAX_ROWS,
        step=250,
        help="How many of the latest forecasts are set against what happened.",
        **_bound_choice("test_size", case),
    )
    st.number_input(
        f"Refit every ({period_name(job.frequency)}s)",
        min_value=1,
        max_value=MAX_ROWS,
        help="How often the parameters are estimated again.",
        **_bound_choice("refit_every", case),
    )


def _bound_choice(name: str, case: Case) -> dict[str, Any]:
    return bound(name, getattr(case, name), lambda value: choose(**{name: value}))
