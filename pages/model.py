"""Model: what was fitted, whether it fits, and what it implies."""

from pages.ui import show
from pages.ui.frame import begin
from pages.ui.model import garch
from pages.ui.model.estimators import show_estimators
from pages.ui.model.regressions import show_regressions

TABS = {
    "Parameters": garch.show_parameters,
    "Diagnostics": garch.show_diagnostics,
    "Selection": garch.show_selection,
    "VaR by horizon": garch.show_horizons,
    "Estimators": show_estimators,
    "Long horizons": show_regressions,
}

job = begin("Model", "What was fitted to the latest window, and how well it fits.")
label, tab = show.lazy_tabs(list(TABS))
with tab, show.boundary():
    TABS[label](job)
