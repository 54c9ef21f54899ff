import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.charts.history import history_chart

DATES = pd.bdate_range("2019-01-01", periods=400)
STEPS = np.random.default_rng(0).standard_t(5, 400)


def test_a_negative_close_counts_in_full_as_a_level():
    oil = pd.Series([19.87, 18.27, -37.63, 10.01, 13.78], DATES[:5], name="WTI")
    dropped = varcore.load(oil)
    assert len(dropped.close) == 4
    for prices in (varcore.load(oil, values="levels"), varcore.load(dropped, values="levels")):
        assert list(prices.close["WTI"]) == list(oil)
        assert prices.log_returns().min() == pytest.approx(-55.9)
        assert not prices.flags
        assert history_chart(prices).layout.yaxis.type == "linear"


@pytest.mark.parametrize(("values", "sign"), [("levels", 1), ("yields", -1), ("pnl", 1)])
def test_the_var_is_a_quantile_of_the_changes(values, sign):
    column = 1e4 * (STEPS if values == "pnl" else STEPS.cumsum())
    prices = varcore.load(pd.Series(column, DATES, name="x"), values=values)
    changes = sign * (column if values == "pnl" else np.diff(column))
    expected = -np.quantile(changes, 0.01, method="weibull")
    assert varcore.forecast(prices, "historical").var == pytest.approx(expected)
    run = varcore.backtest(prices, "normal", window=250, test_size=20)
    np.testing.assert_allclose(run.forecasts["realized"], changes[-20:])


@pytest.mark.parametrize("method", ["pooled", "garch"])
def test_the_unit_of_a_pnl_does_not_matter(method):
    small, large = (
        varcore.forecast(varcore.load(pd.Series(unit * STEPS, DATES), values="pnl"), method).var
        for unit in (1e-3, 1e6)
    )
    assert large == pytest.approx(1e9 * small, rel=1e-3)
