"""Value-at-Risk forecasts and backtests.

The names in `__all__` are the public interface; submodules are internal. Each name is imported on
first use, so that the command line and the dashboard start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from varcore.batches.running import batch as batch
    from varcore.data.loading import from_returns as from_returns
    from varcore.data.loading import load as load
    from varcore.data.prices import Prices as Prices
    from varcore.errors import InputError as InputError
    from varcore.methods.base import Fit as Fit
    from varcore.monitoring.checking import monitor as monitor
    from varcore.portfolio.book import Portfolio as Portfolio
    from varcore.portfolio.decomposition import decompose as decompose
    from varcore.reports.writing import report as report
    from varcore.studies.catalogue import study as study
    from varcore.validation.comparison import compare as compare
    from varcore.validation.evaluation import evaluate as evaluate
    from varcore.validation.results import Backtest as Backtest
    from varcore.validation.results import Forecast as Forecast
    from varcore.validation.rolling import backtest as backtest
    from varcore.validation.rolling import fit as fit
    from varcore.validation.rolling import forecast as forecast
    from varcore.validation.selection import rank_models as rank_models
    from varcore.workspace.store import Workspace as Workspace

__version__ = "0.1.0"

_HOMES = {
    "Backtest": "validation.results",
    "Fit": "methods.base",
    "Forecast": "validation.results",
    "InputError": "errors",
    "Prices": "data.prices",
    "backtest": "validation.rolling",
    "fit": "validation.rolling",
    "forecast": "validation.rolling",
    "load": "data.loading",
    "rank_models": "validation.selection",
    "from_returns": "data.loading",
    "evaluate": "validation.evaluation",
    "compare": "validation.comparison",
    "Portfolio": "portfolio.book",
    "decompose": "portfolio.decomposition",
    "Workspace": "workspace.store",
    "monitor": "monitoring.checking",
    "report": "reports.writing",
    "batch": "batches.running",
    "study": "studies.catalogue",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'varcore' has no attribute {name!r}")
    return getattr(import_module(f"varcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
