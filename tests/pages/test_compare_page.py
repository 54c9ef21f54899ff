import json

import pytest

import varcore

NAMES = {
    "normal": "Normal (variance-covariance)",
    "historical": "Historical simulation",
    "ewma:tail=empirical": "EWMA (RiskMetrics), own tails",
}
METHODS = list(NAMES)


@pytest.fixture
def compare_page(open_page, monkeypatch):
    def visit(methods=METHODS, **link):
        monkeypatch.setattr("pages.ui.comparison.SPREAD", methods)
        return open_page("compare", method="normal", **link)

    return visit


@pytest.mark.parametrize("level", [0.95, 0.999])
def test_the_leaderboard_is_the_engines_and_one_click_adopts(compare_page, sp500, level):
    app, table = compare_page(level=str(level)), varcore.compare(sp500, METHODS, level)
    assert not app.error
    shown = [cell.strip("*") for cell in app.table[0].value["Method"]]
    assert shown == [NAMES[method] for method in table.sort_values("rank").index]
    assert not any("=" in text.value for text in app.main.markdown)
    app.button("adopt").click().run()
    assert app.session_state["case"].method == table["recommended"].idxmax()
    assert app.button("adopt").disabled


def test_a_failing_method_is_named_and_the_rest_stay(compare_page):
    app = compare_page([*METHODS, "nonsense"])
    assert not app.error
    assert "nonsense\N{RIGHT DOUBLE QUOTATION MARK} was left out" in app.main.info[0].value
    assert len(app.table[0].value) == 3


def test_a_short_window_serves_the_levels_that_it_can(compare_page):
    app = compare_page(window="60", level="0.95", test_size="250", tab="By level")
    assert not app.error
    assert not app.main.info
    cells = json.loads(app.get("plotly_chart")[0].proto.spec)["data"][1]
    not_run = {x for x, text in zip(cells["x"], cells["text"], strict=True) if text == "not run"}
    assert not_run == {"99%", "99.5%"}


@pytest.mark.parametrize("tab", ["Bands", "By horizon"])
def test_the_other_tabs_draw(compare_page, tab):
    app = compare_page(["normal", "historical"], tab=tab)
    assert not app.error
    assert len(app.get("plotly_chart")) == 1


def test_an_empty_list_offers_a_way_back(compare_page):
    app = compare_page()
    app.multiselect("compare_methods").set_value([]).run()
    assert "No method is chosen" in app.error[0].value
    app.main.button[0].click().run()
    assert not app.error
    assert len(app.table[0].value) == 3


def test_a_history_too_short_for_the_sidebars_method_ranks_the_others(open_page):
    app = open_page("compare", start="2018-10-15")
    assert not app.error
    assert "were left out" in app.info[0].value
