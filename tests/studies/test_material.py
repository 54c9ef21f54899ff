import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varcore
from varcore.studies.catalogue import PAPERS, market_named, study
from varcore.studies.paper import material


def series(start, days, freq="B"):
    closes = 100 * np.exp(0.01 * np.random.default_rng(1).standard_normal(days).cumsum())
    return varcore.Prices(
        pd.DataFrame({"x": closes}, pd.date_range(start, periods=days, freq=freq))
    )


def test_the_papers_dates_are_used_where_the_data_has_them(sp500):
    used = material(PAPERS["bndes"], sp500, None, latest=False)
    dates = used.prices.close.index
    assert (str(dates[0].date()), str(dates[-1].date())) == ("2006-01-03", "2013-11-25")
    assert used.forecasts == 938
    assert used.remarks[1:] == ("Those are the paper's dates.",)


def test_the_latest_days_on_request(sp500):
    used = material(PAPERS["bndes"], sp500, None, latest=True)
    assert used.prices.close.index.equals(sp500.close.index[-1960:])
    assert "As asked" in used.remarks[1]


def test_a_partial_period_is_said_to_be(sp500):
    assert (
        "starts later and ends earlier" in material(PAPERS["arruda"], sp500, None, False).remarks[1]
    )


def test_a_fixed_first_forecast_sets_their_number():
    used = material(PAPERS["mota-fernandes"], series("1990-01-01", 4000), None, False)
    assert used.forecasts == len(pd.bdate_range("1998-04-06", "2001-10-24"))
    assert "where the paper has 867" in used.remarks[2]


@given(st.sampled_from(list(PAPERS)), st.integers(1985, 2022), st.integers(2, 6000), st.booleans())
def test_any_data_leaves_room_for_the_forecasts_or_is_refused(name, year, days, latest):
    paper = PAPERS[name]
    reserved = paper.design.warm_up + paper.design.horizon - 1
    if days - 1 < reserved + 100:
        with pytest.raises(varcore.InputError, match="Load more history"):
            material(paper, series(f"{year}-01-01", days), None, latest)
    else:
        used = material(paper, series(f"{year}-01-01", days), None, latest)
        assert 100 <= used.forecasts <= len(used.prices.close) - 1 - reserved


@pytest.mark.parametrize(
    ("asset", "market"),
    [("USD/BRL", "usdbrl"), ("ZAR=X", "usdzar"), ("^BVSP", "ibovespa"), ("jse_top40", "jse"),
     ("eurbrl", None), ("sp500", None)],
)  # fmt: skip
def test_a_market_is_recognised_by_the_assets_name(asset, market):
    assert market_named(PAPERS["maia"], asset) == market


def test_refusals_name_the_remedy(sp500):
    pair = varcore.load(["sample:sp500", "sample:nasdaq"])
    weekly = varcore.load(series("2000-01-07", 900, "W-FRI").close)
    for message, arguments, options in [
        ("Choose from busic, arruda", ("nope",), {}),
        ("It covers usdbrl", ("maia",), {"market": "dax"}),
        ("not both", ("maia", sp500), {"tickers": True}),
        ("varcore.load first", ("maia", "prices.csv"), {}),
        ("Choose one for this study", ("bndes", pair), {}),
        ("is constant", ("busic", varcore.Prices(0 * sp500.close + 1)), {}),
        ("need daily prices", ("busic", weekly), {}),
    ]:
        with pytest.raises(varcore.InputError, match=message):
            study(*arguments, **options)
