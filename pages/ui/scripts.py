"""The few scripts that run in the visitor's browser, from assets/."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from varcore.locations import ASSETS


def component(name: str) -> Callable[..., Any]:
    """A script that can answer the server. Mount it with a key and `height=0`."""
    return st.components.v2.component(name, js=(ASSETS / f"{name}.js").read_text(encoding="utf-8"))


_page = component("page")


def run_page_script() -> None:
    _page(key="page_script", height=0, on_back_change=lambda: None)
