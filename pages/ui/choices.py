"""What a visitor chose in the sidebar. Its data and holdings are kept by their own editors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.url import url_value
from varcore.cases.case import OF_DIFFERENCES, Case
from varcore.cases.links import PARAMETERS, read_link
from varcore.cases.remedies import split_changes

# What was said of one series does not hold for the next.
AS_PRICES: dict[str, Any] = dict.fromkeys(OF_DIFFERENCES)


def current_case() -> Case:
    if "case" not in st.session_state:
        link = {name: text for name in PARAMETERS if (text := url_value(name)) is not None}
        st.session_state["case"], st.session_state["link_faults"] = read_link(link)
    return st.session_state["case"]


def choose(**changes: Any) -> None:
    """Change fields of the case. Meant as a button's `on_click`; anywhere else, follow it with
    `st.rerun()`."""
    st.session_state["case"] = replace(current_case(), **changes)
    st.session_state["link_faults"] = []


def apply_remedy(changes: Mapping[str, Any]) -> None:
    """A note's remedy, as a button's `on_click`. The source and the draft take their parts."""
    settings, st.session_state["reread"], st.session_state["new_terms"] = split_changes(changes)
    choose(**settings)


def forget_asset() -> None:
    st.session_state["case"] = replace(current_case(), asset=None, **AS_PRICES)


def link_faults() -> list[str]:
    """What was wrong with the visitor's link, until they change a setting."""
    current_case()
    return st.session_state["link_faults"]
