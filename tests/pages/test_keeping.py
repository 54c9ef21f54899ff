"""What is sent to the browser and taken back, with the test in the browser's place."""

from dataclasses import replace

import pytest

from pages.ui.keeping import keeper, shelf
from pages.ui.keeping.parcels import wrap
from pages.ui.portfolio.sheets import instrument_row
from pages.ui.workspace.board import Board, example
from tests.workspace.examples import simulated_prices
from varcore.portfolio.instruments.option import Option

QUICK = {"method": "normal", "test_size": "20"}


@pytest.fixture
def return_to(open_page, monkeypatch):
    """A new session that is sent what `app` had kept."""

    def visit(app, page="risk", change=lambda blob: blob, **link):
        kept = app.session_state["keeper"].shelf
        changed = {digest: change(blob) for digest, blob in kept.blobs.items()}
        names = {digest: shelf.digest_of(blob) for digest, blob in changed.items()}
        parts = {part: [names[d] for d in digests] for part, digests in kept.manifest.items()}
        parcel = wrap({"parts": parts, "problem": ""}, {names[d]: b for d, b in changed.items()})
        sent = keeper._Keeper(True, incoming=bytearray(parcel), total=len(parcel))
        with monkeypatch.context() as patch:
            patch.setattr(keeper, "_Keeper", lambda _: sent)
            return open_page(page, **link)

    return visit


def figures(app):
    assert not app.error
    return [metric.value for metric in app.metric]


def uploaded(app):
    content = simulated_prices(["Acme"]).to_csv().encode()
    return app.sidebar.file_uploader[0].upload("acme.csv", content, "text/csv").run()


def test_settings_and_the_example_alone_are_not_kept(open_page):
    app = open_page("portfolio", **QUICK).run()
    assert app.session_state["keeper"].shelf is None


def test_a_change_of_level_writes_only_the_settings(open_page, monkeypatch):
    app, hashed = uploaded(open_page(**QUICK)), []
    digest_of = shelf.digest_of
    monkeypatch.setattr(shelf, "digest_of", lambda blob: hashed.append(blob) or digest_of(blob))
    app.run()
    assert hashed == []
    app.select_slider("sidebar_level").set_value(0.95).run()
    assert [b"level = 0.95" in blob for blob in hashed] == [True]


def test_an_option_typed_into_its_table_comes_back(open_page, return_to):
    app = open_page("portfolio", **QUICK)
    before = figures(app)
    put = Option("Put", "sp500", "put", 2400, 0.25, 4, volatility=20)
    app.session_state["draft"].derivatives["options"].fill([instrument_row(put)])
    assert figures(app.run()) != before
    assert figures(return_to(app, "portfolio")) == figures(app)


def test_work_set_aside_for_a_watched_portfolio_can_be_brought_back(open_page, return_to):
    app = uploaded(open_page(**QUICK))
    own, state = figures(app), Board(example())
    app.session_state["board"] = state
    entry = state.workspace.entries[0]
    state.workspace = replace(state.workspace, entries=(replace(entry, limit=123.0),))
    state.set_aside = app.session_state["keeper"].shelf.parts["view"].view
    state.opened, state.opened_as = entry.name, entry.case
    app.sidebar.selectbox[0].set_value("sample:wti").run()

    again = return_to(app, "monitor")
    assert again.session_state["board"].workspace == state.workspace
    next(button for button in again.button if "Bring back" in button.label).click().run()
    assert figures(again.switch_page("pages/risk.py").run()) == own


def test_work_of_a_newer_version_is_said_in_place_of_the_figure(open_page, return_to):
    app = uploaded(open_page(**QUICK))
    again = return_to(app, change=lambda blob: blob.replace(b"version = 2", b"version = 99"))
    assert "version 99" in again.error[0].value
    assert not again.metric
