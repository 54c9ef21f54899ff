"""Busic (2019): a million dollars and a million euros in reais, on the ECB's rates."""

import numpy as np
import pytest

import varcore

# Violations at 95, 97 and 99% in an independent run on the same rates, with linear quantiles.
NORMAL, EWMA, HISTORICAL = (24, 15, 5), (25, 23, 7), (35, 24, 11)


@pytest.mark.parametrize(
    ("method", "expected", "within"),
    [
        ("normal", NORMAL, 0),
        ("ewma", EWMA, 1),
        ("historical:quantile=linear", HISTORICAL, 1),
        ("montecarlo", NORMAL, 2),
    ],
)
def test_violations_in_the_602_days_to_june_2018(method, expected, within):
    rates = varcore.load(["sample:usdbrl", "sample:eurbrl"]).between(end="2018-06-15")
    book = varcore.Portfolio(rates, cash={"USD": 1e6, "EUR": 1e6}, base="BRL")
    run = varcore.backtest(book, method, window=100, test_size=602)
    counts = [run.at_level(level).forecasts.violation.sum() for level in (0.95, 0.97, 0.99)]
    np.testing.assert_allclose(counts, expected, atol=within, rtol=0)
