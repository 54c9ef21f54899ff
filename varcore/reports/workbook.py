"""The report as an Excel workbook: numbers as numbers, dates as dates, and text as text."""

import datetime
import io
import math
from collections.abc import Mapping
from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from varcore.errors import InputError
from varcore.presentation.daily import daily_figures
from varcore.presentation.formats import date_text
from varcore.presentation.outlook import measure_text
from varcore.presentation.scenarios import crisis_table
from varcore.reports.dossier import Dossier
from varcore.validation.evaluation import TESTS

_MOST_ROWS = 1_048_575
_SHARE, _DATE = "0.00%", "yyyy-mm-dd"
# Whole units, or cents below 1,000, as on the pages.
_MONEY = "[>=999.995]#,##0;[<=-999.995]-#,##0;0.00"
_TEXT = ""

# Heading, the column that it shows, and that column's format.
_Columns = Mapping[str, tuple[str, str]]
_DAILY: _Columns = {
    "Origin": ("origin", _DATE),
    "Outcome date": ("target", _DATE),
    "Gain or loss": ("realized_money", _MONEY),
    "VaR": ("var_money", _MONEY),
    "ES": ("es_money", _MONEY),
    "Excess": ("excess_money", _MONEY),
    "Gain or loss, share": ("realized_share", _SHARE),
    "VaR, share": ("var_share", _SHARE),
    "ES, share": ("es_share", _SHARE),
    "Violation": ("violation", "0"),
    "PIT": ("pit", "0.0000"),
    "Fit": ("status", _TEXT),
}
_LOG_RETURNS: _Columns = {
    "Log return": ("realized", "0.000000"),
    "VaR, log": ("var", "0.000000"),
    "ES, log": ("es", "0.000000"),
}
_TESTS: _Columns = {
    "Test": ("test", _TEXT),
    "Result": ("verdict", _TEXT),
    "Statistic": ("statistic", "0.00"),
    "p-value": ("p_value", "0.000"),
    "Textbook p-value": ("p_textbook", "0.000"),
    "Reading": ("reading", _TEXT),
}
_PARTS: _Columns = {
    "Position": ("position", _TEXT),
    "Exposure": ("exposure", _MONEY),
    **{
        f"{title} {measure}": (name + suffix, form)
        for measure, suffix in (("VaR", ""), ("ES", "_es"))
        for title, name, form in (
            ("Stand-alone", "standalone", _MONEY),
            ("Component", "component", _MONEY),
            ("Share of", "share", _SHARE),
            ("Marginal", "marginal", "0.0000"),
            ("Incremental", "incremental", _MONEY),
        )
    },
}
_GAPS: _Columns = {
    "Position": ("position", _TEXT),
    "Exposure": ("exposure", _MONEY),
    "History": ("history", _TEXT),
}
_STRESS: _Columns = {
    "Crisis": ("Crisis", _TEXT),
    "From": ("start", _DATE),
    "To": ("end", _DATE),
    "Gain or loss": ("pnl", _MONEY),
    "Of gross": ("share", _SHARE),
    "Data": ("Data", _TEXT),
}
_PARAMETERS: _Columns = {
    "Parameter": ("index", _TEXT),
    "Estimate": ("estimate", "General"),
    "Standard error": ("error", "General"),
}


