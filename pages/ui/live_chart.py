"""A chart that follows a slider without going blank.

Streamlit tears down a chart whose figure has changed, and builds another. So while only the traces
differ, the first figure is sent again, and `assets/traces.js` puts the new traces into it.
"""

import hashlib
import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.figures import Finished
from pages.ui.scripts import component

_swapper = component("traces")


class _Parts(NamedTuple):
    contents: dict[str, Any]
    layout: str
    traces: str
    stamp: str


@dataclass
class _Standing:
    name: str
    layout: str
    stamp: str | None  # of its own traces, until others have taken their place
    figure: go.Figure


def live_chart(
    key: str, made_of: tuple[Hashable, ...], build: Callable[[], go.Figure], alt: str
) -> None:
    """The rules of `cached` hold for `made_of` and `build`. Traces must name their own colours."""
    parts = cached((key, *made_of), lambda _: _parts_of(build()), "Drawing")
    state, line, kept = st.session_state, f"{key}_traces", f"{key}_standing"
    # Streamlit forgets the swapper when a redraw leaves it out, and the chart with it.
    stands = line in state and not state.get("swaps_fail") and state[kept].layout == parts.layout
    if not stands:
        state[kept] = _stand(parts)
    standing, swap = state[kept], None
    if standing.stamp != parts.stamp:
        standing.stamp = None
        swap = {"chart": standing.name, "stamp": parts.stamp, "traces": parts.traces}
    with st.container(gap=None):
        _swapper(key=line, data=swap, height=0, on_failed_change=_give_up)
        show.chart(standing.figure, key, alt)


def _parts_of(figure: go.Figure) -> _Parts:
    contents = figure.to_dict()
    layout, traces = to_json_plotly(contents["layout"]), to_json_plotly(contents["data"])
    return _Parts(contents, layout, traces, hashlib.sha256(traces.encode()).hexdigest()[:16])


def _stand(parts: _Parts) -> _Standing:
    name = secrets.token_hex(8)
    figure = Finished(parts.contents | {"layout": parts.contents["layout"] | {"meta": name}})
    return _Standing(name, parts.layout, parts.stamp, figure)


def _give_up() -> None:
    st.session_state["swaps_fail"] = True
