import io

import pandas as pd
from playwright.sync_api import expect

import varcore


def test_from_a_lesson_to_a_card_and_its_method(visit):
    dashboard = visit("learn?lesson=diversification&method=normal")
    expect(dashboard.main).to_contain_text("At a correlation of 0.2")
    dashboard.slide("Correlation", 2)
    expect(dashboard.main).to_contain_text("At a correlation of 0.4")

    dashboard.go_to("Risk").click("How this method works", role="link")
    expect(dashboard.main.locator("h2")).to_contain_text("Normal")
    assert "card=normal" in dashboard.page.url
    assert "lesson=" not in dashboard.page.url
    dashboard.click("EWMA", role="radio").click("Use this method")
    expect(dashboard.main.locator("h2")).to_contain_text("EWMA")
    dashboard.click("See its VaR", role="link")
    assert "method=ewma" in dashboard.page.url
    assert dashboard.errors() == []


def test_a_paper_on_an_uploaded_file(visit, tmp_path):
    path = tmp_path / "rates.csv"
    rates = varcore.load(["sample:usdbrl", "sample:gbpbrl"]).close["2020":]
    rates.set_axis(["<script>", "$a$"], axis=1).to_csv(path)
    expected = varcore.study("busic", varcore.load(path)).tables["violations"]

    dashboard = visit("learn?study=busic")
    expect(dashboard.main).to_contain_text("24 (19)")
    dashboard.upload(path, within=dashboard.sidebar).click("My data", role="radio")
    expect(dashboard.main).to_contain_text("This run uses <script> and $a$")
    expect(dashboard.main).to_contain_text("too little of the paper's period")
    saved = pd.read_csv(io.BytesIO(dashboard.download("CSV")))
    assert saved["violations"].tolist() == expected["violations"].tolist()
    assert dashboard.errors() == []
