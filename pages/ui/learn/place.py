"""Which lesson, card or study is open. The URL holds it, as in learn?card=garch."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from pages.ui.controls import bound
from pages.ui.text import escape
from pages.ui.url import keep_in_url
from varcore.data.wording import quoted
from varcore.lessons.catalogue import LESSONS
from varcore.methods.registry import METHODS
from varcore.studies.catalogue import PAPERS


@dataclass(frozen=True)
class _Section:
    title: str
    labels: dict[str, str]


_SECTIONS = {
    "lesson": _Section("Lessons", {name: lesson.label for name, lesson in LESSONS.items()}),
    "card": _Section("Methods", {name: method.title for name, method in METHODS.items()}),
    "study": _Section("Papers", {name: paper.authors for name, paper in PAPERS.items()}),
}


def pick_place(method: str) -> tuple[str, str]:
    """Draw the page's own navigation. The first card shown is that of `method`."""
    unknown = _follow_link()
    section = st.session_state.get("learn_section", "lesson")
    labels = _SECTIONS[section].labels
    name = _last().get(section, method if section == "card" else next(iter(labels)))
    _go(section, name)
    with st.container(horizontal=True, gap="medium"):
        st.segmented_control(
            "Section",
            list(_SECTIONS),
            format_func=lambda key: _SECTIONS[key].title,
            required=True,
            label_visibility="collapsed",
            **bound("learn_section", section, _go),
        )
        st.pills(
            _SECTIONS[section].title,
            list(labels),
            format_func=labels.__getitem__,
            required=True,
            label_visibility="collapsed",
            wrap=True,
            **bound(f"learn_{section}", name, partial(_go, section)),
        )
    if unknown:
        st.warning(escape(unknown), icon=":material/link_off:")
    return section, name


def _follow_link() -> str | None:
    """Go where the URL says, or tell why not."""
    for section, known in _SECTIONS.items():
        if (name := st.query_params.get(section)) is not None:
            found = name in known.labels
            if section != st.session_state.get("learn_section") or name != _last().get(section):
                # A link to the page that is open reaches the script but not the address bar,
                # whose old value the next redraw would send.
                st.query_params[section] = name
            _go(section, name if found else None)
            return None if found else f"There is no {section} {quoted(name)}. Choose one above."
    return None


def _last() -> dict[str, str]:
    """What was last open in each section."""
    return st.session_state.setdefault("learn_last", {})


def _go(section: str, name: str | None = None) -> None:
    st.session_state["learn_section"] = section
    if name:
        _last()[section] = name
    keep_in_url(**{key: name if key == section else None for key in _SECTIONS})
