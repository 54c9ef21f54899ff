"""Figures that are built once for all visitors."""

from collections.abc import Callable, Hashable
from typing import Any

import plotly.graph_objects as go

from pages.ui.compute import cached


class Finished(go.Figure):
    """Fit only to be drawn. Streamlit would check a plain dict, and copy a real figure, again."""

    def __init__(self, contents: dict[str, Any]) -> None:
        self._contents = contents

    def to_dict(self) -> dict[str, Any]:
        return self._contents


def shared_figure(key: tuple[Hashable, ...], build: Callable[[], go.Figure]) -> go.Figure:
    """For `show.chart`. The rules of `cached` hold for `key` and `build`."""
    return Finished(cached(("figure", *key), lambda _: build().to_dict(), "Drawing"))
