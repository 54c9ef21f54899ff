"""The Risk page's reports. Each is built on the click, from the results on the page."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.workspace.board import opened_entry
from varcore.cases.job import Job
from varcore.forecasting.results import Backtest
from varcore.presentation.exports import report_stem
from varcore.presentation.outlook import Outlook
from varcore.workspace.entries import Entry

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


def download_buttons(outlook: Outlook, run: Backtest, job: Job) -> None:
    entry, watched = opened_entry(), None
    if entry is not None and entry.case.settings == job.case.settings:
        job, watched = replace(job, name=entry.name), entry
    stem = report_stem(job.name, outlook.forecast.origin)
    for suffix, (label, mime, icon, help) in _FORMATS.items():
        st.download_button(
            label,
            partial(_build, suffix, job, outlook, run, watched),
            stem + suffix,
            mime,
            on_click="ignore",
            icon=f":material/{icon}:",
            help=help,
        )


def _build(suffix: str, job: Job, outlook: Outlook, run: Backtest, watched: Entry | None) -> bytes:
    from varcore.reports.dossier import Dossier
    from varcore.reports.writing import WRITERS

    return WRITERS[suffix](Dossier.from_results(job, outlook, run, watched))
