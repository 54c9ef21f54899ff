"""The tables of options, futures and the like. Their columns are the instruments' own fields."""

from dataclasses import MISSING, Field
from functools import partial
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.controls import bound
from pages.ui.portfolio.draft import draft, set_terms
from pages.ui.portfolio.measured import Measured
from pages.ui.portfolio.sheets import NUMBERS, instrument_row, shown_fields
from pages.ui.text import escape
from varcore.portfolio.example import suggested_put
from varcore.portfolio.instruments.catalogue import DERIVATIVES
from varcore.portfolio.instruments.option import RIGHTS, STYLES, Option
from varcore.portfolio.statements.terms import number_or_text, read_terms

_ASKED = ("underlying", "right", "strike", "expiry", "contracts", "volatility")
_CHOICES = {"right": RIGHTS, "style": STYLES}
_TITLES = {"rate": "Rate %", "dividend_yield": "Yield %", "volatility": "Volatility %"}
_HELP = {
    "underlying": "A column of the loaded data, a ticker or a sample.",
    "expiry": "A date (2026-03-20), or years (0.25).",
    "contracts": "Negative is short.",
    "multiplier": "Money for each point of the underlying.",
    "volatility": "Percent a year (20), or a series for it to follow (vix).",
    "price": "Per unit of the underlying. It sets the volatility, unless that is a number.",
    "priced_on": "The date of that price. Leave it empty for the data's last.",
    "dividend_yield": "Of dividends; for a currency, the foreign rate.",
    "curve": "For a DI1, where there are several.",
}
_HINTS = {
    "options": "Each option is revalued in every scenario, with the horizon's decay.",
    "futures": "Name a future by its code (ES, NQ, CL, GC, WIN, IND, WDO, DOL) and its multiplier "
    "is known. A DI1, such as DI1F27 on the underlying DI1, takes its curve from the Bonds tab.",
    "durations": "A holding that is known by its duration, on a series of yields or spreads in "
    "percent.",
}


def draw(measured: Measured | None) -> None:
    sheets = draft().derivatives
    plural = st.segmented_control(
        "Kind of instrument",
        sorted(DERIVATIVES, key=lambda plural: plural != Option.plural),
        default=Option.plural,
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        key="derivative_kind",
        persist_state="session",
    )
    kind, sheet = DERIVATIVES[plural], sheets[plural]
    shown = shown_fields(kind)
    sheet.draw(
        {entry.name: _column(entry) for entry in shown},
        [entry.name for entry in shown if entry.type in NUMBERS],
        [entry.name for entry in shown if entry.type is bool],
    )
    with st.container(horizontal=True, gap="xsmall"):
        if kind is Option:
            _new_option(measured)
        with st.popover("Upload", icon=":material/upload:", key=f"list_{plural}_{sheet.edition}"):
            sheet.file_box(
                f"File of {plural}",
                lambda content, name: sheet.fill(
                    map(instrument_row, read_terms(kind, content, name))
                ),
                f"Columns headed {', '.join(entry.name for entry in shown)}.",
            )
        st.button(f"No {plural}", on_click=sheet.fill, args=((),), disabled=not sheet.rows)
        _differences(measured)
    st.caption(_HINTS.get(plural, ""))
    if measured and measured.book.valuation.holdings.derivatives:
        _values(measured)


def _column(entry: Field[Any]) -> object:
    column, name = st.column_config, entry.name
    more: dict[str, Any] = {"help": _HELP.get(name)}
    if entry.default not in (MISSING, None, ""):
        more["default"] = entry.default
    title = _TITLES.get(name, name.replace("_", " ").capitalize())
    if name in _CHOICES:
        return column.SelectboxColumn(title, options=_CHOICES[name], **more)
    if entry.type in NUMBERS:
        return column.NumberColumn(title, format="localized", **more)
    return (column.CheckboxColumn if entry.type is bool else column.TextColumn)(title, **more)


def _new_option(measured: Measured | None) -> None:
    sheet, usual = (
        draft().derivatives[Option.plural],
        suggested_put(measured.book if measured else None),
    )
    keys = {name: f"new_option_{name}_{usual.underlying}" for name in _ASKED}

    def add() -> None:
        terms = {name: st.session_state[key] for name, key in keys.items()}
        terms |= {name: number_or_text(terms[name]) for name in ("expiry", "volatility")}
        name = f"{terms['underlying']} {terms['strike']:g} {terms['right']}"
        sheet.fill([*sheet.rows, instrument_row(Option(name, **terms))])

    opener = st.popover("Add an option", icon=":material/add:", key=f"add_option_{sheet.edition}")
    with opener, st.form("new_option", border=False, width=380):
        row = instrument_row(usual)
        with st.container(horizontal=True):
            for name in _ASKED:
                given: dict[str, Any] = {"key": keys[name], "help": _HELP.get(name), "width": 170}
                title = _TITLES.get(name, name.capitalize())
                if name in _CHOICES:
                    st.selectbox(title, RIGHTS, RIGHTS.index(usual.right), **given)
                elif isinstance(row[name], float):
                    st.number_input(title, value=row[name], step=1.0, format="%g", **given)
                else:
                    st.text_input(title, row[name] or "", **given)
        st.form_submit_button("Add it", type="primary", on_click=partial(sheet.attempt, add))


def _differences(measured: Measured | None) -> None:
    chosen = draft().terms.differences
    assets = measured.book.valuation.factors.assets if measured else []
    with st.popover("Negative prices", icon=":material/exposure:"):
        st.multiselect(
            "Series that move by differences",
            list(dict.fromkeys([*chosen, *assets])),
            help="For a spread, or a price that can be zero or negative. Scenarios then take its "
            "past changes, and not its past returns.",
            width=320,
            **bound("differences", list(chosen), lambda names: set_terms(differences=tuple(names))),
        )


def _values(measured: Measured) -> None:
    book = measured.book
    table = (
        book.values.to_frame().join(book.exposures).tail(len(book.valuation.holdings.derivatives))
    )
    columns = {
        "value": measured.money_column(
            "Value", "What it is worth today. A future is worth nothing."
        ),
        "exposure": measured.money_column(
            "Exposure", "A future's notional, or an option's delta times its underlying."
        ),
    }
    show.table(table.rename_axis("As valued today"), column_config=columns)
    st.caption(escape(f"In {book.currency or 'money'}. Their risk is part of the total above."))
