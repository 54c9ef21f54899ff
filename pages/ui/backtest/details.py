"""The charts and tables behind the tests."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.ui import show
from pages.ui.text import escape
from varcore.charts import backtests
from varcore.presentation.formats import p_value_text
from varcore.presentation.track import Track
from varcore.validation.tests.density import NEEDS_PIT
from varcore.validation.tests.traffic_light import BASEL_DAYS
from varcore.validation.tests.wording import too_few_forecasts
from varcore.validation.track_record import TrackRecord

_LOSSES = {"loss": "Loss", "var": "VaR", "excess": "Excess", "es": "ES"}


def charts(record: TrackRecord) -> None:
    def card(title: str, draw: Callable[[TrackRecord], go.Figure], reading: str, gap: str) -> None:
        st.markdown(f"**{title}**")
        if not gap:
            with st.spinner("Drawing"):
                figure = draw(record)
            show.chart(figure, draw.__name__, title)
        st.caption(f"Not drawn. {gap}" if gap else reading)

    no_pit = NEEDS_PIT if record.pit is None else ""
    left, right = st.columns(2, border=True)
    with left:
        reading = (
            "A steep stretch is a cluster. The range holds for each date alone, so a correct "
            "model may leave it briefly."
        )
        card("Violations over time", backtests.running_count_chart, reading, "")
    with right:
        reading = "The zone that a supervisor would have seen on each date."
        short = too_few_forecasts(record, BASEL_DAYS) if record.size < BASEL_DAYS else ""
        card("Rolling traffic light", backtests.rolling_light_chart, reading, short)
    left, right = st.columns(2, border=True)
    with left:
        reading = (
            "Correct forecasts give level bars. Tall ends mean forecasts too narrow; a hump in "
            "the middle, too wide."
        )
        card("Where outcomes fell in their forecasts (PIT)", backtests.pit_chart, reading, no_pit)
    with right:
        reading = "Points below the range are losses deeper than the forecasts allowed for."
        card("The worst tenth of outcomes (QQ plot)", backtests.tail_qq_chart, reading, no_pit)


def violations(track: Track, currency: str) -> None:
    table = track.violations()
    if table.empty:
        st.info("No loss passed the VaR in this sample.", icon=":material/info:")
        return
    columns: dict[str, Any] = {}
    if track.scale is None:
        columns |= {name: _amount(label, track) for name, label in _LOSSES.items() if name in table}
    else:
        columns |= {f"{name}_share": _share(label) for name, label in _LOSSES.items()}
        for name in ("loss", "excess"):
            columns[name] = _amount(f"{_LOSSES[name]} ({currency or 'money'})", track)
    columns["wait"] = st.column_config.NumberColumn("Forecasts since the last")
    st.caption(
        "Each outcome that passed its VaR, on the date it became known. Excess is loss less VaR."
    )
    show.table(table[list(columns)].rename_axis("Date"), column_config=columns)
    show.csv_download(
        "Download the violations", table.to_csv(lineterminator="\n"), "violations.csv"
    )


def years(track: Track) -> None:
    with st.spinner("Testing each year"):
        table = track.years()
    dated = track.record.dates.dtype.kind == "M"
    shown = table.assign(
        span=[
            f"{low:,} to {high:,}" for low, high in zip(table["low"], table["high"], strict=True)
        ],
        p_value=table["p_value"].map(p_value_text),
        zone=table["zone"].str.capitalize(),
    ).rename(index=str)

    def size(label: str) -> Any:
        return _amount(label, track) if track.scale is None else _share(label)

    columns = {
        "forecasts": "Forecasts",
        "violations": "Violations",
        "expected": st.column_config.NumberColumn("Expected", format="%.1f"),
        "span": "95% range",
        "p_value": "Kupiec p-value",
        "zone": "Traffic light",
        "mean_var": size("Mean VaR"),
        "worst_loss": size("Worst loss"),
    }
    period = "year" if dated else f"block of {BASEL_DAYS}"
    st.caption(
        escape(
            f"Each {period} is judged alone, at its own length. One is a small sample: a correct "
            "model shows amber now and then."
        )
    )
    show.table(shown[list(columns)].rename_axis(period.capitalize()), column_config=columns)


def _share(label: str) -> Any:
    return st.column_config.NumberColumn(label, format="percent", step=0.0001)


def _amount(label: str, track: Track) -> Any:
    return st.column_config.NumberColumn(label, format=f"%,.{track.decimals}f")
