import numpy as np
import pandas as pd
import pytest

import varcore
from tests.data.writing import bars, panel, said

BARS = bars(120)
DAY = BARS.index[50]


def flags(prices):
    return {flag.kind: list(flag.dates) for flag in prices.flags}


def test_clean_data_has_no_notes():
    assert varcore.load(BARS.to_csv()).notes == ()


@pytest.mark.parametrize(
    ("factor", "kind"),
    [(0.6, "move"), (0.5, "split"), (3, "split"), (0.01, "unit"), (1 / 2750, "unit")],
)
def test_jumps_are_flagged_and_kept(factor, kind):
    frame = BARS.copy()
    frame[DAY:] *= factor
    prices = varcore.load(frame)
    assert flags(prices) == {kind: [DAY]}
    assert prices.close.iloc[:, 0].tolist() == frame["Close"].tolist()
    assert said(prices, f"{DAY:%Y-%m-%d}")
    assert prices.between(DAY).notes == ()


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        ("0", "non-positive"),
        ("-37.63", "non-positive"),
        ("null", "unquoted"),
        ("Bank holiday", "unquoted"),
        ("15O2.1", "unreadable"),
        ("1e999", "unreadable"),
    ],
)
def test_a_row_without_a_usable_price_is_dropped_and_counted(cell, kind):
    frame = BARS.astype(str)
    frame.loc[DAY, "Close"] = cell
    prices = varcore.load(frame.to_csv())
    assert flags(prices) == {kind: [DAY]}
    assert list(prices.close.index) == list(BARS.index.drop(DAY))
    assert said(prices, "1 row")
    assert prices.between(end=BARS.index[40]).notes == ()


@pytest.mark.parametrize("direction", [1, -1])
def test_duplicates_that_disagree_keep_the_later_quote(direction):
    frame = pd.concat([BARS[:51], BARS[50:51] + 1, BARS[51:], BARS[-1:]])
    prices = varcore.load(frame[::direction])
    assert flags(prices) == {"duplicate": [DAY]}
    assert prices.close.loc[DAY].item() == BARS.loc[DAY, "Close"] + 1
    assert said(prices, "duplicate of another: 1 row")


def test_gaps_stale_runs_and_weekends():
    assert flags(varcore.load(BARS.drop(BARS.index[40:50]))) == {"gap": [DAY]}
    close = BARS["Close"].copy()
    close.iloc[50:55], close.iloc[80:84] = close.iloc[50], close.iloc[80]
    assert flags(varcore.load(close)) == {"stale": list(BARS.index[51:55])}
    sunday = DAY - pd.Timedelta(days=1)
    assert flags(varcore.load(BARS.rename({DAY: sunday}))) == {"weekend": [sunday]}


def test_faulty_bars():
    frame = BARS.copy()
    frame.loc[DAY, "High"] = frame.loc[DAY, "Close"] - 1
    assert flags(varcore.load(frame)) == {"impossible": [DAY]}
    frame = BARS.assign(Open=BARS["Close"].shift(), High=2000, Low=1000)
    assert len(flags(varcore.load(frame))["repeated open"]) == 119
    frame = BARS.copy()
    frame.loc[DAY, "Low"] = 0
    prices = varcore.load(frame)
    assert np.isnan(prices.low.loc[DAY].item())
    assert said(prices, "non-positive open, high or low in 1 row")


def test_notes_follow_the_selected_asset():
    frame = panel().assign(DDD=np.nan)
    frame.iloc[30:, 0] /= 100
    frame.iloc[:10, 1] = np.nan
    prices = varcore.load(frame.to_csv())
    assert said(prices, "in AAA")
    assert said(prices, "Left out: DDD")
    assert len(prices.select("AAA").notes) == 1
    assert prices.select("BBB").notes == ()
