import datetime
import re

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.workspace.examples import AWKWARD, sheets, simulated_prices, summary, visible_text


def written(subject, folder, *model, **more):
    for name in ("r.html", "r.xlsx"):
        varcore.report(subject, folder / name, *model, **more)
    return (folder / "r.html").read_bytes(), (folder / "r.xlsx").read_bytes()


def table_of(workbook, name):
    heading, *rows = ([cell.value for cell in row] for row in sheets(workbook)[name])
    return pd.DataFrame(rows, columns=heading)


def test_one_asset(sp500, tmp_path):
    model = ("garch:seed=7", 0.975, 5, 500)
    page, workbook = written(sp500, tmp_path, *model, 300, position=2e6)
    now, run = varcore.forecast(sp500, *model), varcore.backtest(sp500, *model, 300)
    share, text = 1 - np.exp(-now.var), visible_text(page)
    assert f"5-day 97.5% VaR {share:.2%} {2e6 * share:,.0f} USD" in text
    kupiec = run.tests.loc["kupiec"]
    assert f"{kupiec['statistic']:.2f} {kupiec['p_value']:.3f} {kupiec['reading']}" in text
    for part in ("Seed 7", f"varcore {varcore.__version__}", "standard error of", "beta1"):
        assert part in text
    assert not re.search(r"\b(nan|None|NaT|inf)\b", text)

    daily = table_of(workbook, "Daily")
    assert isinstance(sheets(workbook)["Daily"][1][0].value, datetime.datetime)
    assert daily["Origin"].tolist() == run.forecasts.index.tolist()
    np.testing.assert_allclose(daily["VaR"], 2e6 * (1 - np.exp(-run.forecasts["var"])), rtol=1e-12)
    np.testing.assert_allclose(daily["Log return"], run.forecasts["realized"], rtol=1e-14)
    assert daily["Violation"].tolist() == run.forecasts["violation"].tolist()
    np.testing.assert_allclose(table_of(workbook, "Tests")["p-value"], run.tests["p_value"])
    assert summary(workbook)["VaR"] == pytest.approx(2e6 * share, rel=1e-12)


def test_a_portfolio_with_awkward_names(tmp_path):
    prices = varcore.load(simulated_prices(AWKWARD))
    book = varcore.Portfolio(prices, dict(zip(AWKWARD, range(10**5, 10**6, 10**5), strict=False)))
    page, workbook = written(book, tmp_path, "normal", window=250, name="=2+2 </title><script>")
    parts, text = varcore.decompose(book, "normal", window=250), visible_text(page)
    assert "Risk report: =2+2 </title><script>" in text
    for name, row in parts.iterrows():
        assert f"{name} {row['exposure']:,.0f} {row['standalone']:,.0f}" in text
    assert f"{book.crises()['pnl'].dropna().item():,.0f}" in text
    assert b"alert(1)</script" not in page
    assert b"<b>x" not in page

    split = table_of(workbook, "Decomposition")
    assert split["Position"].str.strip().tolist() == list(AWKWARD)
    np.testing.assert_allclose(split["Component VaR"], parts["component"], rtol=1e-14)
    cells = [cell for rows in sheets(workbook).values() for row in rows for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_returns_without_dates_or_violations(tmp_path):
    series = varcore.from_returns(np.tile([0.01, -0.01], 100))
    page, workbook = written(series, tmp_path, "normal", window=100, test_size=None)
    assert "The loss never passed the VaR" in visible_text(page)
    assert not re.search(r"\b(nan|None|NaT|inf)\b", visible_text(page))
    assert table_of(workbook, "Daily")["Origin"].tolist() == list(range(100, 200))


@pytest.mark.parametrize(("name", "cause"), [("r.pdf", ".html or .xlsx"), ("no/r.html", "folder")])
def test_a_bad_destination_is_refused(sp500, tmp_path, name, cause):
    with pytest.raises(varcore.InputError, match=cause):
        varcore.report(sp500, tmp_path / name)
    assert not list(tmp_path.iterdir())
