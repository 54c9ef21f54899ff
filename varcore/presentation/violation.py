"""What happened on the day of one violation."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.cases.job import Job
from varcore.data.wording import counted, listed
from varcore.forecasting.results import Backtest
from varcore.notes import Note, warnings_in
from varcore.portfolio.analysis.outcome import by_position
from varcore.portfolio.analysis.stress import CRISES
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.daily import daily_figures
from varcore.presentation.fan import price_text
from varcore.presentation.formats import date_text, horizon_text, money, periods, with_share

_MOST_NAMED = 3
_LONGEST_ODDS = 1e6


@dataclass(frozen=True, eq=False)
class Violation:
    title: str
    sentences: tuple[str, ...]
    doubts: tuple[Note, ...]  # of the data on that day
    positions: pd.Series | None  # a portfolio's gains, the largest loss first

    @classmethod
    def of(cls, run: Backtest, job: Job, place: int) -> Self:
        """`place` counts the backtest's forecasts from 0."""
        table = daily_figures(run, job.case.position)
        row, origin = table.iloc[place], table.index[place]
        end, dates = int(run.run.windows.ends[place]), run.run.subject.return_dates

        def both(name: str, sign: int = 1) -> str:
            return with_share(
                sign * row[f"{name}_money"], sign * row[f"{name}_share"], job.currency
            )

        beyond = "passed" if -row["realized"] > row["es"] else "stayed within"
        said = [
            f"The loss was {both('realized', -1)}, against a VaR of {both('var')} that was "
            f"forecast on {date_text(origin)}. It {beyond} the expected shortfall of {both('es')}."
        ]
        positions = None
        if job.prices is not None:
            close = job.prices.close.iloc[:, 0]
            before, after = (price_text(close[day]) for day in (origin, row["target"]))
            if job.moves != "pnl" and job.prices.given_returns is None:
                said.append(f"{job.name} went from {before} to {after}.")
        elif isinstance(job.subject, Portfolio):
            positions = by_position(job.subject.valuation, end, run.horizon, job.method.worst_point)
            positions = positions.sort_values(kind="stable")
            said.append(_who_lost(positions, job.currency))
        said += [_rarity(row["pit"]), _company(table, place, job), _crisis(row["target"])]
        of_day = run.run.subject.notes_on(job.method, dates[end], row["target"])
        always = run.run.subject.notes_on(job.method, dates[0], dates[0])
        doubts = tuple(note for note in warnings_in(of_day) if note not in always)
        span = horizon_text(run.horizon, job.frequency)
        title = date_text(row["target"])
        title = title if run.horizon == 1 else f"The {span} period to {title}"
        return cls(title, tuple(filter(None, said)), doubts, positions)


def _who_lost(positions: pd.Series, currency: str) -> str:
    losers, gains = positions[positions < 0], positions[positions > 0]
    named = [f"{name} lost {money(-x, currency)}" for name, x in losers[:_MOST_NAMED].items()]
    if len(rest := losers[_MOST_NAMED:]):
        named.append(f"{len(rest):,} more lost {money(-rest.sum(), currency)}")
    if len(gains):
        named.append(f"{counted(len(gains), 'position')} gained {money(gains.sum(), currency)}")
    return f"{listed(named)}." if named else ""


def _rarity(pit: float) -> str:
    if pit * _LONGEST_ODDS < 1:
        return "The model gave such a loss less than one chance in a million."
    return f"The model gave such a loss about one chance in {float(f'{1 / pit:.2g}'):,.0f}."


def _company(table: pd.DataFrame, place: int, job: Job) -> str:
    losses, earlier = table["realized_money"], np.flatnonzero(table["violation"].iloc[:place])
    larger = int((losses < losses.iloc[place]).sum())
    rank = f"Of the {len(table):,} outcomes, {larger or 'none'} {'were' if larger > 1 else 'was'}"
    if not len(earlier):
        return f"{rank} worse. It was the first violation."
    wait = periods(place - int(earlier[-1]), job.frequency)
    return f"{rank} worse. It came {wait} after the violation before."


def _crisis(day: object) -> str:
    text = date_text(day)
    name = next((name for name, (start, end) in CRISES.items() if start < text <= end), None)
    return f"It falls in a known episode: {name}." if name else ""
