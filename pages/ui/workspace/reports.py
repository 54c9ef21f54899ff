"""Reports for download. Each is built on the click, from the results on the page."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from pages.ui.workspace.hooks import watched_entry
from varcore.cases.job import Job
from varcore.forecasting.results import Backtest
from varcore.presentation.exports import report_stem
from varcore.presentation.outlook import Outlook

if TYPE_CHECKING:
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
    for suffix in _FORMATS:
        _button(suffix, job, outlook, run)


def report_button(job: Job, outlook: Outlook) -> None:
    """For a page without a backtest, which is run on the click. That needs enough history."""
    if job.returns >= (job.window or job.shortest_window) + job.case.horizon:
        _button(".html", job, outlook, None)


def _button(suffix: str, job: Job, outlook: Outlook, run: Backtest | None) -> None:
    entry, watched = watched_entry(), None
    same_kind = entry is not None and entry.case.portfolio == (job.prices is None)
    if entry is not None and same_kind and entry.case.settings == job.case.settings:
        job, watched = replace(job, name=entry.name), entry
    label, mime, icon, help = _FORMATS[suffix]
    st.download_button(
        label,
        partial(_build, suffix, job, outlook, run, watched),
        report_stem(job.name, outlook.forecast.origin) + suffix,
        mime,
        on_click="ignore",
        icon=f":material/{icon}:",
        help=help,
    )


def _build(
    suffix: str, job: Job, outlook: Outlook, run: Backtest | None, watched: "Entry | None"
) -> bytes:
    from varcore.reports.dossier import Dossier
    from varcore.reports.writing import WRITERS

    return WRITERS[suffix](Dossier.from_results(job, outlook, run or job.backtest(), watched))
