import numpy as np
import pytest

import varcore
from varcore.presentation.pooled import Explanation


def explained(subject, level=0.99, horizon=1):
    forecast = varcore.forecast(subject, "pooled", level, horizon)
    return forecast, Explanation.of(forecast, 1e6)


@pytest.mark.parametrize(("level", "horizon"), [(0.99, 1), (0.9, 7), (0.999, 252)])
def test_the_steps_add_up_to_the_var(sp500, level, horizon):
    forecast, found = explained(sp500, level, horizon)
    assert found.steps["money"].sum() == pytest.approx(-1e6 * np.expm1(-forecast.var))
    book = varcore.Portfolio(
        varcore.load(["sample:sp500", "sample:wti"]), {"sp500": 1e6, "wti": -7e5}
    )
    forecast, found = explained(book, level, horizon)
    assert found.steps["money"].sum() == pytest.approx(forecast.var)


def test_a_crash_yesterday_shows_in_the_latest_moves():
    returns = np.append(0.01 * np.random.default_rng(2).normal(size=500), -0.09)
    found = explained(varcore.from_returns(returns))[1]
    assert "a rise, from the latest moves" in found.sentence
    assert "Quarterly jumps" not in found.steps.index
    assert "closes alone" in found.data_used


def test_a_book_without_risk_has_nothing_to_explain(sp500):
    twins = varcore.Prices(sp500.close.assign(twin=sp500.close["sp500"]))
    found = explained(varcore.Portfolio(twins, {"sp500": 1e6, "twin": -1e6}))[1]
    assert found.table().iloc[-1, 0] == "0.00%"
    assert "No input moves it" in found.sentence
