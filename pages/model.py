"""Model: what was fitted, whether it fits, and what it implies."""

from pages.ui import show
from pages.ui.frame import begin
from pages.ui.model import garch
from pages.ui.model.estimators import show_estimators
from pages.ui.model.pooled import show_steps
from pages.ui.model.regressions import show_regressions
from varcore.methods.pooled.method import Pooled

TABS = {
    "Parameters": garch.show_parameters,
    "Diagnostics": garch.show_diagnostics,
    "Selection": garch.show_selection,
    "VaR by horizon": garch.show_horizons,
    "Estimators": show_estimators,
    "Long horizons": show_regressions,
}

job = begin("Model", "What lies behind today's figure, and how well models fit the latest window.")
tabs = {"Today's figure": show_steps, **TABS} if isinstance(job.method, Pooled) else TABS
label, tab = show.lazy_tabs(list(tabs))
with tab, show.boundary():
    tabs[label](job)
