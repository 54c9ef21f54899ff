"""Risk: the next VaR and ES, and how such forecasts have fared."""

import streamlit as st

from pages.ui import show
from pages.ui.compute import current_backtest, current_forecast
from pages.ui.frame import begin
from pages.ui.text import escape
from varcore.charts.bands import bands_chart
from varcore.presentation.outlook import Outlook

settings = begin("Risk")
outlook = Outlook.of(current_forecast(settings), settings.position, settings.currency)
st.markdown(escape(outlook.headline(settings.name)))
run = current_backtest(settings)
show.chart(bands_chart(run, position=settings.position, currency=settings.currency), "bands")
show.notes([*settings.notes, *run.notes])
