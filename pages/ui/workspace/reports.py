"""The Risk page's reports. Each is built on the click, from the results on the page."""

from dataclasses import replace
from functools import partial
from typing import cast

import streamlit as st

from pages.ui.settings import Settings
from pages.ui.workspace.board import opened_entry
from pages.ui.workspace.view import current_terms
from varcore.portfolio.book import Portfolio
from varcore.presentation.case import Case
from varcore.presentation.exports import report_stem
from varcore.presentation.outlook import Outlook
from varcore.validation.results import Backtest

_FORMATS = {
    ".html": (
        "Report (HTML)",
        "text/html",
        "description",
        "One file with the charts and every test. It works offline, and prints to PDF.",
    ),
    ".xlsx": (
        "Report (Excel)",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "table",
        "The summary, the daily figures and the tests, as numbers and dates.",
    ),
}


def download_buttons(outlook: Outlook, run: Backtest, settings: Settings) -> None:
    terms, entry = current_terms(), opened_entry()
    case = Case.of(settings.prices or cast(Portfolio, settings.subject), terms, settings.name)
    limit = None
    if entry is not None and entry.setup.terms == terms:
        case, limit = replace(case, name=entry.name), entry.limit
    stem = report_stem(case.name, outlook.forecast.origin)
    for suffix, (label, mime, icon, help) in _FORMATS.items():
        st.download_button(
            label,
            partial(_build, suffix, case, outlook, run, limit),
            stem + suffix,
            mime,
            on_click="ignore",
            icon=f":material/{icon}:",
            help=help,
        )


def _build(suffix: str, case: Case, outlook: Outlook, run: Backtest, limit: float | None) -> bytes:
    from varcore.reports.dossier import Dossier
    from varcore.reports.writing import WRITERS

    return WRITERS[suffix](Dossier.from_results(case, outlook, run, limit))
