"""Every method by name, and the parser of `name[:key=value,...]`."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from varcore.errors import InputError
from varcore.limits import DEFAULT_METHOD as DEFAULT_METHOD
from varcore.methods.base import Method
from varcore.methods.cornish_fisher import CornishFisher
from varcore.methods.ewma import Ewma
from varcore.methods.filtered import Filtered
from varcore.methods.garch.models.aparch import Aparch
from varcore.methods.garch.models.egarch import Egarch
from varcore.methods.garch.models.garch import Garch
from varcore.methods.garch.models.gjr import Gjr
from varcore.methods.historical import Historical
from varcore.methods.montecarlo import MonteCarlo
from varcore.methods.normal import Normal
from varcore.methods.pooled.method import Pooled
from varcore.methods.ranges.arma import Range
from varcore.methods.ranges.har import Har
from varcore.methods.regressions.arls import Arls
from varcore.methods.regressions.megarch import Megarch
from varcore.methods.student import Student

_REGISTERED: tuple[type[Method], ...] = (
    Pooled,
    Historical,
    Normal,
    Student,
    CornishFisher,
    Ewma,
    MonteCarlo,
    Garch,
    Gjr,
    Egarch,
    Aparch,
    Filtered,
    Range,
    Har,
    Arls,
    Megarch,
)
METHODS: dict[str, type[Method]] = {method.name: method for method in _REGISTERED}


def parse_method(text: str | Method) -> Method:
    if isinstance(text, Method):
        return text
    if not isinstance(text, str):
        raise InputError(f"A method is a string such as 'garch:dist=t', not {text!r}.", "method")
    name, _, settings = (part.strip() for part in text.partition(":"))
    method = METHODS.get(name.lower())
    if method is None:
        raise InputError(f"There is no method {name!r}. {_suggest(name, METHODS)}", "method")
    options = {option.name: option for option in method.options()}
    values: dict[str, Any] = {}
    for setting in filter(str.strip, settings.split(",")):
        key, equals, value = (part.strip() for part in setting.partition("="))
        key = key.lower()
        if not equals:
            raise InputError(f"Write the option {key!r} as key=value, as in garch:dist=t.")
        if key not in options:
            raise InputError(f"{method.name} has no option {key!r}. {_suggest(key, options)}")
        if key in values:
            raise InputError(f"The option {key!r} is set twice in {text!r}. Keep one.")
        values[key] = options[key].parse(value)
    return method(**values)


def _suggest(word: str, known: Iterable[str]) -> str:
    names = list(known)
    close = get_close_matches(word.lower(), names, n=1)
    return (f"Did you mean {close[0]}? " if close else "") + f"Choose from: {', '.join(names)}."
