"""The verdict, and the tests grouped by the question they answer."""

from collections.abc import Hashable

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.forecasting.results import Backtest
from varcore.presentation.formats import MISSING, number, p_value_text, percent
from varcore.presentation.track import disagreement
from varcore.validation.evaluation import DISTRIBUTION, QUESTIONS, TESTS, names_for
from varcore.validation.tests.coverage import acceptance_interval
from varcore.validation.tests.finding import NOT_COMPUTED, PASS, REJECT
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light
from varcore.validation.tests.wording import about
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import SHARES, judge

# The four tables line up, and the readings take the room that is left.
_ALIGNED_COLUMNS = """<style>
[class*=st-key-question_] table {table-layout: fixed; min-width: 52rem}
[class*=st-key-question_] th:not(:last-child) {width: 5.75rem}
[class*=st-key-question_] thead th:nth-child(1) {width: 14.5rem}
[class*=st-key-question_] thead th:nth-child(2) {width: 7.5rem}
</style>"""
_BADGES = {
    PASS: ":green-badge[:material/check: Pass]",
    REJECT: ":red-badge[:material/close: Reject]",
    NOT_COMPUTED: ":gray-badge[Not computed]",
    "green": ":green-badge[:material/check: Green]",
    "amber": ":orange-badge[:material/warning: Amber]",
    "red": ":red-badge[:material/close: Red]",
}


def verdict(record: TrackRecord, beside_light: str = "") -> None:
    with st.spinner("Testing"):
        found = judge(record)
    if not found.holds:
        colour, icon = "red", "cancel"
    else:
        colour, icon = ("orange", "help") if found.weak else ("green", "check_circle")
    with st.container(border=True, key="verdict"):
        st.subheader(f":{colour}[:material/{icon}:] {escape(found.headline)}", anchor=False)
        st.markdown(escape(found.detail))
    low, high = acceptance_interval(record)
    light = traffic_light(record, BASEL_DAYS)
    rate = percent(record.count / record.size, 1)
    figures = [
        ("Violations", f"{record.count:,}", f"The loss passed the VaR in {rate} of the forecasts."),
        (
            "Expected",
            about(record.expected),
            f"A correct model gives {low:,} to {high:,} in 95% of samples.",
        ),
        (
            f"Traffic light, last {light.size:,}",
            light.zone.capitalize(),
            f"{light.reading} {beside_light}".strip(),
        ),
        (
            "Overall p-value",
            p_value_text(found.p_value),
            "From the starred tests together; 0.05 or less fails.",
        ),
    ]
    cards(figures)


def cards(figures: list[tuple[str, str, str]]) -> None:
    """A row of figures, each with its label and its reading."""
    for column, (label, value, reading) in zip(
        st.columns(len(figures), border=True), figures, strict=True
    ):
        column.metric(label, escape(value))
        column.caption(escape(reading))


def tests(
    table: pd.DataFrame, horizon: int, run: Backtest | None, key: tuple[Hashable, ...]
) -> None:
    textbook = st.toggle("Show textbook p-values", key="textbook", persist_state="session")
    st.caption(
        "A p-value is the chance that a correct model looks at least this bad, at this sample "
        "size and overlap. Among so many tests one often rejects by chance, so the verdict rests "
        "on the four marked \N{BLACK STAR}."
        + (" Textbook p-values assume a long sample of independent outcomes." if textbook else "")
    )
    st.html(_ALIGNED_COLUMNS)
    for place, question in enumerate(QUESTIONS):
        st.subheader(question, anchor=False)
        rows, overlap = table.loc[names_for(question)], horizon
        if question == DISTRIBUTION and run is not None and horizon > 1 and _daily_chosen():
            rows, overlap = cached(("daily", *key), lambda _: run.daily_tests, "Refitting"), 1
        with st.container(key=f"question_{place}"):
            _group(rows, overlap, textbook)
    show.csv_download("Download the tests", table.to_csv(lineterminator="\n"), "backtests.csv")


def _daily_chosen() -> bool:
    return st.toggle(
        "Test the one-day forecasts instead",
        help="A simulated multi-day VaR is built from a daily model. Its one-day outcomes do not "
        "overlap, so they show a wrong tail far sooner; they cannot show a wrong scaling rule.",
        key="daily_transforms",
        persist_state="session",
    )


def _group(rows: pd.DataFrame, horizon: int, textbook: bool) -> None:
    if (rows["verdict"] == NOT_COMPUTED).all() and rows["reading"].nunique() == 1:
        st.caption(f"Not computed. {escape(rows['reading'].iloc[0])}")
        return
    lines = []
    for name, row in rows.iterrows():
        is_count = row["verdict"] in ("green", "amber", "red")
        reading = escape(row["reading"])
        if textbook and (why := disagreement(row["p_value"], row["p_textbook"], horizon)):
            reading += f" **{escape(why)}**"
        cells = {
            "Test": TESTS[name].title + " \N{BLACK STAR}" * (name in SHARES),
            "Result": _BADGES[row["verdict"]],
            "Statistic": escape(number(row["statistic"], 0 if is_count else 2)),
            "p-value": _unbroken(p_value_text(row["p_value"])),
            "Textbook p": _unbroken(p_value_text(row["p_textbook"])) if textbook else MISSING,
            "Reading": reading,
        }
        lines.append(cells)
    shown = pd.DataFrame(lines).drop(columns=[] if textbook else ["Textbook p"])
    st.table(shown, border="horizontal", hide_index=True)


def _unbroken(text: str) -> str:
    return escape(text).replace(" ", "\N{NO-BREAK SPACE}")
