"""Data: load prices, see how they were read, and what they look like."""

import streamlit as st

from pages.ui import show
from pages.ui.data import loader, overrides, series
from pages.ui.frame import begin
from pages.ui.sources import current_loaded
from pages.ui.text import escape

job = begin("Data")
with st.container(border=True), show.boundary():
    loader.load_card()
with st.container(), show.boundary():
    overrides.readings()

everything = current_loaded().prices
prices = job.prices or everything.select(everything.assets[0])
st.subheader(escape(prices.title(prices.assets[0])), anchor=False)
series.headline(prices, everything)

several = len(everything.assets) > 1
if several and not job.case.portfolio:
    show.link("risk", "The risk of each asset", "table", tab="All assets")
label, tab = show.lazy_tabs(["Prices and flags", "Statistics", *["All assets"] * several])
with tab, show.boundary():
    if label == "Prices and flags":
        series.history(prices)
    elif label == "Statistics":
        series.statistics(prices)
    else:
        series.all_assets(everything)
