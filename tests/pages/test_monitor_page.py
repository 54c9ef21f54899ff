import datetime
import html
import re

import pytest

import varcore
from pages.ui.portfolio.sheets import position_row
from tests.workspace.examples import live_listing, simulated_prices, zipped
from varcore import Workspace
from varcore.portfolio.holdings import Position
from varcore.workspace.workspace import as_bytes

OIL = {"data": "sample:wti", "method": "normal"}


def text_of(app):
    return html.unescape(" | ".join(m.value for m in app.main.markdown)).replace("\\", "")


def names_on(app):
    return [b.label.strip("*") for b in app.main.button if b.key and b.key.startswith("open_")]


def click(app, label, place=0):
    return [button for button in app.main.button if label in button.label][place].click().run()


def opened(app, content):
    content = as_bytes(content) if isinstance(content, Workspace) else content
    return app.main.file_uploader[0].upload("w.zip", content, "application/zip").run()


def field(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


@pytest.fixture
def app(open_page):
    return open_page("monitor")


def test_it_opens_on_the_example_with_the_figures_of_the_api(app):
    table = varcore.monitor(app.session_state["board"].workspace)
    assert not app.error
    assert names_on(app) == table.index.tolist()
    for row in table.itertuples():
        assert f"**{row.var:,.0f} {row.currency}** | **{row.used:.1%}**" in text_of(app)
    assert "US technology is over its VaR limit" in app.warning[0].value
    assert text_of(app).count("Stale data in") == 1


def test_limits_names_and_removal(app):
    opened(app, Workspace().add("First", limit=1e6, **OIL).add("Second", **OIL))
    field(app.number_input, "Limit of Second").set_value(100.0).run()
    assert names_on(app) == ["Second", "First"]
    field(app.text_input, "New name").set_value("First").run()
    assert "Two portfolios are called" in app.error[0].value
    field(app.text_input, "New name").set_value("Oil").run()
    assert "Oil is over" in app.warning[0].value
    assert names_on(click(app, "Remove")) == ["First"]
    assert names_on(click(app, "Undo")) == ["Oil", "First"]


def test_adding_an_asset_and_the_portfolio(open_page, sp500):
    app = click(open_page("monitor", method="normal", level="0.95"), "Clear the example")
    click(app, "Add to the monitor")
    subject = field(app.selectbox, "What to watch")
    subject.set_value("\N{WORD JOINER}portfolio")
    field(app.number_input, "VaR limit, in money").set_value(10.0)
    assert names_on(click(app, "Add to the monitor")) == ["Portfolio", "S\\&P 500"]
    book = app.session_state["board"].workspace.subject("Portfolio")
    assert f"{varcore.forecast(book, 'normal', 0.95, 1, 1000).var:,.0f} USD" in text_of(app)


def test_ones_own_positions_are_what_add_offers_first(app):
    assert field(app.selectbox, "What to watch").value == "sp500"
    app.session_state["draft"].positions.fill([position_row(Position("wti", 1000.0))])
    field(app.run().text_input, "Name").set_value("Mine")
    click(app, "Add to the monitor")
    assert app.session_state["board"].workspace.subject("Mine").exposures.to_dict() == {"wti": 1000}
    assert any(text.value.startswith("From the example: US technology") for text in app.caption)


@pytest.mark.parametrize(
    "keys",
    [
        {"data": "sample:wti", "position": 5e5, "horizon": 5, "window": "expanding"},
        {"holdings": {"positions": [{"asset": "usdbrl", "size": 1e6}]}, "start": "2020-01-01"},
    ],
)
def test_a_click_opens_the_same_numbers_and_undo_goes_back(app, keys):
    workspace = Workspace().add("Mine", method="ewma", **keys).add("Other", **OIL)
    row = varcore.monitor(workspace).loc["Mine"]
    click(opened(app, workspace), "Mine").switch_page("pages/risk.py").run()
    assert not app.error
    assert re.search(f"more than {row['var']:,.0f} .* loss of {row['es']:,.0f}", text_of(app))
    click(app.switch_page("pages/monitor.py").run(), "Other")
    click(app.switch_page("pages/monitor.py").run(), "Undo")
    assert "1,000,000 USD in S&P 500" in text_of(app.switch_page("pages/risk.py").run())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04 cut short", "damaged"),
        (zipped({"workspace.toml": "version = 3"}), "Update varcore"),
        (b"version = 1\n[view]\nlevel = 0.9\nfiles = ['pyproject.toml']", "never read"),
    ],
    ids=["damaged", "newer", "server file"],
)
def test_a_refused_file_changes_nothing(app, content, cause):
    before = text_of(app), app.session_state["case"]
    assert cause in opened(app, content).error[0].value
    assert (text_of(app), app.session_state["case"]) == before


def test_a_link_that_names_a_server_file_reads_nothing(open_page, tmp_path):
    simulated_prices(["Secret"]).to_csv(path := tmp_path / "prices.csv")
    for name in (str(path), path.as_uri()):
        app = open_page(data=name, method="normal")
        assert "neither a sample nor a ticker" in app.error[0].value
        assert not app.metric


def test_one_broken_portfolio_sinks_no_other(app):
    opened(app, Workspace().add("Fine", limit=1e6, **OIL).add("Broken", data="sample:nope"))
    assert names_on(app) == ["Broken", "Fine"]
    assert ["no sample" in error.value for error in app.error] == [True]


def test_tickers_are_fetched_again_on_request_and_when_the_timer_is_due(app, web):
    listing = live_listing(web)
    opened(app, Workspace().add("Live", data="ABC", method="normal"))
    field(app.selectbox, "Refresh on a timer").set_value(15).run()
    first = text_of(app)
    assert (len(web.downloads()), "Stale" in first) == (1, False)
    listing.bars **= 2
    assert text_of(click(app, "Refresh")) != first
    assert len(web.downloads()) == 2
    app.session_state["board"].loaded_at -= datetime.timedelta(minutes=16)
    app.run().run()
    assert len(web.downloads()) == 3


def test_a_refused_addition_keeps_the_form_and_clearing_keeps_ones_own(app):
    field(app.text_input, "Name").set_value("US technology")
    field(app.number_input, "VaR limit, in money").set_value(10.0)
    assert click(app, "Add to the monitor").error
    field(app.text_input, "Name").set_value("Mine")
    assert field(click(app, "Add to the monitor").text_input, "Name").value == ""
    assert names_on(click(app, "Clear the example")) == ["Mine"]
    assert field(app.number_input, "Limit of Mine").value == 10.0


def test_an_opened_portfolio_can_be_left_after_other_changes(open_page):
    app = click(open_page("monitor", method="normal", position="777"), "Currency reserves")
    click(app.switch_page("pages/monitor.py").run(), "Remove")
    assert click(app, "Bring back").session_state["case"].position == 777
    assert len(names_on(app)) == 3
