"""A track record in the units that people read, with its tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import counted
from varcore.forecasting.results import Backtest
from varcore.limits import DEFAULT_POSITION
from varcore.presentation.formats import date_text, level_text
from varcore.presentation.scale import Scale
from varcore.validation.breakdown import by_year, years_of
from varcore.validation.tests.finding import SIGNIFICANCE
from varcore.validation.track_record import TrackRecord


@dataclass(frozen=True, eq=False)
class Track:
    """Without a `scale` the record is another system's, and its amounts are shown as given."""

    record: TrackRecord
    scale: Scale | None = None

    @classmethod
    def of(cls, run: Backtest, position: float = DEFAULT_POSITION) -> Self:
        return cls(run.track_record, Scale.of(run, position))

    @property
    def span(self) -> str:
        first, last = map(date_text, self.record.dates[[0, -1]])
        return f"{counted(self.record.size, 'forecast')} with outcomes from {first} to {last}"

    @property
    def decimals(self) -> int:
        """Enough to show a typical VaR, in money, to four digits."""
        typical = float(self.figures()["var"].abs().median()) or 1.0
        return int(np.clip(3 - np.floor(np.log10(typical)), 0, 10))

    def figures(self) -> pd.DataFrame:
        """By outcome date: loss, var, es and excess in money, and as `*_share` where known."""
        record = self.record
        losses = {"loss": -record.realized, "var": record.var, "es": record.es}
        units: dict[str, Callable[[Floats], Floats]] = {"": np.asarray}
        if self.scale is not None:
            units = {"": self.scale.loss_money, "_share": self.scale.loss_share}
        columns: dict[str, Floats] = {}
        for suffix, convert in units.items():
            columns |= {n + suffix: convert(v) for n, v in losses.items() if v is not None}
            columns["excess" + suffix] = columns["loss" + suffix] - columns["var" + suffix]
        return pd.DataFrame(columns, record.dates.rename("date"))

    def as_upload(self) -> str:
        """CSV text in the layout that an upload of one's own VaR takes."""
        table, level = self.figures(), level_text(self.record.level)
        columns = {"P&L": -table["loss"], f"VaR {level}": table["var"], f"ES {level}": table["es"]}
        return pd.DataFrame(columns).round(self.decimals + 2).to_csv(lineterminator="\n")

    def violations(self) -> pd.DataFrame:
        """With `wait`, the forecasts since the violation before."""
        table = self.figures()[self.record.violated]
        waits = pd.array(self.record.violations.waits, dtype="Int64")
        waits[:1] = pd.NA
        return table.assign(wait=waits)

    def years(self) -> pd.DataFrame:
        """With each year's mean VaR and worst loss: as shares where known, else in money."""
        suffix = "" if self.scale is None else "_share"
        groups = self.figures().groupby(years_of(self.record))
        return by_year(self.record).assign(
            mean_var=groups["var" + suffix].mean(), worst_loss=groups["loss" + suffix].max()
        )


def disagreement(p_value: float, p_textbook: float, horizon: int) -> str:
    """Why the textbook p-value would give the other verdict; empty where it would not."""
    textbook_rejects = p_textbook <= SIGNIFICANCE
    if (p_value <= SIGNIFICANCE) == textbook_rejects:
        return ""
    cause = (
        "it treats overlapping forecasts as independent"
        if horizon > 1
        else "it is a large-sample approximation, and this sample has few tail events"
    )
    return f"The textbook would {'reject' if textbook_rejects else 'pass'}: {cause}."
