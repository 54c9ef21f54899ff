"""Risk: the next VaR and ES, and how such forecasts have fared."""

import streamlit as st

from pages.ui import show
from pages.ui.compute import current_backtest, current_forecast
from pages.ui.frame import begin
from pages.ui.remedies import with_remedy
from pages.ui.risk import ahead, overview, summary, violation
from varcore.presentation.outlook import Outlook

RECORD, AHEAD, ALL = "Record", "Look ahead", "All assets"

job = begin("Risk")
top = st.container()
if overview.is_due(job):
    st.session_state["tab"] = ALL
label, tab = show.lazy_tabs([RECORD, AHEAD, *[ALL] * overview.has_several(job)])

run = None
with top, with_remedy(job):
    forecast = current_forecast(job)
    outlook = Outlook.of(forecast, job.case.position, job.currency)
    summary.headline(outlook, job)
    cards = st.container(horizontal=True, key="cards")
    with st.container():
        show.warnings(forecast.notes)
    verdict = st.container()
    summary.outlook_cards(cards, outlook, job)
    run = current_backtest(job)
    summary.count_card(cards, run)

if run is not None and label == RECORD:
    with tab, show.boundary():
        summary.bands(run, job)
        violation.story(run, job)
if run is not None:
    # Drawn after the chart, which need not wait for the tests' simulations.
    with verdict, show.boundary():
        summary.judgement(cards, run, job)
with tab, show.boundary():
    if label == ALL:
        overview.table(job)
    elif label == AHEAD:
        ahead.fan(job)
if run is not None:
    show.folded([*outlook.notes(run.notes), *job.notes])
    summary.footer(outlook, run, job)
