import pytest
from hypothesis import given
from hypothesis import strategies as some

from varcore.cases.case import DASHBOARD_METHOD, Case
from varcore.cases.links import PARAMETERS, link_of, read_link


@given(
    some.builds(
        lambda **fields: Case(**fields),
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
    assert set(link_of(Case(DASHBOARD_METHOD)).values()) == {None}


@pytest.mark.parametrize("name", [name for name in PARAMETERS if name != "asset"])
@pytest.mark.parametrize("text", ["", "nan", "-inf", "1e999", "-3", "9" * 5000, "../x", "\0"])
def test_a_bad_value_is_named_and_ignored(name, text):
    if text == "-3" and name in ("position", "quantity", "duration"):
        text = "0"  # a size may be negative
    choices, (fault,) = read_link({name: text, "asset": "A"})
    assert choices == Case(DASHBOARD_METHOD, asset="A")
    assert f"link's {name} was ignored" in fault
    assert len(fault) < 700
