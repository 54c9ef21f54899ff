"""The sidebar that all pages share. It shows only what the open page uses."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose, current_case
from pages.ui.controls import bound
from pages.ui.method_picker import edit_options, pick_method, show_method_fault
from pages.ui.source_picker import own_prices_box, source_picker
from pages.ui.sources import write_link
from pages.ui.subject_picker import asset_job, pick_subject
from pages.ui.url import keep_in_url
from pages.ui.workspace.hooks import workspace_box
from varcore.cases.case import EXPANDING, Case
from varcore.cases.job import Job
from varcore.cases.links import link_of
from varcore.errors import InputError
from varcore.limits import MAX_HORIZON, MAX_POSITION, MAX_ROWS, MIN_POSITION
from varcore.presentation.formats import level_text, period_name

LEVELS = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)

_KINDS = {"": "It was loaded", "levels": "Levels, by differences", "yields": "A yield, in percent"}
_MODEL = {"method", "level", "horizon", "window"}
_ALL = {"data", "subject", "position", "test_size", "refit_every", *_MODEL}
# By a page's title, or Learn's section. A page that is not listed has everything.
_USES: dict[str, set[str]] = {
    "Data": {"data", "asset"},
    "Model": _ALL - {"refit_every"},
    "Compare": _ALL - {"position"},
    "Portfolio": {"own prices", *_MODEL},
    "Monitor": set(),
    "lesson": set(),
    "card": {"method"},
    "study": {"data"},
}


def uses_of(page: str) -> set[str]:
    if page == "Learn":
        linked = (section for section in ("lesson", "card", "study") if section in st.query_params)
        page = next(linked, st.session_state.get("learn_section", "lesson"))
    return _USES.get(page, _ALL)


def draw_sidebar(uses: set[str]) -> tuple[Job, InputError | None]:
    """With why the portfolio cannot be measured, if that was asked for. The job is then an
    asset's, which serves the controls and is not for showing."""
    case, fault = current_case(), None
    keep_in_url(**link_of(case))
    # Containers keep each widget in its place when a message above it comes or goes.
    with st.container():
        if "own prices" in uses or ("subject" in uses and case.portfolio):
            own_prices_box()
        elif "data" in uses:
            source_picker()
        write_link()
    with st.container():
        if "subject" in uses:
            job, fault = pick_subject(case)
            # The side matters even where the size does not.
            if job.moves:
                _size_of_differences(case, job)
            elif not case.portfolio and ("position" in uses or job.short):
                _position(case, job.currency)
        else:
            job = asset_job(case, pick="asset" in uses)
    if "method" in uses:
        with st.container(gap="xsmall"):
            pick_method(job, of_portfolio="own prices" in uses or fault is not None)
    if "level" in uses:
        _measure(case, job)
    if "method" in uses and (box := show.lazy_expander("Method options", "options_box")):
        with box:
            with st.container():
                show_method_fault()
            edit_options(job.method)
    title = "Window and backtest" if "test_size" in uses else "Window"
    if "window" in uses and (box := show.lazy_expander(title, "window_box")):
        with box:
            _rolling(case, job, uses)
    workspace_box()
    return job, fault


def _measure(case: Case, job: Job) -> None:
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


def _size_of_differences(case: Case, job: Job) -> None:
    if job.moves == "yields":
        _position(case, job.currency)
        name, label, most, usual = "duration", "Duration (years)", 100.0, "A par bond's"
        help = "The percent of the position that is lost when the yield rises by one point."
    else:
        name, label, most, usual = "quantity", "Quantity", MAX_POSITION, "1"
        help = "What each change of the series is multiplied by. With a minus sign, it is short."
    chosen = bound(name, getattr(case, name), lambda size: choose(**{name: size or None}))
    st.number_input(label, -most, most, None, 1.0, "%g", help=help, placeholder=usual, **chosen)


def _kind_of_series(case: Case) -> None:
    st.selectbox(
        "Measure the series as",
        list(_KINDS),
        format_func=_KINDS.__getitem__,
        help="A price moves by ratios. A spread, a yield, or a price that can be zero or negative "
        "moves by differences.",
        **bound("moves", case.moves or "", lambda kind: choose(moves=kind or None)),
    )


def _resize(before: float, position: float) -> None:
    """Nothing held has no risk, so a step that lands on zero goes on to the other side."""
    choose(position=position if abs(position) >= MIN_POSITION else -before)


def _rolling(case: Case, job: Job, uses: set[str]) -> None:
    expanding = case.window == EXPANDING
    automatic = f"Automatic: {job.window:,}" if job.window and "subject" in uses else "Automatic"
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
        placeholder=automatic if job.window else "All",
        help="How many past returns each forecast uses. Leave it empty to suit the data.",
        **bound("window", None if expanding else case.window, lambda size: choose(window=size)),
    )
    if "subject" in uses and not case.portfolio and job.moves != "pnl":
        _kind_of_series(case)
    if "test_size" in uses:
        st.number_input(
            "Test size (forecasts)",
            min_value=1,
            max_value=MAX_ROWS,
            step=250,
            help="How many of the latest forecasts are set against what happened.",
            **_bound_choice("test_size", case),
        )
    if "refit_every" in uses:
        st.number_input(
            f"Refit every ({period_name(job.frequency)}s)",
            min_value=1,
            max_value=MAX_ROWS,
            help="How often the parameters are estimated again.",
            **_bound_choice("refit_every", case),
        )


def _bound_choice(name: str, case: Case) -> dict[str, Any]:
    return bound(name, getattr(case, name), lambda value: choose(**{name: value}))
