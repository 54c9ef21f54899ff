import pytest

from varcore.errors import InputError
from varcore.lessons.catalogue import LESSONS
from varcore.methods.registry import METHODS


def text_of(app):
    return " ".join(element.value for element in (*app.main.markdown, *app.main.info))


@pytest.mark.parametrize("name", LESSONS)
def test_a_link_opens_each_lesson_and_its_control_moves_it(open_page, name):
    app, lesson = open_page("learn", lesson=name), LESSONS[name]
    assert app.main.header[0].value == lesson.title
    last = lesson.control.values[-1]
    app.select_slider(key=f"lesson_{name}").set_value(last).run()
    assert lesson.scene(last).takeaway in text_of(app)
    assert not app.error


def test_every_method_has_a_card(open_page):
    app = open_page("learn", card="normal")
    for name, method in METHODS.items():
        app.button_group(key="sidebar_learn_card").set_value(name).run()
        assert method.card.formula in app.latex[0].value
        assert len(app.table[0].value) == len(method.options())
        assert app.query_params["card"] in (name, [name])
        assert not app.error


def test_a_card_adopts_its_method_if_the_data_can_run_it(open_page):
    app = open_page("learn", card="ewma")
    app.button(key="adopt").click().run()
    assert app.session_state["case"].method == "ewma"
    assert app.button(key="adopt").disabled

    closes_only = open_page("learn", card="range", data="sample:wti")
    assert closes_only.button(key="adopt").disabled
    assert closes_only.main.warning


def test_an_unknown_name_is_reported_as_text(open_page):
    app = open_page("learn", study="$a$")
    assert r"There is no study '\$a\$'" in app.main.warning[0].value
    assert not app.error


def test_a_study_runs_on_a_sample_and_on_the_visitors_data(open_page):
    app = open_page("learn", study="busic")
    assert app.table[0].value["Violations"][0] == "24 :orange[(19)]"
    app.button_group(key="study_data").set_value("My data").run()
    assert r"This run uses S\&P 500" in text_of(app)
    assert not app.error


def test_long_studies_and_downloads_wait_for_a_click(open_page, monkeypatch):
    calls = []

    def offline(name, prices, **options):
        calls.append((name, options["tickers"]))
        raise InputError("The service is down.")

    monkeypatch.setattr("pages.ui.learn.studies.study", offline)
    app = open_page("learn", study="bndes")
    app.button_group(key="study_data").set_value("The paper's tickers").run()
    assert calls == []
    app.main.button[0].click().run()
    assert app.error[0].value == "The service is down."
    app.run()
    assert calls == [("bndes", True)]
    assert app.main.button[0].label == "Run the study"
