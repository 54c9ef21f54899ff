"""Real exports, where the reference data is at hand."""

import pandas as pd
import pytest

import varcore
from tests.data.writing import refusal


def flagged(prices, kind):
    return [str(date.date()) for flag in prices.flags if flag.kind == kind for date in flag.dates]


def test_each_export_gives_its_stated_contents(shared):
    expected = pd.read_csv(shared / "exports" / "expected.csv")
    assert len(expected) >= 22
    for row in expected.itertuples():
        prices = varcore.load(shared / "exports" / row.file)
        close = (prices if pd.isna(row.asset) else prices.select(row.asset)).close.iloc[:, 0]
        span = [str(date.date()) for date in close.index[[0, -1]]]
        assert (len(prices.assets), len(close)) == (row.assets, row.days), row.file
        assert span == [row.first, row.last], row.file
        assert close.iloc[-1] == pytest.approx(row.last_close, rel=1e-7), row.file


def test_real_faults_are_flagged(shared):
    def export(name):
        return varcore.load(shared / "exports" / name)

    reforms = ["1986-03-03", "1989-01-16", "1993-08-02", "1994-07-01"]
    assert flagged(export("bcb_sgs_api_usd.csv"), "unit") == reforms
    assert "2022-02-24" in flagged(export("investing_en_monthfirst.csv"), "move")
    assert "2019-01-06" in flagged(export("metatrader5_eurusd_daily.csv"), "weekend")
    assert any("DBC" in note for note in export("yfinance_multiheader_six_tickers.csv").notes)


def test_unusable_exports_name_the_cause(shared):
    assert "column for each month" in str(refusal(shared / "exports" / "b3_ibovdia_matrix.xls"))
    assert "too short" in str(refusal(shared / "exports" / "b3_cotahist_one_day.txt"))


def test_the_reference_series_load_as_pandas_reads_them(shared):
    for path in sorted((shared / "data").glob("*.csv")):
        prices, table = varcore.load(path), pd.read_csv(path)
        table = table.rename(columns={"CLOSE": "Close"})
        if "Close" in table:
            expected = table.get("Adj Close", table["Close"]).dropna()
            assert prices.close.iloc[:, 0].to_numpy() == pytest.approx(expected, rel=1e-12)
        elif "close" in table:
            assert len(prices.intraday[prices.assets[0]]) == len(table)
        elif "returns" in path.name:
            expected = table["rate" if "rate" in table else "value"] / 100
            assert prices.log_returns().tolist() == expected.tolist()
        else:
            assert prices.close.count().sum() == (table.iloc[:, 1:] > 0).sum().sum()


def test_unix_times_round_1970(shared):
    dates = varcore.load(shared / "cases" / "other" / "unix_times_round_1970.csv").close.index
    assert (len(dates), str(dates[0].date())) == (662, "1968-09-25")
