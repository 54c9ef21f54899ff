import re

from hypothesis import given
from hypothesis import strategies as some

from pages.ui.text import escape


@given(some.text("ab1. \n\\`*_[]<>$~|#&:/@-+="))
def test_escaping_leaves_no_markup_and_loses_no_text(text):
    escaped = escape(text)
    assert not set(re.sub(r"\\.", "", escaped)) & set("\\`*_[]<>$~|#&\n")
    shown = re.sub(r"\\(.)", r"\1", escaped).replace("\N{WORD JOINER}", "")
    assert shown == " ".join(text.split())
