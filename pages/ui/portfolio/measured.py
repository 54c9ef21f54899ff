"""The portfolio under the sidebar's method, whichever holding the sidebar itself shows."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
import streamlit as st

from pages.ui.choices import current_choices
from pages.ui.compute import cached
from pages.ui.settings import Holding, Settings
from varcore.portfolio.book import Portfolio
from varcore.portfolio.decomposition import components, decompose
from varcore.presentation.formats import horizon_text, level_text, money


@dataclass(frozen=True)
class Measured:
    book: Portfolio
    settings: Settings

    @classmethod
    def of(cls, book: Portfolio) -> Self:
        holding = Holding(book, None, book.digest, "the portfolio", book.currency)
        return cls(book, Settings.of(holding, current_choices()))

    @property
    def terms(self) -> str:
        """1-day, 99%."""
        settings = self.settings
        return f"{horizon_text(settings.horizon, settings.frequency)}, {level_text(settings.level)}"

    def money(self, amount: float) -> str:
        return money(amount, self.book.currency)

    def money_column(self, label: str, help: str | None = None) -> object:
        small = self.book.gross < 100_000
        return st.column_config.NumberColumn(label, help=help, format="%,.2f" if small else "%,.0f")

    def parts(self, by: str) -> pd.DataFrame:
        return cached(
            ("decomposition", self.book.digest, *self._model, by),
            lambda progress: decompose(self.book, *self._model, by=by, progress=progress),
            "Splitting the risk",
        )

    def components(self) -> pd.Series:
        return cached(
            ("components", self.book.digest, *self._model),
            lambda progress: components(self.book, *self._model, progress),
            "Splitting the risk",
        )

    @property
    def _model(self) -> tuple[str, float, int, int | None]:
        settings = self.settings
        return str(settings.method), settings.level, settings.horizon, settings.window


def card(label: str, value: str, reading: str) -> None:
    # A card that stretches also shrinks, and cuts its figure short. One of fixed width wraps.
    width = max(232, 32 + 17 * len(value), 32 + 7 * len(label))
    with st.container(border=True, gap=None, width=width):
        st.metric(label, value)
        st.caption(reading)
