"""Widgets that show a value kept elsewhere, so that links and other pages can set it too."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(name: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value` and hand its edits to `on_change`."""
    key = f"sidebar_{name}"
    # Assigning on every run would overwrite what the visitor is typing.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}
