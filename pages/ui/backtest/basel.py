"""The supervisor's view: zone, multiplier and capital."""

from dataclasses import replace

import streamlit as st

from pages.ui import show
from pages.ui.backtest.findings import cards
from pages.ui.choices import choose
from pages.ui.compute import cached, current_backtest
from pages.ui.settings import Settings
from varcore.data.frequency import detect_frequency
from varcore.presentation.formats import date_text, money, number
from varcore.presentation.scale import Scale
from varcore.presentation.track import Track
from varcore.presentation.windows import window_leaving
from varcore.validation.basel import (
    AVERAGED_DAYS,
    ES_LEVEL,
    Capital,
    recent_forecasts,
    supervisory_light,
)
from varcore.validation.record import Record
from varcore.validation.traffic_light import BASEL_DAYS, BASEL_LEVEL, TrafficLight

_SCOPE = (
    "General market risk under the 1996 rules, as an illustration: no stressed VaR, specific risk "
    "or liquidity horizons."
)


def for_model(settings: Settings) -> None:
    if not _is_daily(settings.frequency):
        return
    daily = replace(
        settings, level=BASEL_LEVEL, horizon=1, test_size=max(settings.test_size, BASEL_DAYS)
    )
    record = Record.of(current_backtest(daily))
    if record.size < BASEL_DAYS:
        _too_short(record, daily)
        return
    light, multiplier = supervisory_light(record)
    recent = cached(
        ("capital", settings.digest, str(settings.method), settings.window),
        lambda progress: recent_forecasts(
            settings.subject, settings.method, settings.window, progress
        ),
        "Forecasting 10 days ahead",
    )
    scale = Scale(settings.position, recent.gross_exposure)
    capital = Capital.of(scale.loss_money(recent.var_and_es(BASEL_LEVEL)[0]), multiplier)
    es = scale.loss_money(recent.var_and_es(ES_LEVEL)[1])[-1]
    st.caption(
        "The rules fix the level and the horizons, whatever the sidebar says: one day at 99% for "
        f"the zone, ten days for the capital. {_SCOPE}"
    )
    amounts = (capital.charge, capital.latest, capital.mean, es)
    _draw(light, capital, [money(a, settings.currency) for a in amounts], recent.origins[-1])
    show.notes(recent.notes)


def for_upload(record: Record) -> None:
    if not _is_daily(detect_frequency(record.dates)):
        return
    light, multiplier = supervisory_light(record)
    capital = Capital.from_one_day(record.var, multiplier)
    st.caption(f"The 10-day VaR is the file's one-day VaR times the square root of 10. {_SCOPE}")
    amounts = (capital.charge, capital.latest, capital.mean, None)
    decimals = Track(record).decimals
    _draw(light, capital, [number(a, decimals) for a in amounts], record.dates[-1])
    st.caption("The 97.5% ES cannot be derived from a 99% VaR.")


def _is_daily(frequency: str) -> bool:
    if not (daily := frequency in ("daily", "seven-day")):
        show.notes([f"The Basel rules need daily data, and this is {frequency}."])
    return daily


def _too_short(record: Record, settings: Settings) -> None:
    shortest = max(settings.shortest_window, BASEL_DAYS)
    window = window_leaving(BASEL_DAYS, settings.returns, shortest)
    lack = (
        f"The Basel rules count the violations of {BASEL_DAYS} one-day forecasts, and this history "
        f"leaves {record.size:,} after the window."
    )
    show.notes([lack if window else f"{lack} Load more history."])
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
