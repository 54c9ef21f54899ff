"""The sidebar's method and its options, generated from the registry."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose, current_case
from pages.ui.controls import bound
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.errors import InputError
from varcore.methods.base import Method
from varcore.methods.naming import method_name, option_words
from varcore.methods.options import Option
from varcore.methods.registry import DEFAULT_METHOD, METHODS, parse_method


def pick_method(job: Job, of_portfolio: bool = False) -> None:
    def obstacle(method: Method) -> str | None:
        return method.unavailable(None) if of_portfolio else job.unavailable(method)

    method = job.method
    marks = {name: " (unavailable)" if obstacle(kind()) else "" for name, kind in METHODS.items()}
    st.selectbox(
        "Method",
        list(METHODS),
        format_func=lambda name: METHODS[name].title + marks[name],
        help=escape(method.card.use),
        **bound("method", method.name, _switch, marks[method.name]),
    )
    if str(method) != method.name:
        st.caption(escape(method_name(method)))
    if reason := obstacle(method):
        st.warning(show.worded(reason))
    show.link("learn", "How this method works", "school", card=method.name)


def edit_options(method: Method) -> None:
    st.text_input(
        "Method string",
        help="The same text works in Python, on the command line and in a link. Paste one here.",
        **bound("method_string", str(method), _adopt),
    )
    for option in method.options():
        _option_widget(method, option)


def show_method_fault() -> None:
    if fault := st.session_state.pop("method_fault", None):
        st.error(show.worded(fault))


def _option_widget(method: Method, option: Option) -> None:
    value = getattr(method, option.name)
    arguments = {
        "label": option.label,
        "help": escape(option.help),
        **bound(f"{method.name}_{option.name}", value, partial(_set_option, option)),
    }
    if option.kind is bool:
        st.toggle(**arguments)
    elif option.choices:
        words = {choice: option_words(option, choice) for choice in option.choices}
        st.selectbox(options=option.choices, format_func=words.__getitem__, **arguments)
    else:
        whole = option.kind is int
        st.number_input(
            min_value=option.kind(option.low),
            max_value=option.kind(option.high),
            value=None if option.auto else "min",
            step=1 if whole else 0.01,
            format="%d" if whole else "%g",
            placeholder="Automatic" if option.auto else None,
            **arguments,
        )


def _switch(name: str) -> None:
    """Each method comes back with the options it was left with."""
    left = st.session_state.setdefault("methods_left", {})
    for text in (DEFAULT_METHOD, *left.values(), current_case().method):
        left[parse_method(text).name] = text
    choose(method=left.get(name, name))


def _set_option(option: Option, value: Any) -> None:
    method = parse_method(current_case().method)
    if option not in method.options():
        return  # The method changed in the same redraw.
    try:
        # Rounding drops the binary dust that a number box's steps leave.
        tidy = round(value, 12) if isinstance(value, float) else value
        _adopt(str(replace(method, **{option.name: tidy})))
    except InputError as error:
        st.session_state["method_fault"] = str(error)


def _adopt(text: str) -> None:
    try:
        choose(method=text)
    except InputError as error:
        st.session_state["method_fault"] = str(error)
