import datetime

import pandas as pd
import pytest

import varcore
from varcore.data.providers.treasury import treasury_curve
from varcore.notes import warnings_in

CODES = ["DGS1MO", "DGS3MO", "DGS6MO", *(f"DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30))]
DAYS = pd.bdate_range("2020-03-02", periods=10)


def test_each_maturity_is_its_own_series_with_zeros_kept(web):
    web.fred |= {code: pd.Series(place / 4, DAYS) for place, code in enumerate(CODES)}
    web.fred["DGS20"] = web.fred["DGS20"][3:]
    table, notes = treasury_curve()
    assert " ".join(table) == "1M 3M 6M 1Y 2Y 3Y 5Y 7Y 10Y 20Y 30Y"
    assert table.iloc[-1].tolist() == [place / 4 for place in range(11)]
    assert table.count().tolist() == [10] * 9 + [7, 10]
    assert not warnings_in(notes)
    early, _ = treasury_curve(end=datetime.date(2020, 3, 4))
    assert (early.shape, len(web.requests)) == ((3, 10), 11)
    web.fail(503, symbol="DGS7")
    old, notes = treasury_curve(refresh=True)
    assert old.equals(table)
    assert warnings_in(notes)[0].kind == "old copy"


def test_a_curve_is_never_served_in_part(web):
    web.fred |= {code: pd.Series(1.0, DAYS) for code in CODES}
    web.fail(500, symbol="DGS10")
    with pytest.raises(varcore.InputError, match=r"curve could not be loaded\. FRED sent an error"):
        treasury_curve()
