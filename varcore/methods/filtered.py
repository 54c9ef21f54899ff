"""Filtered historical simulation with a volatility model for each asset."""

from dataclasses import dataclass

from varcore.methods.base import Card, History, Method, Prediction
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.models.garch import Garch
from varcore.methods.garch.models.gjr import Gjr
from varcore.methods.options import mean_option, option, paths_option, seed_option
from varcore.parallel import Progress


@dataclass(frozen=True)
class Filtered(Method):
    """A portfolio applies `asset_model` to each asset; one series is the case of one asset."""

    name = "filtered"
    title = "Filtered simulation, asset by asset"
    card = Card(
        formula=r"r_{i,t+1} = \mu_i + \sigma_{i,t+1}\,z_{i,s}\quad\text{one past day } s"
        r"\text{ for all assets } i",
        use="Portfolios: each asset gets today's volatility, and past days supply the tails and "
        "the way the assets move together.",
        weakness="Correlations are those of the window, however the market has changed since.",
        source="Barone-Adesi, Giannopoulos and Vosper (1999)",
    )

    model: str = option(
        "garch", "Volatility model", "Fitted to each asset.", choices=("garch", "gjr")
    )
    mean: str = mean_option("constant")
    paths: int = paths_option()
    seed: int = seed_option()

    @property
    def asset_model(self) -> GarchFamily:
        family = Garch if self.model == "garch" else Gjr
        return family(tail="empirical", mean=self.mean, paths=self.paths, seed=self.seed)

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        return self.asset_model.predict(history, horizon, progress)

    def shortest_window(self, horizon: int, level: float) -> int:
        return self.asset_model.shortest_window(horizon, level)
