"""The portfolio under the sidebar's method, whichever holding the sidebar itself shows."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
import streamlit as st

from pages.ui.choices import current_case
from pages.ui.compute import cached
from varcore.cases.job import Job
from varcore.portfolio.analysis.decomposition import components, decompose
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.formats import money


@dataclass(frozen=True)
class Measured:
    book: Portfolio
    job: Job

    @classmethod
    def of(cls, book: Portfolio) -> Self:
        return cls(book, Job.of(book, current_case()))

    def money(self, amount: float) -> str:
        return money(amount, self.book.currency)

    def money_column(self, label: str, help: str | None = None) -> object:
        small = self.book.gross < 100_000
        return st.column_config.NumberColumn(label, help=help, format="%,.2f" if small else "%,.0f")

    def parts(self, by: str) -> pd.DataFrame:
        return cached(
            ("decomposition", self.book.digest, *self.job.model, by),
            lambda progress: decompose(self.book, *self.job.model, by=by, progress=progress),
            "Splitting the risk",
        )

    def components(self) -> pd.Series:
        return cached(
            ("components", self.book.digest, *self.job.model),
            lambda progress: components(self.book, *self.job.model, progress),
            "Splitting the risk",
        )


def card(label: str, value: str, reading: str) -> None:
    # A card that stretches also shrinks, and cuts its figure short. One of fixed width wraps.
    width = max(232, 32 + 17 * len(value), 32 + 7 * len(label))
    with st.container(border=True, gap=None, width=width):
        st.metric(label, value)
        st.caption(reading)
