import pytest

from tests.test_notes import BEFORE_THE_WINDOW, LAST_WEEK, WINDOW, with_split
from varcore import Workspace
from varcore.workspace.workspace import as_bytes


def warned_of_split(app):
    return any("split" in warning.value for warning in app.warning)


def test_the_first_screen_has_no_note(open_page):
    app = open_page()
    assert app.main.metric
    assert not [*app.warning, *app.main.info, *app.main.expander, *app.main.status]


@pytest.mark.parametrize("days_ago", [LAST_WEEK, BEFORE_THE_WINDOW])
def test_a_split_in_the_window_stands_beside_the_figure(open_page, tmp_path, days_ago):
    with_split(days_ago)[["A"]].to_csv(path := tmp_path / "a.csv")
    risk = open_page(method="historical", window=str(WINDOW))
    risk.sidebar.file_uploader[0].upload("a.csv", path.read_bytes(), "text/csv").run()
    assert warned_of_split(risk) == (days_ago == LAST_WEEK)

    watched = as_bytes(Workspace().add("A", files=path, method="historical", window=WINDOW))
    monitor = open_page("monitor")
    monitor.main.file_uploader[0].upload("w.zip", watched, "application/zip").run()
    assert warned_of_split(monitor) == (days_ago == LAST_WEEK)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def uploaded(app, table):
    return app.sidebar.file_uploader[0].upload("a.csv", table.to_csv().encode(), "text/csv").run()


def test_a_split_is_repaired_from_its_warning_and_the_repair_undone(open_page):
    close = with_split(LAST_WEEK)[["A"]]
    true = close.copy()
    true.iloc[-LAST_WEEK:] *= 2
    expected = uploaded(open_page(method="normal"), true).main.metric[0].value
    app = uploaded(open_page(method="normal"), close)
    assert app.main.metric[0].value != expected
    assert press(app, "Adjust the earlier prices for the split").main.metric[0].value == expected
    assert not warned_of_split(app)
    press(app.switch_page("pages/data.py").run(), "Undo the repairs")
    assert not press(app, "Adjust the earlier prices for the split").table


def test_a_remedy_changes_how_the_file_is_read(open_page):
    percent = 8 * with_split(LAST_WEEK)["B"].pct_change().dropna().rename("Return")
    app = uploaded(open_page(method="normal"), 0.08 * percent / percent.std())
    before = float(app.main.metric[0].value.rstrip("%"))
    after = float(press(app, "Read them as percent").main.metric[0].value.rstrip("%"))
    assert before > 15
    assert after == pytest.approx(2.33 * 0.08, abs=0.02)


def test_a_remedy_changes_a_setting(open_page):
    app = open_page(data="sample:eurchf", end="2015-01-20", method="ewma")
    assert "One move" in app.warning[0].value
    assert "method=" not in app.warning[0].value
    app = press(app, "Use historical simulation")
    assert not any("One move" in warning.value for warning in app.warning)
    assert "historical:multiday=sqrt" in app.query_params["method"]


def test_a_link_asks_for_a_repair(open_page):
    app = open_page("data", repair="stale,split:2020-08-31")
    assert "stale,split:2020-08-31" in app.query_params["repair"]
    assert "repair" not in press(app, "Undo the repairs").query_params
    assert "takes unit" in open_page("data", repair="everything").error[0].value
