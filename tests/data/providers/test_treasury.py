import datetime
import json

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.cli import main
from varcore.data.providers.treasury import treasury_yields
from varcore.notes import warnings_in

CODES = ["DGS1MO", "DGS3MO", "DGS6MO", *(f"DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30))]
DAYS = pd.bdate_range("2020-03-02", periods=10)


def test_each_maturity_is_its_own_series_with_zeros_kept(web):
    web.fred |= {code: pd.Series(place / 4, DAYS) for place, code in enumerate(CODES)}
    web.fred["DGS1MO"].iloc[:4] = 0.5
    web.fred["DGS20"] = web.fred["DGS20"][3:]
    table, notes = treasury_yields()
    assert list(table)[::5] == ["1 Mo", "3 Yr", "30 Yr"]
    assert table.iloc[-1].tolist() == [place / 4 for place in range(11)]
    assert table.count().tolist() == [10] * 9 + [7, 10]
    assert not warnings_in(notes)
    early, _ = treasury_yields(end=datetime.date(2020, 3, 4))
    assert (early.shape, len(web.requests)) == ((3, 11), 11)
    web.fail(503, symbol="DGS7")
    old, notes = treasury_yields(refresh=True)
    assert old.equals(table)
    assert warnings_in(notes)[0].kind == "old copy"


def test_a_curve_is_never_served_in_part(web):
    web.fred |= {code: pd.Series(1.0, DAYS) for code in CODES}
    web.fail(500, symbol="DGS10")
    with pytest.raises(varcore.InputError, match=r"curve could not be loaded.* FRED sent an error"):
        treasury_yields()


def test_a_book_on_an_old_copy_of_the_curve_says_so(web, capsys, tmp_path):
    walk = 3 + np.random.default_rng(0).normal(0, 0.02, 400).cumsum()
    web.fred |= dict.fromkeys(CODES, pd.Series(walk, pd.bdate_range("2019-01-01", periods=400)))
    (bonds := tmp_path / "bonds.csv").write_text("name,amount,maturity,coupon\nNote,1000000,5,3\n")
    line = f"forecast --bonds {bonds} --curve us-treasury --method normal --refresh --json".split()
    for kinds in ([], ["old copy"]):
        assert main(line) == 0
        assert [note["kind"] for note in json.loads(capsys.readouterr().out)["warnings"]] == kinds
        web.fail(503)
