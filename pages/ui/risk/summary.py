"""Risk's first screen: the figures, their record, the verdict and the downloads."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.live_chart import live_chart
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.bands import bands_chart
from varcore.errors import InputError
from varcore.forecasting.results import Backtest
from varcore.presentation import cards
from varcore.presentation.daily import count_sentence, daily_csv, upper_sentence
from varcore.presentation.formats import level_text
from varcore.presentation.outlook import Outlook
from varcore.validation.tests.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.validation.verdict import NOTHING_TO_TEST, Verdict, judge

_MORE_LEVELS = {level_text(level): level for level in (0.9, 0.95, 0.975, 0.99, 0.999)}
# The shape differs as well as the colour.
_ZONE_MARKS = {
    "green": ":green[:material/check_circle: Green]",
    "amber": ":orange[:material/warning: Amber]",
    "red": ":red[:material/dangerous: Red]",
}


def headline(outlook: Outlook, job: Job) -> None:
    with st.container(key="headline"):
        st.markdown(f"##### {escape(outlook.headline(job.name))}", anchors=False)


def outlook_cards(row: DeltaGenerator, outlook: Outlook, job: Job) -> None:
    for card in cards.outlook_cards(outlook, job):
        _card(row, *card)


def count_card(row: DeltaGenerator, run: Backtest) -> None:
    _card(row, *cards.count_card(run.track_record))


def bands(run: Backtest, job: Job) -> None:
    figure_slot = st.container()
    in_url: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        es = st.toggle("ES line", True, key="es", **in_url)
        upper = st.toggle("Upper band", key="upper", **in_url)
        in_money = st.toggle("In money", key="money", **in_url)
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            st.markdown("More levels", width="content")
            levels = st.pills(
                "More levels",
                list(_MORE_LEVELS),
                selection_mode="multi",
                label_visibility="collapsed",
                key="levels",
                **in_url,
            )
    with figure_slot:
        others, remarks = _at_levels(run, [_MORE_LEVELS[label] for label in levels], job)
        build = partial(
            bands_chart,
            run,
            position=job.case.position,
            currency=job.currency,
            others=others,
            es=es,
            upper=upper,
            in_money=in_money,
        )
        shown = (job.case.position, job.currency, es, upper, in_money, *sorted(levels))
        alt = "Outcomes over time against the VaR, with violations"
        live_chart("bands_chart", (*job.key, *shown), build, alt)
        remarks += [upper_sentence(run)] if upper else []
        hint = "Click a violation to see what happened. Drag to zoom; double-click to reset."
        st.caption(escape(" ".join([count_sentence(run), *remarks, hint])))


def judgement(row: DeltaGenerator, run: Backtest, job: Job) -> None:
    def assess(_: object) -> tuple[TrafficLight, Verdict]:
        record = run.track_record
        return traffic_light(record, BASEL_DAYS), judge(record)

    if run.track_record.riskless:
        show.message(NOTHING_TO_TEST)
        return
    light, verdict = cached(("risk verdict", *job.key), assess, "Testing the forecasts")
    _card(row, *cards.light_card(light)._replace(figure=_ZONE_MARKS[light.zone]))
    draw, icon = (st.success, "verified") if verdict.holds else (st.warning, "report")
    if verdict.too_wide:
        draw, icon = st.warning, "report"
    elif verdict.holds and verdict.weak:
        draw, icon = st.info, "help"
    draw(f"**{escape(verdict.headline)}.** {escape(verdict.detail)}", icon=f":material/{icon}:")


def footer(outlook: Outlook, run: Backtest, job: Job) -> None:
    from pages.ui.workspace.reports import download_buttons  # not on the way to the first chart

    with st.container(horizontal=True, vertical_alignment="center"):
        download_buttons(outlook, run, job)
        show.csv_download(
            "Download the figures (CSV)",
            partial(daily_csv, run, job.case.position),
            "varcore-forecasts.csv",
            help="A row per forecast: its dates, the outcome, VaR and ES, in shares and in money.",
        )
        if st.button("Copy as code", "as_code", icon=":material/code:"):
            from pages.ui.risk import code

            code.draw(job)
        show.link("backtest", "See every test", "fact_check")


def _card(row: DeltaGenerator, label: str, value: str, detail: str, reading: str) -> None:
    card = row.container(border=True, gap=None, height="stretch")
    card.metric(label, value)
    card.markdown(f"**{escape(detail)}**")
    card.caption(reading)


def _at_levels(
    run: Backtest, levels: Sequence[float], job: Job
) -> tuple[list[Backtest], list[str]]:
    """The run at each other level, and why any had to be left out."""

    def work(_: object) -> tuple[list[Backtest], list[str]]:
        runs, reasons = [], []
        for level in wanted:
            try:
                runs.append(run.at_level(level))
            except InputError as error:
                reasons.append(f"The {level_text(level)} band is left out. {error}")
        return runs, reasons

    wanted = sorted(set(levels) - {run.level})
    if not wanted:
        return [], []
    runs, reasons = cached(("risk levels", *job.key, *wanted), work)
    return runs, list(reasons)
