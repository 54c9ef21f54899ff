"""A VaR series made elsewhere: the file, which column is which, and what was found."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached, current_backtest
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.data.options import CHOICES, ReadOptions
from varcore.data.tables.table import read_table
from varcore.data.tables.typed import Table
from varcore.errors import InputError
from varcore.limits import MAX_HORIZON, MAX_LEVEL, MIN_LEVEL
from varcore.presentation.controls import OPTION_TITLES
from varcore.presentation.formats import level_text
from varcore.presentation.track import Track
from varcore.validation.own_var import (
    Layout,
    guess_layout,
    level_in,
    number_columns,
    read_own_var,
)
from varcore.validation.track_record import TrackRecord


@dataclass(frozen=True)
class _File:
    name: str
    content: bytes
    digest: str
    unclear: bool  # the visitor must say how to read it


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    record: TrackRecord
    notes: tuple[str, ...]
    key: tuple[Hashable, ...]  # all that the record depends on
    if_missing: str


def own_var(job: Job) -> Upload | None:
    """The visitor's file, which stays until another one is read."""
    st.file_uploader(
        "Upload dates, P&L and VaR from any system; ES is optional",
        help="CSV or Excel, a row per date. The VaR may be written as a positive or a negative "
        "number, in the same units as the P&L.",
        key="own_var_upload",
        on_change=_take,
    )
    if fault := st.session_state.pop("own_var_fault", None):
        show.refusal(fault)
    file = st.session_state.get("own_var_file")
    if file is None:
        _offer_example(job)
        return None
    found = st.empty()
    with st.expander("Columns, level and horizon", file.unclear):
        reading = st.container()
        options = _read_options(file)
        table = cached(
            ("own var table", file.digest, options),
            lambda _: read_table(file.content, name=file.name, options=options),
            "Reading the file",
        )
        with reading:
            layout = _layout(file, table)
            level, horizon = _measure(file, layout, job)
    assumed = level_in(layout.var) is None and level == job.case.level
    own = read_own_var(table, layout, level, horizon, assumed=assumed)
    used = f"P&L from {layout.pnl!r}, VaR from {layout.var!r}" + (
        f", ES from {layout.es!r}" if own.record.es is not None else ""
    )
    measure = f"{level_text(level)} with a horizon of {horizon}"
    found.markdown(escape(f"{used}, tested at {measure}. {own.convention}"))
    key = ("own var", file.digest, options, layout, level, horizon)
    return Upload(file.name, own.record, own.notes, key, own.if_missing)


def _take() -> None:
    if (uploaded := st.session_state["own_var_upload"]) is None:
        return
    content, unclear = uploaded.getvalue(), False
    try:
        table = read_table(content, name=uploaded.name)
        read_own_var(table, guess_layout(table), MIN_LEVEL, 1)
    except InputError as error:
        if error.option not in ("date_order", "decimal", "columns"):  # the page can set those
            st.session_state["own_var_fault"] = error
            return
        unclear = True
    digest = hashlib.sha256(content).hexdigest()
    st.session_state["own_var_file"] = _File(uploaded.name, content, digest, unclear)


def _kept(file: _File, name: str) -> dict[str, Any]:
    """A widget's value lasts as long as its file."""
    return {"key": f"own_var_{name}_{file.digest[:12]}", "persist_state": "session"}


def _read_options(file: _File) -> ReadOptions:
    chosen = {}
    labels = {name: OPTION_TITLES[name] for name in ("date_order", "decimal")}
    for column, (name, label) in zip(st.columns(2), labels.items(), strict=True):
        chosen[name] = column.selectbox(
            label,
            list(CHOICES[name]),
            index=None,
            format_func=CHOICES[name].__getitem__,
            placeholder="Automatic",
            **_kept(file, name),
        )
    return ReadOptions.of(chosen)


def _layout(file: _File, table: Table) -> Layout:
    guess, labels = guess_layout(table), number_columns(table)
    roles = {"pnl": "P&L column", "var": "VaR column", "es": "ES column", "pit": "PIT column"}
    chosen: dict[str, Any] = {}
    for column, (role, title) in zip(st.columns(len(roles)), roles.items(), strict=True):
        options = labels if role in ("pnl", "var") else [None, *labels]
        chosen[role] = column.selectbox(
            title,
            options,
            options.index(getattr(guess, role)),
            format_func=lambda label: "Not used" if label is None else label,
            placeholder="Not used",
            **_kept(file, role),
        )
    left, right = st.columns(2)
    return Layout(
        **chosen,
        losses_positive=left.toggle(
            "Losses are positive in the P&L column", guess.losses_positive, **_kept(file, "losses")
        ),
        var_leads=right.toggle(
            "Each VaR is dated when it was made",
            help="Off: each row holds a P&L and the VaR that was forecast for it. On: a VaR is "
            "matched with the P&L one horizon later.",
            **_kept(file, "leads"),
        ),
    )


def _measure(file: _File, layout: Layout, job: Job) -> tuple[float, int]:
    """Each follows the sidebar, unless the visitor or the column's name says otherwise."""
    left, right = st.columns(2)
    level = level_in(layout.var) or job.case.level
    percent = left.number_input(
        "The file's level (%)",
        100 * MIN_LEVEL,
        100 * MAX_LEVEL,
        round(100 * level, 8),
        step=0.5,
        format="%g",
        help="From the VaR column's name if it says, or else from the sidebar.",
        **_kept(file, f"level_{level}"),
    )
    horizon = right.number_input(
        "The file's horizon (rows)",
        1,
        MAX_HORIZON,
        job.case.horizon,
        help="How many rows each P&L spans: 10 for a 10-day P&L on every day, 1 if none overlap.",
        **_kept(file, f"horizon_{job.case.horizon}"),
    )
    return round(percent / 100, 10), horizon


def _offer_example(job: Job) -> None:
    st.caption("The file needs a column of dates, one of P&L and one of VaR, in any order.")
    try:
        run = current_backtest(job)
    except InputError:
        return  # The sidebar's trouble is no obstacle to an upload.
    show.csv_download(
        "Download an example, made by the sidebar's model",
        Track.of(run, job.case.position).as_upload(),
        "own-var-example.csv",
    )
