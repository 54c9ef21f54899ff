"""What a visitor chose in the sidebar, and its spelling in the URL."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.ui.url import url_value
from varcore.errors import InputError
from varcore.limits import MAX_ROWS, check_count, check_horizon, check_level
from varcore.methods.registry import DEFAULT_METHOD, parse_method
from varcore.presentation.scale import DEFAULT_POSITION, check_position

EXPANDING = "expanding"
_LONGEST_VALUE = 300


@dataclass(frozen=True)
class Choices:
    """The field names are the URL's parameters."""

    asset: str | None = None  # None: the first in the data
    portfolio: bool = False
    position: float = DEFAULT_POSITION
    method: str = str(parse_method(DEFAULT_METHOD))
    level: float = 0.99
    horizon: int = 1
    window: int | str | None = None  # a number of returns, EXPANDING, or None to suit the data
    test_size: int = 1000
    refit_every: int = 1


def current_choices() -> Choices:
    if "choices" not in st.session_state:
        link = {name: text for name in _CHECKS if (text := url_value(name)) is not None}
        st.session_state["choices"], st.session_state["link_faults"] = read_link(link)
    return st.session_state["choices"]


def choose(**changes: Any) -> None:
    """Change sidebar settings, named as in `Choices`. Meant as a button's `on_click`; anywhere
    else, follow it with `st.rerun()`."""
    checked: dict[str, Any] = {
        name: None if value is None else _CHECKS[name](value) for name, value in changes.items()
    }
    st.session_state["choices"] = replace(current_choices(), **checked)
    st.session_state["link_faults"] = []


def forget_asset() -> None:
    st.session_state["choices"] = replace(current_choices(), asset=None)


def link_faults() -> list[str]:
    """What was wrong with the visitor's link, until they change a setting."""
    current_choices()
    return st.session_state["link_faults"]


def read_link(link: Mapping[str, str]) -> tuple[Choices, list[str]]:
    """The valid parameters as choices, and a sentence for each of the others."""
    values, faults = {}, []
    for name, text in link.items():
        text = text[:_LONGEST_VALUE]
        try:
            values[name] = _CHECKS[name](text if name in ("asset", "method") else _literal(text))
        except InputError as error:
            faults.append(f"The link's {name} was ignored. {error}")
    return Choices(**values), faults


def link_of(choices: Choices) -> dict[str, str | None]:
    """Each parameter's text, or None where it has its default."""
    defaults = vars(Choices())
    return {
        name: None if value == defaults[name] else _spell(value)
        for name, value in vars(choices).items()
    }


def _spell(value: object) -> str:
    if isinstance(value, str):
        return value
    return str(value).lower().removesuffix(".0")


def _literal(text: str) -> object:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def _check_switch(value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"Write true or false, not {value!r}.")
    return bool(value)


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "asset": str,
    "portfolio": _check_switch,
    "position": check_position,
    "method": lambda value: str(parse_method(value)),
    "level": check_level,
    "horizon": check_horizon,
    "window": lambda value: value if value == EXPANDING else check_count("window", value, MAX_ROWS),
    "test_size": lambda value: check_count("test size", value, MAX_ROWS),
    "refit_every": lambda value: check_count("refit interval", value, MAX_ROWS),
}
