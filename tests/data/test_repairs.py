"""Repairs give back the series as it was before the fault, and are made only when asked for."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varcore
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.cases.remedies import remedied
from varcore.charts.history import history_chart
from varcore.cli import main
from varcore.data.quality import KINDS
from varcore.data.source import Source, Upload
from varcore.notes import warnings_in
from varcore.portfolio.holdings import Holdings, Position
from varcore.presentation.controls import in_words

DAYS = pd.bdate_range("2021-01-04", periods=400, name="date")
TRUE = pd.Series(
    50 * np.exp(np.random.default_rng(1).normal(0, 0.01, 400).cumsum()), DAYS, name="A"
)


def scaled_before(place, ratio):
    return TRUE * np.where(np.arange(len(TRUE)) < place, ratio, 1)


def kinds(notes):
    return [note.kind for note in warnings_in(notes)]


def case_of(*series):
    files = (Upload(f"{one.name}.csv", one.to_csv().encode()) for one in series)
    return Case("normal", source=Source(uploads=tuple(files)), asset=series[0].name)


FAULTS = {
    "split": scaled_before(395, 2),
    "unit": TRUE * np.where((np.arange(400) > 100) & (np.arange(400) < 110), 100, 1),
    "filled weekends": TRUE.resample("D").ffill(),
    "suspended": TRUE.reindex(pd.bdate_range(DAYS[0], periods=460, name="date")).ffill(),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_the_remedy_of_a_forecasts_warning_restores_the_series(kind):
    case = case_of(FAULTS[kind])
    written = load_subject(case)
    assert written.close["A"].to_numpy() == pytest.approx(FAULTS[kind].to_numpy())
    assert KINDS[kind][0] in [trace.name for trace in history_chart(written).data]
    (note,) = varcore.forecast(written, "normal").cautions
    assert note.kind == kind
    assert "`repair=" in note
    assert "`" not in in_words(note)

    mended = load_subject(remedied(case, note.remedy[1]))
    assert list(mended.close.index) == list(DAYS)
    assert mended.close["A"].to_numpy() == pytest.approx(TRUE.to_numpy())
    assert mended.frequency == "daily"
    assert [note.kind for note in varcore.forecast(mended, "normal").notes] == ["repaired"]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(1, 399), st.sampled_from([2, 3, 7, 10, 20, 100, 1000]), st.booleans())
def test_a_jump_is_undone_in_every_column_and_keeps_the_days_own_move(place, ratio, reverse):
    close = scaled_before(place, 1 / ratio if reverse else ratio)
    bars = pd.DataFrame({"Open": close, "High": close * 1.01, "Low": close * 0.99, "Close": close})
    prices = varcore.load(bars, repair="split,unit")
    assert prices.close.iloc[:, 0].to_numpy() == pytest.approx(TRUE.to_numpy())
    assert prices.high.iloc[:, 0].to_numpy() == pytest.approx(1.01 * TRUE.to_numpy())


def test_a_dated_repair_leaves_a_later_crash_alone():
    close = scaled_before(100, 2) * np.where(np.arange(400) < 300, 1, 0.5)
    prices = varcore.load(close, repair=f"split:{DAYS[100]:%Y-%m-%d}")
    assert [list(flag.dates) for flag in prices.flags] == [[DAYS[300]]]


def test_filled_holidays_go_with_the_weekends_and_backward_filling_too():
    traded = TRUE.drop(DAYS[[10, 90, 200]])
    for filled in (traded.resample("D").ffill(), traded.resample("D").bfill()):
        close = varcore.load(filled, repair="weekends").close["A"]
        assert list(close.index) == list(traded.index)


def test_a_market_that_trades_every_day_or_a_peg_is_not_flagged():
    coin = TRUE.set_axis(pd.date_range("2021-01-01", periods=400))
    peg = pd.Series(np.where(np.arange(400) < 20, 3.75, 3.76), DAYS, name="A")
    assert kinds(varcore.load(coin).notes) == kinds(varcore.load(peg).notes) == []


def test_filled_days_that_a_portfolio_does_not_use_raise_no_warning():
    prices = varcore.load([FAULTS["filled weekends"], (TRUE**2).rename("B")])
    alone, both = (varcore.Portfolio(prices, dict.fromkeys(held, 1e6)) for held in ("A", "AB"))
    assert kinds(varcore.forecast(alone, "normal").notes) == ["filled weekends"]
    assert "filled weekends" not in kinds(varcore.forecast(both, "normal").notes)


@pytest.mark.parametrize("asked", ["spilt", "weekends:2021-01-09", "split:soon", 3, [None]])
def test_an_unknown_repair_is_refused(asked):
    with pytest.raises(varcore.InputError, match="takes unit, split, weekends and stale"):
        varcore.load(TRUE, repair=asked)


def test_a_repair_is_a_flag_and_is_stored_in_a_workspace(tmp_path, capsys):
    FAULTS["split"].to_csv(path := tmp_path / "a.csv")
    true = varcore.forecast(varcore.load(TRUE), "normal").var

    def printed(*more):
        main(["forecast", str(path), "--method", "normal", "--json", *more])
        return json.loads(capsys.readouterr().out)

    repair = f"split:{DAYS[395]:%Y-%m-%d}"
    assert f"(--repair {repair})" in printed()["warnings"][0]["text"]
    assert printed("--repair", repair)["var"] == pytest.approx(true)
    varcore.Workspace().add("A", files=path, repair=repair).save(tmp_path / "w.zip")
    stored = varcore.Workspace.load(tmp_path / "w.zip").subject("A")
    assert varcore.forecast(stored, "normal").var == pytest.approx(true)


def returns(deviation, name):
    return (deviation * 100 * np.log(TRUE).diff().dropna()).rename(name)


def test_a_doubtful_unit_is_put_right_in_that_file_alone():
    case = case_of(returns(0.08, "Return"), TRUE)
    before = varcore.forecast(load_subject(case), "normal")
    (note,) = before.cautions
    case = remedied(case, note.remedy[1])
    after = varcore.forecast(load_subject(case), "normal")
    assert (note.kind, after.cautions) == ("units", ())
    assert after.var == pytest.approx(before.var / 100, rel=0.05)
    assert [upload.options.values for upload in case.source.uploads] == ["percent-returns", None]


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        (returns(0.015, "Return"), []),
        (returns(1.5, "Return"), []),
        (returns(0.02, "Return (%)"), ["units"]),
        (returns(1.5, "P&L (USD m)"), ["pnl"]),
        *(((TRUE / 20).rename(name), ["yields"]) for name in ("DGS10", "10 Yr", "^TNX", "Yield")),
        *(((TRUE / 20).rename(name), []) for name in ("High Yield Fund", "Exchange rate", "GS")),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_what_is_doubted(series, expected):
    assert kinds(varcore.load(series).notes) == expected


def below_zero():
    close = TRUE.copy()
    close.iloc[-30] = -20.0
    return close


@pytest.mark.parametrize(
    ("series", "kind", "values"),
    [
        ((TRUE / 20).rename("DGS10"), "yields", "yields"),
        (returns(1.5, "P&L (USD m)"), "pnl", "pnl"),
        (below_zero(), "non-positive", "levels"),
    ],
    ids=["yields", "pnl", "negative"],
)
def test_what_is_no_price_is_measured_by_differences_in_one_step(series, kind, values):
    case = replace(case_of(series), asset=None)
    (note,) = Job.of(load_subject(case), case).forecast().cautions
    assert note.kind == kind
    case = remedied(case, note.remedy[1])
    job = Job.of(load_subject(case), case)
    assert job.moves == values
    assert kind not in kinds(job.forecast().notes)
    assert f"`values={values}`" in note
    assert kinds(varcore.load(series, values=values).notes) == []


def test_a_portfolio_gets_its_negative_close_back():
    close = below_zero()
    case = replace(
        case_of(close), portfolio=True, holdings=Holdings((Position("A", 1000, "quantity"),))
    )
    (note,) = varcore.forecast(load_subject(case), "normal").cautions
    book = load_subject(remedied(case, note.remedy[1]))
    assert book.worst_windows(1, 1)["pnl"].item() == pytest.approx(1000 * close.diff().min())


def test_a_stated_kind_is_not_doubted():
    assert kinds(varcore.load(returns(0.08, "Return"), values="returns").notes) == []
    assert kinds(varcore.load((TRUE / 20).rename("DGS10"), values="prices").notes) == []
