import datetime

import pytest

from tests.data.writing import bars, panel
from varcore.data.source import Source

BARS = bars(300)
AMBIGUOUS = b"Date,Close\n02/01/2020,1\n03/01/2020,2\n06/01/2020,3\n"


def upload(app, content, name="own.csv"):
    return app.main.file_uploader[0].set_value([(name, content, "text/csv")]).run()


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def words(app):
    return " ".join(element.value for element in app.main.markdown)


def test_the_sample_is_described(open_page):
    app = open_page("data", tab="Statistics")
    assert not app.error
    assert "5,031 daily bars" in words(app)
    assert app.table[0].value.loc["Returns", "Value"] == "5,030"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (BARS.to_csv(index=False).encode(), "No column holds dates"),
        ((BARS - 1500).to_csv().encode(), "must be positive"),
        ((0 * BARS + 5).to_csv().encode(), "constant"),
    ],
    ids=["empty", "undated", "negative", "constant"],
)
def test_bad_input_leaves_the_loaded_data(open_page, content, cause):
    app = upload(upload(open_page("data"), BARS.to_csv().encode()), content, "bad.csv")
    assert [cause in error.value for error in app.error] == [True]
    assert "300 daily bars" in words(app)
    assert not press(app, "Dismiss").error


def test_an_ambiguous_file_is_asked_about_and_the_answer_can_change(open_page):
    app = press(upload(open_page("data"), AMBIGUOUS), "Day first")
    assert "from 2020-01-02 to 2020-01-06" in words(app)
    app.selectbox("sidebar_date_order").set_value("ymd").run()
    assert app.error
    app.selectbox("sidebar_date_order").set_value("mdy").run()
    assert not app.error
    assert "3 monthly prices, from 2020-02-01" in words(app)


def test_a_pasted_table_with_several_assets(open_page):
    app = open_page("data")
    app.text_area("data_pasted").set_value(panel().to_csv(sep="\t"))
    app = press(app, "Load the table")
    assert app.selectbox("sidebar_asset").options == ["AAA", "BBB", "CCC"]
    app.sidebar.selectbox[0].set_value("sample:wti").run()
    app.selectbox("sidebar_data").select_index(0).run()
    assert "Pasted table" in words(app)


def test_names_and_dates_travel_in_the_link(open_page):
    app = open_page("data")
    app.multiselect("data_names").set_value(["sample:nasdaq", "sample:usdbrl"])
    app.date_input("data_from").set_value(datetime.date(2010, 1, 1))
    link = dict(press(app, "Load").query_params)
    again = open_page("data", **link, tab="All assets")
    expected = Source(("sample:nasdaq", "sample:usdbrl"), start=datetime.date(2010, 1, 1))
    assert again.session_state["data_visit"].source == expected
    assert "no price is carried forward" in words(again)


def test_a_link_cannot_name_a_file(open_page, tmp_path):
    BARS.to_csv(tmp_path / "secret.csv")
    app = open_page("data", data=str(tmp_path / "secret.csv"))
    assert "neither a sample nor a ticker" in app.error[0].value
    assert "5,031 daily bars" in words(press(app, "Show a sample instead"))


def test_a_ticker_without_a_network_leaves_the_loaded_data(open_page, web):
    web.fail("offline")
    app = open_page("data").selectbox("sidebar_data").set_value("yahoo:^BVSP").run()
    assert "cannot be reached" in app.error[0].value
    assert app.selectbox("sidebar_data").value == "sample:sp500"
