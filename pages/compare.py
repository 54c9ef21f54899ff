"""Compare: methods ranked on the same days, and the one to use."""

import streamlit as st

from pages.ui import comparison, show
from pages.ui.frame import begin
from varcore.validation.verdict import NOTHING_TO_TEST

job = begin("Compare")
methods = comparison.pick_methods(job)
board = comparison.leaderboard(job, methods, comparison.pick_loss())
if all(run.track_record.riskless for run in board.contest.runs.values()):
    show.message(NOTHING_TO_TEST)
    st.stop()
comparison.recommendation(board, job)
show.message(*board.left_out)
show.notes([*job.notes, *board.notes])

label, tab = show.lazy_tabs(["Leaderboard", "Bands", "By level", "By horizon"])
with tab, show.boundary():
    if label == "Leaderboard":
        comparison.table(board, job)
    elif label == "Bands":
        comparison.bands(board)
    elif label == "By level":
        comparison.by_level(board, job, methods)
    else:
        comparison.by_horizon(job, methods)
