from .batches.running import batch as batch
from .data.loading import from_returns as from_returns
from .data.loading import load as load
from .data.prices import Prices as Prices
from .desk.desk import Desk as Desk
from .errors import InputError as InputError
from .forecasting.leaderboard import compare as compare
from .forecasting.model_ranking import rank_models as rank_models
from .forecasting.results import Backtest as Backtest
from .forecasting.results import Forecast as Forecast
from .forecasting.rolling import backtest as backtest
from .forecasting.rolling import fit as fit
from .forecasting.rolling import forecast as forecast
from .forecasting.short import Short as Short
from .methods.base import Fit as Fit
from .monitoring.checking import monitor as monitor
from .portfolio.analysis.decomposition import decompose as decompose
from .portfolio.portfolio import Portfolio as Portfolio
from .portfolio.statements.listing import load_positions as load_positions
from .reports.writing import report as report
from .studies.catalogue import study as study
from .validation.evaluation import evaluate as evaluate
from .workspace.workspace import Workspace as Workspace

__version__: str
