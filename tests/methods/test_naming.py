from dataclasses import dataclass
from itertools import combinations

import pytest

from varcore.errors import InputError
from varcore.methods.naming import method_name
from varcore.methods.normal import Normal
from varcore.methods.options import option
from varcore.methods.registry import METHODS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gjr:dist=skewt,tail=empirical", "GJR-GARCH, skewed t, own tails"),
        ("garch:dist=normal", "GARCH"),
        ("garch:q=2,dist=t,paths=20000", "GARCH(1,2), Student t, 20,000 paths"),
        ("historical:decay=0.99", "Historical simulation, decay 0.99"),
        ("student:nu=4", "Student t, 4 degrees of freedom"),
        ("ewma:seed=7", "EWMA (RiskMetrics), seed 7"),
        ("no such thing", "no such thing"),
    ],
)
def test_a_method_is_named_in_words(text, words):
    assert method_name(text) == words


def values_of(entry):
    if entry.kind is bool:
        return [True, False]
    if entry.choices:
        return entry.choices
    close = [entry.low + 1, entry.low + 2] if entry.kind is int else [entry.high - 1e-9]
    return [entry.kind(value) for value in (entry.low, entry.high, *close)]


def test_distinct_methods_get_distinct_names():
    methods = set()
    for kind in METHODS.values():
        settings = [(entry.name, value) for entry in kind.options() for value in values_of(entry)]
        for pair in combinations([*settings, *settings[:1]], 2):
            try:
                methods.add(kind(**dict(pair)))
            except InputError:
                continue
    names = {method_name(method) for method in methods}
    assert len(names) == len(methods) > 1000
    assert not any("=" in name for name in names)


def test_a_new_option_goes_by_its_label():
    @dataclass(frozen=True)
    class Mine(Normal):
        title = "Mine"
        days: int = option(60, "Days", "", low=5, high=1000)
        trim: bool = option(False, "Trimming", "")

    assert method_name(Mine(days=40, trim=True)) == "Mine, days 40, trimming on"
