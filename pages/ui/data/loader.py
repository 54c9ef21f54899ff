"""The ways to load data: files, a pasted table, tickers and samples, and the period to keep."""

import datetime
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.controls import bound
from pages.ui.source_picker import NAMED_SOURCES, show_failure, upload_box
from pages.ui.sources import current_source, request_source
from varcore.data.lookup import split_names
from varcore.data.source import Source, Upload

PLACE = "page"
_EARLIEST, _LATEST = datetime.date(1800, 1, 1), datetime.date(2100, 1, 1)


def load_card() -> None:
    files, pasted, named, period = st.tabs(["Files", "Paste", "Tickers and samples", "Period"])
    with files:
        upload_box(PLACE, label_visibility="collapsed")
        st.caption(
            "One file or several, as they were exported: CSV, text, xlsx, xls, ods, Parquet, zip, "
            "gzip or COTAHIST. They are kept in this browser, and no other visitor sees them."
        )
    with pasted:
        _paste_form()
    with named:
        _names_form()
    with period:
        _period()
    show_failure(PLACE)


def _paste_form() -> None:
    def take() -> None:
        upload = Upload("Pasted table", st.session_state["data_pasted"].encode(errors="replace"))
        request_source(Source(uploads=(upload,)), PLACE)

    with st.form("data_paste", border=False):
        st.text_area(
            "Cells copied from a spreadsheet, with their dates",
            key="data_pasted",
            placeholder="Date\tClose\n2024-01-02\t101.50\n2024-01-03\t102.25",
        )
        st.form_submit_button("Load the table", type="primary", on_click=take)


def _names_form() -> None:
    def take() -> None:
        state = st.session_state
        names = split_names(" ".join(state["data_names"]))
        chosen = Source(names, (), state["data_from"], state["data_to"])
        if state["data_add"]:
            old = current_source()
            chosen = replace(
                chosen, names=split_names(" ".join(old.names + names)), uploads=old.uploads
            )
        request_source(chosen, PLACE)

    with st.form("data_named", border=False):
        st.multiselect(
            "Search the list, or type a ticker",
            NAMED_SOURCES,
            format_func=lambda name: NAMED_SOURCES.get(name, name),
            accept_new_options=True,
            select_all=False,
            placeholder="Ibovespa, PETR4.SA, ptax:USD, fred:DEXBZUS",
            help="A bare symbol is Yahoo's. Samples work offline; tickers need the network.",
            key="data_names",
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for label, key in (("From", "data_from"), ("To", "data_to")):
                st.date_input(label, None, _EARLIEST, _LATEST, key, format="YYYY-MM-DD", width=150)
            st.form_submit_button("Load", type="primary", on_click=take)
            st.checkbox("Keep the data already loaded", key="data_add")
    source = current_source()
    if not all(name.startswith("sample:") for name in source.names):
        st.button(
            "Download again",
            icon=":material/refresh:",
            help="A ticker is otherwise downloaded at most once in six hours.",
            on_click=request_source,
            args=(source, PLACE),
            kwargs={"refresh": True},
        )


def _period() -> None:
    source = current_source()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _bound_date("First date", source, "start")
        _bound_date("Last date", source, "end")
        st.button(
            "Use all dates",
            disabled=not (source.start or source.end),
            on_click=request_source,
            args=(replace(source, start=None, end=None), PLACE),
        )
    st.caption("Every page then works on this period alone. Both dates are included.")


def _bound_date(label: str, source: Source, side: str) -> None:
    def cut(day: Any) -> None:
        request_source(replace(source, **{side: day}), PLACE)

    day = getattr(source, side)
    limits = min(_EARLIEST, day or _EARLIEST), max(_LATEST, day or _LATEST)
    st.date_input(label, None, *limits, format="YYYY-MM-DD", width=150, **bound(side, day, cut))
