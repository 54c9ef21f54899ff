import math

import pytest

import varcore
from varcore.methods.registry import DEFAULT_METHOD


def test_parameters_are_the_engines(open_page, sp500):
    app = open_page("model", method=DEFAULT_METHOD)
    fit = varcore.fit(sp500, DEFAULT_METHOD, window=1000)
    assert not app.error
    assert {metric.label: metric.value for metric in app.metric}["Persistence"] == (
        f"{fit.persistence:.4f}"
    )
    shown = app.table[0].value["Estimate"].str.replace("\\", "").astype(float)
    assert list(shown) == pytest.approx(list(fit.params), rel=1e-4)
    assert "nan" not in app.table[0].value.to_string().lower()


@pytest.mark.parametrize("method", ["historical", "student", "egarch:p=2,ar=1,inmean=true"])
@pytest.mark.parametrize("tab", ["Parameters", "Diagnostics"])
def test_any_method_has_something_to_show(open_page, method, tab):
    app = open_page("model", method=method, tab=tab)
    assert not app.error
    assert len(app.table[0].value) >= 2


def test_the_horizon_tab_quotes_the_forecast(open_page, sp500):
    app = open_page("model", method="garch:paths=1000", horizon="10", tab="VaR by horizon")
    var = varcore.forecast(sp500, "garch:paths=1000", horizon=10, window=1000).var
    shown = " ".join(block.value for block in app.markdown).replace("\\", "")
    assert f"simulation gives a VaR of {1 - math.exp(-var):.2%}" in shown


def test_a_first_visit_explains_the_pooled_figure(open_page, sp500):
    app, var = open_page("model"), varcore.forecast(sp500, "pooled").var
    assert not app.error
    table = app.table[0].value.map(lambda cell: cell.replace("\\", ""))
    assert table.iloc[-1, 0] == f"{1 - math.exp(-var):.2%}"
    amounts = table["In money"].str.replace(r"[ A-Z,]", "", regex=True).astype(float)
    assert amounts.iloc[:-1].sum() == pytest.approx(amounts.iloc[-1], abs=4)
