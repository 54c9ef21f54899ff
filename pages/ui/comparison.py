"""The parts of the Compare page."""

from collections.abc import Hashable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.cases.case import DASHBOARD_METHOD
from varcore.cases.job import Job
from varcore.charts.comparison import grid_chart, overlay_chart
from varcore.errors import InputError
from varcore.forecasting.contest import DEFAULT_METHODS, Contest, longest_need, run_contest
from varcore.forecasting.leaderboard import LOSSES, Leaderboard
from varcore.methods.naming import method_name, quoted_name
from varcore.methods.registry import METHODS, parse_method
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
from varcore.presentation.outlook import measure_text
from varcore.presentation.track import Track
from varcore.validation.tests.wording import about
from varcore.validation.verdict import Verdict

SPREAD = (DASHBOARD_METHOD, *DEFAULT_METHODS)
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


def pick_methods(job: Job) -> tuple[str, ...]:
    """Until the visitor edits it, the list is the default spread and the sidebar's method."""
    current = job.case.method
    chosen = st.session_state.get("compared", list(dict.fromkeys([*SPREAD, current])))
    st.session_state["compare_methods"] = chosen
    st.multiselect(
        "Methods",
        list(dict.fromkeys([*SPREAD, current, *METHODS, *chosen])),
        format_func=method_name,
        max_selections=_MOST_METHODS,
        accept_new_options=True,
        help="Pick from the list, or type any method string, such as egarch:dist=t.",
        key="compare_methods",
        on_change=_keep_methods,
    )
    if not chosen:
        st.button("Restore the default methods", on_click=st.session_state.pop, args=("compared",))
        raise InputError("No method is chosen. Pick two or more to compare.")
    return tuple(chosen)


def _keep_methods() -> None:
    """Two spellings of one method are one entry, since they have one name."""

    def spelled(text: str) -> str:
        try:
            return str(parse_method(text))
        except InputError:
            return text

    typed = st.session_state["compare_methods"]
    st.session_state["compared"] = list(dict.fromkeys(map(spelled, typed)))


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


def _key(job: Job, methods: Sequence[str]) -> tuple[Hashable, ...]:
    """Unlike `job.key`, it leaves out the sidebar's method: adopting one refits nothing."""
    rolling = (job.window, job.case.test_size, job.case.refit_every)
    return job.subject.digest, tuple(methods), job.case.horizon, *rolling


def _run(job: Job, methods: Sequence[str], level: float, progress: Progress) -> Contest:
    rolling = (job.case.horizon, job.window, job.case.test_size, job.case.refit_every)
    step = f"Backtesting the methods at a horizon of {job.case.horizon}"
    return run_contest(
        job.subject, methods, level, *rolling, lambda share, _: progress(share, step)
    )


def _contest(job: Job, methods: Sequence[str]) -> Contest:
    def at(level: float) -> Contest:
        key = ("contest", *_key(job, methods), level)
        return cached(key, partial(_run, job, methods, level), "Backtesting the methods")

    # One set of fits serves every level, unless a short history makes the level matter.
    first_origin = job.window or job.returns - job.case.horizon - job.case.test_size + 1
    if longest_need(methods, job.case.horizon, max(job.case.level, _BASE_LEVEL)) <= first_origin:
        return at(_BASE_LEVEL).at_level(job.case.level)
    return at(job.case.level)


def leaderboard(job: Job, methods: Sequence[str], loss: str) -> Leaderboard:
    contest = _contest(job, methods)
    key = ("leaderboard", *_key(job, methods), job.case.level, loss)
    return cached(key, lambda _: Leaderboard.of(contest, loss, quoted_name), "Ranking the methods")


def recommendation(board: Leaderboard, job: Job) -> None:
    best = board.contest.runs[board.recommended]
    in_use = best.method == job.case.method
    with st.container(border=True, key="recommendation"):
        st.markdown(f"##### {escape(board.recommendation)}", anchors=False)
        st.button(
            "It is in use" if in_use else "Adopt this method",
            type="primary" if board.verdicts[board.recommended].holds else "secondary",
            icon=":material/check:",
            disabled=in_use,
            help="Makes it the sidebar's method, on every page.",
            key="adopt",
            on_click=choose,
            kwargs={"method": best.method},
        )
    st.caption(escape(f"{measure_text(job)} of {job.held}: the same {Track.of(best).span}."))


def table(board: Leaderboard, job: Job) -> None:
    rows, money = standings(board), in_money(board)
    unit = job.currency or "money"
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
    show.csv_download("Download the table", spreadsheet_text(board), "comparison.csv")


def _method_cell(board: Leaderboard, name: str) -> str:
    title = escape(method_name(name))
    return f"**{title}**" if name == board.recommended else title


def _verdict_cell(verdict: Verdict) -> str:
    if verdict.holds:
        if verdict.too_wide:
            return ":orange-badge[:material/warning: Far too wide]"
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


def by_level(board: Leaderboard, job: Job, methods: Sequence[str]) -> None:
    levels = sorted({*_LEVELS, job.case.level})
    cells = cached(
        ("level grid", *_key(job, methods), job.case.level),
        lambda _: grid_cells({level_text(one): board.contest.at_level(one) for one in levels}),
        "Testing each level",
    )
    _grid(cells, "Level")


def by_horizon(job: Job, methods: Sequence[str]) -> None:
    horizons = sorted({*usual_spans(job.frequency, _DAYS), job.case.horizon})
    columns = [_horizon_cells(job.but(horizon=one), methods) for one in horizons]
    _grid(pd.concat(columns, ignore_index=True), "Horizon")


def _horizon_cells(job: Job, methods: Sequence[str]) -> pd.DataFrame:
    """Only the cells are kept: the fits of several horizons would crowd out everything else."""
    heading = horizon_text(job.case.horizon, job.frequency)
    return cached(
        ("horizon grid", *_key(job, methods), job.case.level),
        lambda progress: grid_cells({heading: _run(job, methods, job.case.level, progress)}),
    )


def _grid(cells: pd.DataFrame, title: str) -> None:
    with st.container(key="wide_chart"):
        show.chart(grid_chart(cells, title), "grid", f"Violations by method and {title.lower()}")
    st.caption(
        "Violations / expected. \N{CHECK MARK} holds up, \N{BALLOT X} fails, \N{BLACK STAR} has "
        "the lowest quantile loss in its column. Point at a cell for the reason."
    )