def excel_report(dossier: Dossier) -> bytes:
    daily = daily_figures(dossier.run, dossier.job.case.position)
    if len(daily) > _MOST_ROWS:
        raise InputError(f"Excel holds {_MOST_ROWS:,} rows. Lower the test size, or use CSV.")
    in_logs = dossier.run.run.gross_exposure is None
    book = _Book()
    book.facts("Summary", _summary(dossier))
    book.table("Daily", daily, {**_DAILY, **(_LOG_RETURNS if in_logs else {})})
    book.table("Tests", dossier.run.tests.rename(index=lambda name: TESTS[name].title), _TESTS)
    if dossier.parts is not None:
        book.table("Decomposition", dossier.parts, _PARTS)
    if (groups := dossier.groups) is not None:
        columns = {"Group": ("position", _TEXT)} | dict(list(_PARTS.items())[1:])
        book.table("Groups", groups.rename_axis("position"), columns)
    if dossier.gaps is not None:
        book.table("Coverage", dossier.gaps, _GAPS)
    if (greeks := dossier.greeks) is not None:
        amounts = {name.capitalize(): (name, _MONEY) for name in greeks}
        book.table("Greeks", greeks, {"Underlying": ("underlying", _TEXT)} | amounts)
    if dossier.dv01 is not None:
        columns = {"Vertex": ("vertex", _TEXT), "DV01": ("dv01", _MONEY)}
        book.table("DV01", dossier.dv01.to_frame(), columns)
    if dossier.crises is not None:
        book.table("Stress", crisis_table(dossier.crises), _STRESS)
    if (fitted := dossier.fitted) is not None:
        estimates = pd.DataFrame({"estimate": fitted.params, "error": fitted.std_errors})
        book.table("Parameters", estimates.rename_axis("index"), _PARAMETERS)
    notes = {
        "Warning": dossier.warnings,
        "Data": [dossier.data_sentence],
        "Calculation": [note for note in dossier.notes if note not in dossier.warnings],
        "Assumption": dossier.assumptions,
    }
    book.facts("Notes", [(kind, note, _TEXT) for kind, said in notes.items() for note in said])
    return book.finished()


def _summary(dossier: Dossier) -> list[tuple[str, object, str]]:
    job, outlook, record = dossier.job, dossier.outlook, dossier.track.record
    limit, label = dossier.standing.limit, "Limit" + " on the ES" * (dossier.limit_on == "ES")
    limits = [(label, limit, _MONEY), ("Limit used", dossier.standing.used, "0.0%")]
    return [
        ("Name", job.name, _TEXT),
        ("Outlook", outlook.headline(job.name), _TEXT),
        ("Measure", measure_text(job), _TEXT),
        ("As of", outlook.forecast.origin, _DATE),
        ("Currency", job.currency or "not stated", _TEXT),
        (outlook.base.capitalize(), outlook.exposure, _MONEY),
        ("VaR", outlook.var_money, _MONEY),
        ("VaR, share", outlook.var_share, _SHARE),
        ("ES", outlook.es_money, _MONEY),
        ("ES, share", outlook.es_share, _SHARE),
        *(limits if limit else []),
        ("Violations", record.count, "#,##0"),
        ("Expected", record.expected, "#,##0.0"),
        ("Traffic light", f"{dossier.light.zone.capitalize()}: {dossier.light.reading}", _TEXT),
        ("Verdict", dossier.verdict.sentence, _TEXT),
        *((label, value, _TEXT) for label, value in dossier.settings.items()),
    ]


class _Book:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._style = cache(lambda **traits: self._book.add_format(traits))

    def facts(self, title: str, rows: list[tuple[str, Any, str]]) -> None:
        sheet = self._book.add_worksheet(title)
        sheet.set_column(0, 0, 18)
        sheet.set_column(1, 1, 110)
        for row, (label, value, form) in enumerate(rows):
            sheet.write_string(row, 0, label, self._style(bold=True, valign="top"))
            self._write(sheet, row, 1, value, form, align="left", text_wrap=True)

    def table(self, title: str, table: pd.DataFrame, columns: _Columns) -> None:
        sheet, flat = self._book.add_worksheet(title), table.reset_index()
        for place, (heading, (name, form)) in enumerate(columns.items()):
            longest = flat[name].astype(str).str.len().max() if form == _TEXT else 12
            sheet.set_column(place, place, min(max(len(heading), longest) + 3, 120))
            style = self._style(bold=True, bottom=1, align="left" if form == _TEXT else "right")
            sheet.write_string(0, place, heading, style)
            for row, value in enumerate(flat[name], 1):
                self._write(sheet, row, place, value, form)
        sheet.freeze_panes(1, 1)

    def finished(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()

    def _write(self, sheet: Any, row: int, column: int, value: Any, form: str, **more: Any) -> None:
        is_date = isinstance(value, datetime.date)
        if form == _DATE and not is_date:
            form = "0"  # a series without dates is numbered
        style = self._style(num_format=form or "General", **more)
        if is_date and value.year > 1900:
            sheet.write_datetime(row, column, value, style)
        elif isinstance(value, Real | np.bool_):
            if math.isfinite(value):
                sheet.write_number(row, column, float(value), style)
        else:
            text = date_text(value) if is_date else str(value)
            # The library would take text between these two tags for ready-made XML.
            sheet.write_string(row, column, text + " " * text.startswith("<r>"), style)
