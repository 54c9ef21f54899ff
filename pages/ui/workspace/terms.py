"""The form for a limit's terms, and the fund rules' presets."""

import hashlib
from collections.abc import Callable

import streamlit as st

from pages.ui.workspace.board import edit
from varcore.presentation.formats import level_text
from varcore.workspace.entries import Entry
from varcore.workspace.mandate import BENCHMARK, MEASURES, MONEY, NET_ASSETS, RULES
from varcore.workspace.terms import typed_limit, with_rule, with_terms
from varcore.workspace.wording import benchmark_text
from varcore.workspace.workspace import with_changed

_UNITS = {MONEY: "Money", NET_ASSETS: "% of net assets", BENCHMARK: "Times the benchmark's"}
_NO_RULE = "none"


def draw(entry: Entry) -> None:
    mandate, form = entry.mandate, st.session_state
    # The fields start again from the limit whenever anybody changes it.
    key = hashlib.sha256(repr((entry.name, entry.limit, mandate)).encode()).hexdigest()[:12]
    names = ("limit", "limit_unit", "limit_on", "net_assets", "benchmark", "rule")
    keys = {name: f"terms_{name}_{key}" for name in names}

    def save(change: Callable[[Entry], Entry]) -> None:
        edit(lambda held: with_changed(held, entry.name, change), "Changed the limit.")

    def as_typed(old: Entry) -> Entry:
        return with_terms(old, **{name: form[keys[name]] for name in names[:-1]})

    def as_preset(old: Entry) -> Entry:
        return with_rule(old, None if (rule := form[keys["rule"]]) == _NO_RULE else rule)

    own, preset = st.columns([3, 2], gap="medium")
    with own.form(f"terms_{key}"):
        size, unit, measure = st.columns([3, 4, 2])
        limit = typed_limit(entry)
        size.number_input(
            "Limit", value=limit, format="%.2f", placeholder="None", key=keys["limit"]
        )
        for column, label, name, options in (
            (unit, "Stated in", "limit_unit", _UNITS),
            (measure, "On the", "limit_on", MEASURES),
        ):
            chosen = list(options).index(getattr(mandate, name))
            column.selectbox(label, options, chosen, options.__getitem__, key=keys[name])
        net, benchmark = st.columns(2)
        net.number_input(
            "Net assets",
            value=mandate.net_assets,
            format="%.2f",
            placeholder="The book's net value",
            key=keys["net_assets"],
        )
        benchmark.text_input(
            "Benchmark",
            benchmark_text(mandate),
            placeholder="sp500 60%, nasdaq 40%",
            help="A column of the data, a sample or a ticker; or several, with their weights.",
            key=keys["benchmark"],
        )
        st.form_submit_button("Set the limit", type="primary", on_click=save, args=(as_typed,))
    with preset.form(f"preset_{key}"):
        titles = {_NO_RULE: "No fund rule"} | {name: _title(name) for name in RULES}
        chosen = list(titles).index(mandate.rule or _NO_RULE)
        st.selectbox("Fund rule", titles, chosen, titles.__getitem__, key=keys["rule"])
        st.caption(
            "A preset sets the measure and the limit, and counts overshootings. With a benchmark, "
            "the limit is twice its VaR. Presets are aids, not certification."
        )
        st.form_submit_button("Apply the preset", on_click=save, args=(as_preset,))


def _title(name: str) -> str:
    rule = RULES[name]
    return f"{rule.title}: {level_text(rule.level)}, {rule.horizon} days"
