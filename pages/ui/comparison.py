"""The parts of the Compare page."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.settings import Settings
from pages.ui.text import escape
from varcore.charts.comparison import grid_chart, overlay_chart
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.methods.registry import METHODS
from varcore.parallel import Progress
from varcore.presentation.formats import (
    MISSING,
    horizon_text,
    level_text,
    number,
    p_value_text,
    percent,
    usual_spans,
)
from varcore.presentation.leaderboard import (
    contrasting,
    grid_cells,
    in_money,
    spreadsheet_text,
    standings,
)
from varcore.presentation.track import Track
from varcore.validation.comparison import LOSSES, Leaderboard
from varcore.validation.contest import DEFAULT_METHODS, Contest, longest_need, run_contest
from varcore.validation.verdict import Verdict
from varcore.validation.wording import about

_MOST_METHODS = 20
_LEVELS = (0.90, 0.95, 0.975, 0.99, 0.995)
_DAYS = (1, 5, 10, 21)
_BANDS_SHOWN = 3
_BASE_LEVEL = 0.99
_READINGS = """
- **Violations** are shown against the number expected. Of two methods that hold up, the one with
  the lower **mean VaR** ties up less capital.
- **Quantile loss** charges for violations and for needless width; **FZ0 loss** scores VaR and ES
  together. Lower is better for both.
- **Squared excess** is the mean, over the violations, of the squared loss beyond the VaR.
- **In the set** marks the methods that could be the best, at 90% confidence (model confidence set,
  with its p-value).
- A **DM p-value** of 0.05 or less says the loss is really above the best one's (Diebold-Mariano).
"""


def pick_methods(settings: Settings) -> tuple[str, ...]:
    """Until the visitor edits it, the list is the default spread and the sidebar's method."""
    current = str(settings.method)
    chosen = st.session_state.get("compared", list(dict.fromkeys([*DEFAULT_METHODS, current])))
    st.session_state["compare_methods"] = chosen
    st.multiselect(
        "Methods",
        list(dict.fromkeys([*DEFAULT_METHODS, current, *METHODS, *chosen])),
        max_selections=_MOST_METHODS,
        accept_new_options=True,
        help="Pick from the list, or type any method string, such as egarch:dist=t.",
        key="compare_methods",
        on_change=lambda: st.session_state.update(compared=st.session_state["compare_methods"]),
    )
    if not chosen:
        st.button("Restore the default methods", on_click=st.session_state.pop, args=("compared",))
        raise InputError("No method is chosen. Pick two or more to compare.")
    return tuple(chosen)


def pick_loss() -> str:
    return st.radio(
        "Rank by",
        list(LOSSES),
        format_func={
            "quantile_loss": "Quantile loss (VaR)",
            "fz0_loss": "FZ0 loss (VaR and ES)",
        }.get,
        horizontal=True,
        key="compare_loss",
        persist_state="session",
    )


def _key(settings: Settings, methods: Sequence[str]) -> tuple[Hashable, ...]:
    """Unlike `settings.key`, it leaves out the sidebar's method: adopting one refits nothing."""
    rolling = (settings.window, settings.test_size, settings.refit_every)
    return settings.digest, tuple(methods), settings.horizon, *rolling


def _run(settings: Settings, methods: Sequence[str], level: float, progress: Progress) -> Contest:
    rolling = (settings.horizon, settings.window, settings.test_size, settings.refit_every)
    step = f"Backtesting the methods at a horizon of {settings.horizon}"
    return run_contest(
        settings.subject, methods, level, *rolling, lambda share, _: progress(share, step)
    )


def _contest(settings: Settings, methods: Sequence[str]) -> Contest:
    def at(level: float) -> Contest:
        key = ("contest", *_key(settings, methods), level)
        return cached(key, partial(_run, settings, methods, level), "Backtesting the methods")

    # One set of fits serves every level, unless a short history makes the level matter.
    first_origin = settings.window or settings.returns - settings.horizon - settings.test_size + 1
    if longest_need(methods, settings.horizon, max(settings.level, _BASE_LEVEL)) <= first_origin:
        return at(_BASE_LEVEL).at_level(settings.level)
    return at(settings.level)


def leaderboard(settings: Settings, methods: Sequence[str], loss: str) -> Leaderboard:
    contest = _contest(settings, methods)
    key = ("leaderboard", *_key(settings, methods), settings.level, loss)
    return cached(key, lambda _: Leaderboard.of(contest, loss), "Ranking the methods")


def recommendation(board: Leaderboard, settings: Settings) -> None:
    best = board.contest.runs[board.recommended]
    in_use = best.method == str(settings.method)
    with st.container(border=True, key="recommendation"):
        st.markdown(f"##### {escape(board.recommendation)}", anchors=False)
        st.button(
            escape(f"{board.recommended} is in use" if in_use else f"Adopt {board.recommended}"),
            type="primary" if board.verdicts[board.recommended].holds else "secondary",
            icon=":material/check:",
            disabled=in_use,
            help="Makes it the sidebar's method, on every page.",
            key="adopt",
            on_click=choose,
            kwargs={"method": best.method},
        )
    measure = f"{horizon_text(best.horizon, settings.frequency)} {level_text(best.level)} VaR"
    st.caption(escape(f"{measure} of {settings.name}: the same {Track.of(best).span}."))


