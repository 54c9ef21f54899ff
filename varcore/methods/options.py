"""A method's options: declared once, then parsed from text and offered by every front end."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from varcore.errors import InputError
from varcore.limits import MAX_PATHS

Value = bool | int | float | str
Default = TypeVar("Default", bool, int, float, str)

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Option:
    """One `key=value` of a method string. `auto` options accept that word for "decide for me"."""

    name: str
    kind: type
    default: Value | None
    label: str
    help: str
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf

    @property
    def auto(self) -> bool:
        return self.default is None

    def parse(self, text: str) -> Value | None:
        word = text.strip().lower()
        if self.auto and word == "auto":
            return None
        if self.kind is bool and word in _TRUTH:
            return _TRUTH[word]
        if self.kind is str and word in self.choices:
            return word
        if self.kind in (int, float):
            try:
                number = self.kind(word)
            except ValueError:
                number = math.nan
            if self.low <= number <= self.high:
                return cast(Value, number)
        raise InputError(f"{self.name}={text.strip()!r} is not allowed. Use {self.allowed}.")

    @property
    def allowed(self) -> str:
        if self.kind is bool:
            return "true or false"
        if self.kind is str:
            return "one of " + ", ".join(self.choices)
        kind = "a whole number" if self.kind is int else "a number"
        return f"{kind} from {self.low:,} to {self.high:,}" + (", or auto" if self.auto else "")


def option(default: Default, label: str, help: str, **bounds: Any) -> Default:
    """Declare a dataclass field as an option, with `choices`, or `low` and `high`."""
    facts = {"kind": type(default), "label": label, "help": help, **bounds}
    return dataclasses.field(default=default, metadata=facts)


def auto_option(label: str, help: str, low: float, high: float) -> float | None:
    """Declare a number that the method chooses unless the user sets it."""
    facts = {"kind": float, "label": label, "help": help, "low": low, "high": high}
    return dataclasses.field(default=None, metadata=facts)


def as_text(value: Value | None) -> str:
    return "auto" if value is None else str(value).lower()


def mean_option(default: str) -> str:
    return option(
        default,
        "Mean",
        "Take the mean return as zero, or estimate it.",
        choices=("zero", "constant"),
    )


def tail_option(default: str) -> str:
    return option(
        default,
        "Tail",
        "model: the assumed distribution. empirical: own tails, the window's standardised "
        "returns. evt: a Pareto tail fitted to the worst 10% of them.",
        choices=("model", "empirical", "evt"),
    )


def multiday_option(default: str) -> str:
    return option(
        default,
        "Multi-day rule",
        "simulate: follow daily paths. sqrt: scale one day by the square root of the horizon. "
        "sum: add up the forecast variances.",
        choices=("simulate", "sqrt", "sum"),
    )


def paths_option() -> int:
    return option(
        10_000, "Paths", "More paths lower the simulation error.", low=100, high=MAX_PATHS
    )


def seed_option() -> int:
    return option(0, "Seed", "The same seed gives the same paths.", low=0, high=2**32 - 1)
