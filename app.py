"""The dashboard: `streamlit run app.py`."""

from pages.ui.splash import splash

with splash():
    from pages.ui.frame import run_dashboard

run_dashboard()
