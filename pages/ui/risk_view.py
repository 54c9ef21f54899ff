"""The parts of the Risk page."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.settings import Settings
from pages.ui.text import escape
from pages.ui.workspace.hooks import report_buttons
from varcore.charts.bands import bands_chart
from varcore.errors import InputError
from varcore.presentation.daily import Tally, daily_csv, is_riskless, upper_sentence
from varcore.presentation.formats import counted, horizon_text, level_text, money, percent
from varcore.presentation.outlook import Outlook
from varcore.validation.record import Record
from varcore.validation.results import Backtest, Forecast
from varcore.validation.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.validation.verdict import NOTHING_TO_TEST, Verdict, judge
from varcore.validation.wording import about

_MORE_LEVELS = {level_text(level): level for level in (0.9, 0.95, 0.975, 0.99, 0.999)}
# The shape differs as well as the colour.
_ZONE_MARKS = {
    "green": ":green[:material/check_circle: Green]",
    "amber": ":orange[:material/warning: Amber]",
    "red": ":red[:material/dangerous: Red]",
}


def headline(outlook: Outlook, settings: Settings) -> None:
    with st.container(key="headline"):
        st.markdown(f"##### {escape(outlook.headline(settings.name))}", anchors=False)


def outlook_cards(row: DeltaGenerator, outlook: Outlook, settings: Settings) -> None:
    terms = f"{horizon_text(settings.horizon, settings.frequency)}, {level_text(settings.level)}"
    rarity = level_text(1 - settings.level)
    _card(
        row,
        f"{'MaxVaR' if settings.method.worst_point else 'VaR'} ({terms})",
        percent(outlook.var_share),
        money(outlook.var_money, settings.currency),
        f"The loss that is passed {rarity} of the time.",
    )
    _card(
        row,
        "Expected shortfall",
        percent(outlook.es_share),
        money(outlook.es_money, settings.currency),
        f"The average loss in the worst {rarity} of cases.",
    )


def count_card(row: DeltaGenerator, run: Backtest) -> None:
    tally = Tally.of(run)
    _card(
        row,
        "Violations",
        f"{tally.violations:,}",
        f"{about(tally.expected)} expected",
        f"Losses beyond the VaR in {counted(tally.forecasts, 'forecast')}.",
    )


def bands(run: Backtest, settings: Settings) -> None:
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
        others, remarks = _at_levels(run, [_MORE_LEVELS[label] for label in levels], settings)
        figure = bands_chart(
            run,
            position=settings.position,
            currency=settings.currency,
            others=others,
            es=es,
            upper=upper,
            in_money=in_money,
        )
        show.chart(figure, "bands_chart", alt="Outcomes over time against the VaR, with violations")
        remarks += [upper_sentence(run)] if upper else []
        hint = "Drag to zoom; double-click to reset."
        st.caption(escape(" ".join([Tally.of(run).sentence, *remarks, hint])))


def judgement(row: DeltaGenerator, run: Backtest, settings: Settings) -> None:
    def assess(_: object) -> tuple[TrafficLight, Verdict]:
        record = Record.of(run)
        return traffic_light(record, BASEL_DAYS), judge(record)

    if is_riskless(run):
        show.notes([NOTHING_TO_TEST])
        return
    light, verdict = cached(("risk verdict", *settings.key), assess, "Testing the forecasts")
    _card(
        row,
        "Traffic light",
        _ZONE_MARKS[light.zone],
        f"{light.violations:,} in the last {light.size:,}",
        f"Amber starts at {counted(light.amber_from, 'violation')}, red at {light.red_from:,}.",
    )
    draw, icon = (st.success, "verified") if verdict.holds else (st.warning, "report")
    if verdict.holds and verdict.weak:
        draw, icon = st.info, "help"
    draw(f"**{escape(verdict.headline)}.** {escape(verdict.detail)}", icon=f":material/{icon}:")


def cautions(forecast: Forecast) -> None:
    for sentence in forecast.cautions:
        st.warning(escape(sentence), icon=":material/warning:")


def footer(outlook: Outlook, run: Backtest, settings: Settings) -> None:
    data_notes = getattr(settings.prices or settings.subject, "notes", ())
    if data_notes:
        with st.expander(f"{counted(len(data_notes), 'note')} on the data", len(data_notes) <= 5):
            st.markdown("\n".join(f"- {escape(note)}" for note in data_notes))
    with st.container(horizontal=True, vertical_alignment="center"):
        report_buttons(outlook, run, settings)
        st.download_button(
            "Download the figures (CSV)",
            partial(daily_csv, run, settings.position),
            "varcore-forecasts.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help="A row per forecast: its dates, the outcome, VaR and ES, in shares and in money.",
        )
        show.link("backtest", "See every test", "fact_check")


def _card(row: DeltaGenerator, label: str, value: str, detail: str, reading: str) -> None:
    card = row.container(border=True, gap=None, height="stretch")
    card.metric(label, value)
    card.markdown(f"**{escape(detail)}**")
    card.caption(reading)


def _at_levels(
    run: Backtest, levels: Sequence[float], settings: Settings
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
    runs, reasons = cached(("risk levels", *settings.key, *wanted), work)
    return runs, list(reasons)
