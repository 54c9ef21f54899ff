from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

import varcore


def test_one_click_ranks_the_models_and_another_adopts_the_winner(visit, sp500):
    visitor = visit("model?method=garch:mean=zero&window=300&tab=Selection")
    visitor.click("Rank the models").click("Use this model")
    best = varcore.rank_models(sp500, "garch:mean=zero", window=300).index[0]
    assert parse_qs(urlparse(visitor.page.url).query)["method"] == [best]

    visitor.click("Parameters", role="tab")
    assert visitor.metric("Log-likelihood") == f"{varcore.fit(sp500, best, window=300).loglik:,.2f}"
    expect(visitor.main.locator(".katex")).to_be_visible()
    expect(visitor.main.locator(".katex-error")).to_have_count(0)
    assert not visitor.errors()


def test_a_long_run_shows_progress_and_a_new_setting_abandons_it(visit):
    visitor = visit("?method=aparch:paths=200000&test_size=4000&refit_every=50")
    horizon = visitor.page.get_by_label("Horizon (days)", exact=True)
    horizon.fill("63")  # minutes of work
    horizon.press("Enter")
    expect(visitor.main.get_by_text("Simulating paths")).to_be_visible()
    visitor.fill("Horizon (days)", 1)
    expect(visitor.main.get_by_text("the next trading day").first).to_be_visible()
    expect(visitor.main.get_by_text("Simulating paths")).to_have_count(0)
    assert not visitor.errors()
