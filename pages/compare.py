"""Compare: methods ranked on the same days, and the one to use."""

from pages.ui import comparison, show
from pages.ui.frame import begin

settings = begin("Compare")
methods = comparison.pick_methods(settings)
board = comparison.leaderboard(settings, methods, comparison.pick_loss())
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
