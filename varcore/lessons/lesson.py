"""What a lesson is. Its text is assets/lessons/NAME.md."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from varcore.data.samples import load_sample
from varcore.locations import ASSETS

SP500 = "Real data: the S&P 500's daily log returns, 1999 to 2018."


@dataclass(frozen=True)
class Control:
    label: str
    values: tuple[float, ...]
    default: float
    text: Callable[[Any], str]


@dataclass(frozen=True, eq=False)
class Scene:
    figure: go.Figure
    takeaway: str


@dataclass(frozen=True)
class Lesson:
    """`label` is short enough for a button. `source` says whether the data is real or simulated."""

    name: str
    label: str
    title: str
    source: str
    control: Control
    scene: Callable[[Any], Scene]

    @property
    def text(self) -> str:
        """Markdown."""
        return (ASSETS / "lessons" / f"{self.name}.md").read_text(encoding="utf-8")


def sp500_returns() -> pd.Series:
    return load_sample("sp500").log_returns()
