"""One click out of a refusal that the sidebar's method or window caused."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose, current_choices
from pages.ui.settings import Settings
from varcore.errors import InputError
from varcore.methods.normal import Normal
from varcore.methods.registry import DEFAULT_METHOD
from varcore.presentation.windows import suitable_window


@contextmanager
def with_remedy(settings: Settings | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        show.refusal(error)
        if settings and (remedy := _remedy(error, settings)):
            st.button(remedy[0], type="primary", on_click=choose, kwargs=remedy[1])


def _remedy(error: InputError, settings: Settings) -> tuple[str, dict[str, Any]] | None:
    if str(error) == settings.subject.unavailable(settings.method):
        return "Use the default method", {"method": DEFAULT_METHOD}
    if error.option != "window":
        return None
    returns, horizon, simplest = settings.returns, settings.horizon, Normal()
    if window := suitable_window(returns, horizon, settings.shortest_window):
        automatic = current_choices().window is None
        return None if automatic else (f"Use a window of {window:,} returns", {"window": None})
    if suitable_window(returns, horizon, simplest.shortest_window(horizon, settings.level)):
        label = "Use the normal method, which needs less history"
        return label, {"method": simplest, "window": None}
    return None
