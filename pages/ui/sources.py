"""Where a visitor's prices come from."""

import streamlit as st

import varcore
from varcore.data.prices import Prices


def source_picker() -> None:
    st.caption("Data: S&P 500 sample")


def current_prices() -> Prices:
    if "prices" not in st.session_state:
        st.session_state["prices"] = varcore.load("sample:sp500")
    return st.session_state["prices"]
