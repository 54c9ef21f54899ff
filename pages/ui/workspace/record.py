"""A portfolio's own page: its VaR, limit and P&L over time, why the VaR moved, and its log."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.backtest import findings
from pages.ui.compute import cached
from pages.ui.text import escape
from pages.ui.workspace import files, rows, terms
from pages.ui.workspace.board import PAGE, example, show_record
from pages.ui.workspace.desk import author, run, shared_desk
from pages.ui.workspace.memory import desk_in_memory
from varcore.charts.desk import limit_chart, outcome_chart, waterfall
from varcore.desk import tables
from varcore.desk.desk import Desk
from varcore.desk.example import REPLAYED_DAYS
from varcore.desk.history import track_record
from varcore.desk.log import LONGEST_COMMENT, unacknowledged
from varcore.desk.records import PARTS
from varcore.desk.running import Run
from varcore.desk.wording import change_sentence, settings_changes, tested_sentence
from varcore.errors import InputError
from varcore.monitoring.status import Status
from varcore.presentation.exports import csv_text, file_stem
from varcore.presentation.formats import date_text
from varcore.validation.evaluation import table_of

_SPANS = {"3 months": 63, "1 year": 260, "All": None}
_TABS = ("Why it moved", "Log", "Tests", "Days", "Limit")
_LOG_ROWS = 200


def draw(status: Status) -> None:
    entry, shared = status.entry, shared_desk()
    back = ":material/arrow_back:"
    st.button("All portfolios", on_click=show_record, args=(None,), type="tertiary", icon=back)
    with st.container():
        files.outcome(PAGE)
    rows.draw(status, with_history=False)
    desk = Desk.of(shared or desk_in_memory(entry))
    history = desk.history(entry.name)
    made_up = not shared and bool(history["missed"].any()) and entry.name in example().names
    if len(history):
        _charts(history, status, _provenance(bool(shared), made_up, history))
        if shared and not history["replayed"].any():
            _offer_backfill(desk, entry.name)
    label, tab = show.lazy_tabs(_TABS)
    with tab, show.boundary():
        if label == "Limit":
            terms.draw(entry)
        elif label == "Log":
            _log(desk, entry.name)
        elif history.empty:
            show.message("Nothing has been recorded yet. The log says why.")
        elif label == "Why it moved":
            _why(desk, entry.name, history, made_up)
        elif label == "Tests":
            _tests(history)
        else:
            _days(desk, entry.name, history)


def _provenance(shared: bool, made_up: bool, history: pd.DataFrame) -> str:
    replayed = "Replayed days show the first recorded positions on earlier prices."
    if shared:
        return f"The figures as they were reported. {replayed * bool(history['replayed'].any())}"
    origin = "The last days' trades are made up." if made_up else "This server keeps no record."
    return (
        f"{origin} {replayed} To keep a real record, start the server with `varcore --desk FILE`."
    )


def _charts(history: pd.DataFrame, status: Status, caption: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(caption)
        span = st.segmented_control(
            "Period",
            _SPANS,
            default="3 months",
            required=True,
            label_visibility="collapsed",
            key="record_span",
            persist_state="session",
        )
    shown = history.tail(_SPANS[span or "All"] or len(history))
    currency = history["currency"].dropna().iloc[-1]
    left, right = st.columns(2, gap="medium")
    with left:
        figure = limit_chart(shown, status.entry.mandate.limit_on, currency)
        show.chart(figure, "record_limit", "The VaR against its limit, by date")
    with right:
        show.chart(outcome_chart(shown, currency), "record_pnl", "P&L against the one-day VaR")


def _offer_backfill(desk: Desk, name: str) -> None:
    help = "What the first recorded positions would have shown. Those days are marked as replayed."
    ask = partial(st.session_state.update, backfill=True)
    st.button("Back-fill a year", icon=":material/history:", help=help, on_click=ask)
    if st.session_state.pop("backfill", False):
        plan = Run(desk.database, read_files=False, backfill=REPLAYED_DAYS)
        done = run(plan, lambda watched: watched.entry.name == name)
        if desk.history(name)["replayed"].any():
            st.rerun()
        show.message(*(note for result in done for note in result.notes))


def _why(desk: Desk, name: str, history: pd.DataFrame, made_up: bool) -> None:
    days = history[~history["missed"]]
    dates = [date_text(date) for date in days.index[::-1]]
    # The example opens on the day that has all three causes.
    first = int(days["change_settings"].fillna(0).abs().to_numpy()[::-1].argmax()) if made_up else 0
    with st.container(horizontal=True, vertical_alignment="bottom"):
        date = st.selectbox("Date", dates, first, key=f"record_date_{name}{dates[0]}", width=170)
        record = desk.revision(name, date)
        if len(revisions := desk.revisions(name, date)) > 1:
            numbers = [one.revision for one in revisions]
            place, key = numbers.index(record.revision), f"revision_{name}{date}{len(numbers)}"
            chosen = st.selectbox("Revision", numbers, place, key=key, width=110)
            record = revisions[numbers.index(chosen)]
    with st.container(key="why"):
        st.markdown(f"**{escape(change_sentence(record))}**")
    if record.change is not None and record.change_market is not None:
        left, right = st.columns([3, 2], gap="medium", vertical_alignment="center")
        with left:
            parts = {part.capitalize(): getattr(record, f"change_{part}") for part in PARTS}
            figure = waterfall((record.var or 0.0) - record.change, parts, record.currency or "")
            show.chart(figure, "record_waterfall", "The change of VaR, by cause")
        with right:
            if len(movers := tables.movers_text(record)):
                st.table(movers.map(escape), border="horizontal", hide_index=True)
            if (since := record.detail.get("since")) and record.change_settings:
                for change in settings_changes(desk.revision(name, since), record):
                    st.markdown(f":material/tune: Changed the {escape(change)}.")
            st.caption(
                "**Market** is the old positions on the new data. **Positions** then puts in the "
                "new ones, and **settings** the new method, level or horizon."
            )
    show.warnings([note.but(remedy=None) for note in record.notes], "record_remedy")
    with st.expander("The record of that day"):
        st.caption(escape(tables.provenance(record)))
        if len(positions := tables.positions_text(record)):
            right_aligned = st.column_config.TextColumn(alignment="right")
            show.table(positions, column_config=dict.fromkeys(positions, right_aligned))
        if record.notes:
            st.markdown("\n".join(f"- {show.worded(note)}" for note in record.notes))


def _log(desk: Desk, name: str) -> None:
    log = desk.log(name)
    if fault := st.session_state.pop("acknowledgement_fault", None):
        show.refusal(fault)
    if len(waiting := unacknowledged(log)):
        _acknowledgement_form(desk, name, waiting)
    text = tables.log_text(log.iloc[::-1].head(_LOG_ROWS)).reset_index()
    with st.container(key="log"):
        st.table(text.map(escape), border="horizontal", hide_index=True)
    if len(log) > _LOG_ROWS:
        st.caption(f"The last {_LOG_ROWS} of {len(log):,} events. The download has all.")
    stamped = log.assign(at=log["at"].astype(str))
    show.csv_download("Download the log", lambda: csv_text(stamped), f"{file_stem(name)}-log.csv")


def _acknowledgement_form(desk: Desk, name: str, waiting: pd.DataFrame) -> None:
    dates = {int(event): date_text(date) for event, date in waiting["date"][::-1].items()}
    key = f"{name}_{'_'.join(map(str, dates))}"

    def acknowledge() -> None:
        form = st.session_state
        try:
            desk.acknowledge(name, form[f"comment_{key}"], by=author(), event=form[f"breach_{key}"])
        except InputError as error:
            form["acknowledgement_fault"] = error

    with st.form(f"acknowledge_{key}"), st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("Breach of", dates, 0, dates.__getitem__, key=f"breach_{key}", width=160)
        st.text_input(
            "Comment",
            max_chars=LONGEST_COMMENT,
            placeholder="What was decided",
            key=f"comment_{key}",
        )
        st.form_submit_button("Acknowledge", type="primary", on_click=acknowledge)


def _tests(history: pd.DataFrame) -> None:
    replayed = history["replayed"]
    mostly = bool(replayed.sum() > len(history) / 2)
    include = bool(replayed.any()) and st.toggle("Include the replayed days", mostly)
    try:
        record = track_record(history, include)
    except InputError as error:
        show.message(str(error))
        return
    st.caption(escape(tested_sentence(history, record)))
    findings.verdict(record)
    key = ("desk", pd.util.hash_pandas_object(history).sum(), include)
    findings.tests(cached(key, lambda _: table_of(record), "Running the tests"), 1, None, key)


def _days(desk: Desk, name: str, history: pd.DataFrame) -> None:
    if st.toggle("Show every revision"):
        history = desk.history(name, revisions=True)
    text = tables.history_text(history).iloc[::-1]
    right_aligned = st.column_config.TextColumn(alignment="right")
    show.table(text, column_config=dict.fromkeys(text.columns[1:], right_aligned))
    st.caption(
        "**P&L** is what the positions of the row before made by this date, and a **violation** is "
        "a loss beyond that row's one-day VaR. The change of VaR is the sum of its three parts."
    )
    file = f"{file_stem(name)}-history.csv"
    show.csv_download("Download the history", lambda: csv_text(history), file)
