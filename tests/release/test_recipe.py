"""The docs' recipe "Add a method in one file", word for word as it was released."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

import varcore
from varcore.methods.base import Card, Method, Prediction
from varcore.methods.distributions import Scaled, StandardNormal

RECIPE = r"""
from dataclasses import dataclass

import numpy as np

import varcore
from varcore.methods.base import Card, Method, Prediction
from varcore.methods.distributions import Scaled, StandardNormal
from varcore.methods.options import option


@dataclass(frozen=True)
class MeanSize(Method):
    name = "mean-size"
    title = "Mean absolute return"
    card = Card(
        formula=r"\sigma = \sqrt{\pi/2}\;\overline{|r|}",
        use="A volatility that one outlier hardly moves.",
        weakness="Normal tails.",
        source="An example",
    )

    days: int = option(60, "Days", "How many recent returns count.", low=5, high=1000)

    def predict(self, history, horizon, progress):
        recent = (history.window(origin)[-self.days :] for origin in range(len(history)))
        sizes = np.array([np.abs(returns).mean() for returns in recent])
        return Prediction(Scaled(StandardNormal(), 0.0, np.sqrt(horizon * np.pi / 2) * sizes))


run = varcore.backtest(varcore.load("sample:sp500"), MeanSize(days=40))
assert run.method == "mean-size:days=40"
"""
REMARK = "The volatility is taken as 1% a day."


@dataclass(frozen=True)
class Remarking(Method):
    name = "remarking"
    title = "A fixed volatility"
    card = Card(formula=r"\sigma = 0.01", use="A test.", weakness="Fixed.", source="None")

    def predict(self, history, horizon, progress):
        volatility = np.full(len(history), 0.01 * np.sqrt(horizon))
        return Prediction(Scaled(StandardNormal(), 0.0, volatility), notes=(REMARK,))


@pytest.fixture(scope="module")
def recipe():
    names = {"__name__": __name__}
    exec(RECIPE, names)
    return names


def test_the_recipe_runs_and_gives_its_formula(recipe, sp500):
    sizes = sp500.log_returns().abs().rolling(40).mean()
    days = recipe["run"].forecasts
    expected = norm.ppf(0.99) * np.sqrt(np.pi / 2) * sizes[days.index]
    assert len(days) == 1000
    np.testing.assert_allclose(days["var"], expected, rtol=1e-9)


def test_its_method_works_on_portfolios(recipe, sp500):
    method = recipe["MeanSize"]()
    assert str(method) == "mean-size"
    alone = varcore.forecast(sp500, method).var
    held = varcore.forecast(varcore.Portfolio(sp500, {"sp500": 1e6}), method).var
    assert held == pytest.approx(1e6 * -np.expm1(-alone))


def test_notes_given_as_plain_text_reach_the_results(sp500):
    now = varcore.forecast(sp500, Remarking(), horizon=4)
    assert now.var == pytest.approx(0.02 * norm.ppf(0.99))
    assert REMARK in now.notes
    assert REMARK in varcore.backtest(sp500, Remarking(), test_size=20).notes
    assert REMARK in varcore.forecast(varcore.Portfolio(sp500, {"sp500": 1e6}), Remarking()).notes
