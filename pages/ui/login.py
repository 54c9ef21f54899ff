"""Streamlit's own login, required as soon as the server's secrets have an [auth] section."""

from pathlib import Path

import streamlit as st

from pages.ui.text import escape


def require_login() -> None:
    """End the run with a sign-in button, unless the visitor may go on."""
    if not st.secrets.load_if_toml_exists():
        # A typing mistake in the file must not switch the login off.
        if any(Path(name).is_file() for name in st.get_option("secrets.files")):
            st.error("The server's secrets.toml cannot be read. Its log says where the fault is.")
            st.stop()
        return
    if "auth" not in st.secrets:
        return
    if not st.user.get("is_logged_in"):
        st.title("varcore", anchor=False)
        st.write("This server asks you to sign in.")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
    with st.sidebar:
        who = st.user.get("email") or st.user.get("name") or ""
        st.button(f"Sign out {escape(who)}", type="tertiary", on_click=st.logout)
