"""The supervisor's view: zone, multiplier and capital."""

import streamlit as st

from pages.ui import show
from pages.ui.backtest.findings import cards
from pages.ui.choices import choose
from pages.ui.compute import cached, current_backtest
from varcore.cases.job import Job
from varcore.cases.windows import window_leaving
from varcore.data.frequency import detect_frequency
from varcore.forecasting.capital import (
    AVERAGED_DAYS,
    ES_LEVEL,
    Capital,
    recent_forecasts,
    supervisory_light,
)
from varcore.forecasting.subject import as_subject
from varcore.presentation.formats import date_text, money, number
from varcore.presentation.scale import Scale
from varcore.presentation.track import Track
from varcore.validation.tests.traffic_light import BASEL_DAYS, BASEL_LEVEL, TrafficLight
from varcore.validation.track_record import TrackRecord

_SCOPE = (
    "General market risk under the 1996 rules, as an illustration: no stressed VaR, specific risk "
    "or liquidity horizons."
)


def for_model(job: Job) -> None:
    if not _is_daily(job.frequency):
        return
    size = max(job.case.test_size, BASEL_DAYS)
    daily = job.but(level=BASEL_LEVEL, horizon=1, test_size=size)
    record = current_backtest(daily).track_record
    if record.size < BASEL_DAYS:
        _too_short(record, daily)
        return
    light, multiplier = supervisory_light(record)
    recent = cached(
        ("capital", job.subject.digest, job.case.method, job.window),
        lambda progress: recent_forecasts(
            as_subject(job.subject), job.method, job.window, progress
        ),
        "Forecasting 10 days ahead",
    )
    scale = Scale(job.case.position, recent.gross_exposure)
    capital = Capital.of(scale.loss_money(recent.var_and_es(BASEL_LEVEL)[0]), multiplier)
    es = scale.loss_money(recent.var_and_es(ES_LEVEL)[1])[-1]
    st.caption(
        "The rules fix the level and the horizons, whatever the sidebar says: one day at 99% for "
        f"the zone, ten days for the capital. {_SCOPE}"
    )
    amounts = (capital.charge, capital.latest, capital.mean, es)
    _draw(light, capital, [money(a, job.currency) for a in amounts], recent.origins[-1])
    show.notes(recent.notes)


def for_upload(record: TrackRecord, if_missing: str) -> None:
    if not _is_daily(detect_frequency(record.dates)):
        return
    light, multiplier = supervisory_light(record)
    capital = Capital.from_one_day(record.var, multiplier)
    st.caption(f"The 10-day VaR is the file's one-day VaR times the square root of 10. {_SCOPE}")
    amounts = (capital.charge, capital.latest, capital.mean, None)
    decimals = Track(record).decimals
    _draw(light, capital, [number(a, decimals) for a in amounts], record.dates[-1])
    if if_missing:
        st.caption(f"The zone leaves out the days without a VaR. {if_missing}")
    st.caption("The 97.5% ES cannot be derived from a 99% VaR.")


def _is_daily(frequency: str) -> bool:
    if not (daily := frequency in ("daily", "seven-day")):
        show.message(f"The Basel rules need daily data, and this is {frequency}.")
    return daily


def _too_short(record: TrackRecord, job: Job) -> None:
    shortest = max(job.shortest_window, BASEL_DAYS)
    window = window_leaving(BASEL_DAYS, job.returns, shortest)
    lack = (
        f"The Basel rules count the violations of {BASEL_DAYS} one-day forecasts, and this history "
        f"leaves {record.size:,} after the window."
    )
    show.message(lack if window else f"{lack} Load more history.")
    if window:
        st.button(f"Use a window of {window:,} returns", on_click=choose, kwargs={"window": window})


def _draw(light: TrafficLight, capital: Capital, amounts: list[str], date: object) -> None:
    charge, latest, mean, es = amounts
    with st.container(key="capital"):
        cards(
            [
                ("Zone", light.zone.capitalize(), light.reading),
                (
                    "Multiplier",
                    number(capital.multiplier),
                    "3 in the green zone, 3.40 to 3.85 in the amber and 4 in the red.",
                ),
                (
                    "Capital",
                    charge,
                    f"The larger of the latest VaR and the multiplier times its "
                    f"{AVERAGED_DAYS}-day mean.",
                ),
            ]
        )
        cards(
            [
                ("10-day 99% VaR", latest, f"The latest forecast, as of {date_text(date)}."),
                (
                    f"Its {AVERAGED_DAYS}-day mean",
                    mean,
                    "Averaging keeps capital from jumping daily.",
                ),
                (
                    "10-day 97.5% ES",
                    es,
                    "The measure that replaces 99% VaR in the later Basel rules.",
                ),
            ]
        )
