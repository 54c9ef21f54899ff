"""A lesson: a few sentences, one control, what it shows, and one chart."""

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.lessons.catalogue import LESSONS

_FOR_A_PROJECTOR = """<style>
.st-key-lesson_text p {font-size: 1.25rem; line-height: 1.45}
.st-key-lesson_control :is(p, [data-testid=stSliderThumbValue]) {font-size: 1.1rem}
.st-key-takeaway p {font-size: 1.35rem; font-weight: 600; line-height: 1.35}
</style>"""


def show_lesson(name: str, job: Job) -> None:
    lesson = LESSONS[name]
    st.html(_FOR_A_PROJECTOR)
    st.header(lesson.title, anchor=False)
    st.container(key="lesson_text").markdown(lesson.text)
    _experiment(name)


@st.fragment
def _experiment(name: str) -> None:
    """Moving the control redraws this part alone."""
    lesson = LESSONS[name]
    control = lesson.control
    left, right = st.columns([1, 2], gap="medium", vertical_alignment="center")
    value = left.container(key="lesson_control").select_slider(
        control.label,
        control.values,
        control.default,
        control.text,
        key=f"lesson_{name}",
        persist_state="session",
    )
    with show.boundary():
        scene = cached(("lesson", name, value), lambda _: lesson.scene(value), "Preparing")
        right.container(border=True, key="takeaway").markdown(escape(scene.takeaway))
        show.chart(scene.figure, "lesson_chart", alt=scene.takeaway)
        st.caption(escape(lesson.source))
