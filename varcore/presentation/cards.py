"""The headline figures, the same on the Risk page and in a report."""

from typing import NamedTuple

from varcore.cases.job import Job
from varcore.data.wording import counted
from varcore.presentation.formats import horizon_text, level_text, money, percent
from varcore.presentation.outlook import Outlook
from varcore.validation.tests.traffic_light import TrafficLight
from varcore.validation.tests.wording import about
from varcore.validation.track_record import TrackRecord


class Card(NamedTuple):
    label: str
    figure: str
    detail: str
    reading: str


def terms_text(job: Job) -> str:
    return f"{horizon_text(job.case.horizon, job.frequency)}, {level_text(job.case.level)}"


def outlook_cards(outlook: Outlook, job: Job, label: str = "") -> tuple[Card, Card]:
    label = label or f"{'MaxVaR' if job.method.worst_point else 'VaR'} ({terms_text(job)})"
    rarity, currency = level_text(1 - outlook.forecast.level), outlook.currency
    var = percent(outlook.var_share), money(outlook.var_money, currency)
    es = percent(outlook.es_share), money(outlook.es_money, currency)
    error = outlook.es_error_share
    if not outlook.exposure and outlook.var_money:
        var, es, error = (var[1], "In money"), (es[1], "In money"), None
    noise = "" if error is None else f" Simulation error: \N{PLUS-MINUS SIGN}{percent(error)}."
    return (
        Card(label, *var, f"The loss that is passed {rarity} of the time."),
        Card("Expected shortfall", *es, f"The average loss in the worst {rarity} of cases.{noise}"),
    )


def count_card(record: TrackRecord) -> Card:
    reading = f"Losses beyond the VaR in {counted(record.size, 'forecast')}."
    return Card("Violations", f"{record.count:,}", f"{about(record.expected)} expected", reading)


def light_card(light: TrafficLight) -> Card:
    count = f"{light.violations:,} in the last {light.size:,}"
    zones = f"Amber starts at {counted(light.amber_from, 'violation')}, red at {light.red_from:,}."
    return Card("Traffic light", light.zone.capitalize(), count, zones)
