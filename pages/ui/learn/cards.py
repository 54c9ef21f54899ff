"""A method's card, generated from the registry."""

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.methods.base import Method
from varcore.methods.options import as_text
from varcore.methods.registry import METHODS

_SYMBOLS = (
    "In the formulas, $r$ is a log return, $\\sigma$ its volatility, $H$ the horizon, and $p$ the "
    "chance of a violation: one minus the confidence level."
)


def show_card(name: str, job: Job) -> None:
    kind = METHODS[name]
    st.header(escape(kind.title), anchor=False)
    with st.container(border=True):
        st.latex(kind.card.formula)
        st.caption(_SYMBOLS)
    parts = {"When to use it": kind.card.use, "Weakness": kind.card.weakness}
    parts["Source"] = kind.card.source
    for column, (title, text) in zip(st.columns(3, border=True), parts.items(), strict=True):
        column.markdown(f"**{title}**\n\n{escape(text)}")
    _offer(kind, job)
    if kind.options():
        st.subheader("Options", anchor=False)
        st.table(_options(kind), hide_index=True, border="horizontal")
        st.caption(f"Set them in the sidebar, or in a method string: `{name}:option=value`.")


def _offer(kind: type[Method], job: Job) -> None:
    in_use, obstacle = job.method.name == kind.name, job.unavailable(kind())
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "This method is in use" if in_use else "Use this method",
            type="primary",
            disabled=in_use or bool(obstacle),
            on_click=choose,
            kwargs={"method": kind.name},
            key="adopt",
        )
        if in_use:
            show.link("risk", "See its VaR", "arrow_forward")
    if obstacle:
        st.warning(escape(obstacle))


def _options(kind: type[Method]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Option": f"`{option.name}`",
            "Default": escape(as_text(option.default)),
            "Allowed": escape(option.allowed),
            "Meaning": f"**{escape(option.label)}.** {escape(option.help)}",
        }
        for option in kind.options()
    )
