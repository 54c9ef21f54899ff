"""The Monitor on a desk, and a portfolio's own page."""

from dataclasses import replace

import pytest

import varcore
from tests.desk.custody import DAYS, Custody
from tests.pages.test_monitor_page import OIL, click, field, names_on, opened, text_of
from varcore import Workspace
from varcore.cases.job import Job
from varcore.desk.roster import Roster


@pytest.fixture
def custody(tmp_path, monkeypatch):
    custody = Custody(tmp_path)
    for day in (0, 1):
        custody.deliver(day, {"A": 1000 + 500 * day}, limit=1000).run()
    monkeypatch.setenv("VARCORE_DESK", str(custody.path))
    return custody


def limit_box(app):
    return field(app.number_input, "Limit of Fund")


def test_it_shows_the_record_without_computing_or_writing(custody, open_page, monkeypatch):
    stored, last = custody.path.read_bytes(), custody.desk.history("Fund").iloc[-1]
    monkeypatch.setattr(Job, "forecast", lambda *_: 1 / 0)
    app = open_page("monitor")
    assert names_on(app) == ["Fund"]
    assert (
        f"**{last['var']:,.0f}** | **{last['used']:.1%}** | **{last['change']:+,.0f}**"
        in text_of(app)
    )
    click(app, "History")
    assert f"+{last['change_positions']:,.0f} from changes of position" in text_of(app)
    for tab in ("Log", "Tests", "Days", "Limit"):
        app.session_state["tab"] = tab
        assert not app.run().error
    assert custody.path.read_bytes() == stored


def test_a_redraw_reads_the_desk_again_only_after_a_change(custody, open_page, monkeypatch):
    app = open_page("monitor")
    with monkeypatch.context() as patch:
        patch.setattr(Roster, "all", lambda _: 1 / 0)
        assert names_on(app.run()) == ["Fund"]
    custody.desk.acknowledge("Fund", "Hedged")
    assert any("Hedged" in caption.value for caption in app.run().caption)


def test_two_people_do_not_overwrite_each_other(custody, open_page):
    first, second = open_page("monitor"), open_page("monitor")
    limit_box(first).set_value(9000.0).run()
    limit_box(second).set_value(7000.0).run()
    assert "Somebody else has changed the limit" in second.error[0].value
    assert limit_box(second).value == custody.desk.history("Fund")["limit"].iloc[-1] == 9000
    limit_box(second).set_value(7000.0).run()
    assert "Somebody else" in click(first, "Undo").error[0].value
    assert limit_box(click(second, "Undo")).value == 9000


@pytest.mark.slow
def test_an_edit_made_on_the_other_pages_sees_a_colleagues(custody, open_page):
    def with_level(app, level):
        click(app, "Fund").switch_page("pages/risk.py").run()
        app.session_state["case"] = replace(app.session_state["case"], level=level)
        return app

    first, second = (with_level(open_page("monitor"), level) for level in (0.9, 0.975))
    assert not click(first.switch_page("pages/monitor.py").run(), "Replace").error
    click(second.switch_page("pages/monitor.py").run(), "Replace")
    assert "changed the settings" in second.error[0].value
    assert custody.desk.history("Fund")["level"].iloc[-1] == 0.9
    # The files that the operator named are still read.
    custody.deliver(2, {"B": 5})
    assert varcore.monitor(desk=custody.path)["date"].item() == DAYS[2]
    assert custody.desk.record("Fund")["positions"].index.tolist() == ["B"]


@pytest.mark.slow
def test_a_dropped_file_a_backfill_and_a_comment_by_name(custody, open_page, monkeypatch):
    monkeypatch.setattr("streamlit.user", {"is_logged_in": True, "email": "risk@example.com"})
    app = open_page("monitor", record="Fund", tab="Log")
    field(app.file_uploader, "Today's positions").upload("t.csv", b"Ticker,Quantity\nC,900").run()
    assert custody.desk.record("Fund")["positions"].index.tolist() == ["C"]
    field(app.file_uploader, "Today's positions").upload("t.csv", b"\0\1\2").run()
    assert "Nothing was changed" in app.error[0].value
    click(app, "Back-fill")
    assert custody.desk.history("Fund")["replayed"].sum() == 130
    field(app.text_input, "Comment").set_value("Hedging <b>today</b>")
    click(app, "Acknowledge")
    assert custody.desk.log("Fund").iloc[-1][["by", "text"]].tolist() == [
        "risk@example.com",
        "Hedging <b>today</b>",
    ]
    assert any("Acknowledged by" in caption.value for caption in app.caption)


@pytest.mark.slow
def test_an_opened_workspace_joins_the_desk_and_a_preset_applies(custody, open_page):
    app = opened(open_page("monitor"), Workspace().add("Oil", **OIL))
    assert names_on(app) == ["Fund", "Oil"]
    assert custody.run().index.tolist() == ["Fund", "Oil"]
    click(app, "Kind of limit", 1)
    field(app.selectbox, "Fund rule").set_value("ucits")
    click(app, "Apply the preset")
    last = custody.desk.history("Oil").iloc[-1]
    assert (last["horizon"], last["limit"]) == (20, 200_000)
    assert "20% of net assets (UCITS)" in custody.desk.log("Oil")["text"].str.cat()
    assert names_on(click(app, "Remove")) == ["Fund"]
    assert custody.desk.names == ("Fund", "Oil")
    click(click(app, "Remove"), "Undo")
    assert varcore.monitor(desk=custody.deliver(2).path)["date"].item() == DAYS[2]


def test_a_damaged_desk_is_said_to_be(custody, open_page):
    custody.path.write_bytes(b"no desk" * 1000)
    assert "is damaged" in open_page("monitor").error[0].value


def test_the_example_has_a_past_without_a_desk(open_page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = open_page("monitor", record="Currency reserves")
    assert not app.error
    for cause in ("from the market", "from changes of position", "from new settings"):
        assert cause in text_of(app)
    ((entry, _, database),) = app.session_state["desks_in_memory"].values()
    history = varcore.Desk.of(database).history(entry.name)
    assert (history["missed"].sum(), history["replayed"].sum()) == (1, 250)
    assert history["var"].iloc[-1] == varcore.monitor(Workspace((entry,)))["var"].item()
    assert not list(tmp_path.iterdir())
