"""The yield curves: where each comes from, and how it is read."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.controls import bound
from pages.ui.portfolio.draft import draft, set_terms
from pages.ui.portfolio.positions import currency_box
from pages.ui.text import escape
from varcore.data.source import Upload
from varcore.portfolio.market import conventions as kinds
from varcore.portfolio.market.conventions import TREASURY, Conventions, implied_by
from varcore.portfolio.market.curve import Curve
from varcore.portfolio.statements.curves import as_file, curves_in, read_yields
from varcore.presentation.contributions import conventions_text

_MAIN = "Main"  # the curve without a name
_YIELDS = {"zero": "Zero rates", "par": "Par yields", "par-annual": "Par, annual coupons"}
_CONVENTIONS = {
    "compounding": ("Compounding", kinds.COMPOUNDINGS, "How often the zero rates compound."),
    "day_count": (
        "Day count",
        kinds.DAY_COUNTS,
        "business/252 with annual compounding is Brazil's convention, on its national holidays.",
    ),
    "mapping": (
        "Mapping",
        kinds.MAPPINGS,
        "A payment is split between two vertices so as to keep its duration, or its variance.",
    ),
    "basis": (
        "Basis",
        kinds.BASES,
        "A real curve values linked bonds and NTN-Bs. A curve of spreads values LFTs.",
    ),
}


def draw() -> None:
    state = draft()
    names = [name or _MAIN for name in state.terms.curve_conventions]
    left, right = st.columns([2, 3], gap="medium")
    with left, st.container(key="curve_box"):
        label = st.selectbox(
            "Curve",
            list(dict.fromkeys([*names, _MAIN, "real"])),
            accept_new_options=True,
            key="curve_name",
            help="For another curve, choose real or type a name, such as EUR.",
        )
        name = "" if label == _MAIN else label.replace(":", "").strip()
        state.bonds.file_box(
            "History of yields",
            partial(_take, name),
            "A row per date and a column per term (3 Mo, 2 Yr, 252 du), in percent.",
        )
        with st.container(horizontal=True, gap="xsmall"):
            st.button(
                "US Treasury's curve",
                icon=":material/cloud_download:",
                help="Its par yields since 1990, from FRED.",
                on_click=_from_treasury,
                args=(name,),
            )
            if name and name in state.terms.curve_conventions:
                st.button("Remove this curve", on_click=_remove, args=(name,))
    with right:
        _reading(name)


def _reading(name: str) -> None:
    state, conventions = draft(), _conventions(name)

    def change(field: str, value: str) -> None:
        state.unasked -= {name} if field == "yields" else set()
        state.bonds.attempt(lambda: _set(name, replace(_conventions(name), **{field: value})))

    if conventions.source == TREASURY:
        st.markdown("The US Treasury's par yields, from FRED.")
    elif name in state.unasked:
        st.warning(
            "**Which kind of yields does the file hold?** Governments, the US Treasury among "
            "them, mostly publish par yields. Until you choose, they are taken as zero rates.",
            icon=":material/help:",
        )
    elif state.curve:
        st.markdown(escape(f"Using {state.curve.name}."))
    else:
        st.markdown("Bonds are valued on a yield curve. Upload one, or take the US Treasury's.")
    st.segmented_control(
        "Yields",
        list(_YIELDS),
        format_func=_YIELDS.__getitem__,
        required=True,
        disabled=conventions.source == TREASURY,
        help="A par yield is the coupon at which a bond is worth 100. Par yields are bootstrapped "
        "to zero rates.",
        **bound(
            "yields",
            None if name in state.unasked else conventions.yields,
            partial(change, "yields"),
        ),
    )
    with st.container(horizontal=True):
        for field, (label, choices, help) in _CONVENTIONS.items():
            chosen = bound(field, getattr(conventions, field), partial(change, field))
            st.selectbox(label, choices, help=help, **chosen)
        currency_box(
            "Currency",
            conventions.currency,
            partial(change, "currency"),
            "The bonds' currency. Automatic takes the base.",
        )
    st.caption(conventions_text(conventions))


def _conventions(name: str) -> Conventions:
    terms = draft().terms
    usual = terms.conventions
    if usual.source == TREASURY and name:
        usual = Conventions()
    return terms.curve_conventions.get(name) or replace(usual, yields="zero", **implied_by(name))


def _set(name: str, conventions: Conventions) -> None:
    state = draft()
    curves = dict(state.terms.curves)
    if not curves and (state.terms.conventions.source == TREASURY or "" in curves_in(state.curve)):
        curves[""] = state.terms.conventions
    _keep(curves | {name: conventions})


def _keep(curves: dict[str, Conventions]) -> None:
    main: dict[str, Any] = {"conventions": curves[""]} if "" in curves else {}
    set_terms(curves=tuple(curves.items()) if set(curves) - {""} else (), **main)


def _take(name: str, content: bytes, file_name: str) -> None:
    """It is checked here, so that a bad file does not replace a good one."""
    state, upload, conventions = draft(), Upload(file_name, content), _conventions(name)
    yields, notes = read_yields(upload)
    if conventions.source == TREASURY:
        conventions = replace(conventions, source="file", yields="zero", currency="")
    new = curves_in(upload) if not name else {name: yields}
    for table in new.values():
        Curve.of(table, conventions)
    others = {own: table for own, table in curves_in(state.curve).items() if own not in new}
    for own in new:
        _set(own, conventions if own == name else _conventions(own))
    state.curve = as_file(others | new) if others or name else upload
    state.bonds.notes = tuple(notes)
    state.unasked |= {own for own in new if _conventions(own).yields == "zero"}


def _from_treasury(name: str) -> None:
    _set(name, Conventions("semiannual", source=TREASURY))
    _drop_file(name)


def _remove(name: str) -> None:
    _keep({own: terms for own, terms in draft().terms.curves if own != name})
    _drop_file(name)


def _drop_file(name: str) -> None:
    state = draft()
    state.unasked.discard(name)
    if name in (tables := curves_in(state.curve)):
        state.curve = as_file({own: table for own, table in tables.items() if own != name})
