"""The report as one HTML file, with Plotly inside it so that it needs no network."""

import json
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from varcore.charts.backtests import pit_chart, running_count_chart
from varcore.charts.bands import bands_chart
from varcore.charts.portfolio import contribution_chart
from varcore.charts.sensitivities import dv01_chart, heat_map_chart
from varcore.locations import ASSETS
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation import tables
from varcore.presentation.cards import Card, count_card, light_card, outlook_cards
from varcore.presentation.contributions import split_reading
from varcore.presentation.daily import count_sentence
from varcore.presentation.formats import money, percent, period_name
from varcore.presentation.model import parameter_table
from varcore.presentation.outlook import measure_text
from varcore.presentation.sensitivities import dv01_reading, greeks_legend, greeks_reading
from varcore.reports.dossier import Dossier

# Fits A4 and Letter inside their margins, so that printing redraws nothing.
_CHART_WIDTH = 680
_MOST_VIOLATIONS, _MOST_UNDERLYINGS = 100, 20


def html_report(dossier: Dossier) -> bytes:
    job, record = dossier.job, dossier.track.record
    figures = {
        "bands": bands_chart(dossier.run, position=job.case.position, currency=job.currency),
        "count": running_count_chart(record),
        "pit": pit_chart(record),
    }
    sections: dict[str, Any] = dict.fromkeys(("parts", "groups", "gaps", "stress", "parameters"))
    sections |= dict.fromkeys(("greeks", "dv01"))
    if dossier.greeks is not None and isinstance(job.subject, Portfolio):
        period, largest = period_name(job.frequency), dossier.greeks.index[0]
        sections["greeks"] = tables.greeks_table(dossier.greeks.head(_MOST_UNDERLYINGS))
        sections["greeks_reading"] = greeks_reading(dossier.greeks, job.currency, period)
        sections["greeks_legend"] = greeks_legend(period)
        figures["heat"] = heat_map_chart(job.subject.heat_map(largest), largest, job.currency)
    if dossier.dv01 is not None:
        sections["dv01"] = dv01_reading(dossier.dv01, job.currency)
        figures["dv01"] = dv01_chart(dossier.dv01, job.currency)
    if dossier.parts is not None and isinstance(job.subject, Portfolio):
        figures["parts"] = contribution_chart(dossier.parts, job.currency)
        sections["parts"] = tables.parts_table(dossier.parts, job.subject.gross)
        sections["split"] = split_reading(dossier.parts, "VaR", job.currency)
        if dossier.groups is not None:
            sections["groups"] = tables.parts_table(dossier.groups, job.subject.gross)
    if dossier.gaps is not None:
        sections["gaps"] = tables.history_table(dossier.gaps)
    if dossier.crises is not None:
        sections["stress"] = tables.stress_table(dossier.crises)
    if dossier.fitted is not None:
        sections["parameters"] = parameter_table(dossier.fitted)
    templates = Environment(
        loader=FileSystemLoader(ASSETS), autoescape=True, undefined=StrictUndefined
    )
    text = templates.get_template("report.html").render(
        dossier=dossier,
        job=job,
        cards=_cards(dossier),
        tally=count_sentence(dossier.run),
        findings=tables.findings_tables(dossier.run.tests),
        violations=tables.violations_table(dossier.track).tail(_MOST_VIOLATIONS),
        readings=tables,
        figures={name: _for_paper(figure) for name, figure in figures.items()},
        plotly=get_plotlyjs(),
        **sections,
    )
    return text.encode(errors="replace")


def _cards(dossier: Dossier) -> list[Card]:
    job, outlook = dossier.job, dossier.outlook
    cards = [*outlook_cards(outlook, job, measure_text(job))]
    cards += [count_card(dossier.track.record), light_card(dossier.light)]
    limit, used = dossier.standing.limit, dossier.standing.used
    if used is not None:
        state = f"The {dossier.limit_on} {'breaches' if used > 1 else 'is within'} its limit."
        cards.append(
            Card("Limit used", percent(used, 1), f"of {money(limit, job.currency)}", state)
        )
    return cards


def _for_paper(figure: go.Figure) -> Any:
    font = {"family": "system-ui, sans-serif", "size": 11, "color": "#17212E"}
    figure.update_layout(template="plotly_white", width=_CHART_WIDTH, font=font)
    if figure.layout.yaxis.title.text:
        figure.update_layout(height=min(figure.layout.height, 340))
    return json.loads(figure.to_json())