def notes(board: Leaderboard) -> list[str]:
    """Each remark once, with the methods that it concerns."""
    contest = board.contest
    left_out: dict[str, list[str]] = {}
    for name, reason in contest.failures.items():
        left_out.setdefault(reason, []).append(name)
    concerned: dict[str, list[str]] = {}
    for name, remarks in board.remarks.items():
        for remark in remarks:
            concerned.setdefault(remark, []).append(name)
    return [
        *(_left_out(names, reason) for reason, names in left_out.items()),
        *(
            remark if len(names) == len(contest.runs) else f"{listed(names)}: {remark}"
            for remark, names in concerned.items()
        ),
    ]


def _left_out(names: Sequence[str], reason: str) -> str:
    if len(names) == 1:
        return f"{names[0]} was left out. {reason}"
    return f"{listed(names)} were left out. {re.sub('^It ', 'Each ', reason)}"


def table(board: Leaderboard, settings: Settings) -> None:
    rows, money = standings(board), in_money(board)
    unit = settings.currency or "money"
    loss_unit, squared_unit = (unit, f"{unit}²") if money else ("bp", "%²")
    lines = [
        {
            "Rank": number(None if pd.isna(row["rank"]) else row["rank"], 0),
            "Method": _method_cell(board, name),
            "Violations": f"{row['violations']:,} / {about(row['expected'])}",
            "Verdict": _verdict_cell(board.verdicts[name]),
            "Mean VaR": escape(percent(row["mean_var"])),
            f"Quantile loss ({escape(loss_unit)})": number(row["quantile_loss"], 2),
            "FZ0 loss": escape(number(row["fz0_loss"], 3)),
            f"Squared excess ({escape(squared_unit)})": number(
                row["mean_squared_excess"], 0 if money else 2
            ),
            "In the set": _set_cell(row),
            "DM&nbsp;p\N{NON-BREAKING HYPHEN}value": "best"
            if row["rank"] == 1
            else escape(p_value_text(row["dm_p_value"])),
        }
        for name, row in rows.iterrows()
    ]
    st.table(pd.DataFrame(lines), border="horizontal", hide_index=True)
    st.caption(_READINGS)
    st.download_button(
        "Download the table",
        spreadsheet_text(board),
        "comparison.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )


def _method_cell(board: Leaderboard, name: str) -> str:
    title = escape(board.contest.runs[name].run.method.title)
    title = f"**{title}**" if name == board.recommended else title
    return f"{title}  \n:small[:gray[{escape(name)}]]"


def _verdict_cell(verdict: Verdict) -> str:
    if verdict.holds:
        return ":green-badge[:material/check: Holds up]" + " weak evidence" * verdict.weak
    return f":red-badge[:material/close: Fails] {escape(verdict.label.replace(' violations', ''))}"


def _set_cell(row: pd.Series) -> str:
    if pd.isna(row["rank"]):
        return MISSING
    answer = "Yes" if row["in_mcs"] else "No"
    return answer if pd.isna(row["mcs_p_value"]) else f"{answer}&nbsp;({row['mcs_p_value']:.2f})"


def bands(board: Leaderboard) -> None:
    runs = {name: board.contest.runs[name] for name in standings(board).index}
    shown = contrasting(board, _BANDS_SHOWN)
    show.chart(overlay_chart(runs, shown), "overlay", "Each method's VaR under the outcomes")
    st.caption(
        "The recommended method is drawn with leaders of other kinds; click a name to add or "
        "remove it. A good band stays close in calm times and widens before the losses come."
    )


def by_level(board: Leaderboard, settings: Settings, methods: Sequence[str]) -> None:
    levels = sorted({*_LEVELS, settings.level})
    cells = cached(
        ("level grid", *_key(settings, methods), settings.level),
        lambda _: grid_cells({level_text(one): board.contest.at_level(one) for one in levels}),
        "Testing each level",
    )
    _grid(cells, "Level")


def by_horizon(settings: Settings, methods: Sequence[str]) -> None:
    horizons = sorted({*usual_spans(settings.frequency, _DAYS), settings.horizon})
    columns = [_horizon_cells(replace(settings, horizon=one), methods) for one in horizons]
    _grid(pd.concat(columns, ignore_index=True), "Horizon")


def _horizon_cells(settings: Settings, methods: Sequence[str]) -> pd.DataFrame:
    """Only the cells are kept: the fits of several horizons would crowd out everything else."""
    heading = horizon_text(settings.horizon, settings.frequency)
    return cached(
        ("horizon grid", *_key(settings, methods), settings.level),
        lambda progress: grid_cells({heading: _run(settings, methods, settings.level, progress)}),
    )


def _grid(cells: pd.DataFrame, title: str) -> None:
    with st.container(key="wide_chart"):
        show.chart(grid_chart(cells, title), "grid", f"Violations by method and {title.lower()}")
    st.caption(
        "Violations / expected. \N{CHECK MARK} holds up, \N{BALLOT X} fails, \N{BLACK STAR} has "
        "the lowest quantile loss in its column. Point at a cell for the reason."
    )
