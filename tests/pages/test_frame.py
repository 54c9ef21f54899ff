import subprocess
import sys
import threading

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from pages.ui import comparison, compute, show, warm_up
from pages.ui.data import series
from pages.ui.store import Store
from varcore.monitoring.status import Snapshot


@pytest.mark.parametrize(("switch", "starts"), [("1", 1), ("0", 0)])
def test_methods_are_precompiled_once_per_server(open_page, monkeypatch, switch, starts):
    commands, popen = [], subprocess.Popen

    def stand_in(command, **options):
        commands.append(command[1:])
        return popen([sys.executable, "-c", ""], **options)

    monkeypatch.setattr(warm_up, "_once", threading.Lock())
    monkeypatch.setattr(warm_up, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(warm_up, "_load", lambda: commands.append("load"))
    monkeypatch.setattr(subprocess, "Popen", stand_in)
    monkeypatch.setenv("VARCORE_PRECOMPILE", switch)
    for _ in range(2):
        assert not open_page(method="normal").error
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and thread.function is warm_up._start:
            thread.join()
    assert commands.count(["-m", "varcore.methods.precompile"]) == commands.count("load") == starts


@pytest.mark.slow
def test_after_the_warm_up_the_samples_pages_compute_nothing(open_page, monkeypatch):
    monkeypatch.setattr(compute, "_store", Store(256, 2**28))
    warm_up._load()
    monkeypatch.delattr(comparison, "run_contest")
    monkeypatch.setattr(Snapshot, "of", lambda job: 1 / 0)
    monkeypatch.setattr(series, "history_chart", lambda prices: 1 / 0)
    assert open_page("compare").table
    assert open_page("data").get("plotly_chart")
    monitor = open_page("monitor")
    assert not monitor.error
    assert "could not" not in " ".join(box.value for box in (*monitor.info, *monitor.warning))


def test_a_table_shows_a_dash_for_what_is_missing_or_infinite():
    def page():
        import pandas as pd

        from pages.ui import show

        show.table(pd.DataFrame({"ratio": [1.0, float("nan"), float("inf")]}))

    (table,) = AppTest.from_function(page).run().dataframe
    assert table.value["ratio"].isna().tolist() == [False, True, True]
    assert table.proto.placeholder == "\N{EN DASH}"


def dated(prices):
    days = pd.bdate_range("2020-01-01", periods=len(prices), name="Date")
    return pd.Series(prices, days, name="Close").to_csv()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Close\n" + "101.5\n102.5\n" * 200, "date"),
        (dated([5.0] * 400), "constant"),
    ],
    ids=["empty", "no dates", "constant"],
)
def test_a_bad_upload_is_explained_and_the_result_stays(open_page, content, cause):
    app = open_page(method="normal")
    before = [metric.value for metric in app.metric]
    app.sidebar.file_uploader[0].upload("bad.csv", content.encode(), "text/csv").run()
    assert cause in app.error[0].value
    assert [metric.value for metric in app.metric] == before


def test_a_dropped_price_is_reported_in_the_open(open_page):
    app, content = open_page(method="normal"), dated([5.0, 6.0] * 200 + [-1.0, 5.0])
    app.sidebar.file_uploader[0].upload("bad.csv", content.encode(), "text/csv").run()
    assert "Non-positive price" in app.main.warning[0].value


@pytest.mark.parametrize("made", [str, lambda text: lambda: text], ids=["at once", "on a click"])
def test_a_download_with_accents_is_marked_for_excel(monkeypatch, made):
    offered = []
    monkeypatch.setattr(show.st, "download_button", lambda _, file, *a, **k: offered.append(file))
    for text in ("name\nItaú\n", "name\nPlain\n"):
        show.csv_download("Download", made(text), "names.csv")
    files = [file() if callable(file) else file for file in offered]
    assert files == [b"\xef\xbb\xbfname\nIta\xc3\xba\n", b"name\nPlain\n"]
