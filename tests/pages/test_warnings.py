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
