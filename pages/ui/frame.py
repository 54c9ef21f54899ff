"""The frame round every page: navigation, the sidebar, and the boundary that catches errors."""

import threading

import streamlit as st

from pages.ui import show
from pages.ui.arrivals import lead_to_arrival
from pages.ui.choices import link_faults
from pages.ui.keeping.keeper import keep_work, work_is_ready
from pages.ui.login import require_login
from pages.ui.remedies import with_remedy
from pages.ui.scripts import run_page_script
from pages.ui.sidebar import draw_sidebar, uses_of
from pages.ui.source_picker import show_failure
from pages.ui.sources import awaited_source
from pages.ui.text import escape
from pages.ui.warm_up import precompile_once
from varcore.cases.job import Job
from varcore.errors import InputError
from varcore.locations import ASSETS, DASHBOARD

_SCRIPTS = DASHBOARD / "pages"
_PAGES = {
    "risk": "How much can I lose? The next VaR and ES, and their record.",
    "data": "Load a file, tickers or a sample, and see how it was read.",
    "model": "The fitted model, its diagnostics, and VaR by horizon.",
    "backtest": "Can I trust that number? Every test, with its verdict.",
    "compare": "Methods ranked on the same days.",
    "portfolio": "Positions, where the risk comes from, and stress tests.",
    "monitor": "Portfolios against their limits.",
    "learn": "Short lessons, a card per method, and five papers run again.",
}
# Read once: on a busy server, each call to the system costs a redraw its turn.
_ICON, _LOGO, _STYLE = (
    (ASSETS / name).read_text(encoding="utf-8") for name in ("icon.svg", "logo.svg", "page.css")
)
_this_run = threading.local()


def run_dashboard() -> None:
    page = _navigation()
    st.set_page_config(f"{page.title} · varcore", _ICON, layout="wide")
    st.logo(_LOGO, size="large", icon_image=_ICON)
    st.html(f"<style>{_STYLE}</style>")
    require_login()
    controls, keeper = st.sidebar.container(), st.sidebar.container(gap=None)
    with keeper:
        run_page_script()
    if not work_is_ready(keeper):
        return
    lead_to_arrival(page.title)
    uses, unmeasured = uses_of(page.title), None
    _this_run.framed, _this_run.job = True, None
    try:
        with controls, show.boundary():
            _this_run.job, unmeasured = draw_sidebar(uses)
        with keeper, show.boundary():
            keep_work()
        with show.boundary():
            with st.container():
                for fault in link_faults():
                    st.warning(escape(fault), icon=":material/link_off:")
            if awaited_source() and uses & {"data", "own prices"}:
                st.title(page.title, anchor=False)
                show_failure("sidebar")
            elif unmeasured:
                st.title(page.title, anchor=False)
                show.refusal(unmeasured)
                show.link("portfolio", "Mend the portfolio", "edit")
            else:
                with with_remedy(_this_run.job):
                    page.run()
        precompile_once()
    finally:
        _this_run.framed = False


def begin(title: str, caption: str = "") -> Job:
    """Every page's first call: draws its heading, and gives the sidebar's settings."""
    if not getattr(_this_run, "framed", False):
        # A deep link that is the server's first request runs its script without app.py.
        # Declaring the navigation ends that mode, so the rerun comes through the frame.
        _navigation()
        st.rerun()
    st.title(title, anchor=False)
    if caption:
        st.caption(caption)
    if _this_run.job is None:
        raise InputError("The sidebar's settings could not be applied. Its message says why.")
    return _this_run.job


def _navigation() -> st.Page:
    if "pages" not in st.session_state:
        st.session_state["pages"] = _pages()
    return st.navigation(st.session_state["pages"], position="top")


def _pages() -> list[st.Page]:
    # No icons: Streamlit would make each the tab's icon too, which it fetches from the web.
    pages = [
        st.Page(
            _SCRIPTS / f"{name}.py",
            title=name.capitalize(),
            url_path="home" if name == "risk" else name,
            default=name == "risk",
            help=purpose,
        )
        for name, purpose in _PAGES.items()
    ]

    def go_home() -> None:
        link = {name: st.query_params.get_all(name) for name in st.query_params}
        st.switch_page(pages[0], query_params=link)

    # The default page answers at / alone, but people will type /risk.
    alias = st.Page(go_home, title="Risk", url_path="risk", visibility="hidden")
    return [*pages, alias]
