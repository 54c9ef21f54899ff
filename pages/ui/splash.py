"""What the server's first visitor sees while the engine is imported."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

_BLANK_CHART = {
    "data": [{"type": "scatter"}],
    "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}},
}


@contextmanager
def splash() -> Iterator[None]:
    slot = st.empty()
    if "pages.ui.frame" in sys.modules:
        yield
        return
    with slot.container():
        st.caption("Starting varcore\N{HORIZONTAL ELLIPSIS}")
        # Makes the browser load Plotly now, beside the import, and not after it.
        st.plotly_chart(_BLANK_CHART, config={"staticPlot": True})
    # Modules live for ever. Collecting among them would slow the import and stall later redraws.
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
    slot.empty()
