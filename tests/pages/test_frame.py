import subprocess
import sys
import threading

import pytest
from streamlit.testing.v1 import AppTest

from pages.ui import warm_up


@pytest.mark.parametrize(("switch", "starts"), [("1", 1), ("0", 0)])
def test_methods_are_precompiled_once_per_server(open_page, monkeypatch, switch, starts):
    commands, popen = [], subprocess.Popen

    def stand_in(command, **options):
        commands.append(command[1:])
        return popen([sys.executable, "-c", ""], **options)

    monkeypatch.setattr(warm_up, "_once", threading.Lock())
    monkeypatch.setattr(subprocess, "Popen", stand_in)
    monkeypatch.setenv("VARCORE_PRECOMPILE", switch)
    for _ in range(2):
        assert not open_page(method="normal").error
    assert commands.count(["-m", "varcore.methods.precompile"]) == starts


def test_a_table_shows_a_dash_for_what_is_missing_or_infinite():
    def page():
        import pandas as pd

        from pages.ui import show

        show.table(pd.DataFrame({"ratio": [1.0, float("nan"), float("inf")]}))

    (table,) = AppTest.from_function(page).run().dataframe
    assert table.value["ratio"].isna().tolist() == [False, True, True]
    assert table.proto.placeholder == "\N{EN DASH}"
