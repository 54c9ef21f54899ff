import numpy as np
import pytest

import varcore

SHARES = {"sp500": 300, "nasdaq": -60, "wti": 4000}


@pytest.mark.parametrize("horizon", [1, 63])
def test_a_short_loses_what_the_upper_tail_gains(markets, horizon):
    prices = varcore.Prices(markets.select("nasdaq").close)
    gain = varcore.forecast(prices, "pooled", horizon=horizon).run.distribution.quantile(0.99)[0]
    short = varcore.forecast(varcore.Portfolio(prices, {"nasdaq": -1e6}), "pooled", horizon=horizon)
    assert short.var == pytest.approx(1e6 * np.expm1(gain))
    assert 1.1 < short.es / short.var < 1.6


def test_a_backtests_row_is_that_days_forecast(markets):
    rows = varcore.backtest(varcore.Portfolio(markets, quantities=SHARES), "pooled").forecasts
    for day in rows.index[[0, 333, -1]]:
        then = varcore.Portfolio(markets.between(end=day), quantities=SHARES)
        now = varcore.forecast(then, "pooled", window=1000)
        assert (now.var, now.es) == pytest.approx(tuple(rows.loc[day, ["var", "es"]]), rel=1e-9)


@pytest.mark.parametrize("hedge", [-2e5, -1.1e6, -4e6])
def test_marginals_are_the_slopes_of_the_forecast(markets, hedge):
    amounts = {"sp500": 1e6, "nasdaq": hedge, "wti": 1e5}

    def var(**changes):
        book = varcore.Portfolio(markets, amounts | changes)
        return varcore.forecast(book, "pooled", horizon=5).var

    parts = varcore.decompose(varcore.Portfolio(markets, amounts), "pooled", horizon=5)
    for name, size in amounts.items():
        slope = (var(**{name: size + 50}) - var(**{name: size - 50})) / 100
        assert parts.marginal[name] == pytest.approx(slope, abs=5e-4)
        assert parts.incremental[name] == pytest.approx(var() - var(**{name: 0}))
