"""Compare: methods ranked on the same days, and the one to use."""

import streamlit as st

from pages.ui import comparison, show
from pages.ui.frame import begin
from varcore.presentation.daily import is_riskless
from varcore.validation.verdict import NOTHING_TO_TEST

settings = begin("Compare")
methods = comparison.pick_methods(settings)
board = comparison.leaderboard(settings, methods, comparison.pick_loss())
if all(map(is_riskless, board.contest.runs.values())):
    show.notes([NOTHING_TO_TEST])
    st.stop()
comparison.recommendation(board, settings)
show.notes([*settings.notes, *comparison.notes(board)])

label, tab = show.lazy_tabs(["Leaderboard", "Bands", "By level", "By horizon"])
with tab, show.boundary():
    if label == "Leaderboard":
        comparison.table(board, settings)
    elif label == "Bands":
        comparison.bands(board)
    elif label == "By level":
        comparison.by_level(board, settings, methods)
    else:
        comparison.by_horizon(settings, methods)
