import pytest
from streamlit.runtime.secrets import Secrets
from streamlit.testing.v1.util import patch_config_options


@pytest.mark.parametrize("page", ["risk", "backtest"])
def test_with_auth_configured_nothing_shows_before_signing_in(open_page, page):
    app = open_page(page, method="normal")
    assert app.sidebar.selectbox
    app.secrets["auth"] = {"cookie_secret": "only for this test"}
    app.run()
    assert [button.label for button in app.button] == ["Sign in"]
    assert not app.sidebar.selectbox
    assert not app.metric


def test_a_signed_in_visitor_sees_the_page(open_page, monkeypatch):
    monkeypatch.setattr("streamlit.user", {"is_logged_in": True, "email": "risk@example.com"})
    app = open_page(method="normal")
    app.secrets["auth"] = {"cookie_secret": "only for this test"}
    app.run()
    assert app.metric
    assert app.sidebar.button[0].label.startswith("Sign out")


def test_a_broken_secrets_file_locks_the_door(open_page, monkeypatch, tmp_path):
    broken = tmp_path / "secrets.toml"
    broken.write_text("[auth\n")
    app = open_page(method="normal")
    monkeypatch.setattr("streamlit.secrets", Secrets())
    monkeypatch.setattr("streamlit.get_option", {"secrets.files": [broken]}.get)
    with patch_config_options({"secrets.files": [str(broken)]}):
        app.run()
    assert "cannot be read" in app.error[0].value
    assert not app.metric
