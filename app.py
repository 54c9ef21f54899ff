"""The dashboard: `streamlit run app.py`."""

from pages.ui.frame import run_dashboard

run_dashboard()
