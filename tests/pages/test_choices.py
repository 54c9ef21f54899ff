import re
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as some

from pages.ui.choices import Choices, link_of, read_link
from pages.ui.text import escape

PARAMETERS = [entry.name for entry in fields(Choices)]


@given(
    some.builds(
        Choices,
        asset=some.none() | some.text(min_size=1, max_size=20),
        portfolio=some.booleans(),
        position=some.floats(0.01, 1e15),
        method=some.sampled_from(["normal", "historical:decay=0.97,multiday=sqrt"]),
        level=some.floats(0.8, 0.999),
        horizon=some.integers(1, 252),
        window=some.none() | some.just("expanding") | some.integers(1, 10**6),
        test_size=some.integers(1, 10**6),
        refit_every=some.integers(1, 500),
    )
)
def test_a_link_restores_the_choices(choices):
    link = {name: text for name, text in link_of(choices).items() if text is not None}
    assert read_link(link) == (choices, [])


def test_defaults_leave_the_link_bare():
    assert set(link_of(Choices()).values()) == {None}


@pytest.mark.parametrize("name", [name for name in PARAMETERS if name != "asset"])
@pytest.mark.parametrize("text", ["", "nan", "-inf", "1e999", "-3", "9" * 5000, "../x", "\0"])
def test_a_bad_value_is_named_and_ignored(name, text):
    choices, (fault,) = read_link({name: text, "asset": "A"})
    assert choices == Choices(asset="A")
    assert f"link's {name} was ignored" in fault
    assert len(fault) < 700


@given(some.text("ab1. \n\\`*_[]<>$~|#&:/@-+="))
def test_escaping_leaves_no_markup_and_loses_no_text(text):
    escaped = escape(text)
    assert not set(re.sub(r"\\.", "", escaped)) & set("\\`*_[]<>$~|#&\n")
    shown = re.sub(r"\\(.)", r"\1", escaped).replace("\N{WORD JOINER}", "")
    assert shown == " ".join(text.split())
