"""A case's spelling in a URL. The parameters are the names of its fields."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from varcore.cases.case import DASHBOARD_METHOD, SETTINGS, Case
from varcore.errors import InputError

PARAMETERS = ("asset", "portfolio", *SETTINGS)
_LONGEST_VALUE = 300
_SWITCH = {"true": True, "1": True, "false": False, "0": False}


def read_link(link: Mapping[str, str]) -> tuple[Case, list[str]]:
    """The valid parameters as a case, and a sentence for each of the others."""
    case, faults = Case(DASHBOARD_METHOD), []
    for name, text in link.items():
        try:
            case = replace(case, **{name: _value(name, text[:_LONGEST_VALUE])})
        except InputError as error:
            faults.append(f"The link's {name} was ignored. {error}")
    return case, faults


def link_of(case: Case) -> dict[str, str | None]:
    """Each parameter's text, or None where it has its default."""
    usual = Case(DASHBOARD_METHOD)
    values = {name: getattr(case, name) for name in PARAMETERS}
    return {n: None if v == getattr(usual, n) else _spelled(v) for n, v in values.items()}


def _spelled(value: object) -> str:
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")


def _value(name: str, text: str) -> Any:
    if name == "portfolio":
        if text.lower() not in _SWITCH:
            raise InputError(f"Write true or false, not {text!r}.")
        return _SWITCH[text.lower()]
    try:
        return SETTINGS[name].parse(text) if name in SETTINGS else text
    except ValueError:
        return text  # for the setting's own check to refuse
