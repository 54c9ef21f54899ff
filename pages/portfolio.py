"""Portfolio: the positions, where their risk comes from, and what a crisis would do."""

import streamlit as st

from pages.ui import show
from pages.ui.frame import begin
from pages.ui.portfolio import (
    bonds,
    contributions,
    coverage,
    derivatives,
    headline,
    positions,
    sensitivities,
    statement,
    stress,
    what_if,
)
from pages.ui.portfolio.draft import current_portfolio, try_again
from pages.ui.portfolio.measured import Measured
from pages.ui.remedies import with_remedy

VIEWS = {
    "Contributions": contributions.split,
    "Correlations": contributions.correlations,
    "What if": what_if.draw,
    "Stress": stress.draw,
    "Sensitivities": sensitivities.draw,
}
# These also serve to mend a portfolio that cannot be valued.
INPUTS = {"Prices": coverage.draw, "Derivatives": derivatives.draw, "Bonds": bonds.draw}

begin(
    "Portfolio",
    "Upload your broker's file, paste a list, or edit the table. A negative size is short.",
)
if statement.draw():
    st.stop()
left, right = st.columns(2, gap="medium")
with left, st.container(key="positions"):
    positions.draw()
measured = None
notes: tuple[str, ...] = ()
with right:
    with show.boundary():
        book = current_portfolio()
        notes = book.notes  # unless a forecast says which of them bear on it
        measured = Measured.of(book)
        with with_remedy(measured.job):
            notes = headline.figures(measured)
    if measured is None:
        st.button("Try again", icon=":material/refresh:", on_click=try_again)
with st.container():
    show.warnings(notes)

label, tab = show.lazy_tabs([*VIEWS, *INPUTS])
with tab, show.boundary():
    if label in INPUTS:
        INPUTS[label](measured)
    elif measured is None:
        st.caption(
            "This needs a portfolio that can be valued. The message above says what is amiss."
        )
    else:
        VIEWS[label](measured)
show.folded(notes)
