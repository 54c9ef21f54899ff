"""A method and its options in words. Method strings are for links, commands and code."""

from typing import Any

from varcore.errors import InputError
from varcore.methods.base import Method
from varcore.methods.garch.family import GarchFamily
from varcore.methods.options import Option, Value
from varcore.methods.ranges.series import TITLES as ESTIMATORS
from varcore.methods.registry import parse_method

_CHOICES: dict[str, dict[Any, str]] = {
    "dist": {"normal": "normal", "t": "Student t", "skewt": "skewed t", "ged": "GED"},
    "tail": {"model": "model tails", "empirical": "own tails", "evt": "Pareto tails"},
    "multiday": {
        "simulate": "simulated paths",
        "sqrt": "square-root rule",
        "sum": "summed variances",
        "overlap": "overlapping returns",
    },
    "mean": {"zero": "zero mean", "constant": "fitted mean"},
    "quantile": {"unbiased": "unbiased quantile", "linear": "Excel's quantile"},
    "covariance": {
        "equal": "equal weights",
        "ewma": "EWMA covariance",
        "shrunk": "shrunk correlations",
    },
    "model": {"garch": "GARCH", "gjr": "GJR-GARCH"},
    "estimator": {"auto": "best available estimator", **ESTIMATORS},
    "ranges": {False: "closes only"},
    "inmean": {True: "volatility in the mean"},
    "maxvar": {True: "MaxVaR"},
    "log": {True: "in logarithms"},
    "correct": {False: "bias left in"},
}
_NUMBERS = {
    "decay": "decay {}",
    "nu": "{} degrees of freedom",
    "paths": "{:,} paths",
    "ar": "AR({})",
    "ma": "MA({})",
    "interval": "{}-minute returns",
}


def method_name(method: str | Method) -> str:
    """The title, then each option that is not at its default: "GJR-GARCH, skewed t, own tails".

    Distinct methods get distinct names. Text that is no method comes back as it is.
    """
    try:
        method = parse_method(method)
    except InputError:
        return str(method)
    title = method.title
    in_title: tuple[str, ...] = ()
    if isinstance(method, GarchFamily) and (method.p, method.q) != (1, 1):
        title, in_title = f"{title}({method.p},{method.q})", ("p", "q")
    changed = [
        option_words(option, value)
        for option in method.options()
        if (value := getattr(method, option.name)) != option.default and option.name not in in_title
    ]
    return ", ".join([title, *changed])


def quoted_name(method: str | Method) -> str:
    """For a sentence that lists methods, whose names hold commas."""
    return f"\N{LEFT DOUBLE QUOTATION MARK}{method_name(method)}\N{RIGHT DOUBLE QUOTATION MARK}"


def option_words(option: Option, value: Value | None) -> str:
    """One option's value in words. An option that is not listed above goes by its label."""
    if value in _CHOICES.get(option.name, ()):
        return _CHOICES[option.name][value]
    label = option.label[:1].lower() + option.label[1:]
    if isinstance(value, bool):
        return f"{label} {'on' if value else 'off'}"
    if value is None or isinstance(value, str):
        return f"{label} {value or 'automatic'}"
    number = int(value) if value == int(value) else value
    return _NUMBERS[option.name].format(number) if option.name in _NUMBERS else f"{label} {number}"
