"""Values that live in the address bar on every page, so that a copied link restores the view."""

import streamlit as st


def url_value(name: str) -> str | None:
    """What the visitor's link said. It is untrusted text: check it before use."""
    if "link" not in st.session_state:
        st.session_state["link"] = st.query_params.to_dict()
    return st.session_state["link"].get(name)


def keep_in_url(**values: str | None) -> None:
    """Call on every run, since a change of page clears the address. None drops a parameter."""
    changed = {name: text for name, text in values.items() if st.query_params.get(name) != text}
    for name in [name for name, text in changed.items() if text is None]:
        del st.query_params[name]
    if written := {name: text for name, text in changed.items() if text is not None}:
        st.query_params.update(written)
