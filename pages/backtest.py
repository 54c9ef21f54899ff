"""Backtest: one verdict, then every test behind it, for the sidebar's model or an uploaded VaR."""

import streamlit as st

from pages.ui import show
from pages.ui.backtest import basel, details, findings
from pages.ui.backtest.upload import own_var
from pages.ui.compute import cached, current_backtest
from pages.ui.frame import begin
from pages.ui.text import escape
from varcore.charts.backtests import record_chart
from varcore.methods.naming import method_name
from varcore.presentation.formats import level_text
from varcore.presentation.outlook import measure_text
from varcore.presentation.track import Track
from varcore.validation.evaluation import table_of
from varcore.validation.verdict import NOTHING_TO_TEST

MODEL, OWN = "The sidebar's model", "My own VaR"

job = begin("Backtest")
source = st.segmented_control(
    "What to test",
    [MODEL, OWN],
    default=MODEL,
    required=True,
    label_visibility="collapsed",
    key="backtest_source",
    persist_state="session",
)
if_missing = ""
if source == OWN:
    if (upload := own_var(job)) is None:
        st.stop()
    run, track, key, notes = None, Track(upload.record), upload.key, upload.notes
    subject, currency = f"{level_text(track.record.level)} VaR in {upload.name}", ""
    if_missing = upload.if_missing
else:
    run = current_backtest(job)
    if run.track_record.riskless:
        show.message(NOTHING_TO_TEST)
        st.stop()
    track, key, notes = (
        Track.of(run, job.case.position),
        job.key,
        (*job.notes, *run.notes),
    )
    subject = f"{measure_text(job)} of {job.held} by {method_name(run.method)}"
    currency = job.currency

st.caption(escape(f"{subject}: {track.span}."))
findings.verdict(track.record, beside_light=if_missing)
show.notes(notes)

label, tab = show.lazy_tabs(["Tests", "Charts", "Violations", "By year", "Basel"])
with tab, show.boundary():
    if label == "Tests":
        tests = cached(("tests", *key), lambda _: table_of(track.record), "Running the tests")
        findings.tests(tests, track.record.horizon, run, key)
    elif label == "Charts":
        if run is None:
            show.chart(record_chart(track.record), "record", "P&L against the uploaded VaR")
        details.charts(track.record)
    elif label == "Violations":
        details.violations(track, currency)
    elif label == "By year":
        details.years(track)
    elif run is None:
        basel.for_upload(track.record, if_missing)
    else:
        basel.for_model(job)
