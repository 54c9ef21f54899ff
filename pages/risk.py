"""Risk: the next VaR and ES, and how such forecasts have fared."""

import streamlit as st

from pages.ui import risk_view, show
from pages.ui.compute import current_backtest, current_forecast
from pages.ui.frame import begin
from varcore.presentation.outlook import Outlook

job = begin("Risk")
forecast = current_forecast(job)
outlook = Outlook.of(forecast, job.case.position, job.currency)
risk_view.headline(outlook, job)
cards = st.container(horizontal=True, key="cards")
with st.container():
    show.warnings(forecast.notes)
verdict = st.container()
risk_view.outlook_cards(cards, outlook, job)

run = current_backtest(job)
risk_view.count_card(cards, run)
risk_view.bands(run, job)
# Drawn after the chart, which need not wait for the tests' simulations.
with verdict, show.boundary():
    risk_view.judgement(cards, run, job)
show.folded([*outlook.notes(run.notes), *job.notes])
risk_view.footer(outlook, run, job)
