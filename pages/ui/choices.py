"""What a visitor chose in the sidebar. Its data and holdings are kept by their own editors."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.url import url_value
from varcore.cases.case import Case
from varcore.cases.links import PARAMETERS, read_link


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


def forget_asset() -> None:
    st.session_state["case"] = replace(current_case(), asset=None)


def link_faults() -> list[str]:
    """What was wrong with the visitor's link, until they change a setting."""
    current_case()
    return st.session_state["link_faults"]
