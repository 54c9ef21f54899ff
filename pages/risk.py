"""Risk: the next VaR and ES, and how such forecasts have fared."""

import streamlit as st

from pages.ui import risk_view, show
from pages.ui.compute import current_backtest, current_forecast
from pages.ui.frame import begin
from varcore.presentation.outlook import Outlook

settings = begin("Risk")
forecast = current_forecast(settings)
outlook = Outlook.of(forecast, settings.position, settings.currency)
risk_view.headline(outlook, settings)
cards, verdict = st.container(horizontal=True, key="cards"), st.container()
risk_view.outlook_cards(cards, outlook, settings)

run = current_backtest(settings)
risk_view.count_card(cards, run)
risk_view.bands(run, settings)
# Drawn after the chart, which need not wait for the tests' simulations.
with verdict, show.boundary():
    risk_view.cautions(forecast)
    risk_view.judgement(cards, run, settings)
shown = (*run.notes, *forecast.cautions)
forecast_notes = [f"Next forecast: {note}" for note in forecast.notes if note not in shown]
show.notes([*settings.notes, *run.notes, *forecast_notes, outlook.simulation_note])
risk_view.footer(outlook, run, settings)
