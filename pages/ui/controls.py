"""Widgets that show a value kept elsewhere, so that links and other pages can set it too."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(
    name: str, value: Any, on_change: Callable[[Any], None], wording: str = ""
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and hand its edits to `on_change`.

    A browser sends back an option's text, so an old text would pass for a new choice. Where the
    text of `value` can change, give what changes as `wording`, which renews the widget.
    """
    key = f"sidebar_{name}{wording}"
    # Assigning on every run would overwrite what the visitor is typing.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}
