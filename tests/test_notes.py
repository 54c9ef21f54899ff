"""Notes are data, and travel with the results that they bear on."""

import copy
import json
import pickle

import pytest

import varcore
from tests.workspace.examples import sheets, simulated_prices, visible_text
from varcore.cli import main
from varcore.notes import WARNING, Note, warnings_in
from varcore.presentation.controls import in_words

WINDOW = 250
LAST_WEEK, BEFORE_THE_WINDOW, LONG_AGO = 5, WINDOW + 1, 1450


def with_split(days_ago):
    close = simulated_prices(days=1500)
    close.iloc[-days_ago:, 0] /= 2
    return close


@pytest.fixture(params=[LAST_WEEK, WINDOW, BEFORE_THE_WINDOW, LONG_AGO])
def split(request, tmp_path):
    """The file, and whether the split is one of the window's returns."""
    with_split(request.param)[["A"]].to_csv(path := tmp_path / "a.csv")
    return path, request.param <= WINDOW


def kinds(notes):
    return [note.kind for note in warnings_in(notes)]


def test_a_note_is_text_and_keeps_its_facts():
    note = Note("Text.", "split", WARNING, ("A",))
    for twin in (pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert (twin, twin.kind, twin.severity, twin.assets) == ("Text.", "split", WARNING, ("A",))
    assert json.dumps(note) == '"Text."'


def test_a_split_reaches_the_results_of_its_window(split):
    prices, inside = varcore.load(split[0]), split[1]
    book = varcore.Portfolio(prices, {"A": 1e6})
    for notes in (
        varcore.forecast(prices, "historical", window=WINDOW).notes,
        varcore.forecast(book, "historical", window=WINDOW).notes,
        varcore.fit(prices, "student", window=WINDOW).notes,
        varcore.decompose(book, window=WINDOW).attrs["notes"],
    ):
        assert ("split" in kinds(notes)) == inside
        assert all(note.severity in ("info", "warning") and note.kind for note in notes)
    assert kinds(prices.notes) == kinds(book.notes) == ["split"]


def test_a_split_in_another_asset_stays_there():
    prices = varcore.load(with_split(LAST_WEEK))
    assert varcore.forecast(prices.select("B"), "normal").notes == ()
    assert kinds(varcore.forecast(varcore.Portfolio(prices, {"B": 1}), "normal").notes) == []


def test_a_split_in_the_last_outcome_reaches_the_backtest():
    prices = varcore.load(with_split(1)).select("A")
    assert kinds(varcore.backtest(prices, "normal", horizon=3, test_size=5).notes) == ["split"]


def test_a_split_reaches_the_monitor_the_report_and_json(split, tmp_path, capsys):
    path, inside = split
    model = {"method": "historical", "window": WINDOW}
    row = varcore.monitor(varcore.Workspace().add("A", files=path, **model)).iloc[0]
    assert ("split" in row["warning"]) == inside

    for name in ("r.html", "r.xlsx"):
        varcore.report(varcore.load(path), tmp_path / name, **model)
    assert ("Warning. Likely split" in visible_text((tmp_path / "r.html").read_bytes())) == inside
    notes = sheets((tmp_path / "r.xlsx").read_bytes())["Notes"]
    assert any(kind.value == "Warning" and "split" in text.value for kind, text in notes) == inside

    main(["forecast", str(path), "--method", "historical", "--window", str(WINDOW), "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert ("split" in [warning["kind"] for warning in printed["warnings"]]) == inside
    assert any("split" in note for note in printed["notes"]) == inside


def test_a_flag_reaches_only_a_method_that_reads_its_column(sp500):
    old = sp500.between(end="2004")

    def flagged(method):
        return "repeated open" in [note.kind for note in varcore.forecast(old, method).notes]

    assert flagged("range:estimator=gk4")
    assert not flagged("range:estimator=gk2")
    assert not flagged("normal")


def test_a_remedy_is_worded_for_where_it_is_shown(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("Name,Close\nx,1\ny,2\nz,3\n")
    with pytest.raises(varcore.InputError, match="`date_column`") as caught:
        varcore.load(path)
    assert "“Date column”" in in_words(caught.value)
    assert main(["forecast", str(path)]) == 2
    printed = capsys.readouterr().err
    assert printed.count("--date-column") == 1
    assert "date_column" not in printed + in_words(caught.value)
