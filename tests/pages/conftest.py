from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

APP = Path(__file__).resolve().parents[2] / "app.py"


@pytest.fixture
def open_page(monkeypatch):
    """`open_page("backtest", level="0.95")` is a new visit by that link, already run."""
    monkeypatch.setenv("VARCORE_PRECOMPILE", "0")

    def visit(page="risk", **link):
        app = AppTest.from_file(APP, default_timeout=120)
        app.query_params.update(link)
        app.session_state["options_box"] = app.session_state["window_box"] = True
        if page != "risk":
            app.switch_page(f"pages/{page}.py")
        return app.run()

    return visit
