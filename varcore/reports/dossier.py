"""All that a report says, computed once for either format."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Self, cast

import pandas as pd

from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.forecasting.results import Backtest
from varcore.forecasting.rolling import fit
from varcore.methods.base import Fit
from varcore.methods.naming import method_name
from varcore.methods.options import as_text
from varcore.notes import Note, as_notes, warnings_in
from varcore.parallel import Progress, no_progress, part_of
from varcore.portfolio.analysis.decomposition import decompose
from varcore.portfolio.holdings import label_names
from varcore.portfolio.portfolio import Portfolio
from varcore.portfolio.statements.headings import label_meant
from varcore.presentation.contributions import conventions_text
from varcore.presentation.controls import in_words
from varcore.presentation.coverage import gaps_table
from varcore.presentation.description import contents_sentence
from varcore.presentation.formats import date_text, level_text, money, periods
from varcore.presentation.outlook import Outlook
from varcore.presentation.sensitivities import largest_first
from varcore.presentation.track import Track
from varcore.validation.tests.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.validation.verdict import Verdict, judge
from varcore.version import __version__
from varcore.workspace.entries import Entry
from varcore.workspace.mandate import MEASURES
from varcore.workspace.standing import Standing


@dataclass(frozen=True, eq=False)
class Dossier:
    job: Job
    outlook: Outlook
    run: Backtest
    track: Track
    verdict: Verdict
    light: TrafficLight
    fitted: Fit | None  # where the method has parameters, for one asset
    parts: pd.DataFrame | None  # this and the next for a portfolio
    crises: pd.DataFrame | None
    notes: tuple[Note, ...]
    standing: Standing  # against the limit of a watched portfolio
    limit_on: str  # VaR or ES

    @classmethod
    def of(cls, job: Job, watched: Entry | None = None, progress: Progress = no_progress) -> Self:
        outlook = Outlook.of_job(job, part_of(progress, 0.0, 0.1))
        return cls.from_results(job, outlook, job.backtest(part_of(progress, 0.1, 1.0)), watched)

    @classmethod
    def from_results(cls, job: Job, outlook: Outlook, run: Backtest, watched: Entry | None) -> Self:
        """From the very forecast and backtest that a page shows."""
        notes: list[str] = [*outlook.notes(run.notes), *job.notes]
        standing = Standing()
        if watched is not None:
            standing = Standing.of(watched, job, outlook.var_money, outlook.es_money)
            notes += standing.notes
        subject, fitted, parts, crises = job.subject, None, None, None
        try:
            if isinstance(subject, Portfolio) and not job.moves:
                parts = decompose(subject, *job.model)
                notes += parts.attrs["notes"]
                crises = subject.crises()
            elif job.method.estimates_parameters:
                fitted = fit(subject, job.method, window=job.window)
                notes += fitted.notes
        except InputError as error:
            notes.append(f"A section is left out. {error}")
        track = Track.of(run, job.case.position)
        verdict, light = judge(track.record), traffic_light(track.record, BASEL_DAYS)
        said = tuple(note.but(in_words(note)) for note in as_notes(notes))
        limit = standing, MEASURES[watched.mandate.limit_on if watched else "var"]
        return cls(job, outlook, run, track, verdict, light, fitted, parts, crises, said, *limit)

    @cached_property
    def groups(self) -> pd.DataFrame | None:
        """The decomposition by sector, or else by the positions' first label."""
        book = self.job.subject
        if self.parts is None or not isinstance(book, Portfolio):
            return None
        labels = label_names(book.valuation.holdings)
        by = label_meant("sector", labels) or next(iter(labels), None)
        return decompose(book, *self.job.model, by=by) if by else None

    @cached_property
    def gaps(self) -> pd.DataFrame | None:
        """The positions that are filled or left out, if any are."""
        book = self.job.subject
        return gaps_table(book) if isinstance(book, Portfolio) else None

    @cached_property
    def greeks(self) -> pd.DataFrame | None:
        """For a portfolio with options."""
        book = self.job.subject
        if isinstance(book, Portfolio) and book.valuation.market.formulas:
            return largest_first(book.greeks())
        return None

    @cached_property
    def dv01(self) -> pd.Series | None:
        book = self.job.subject
        return dv01 if isinstance(book, Portfolio) and len(dv01 := book.dv01()) else None

    @property
    def warnings(self) -> tuple[Note, ...]:
        return warnings_in(self.notes)

    @property
    def title(self) -> str:
        return f"Risk report: {self.job.held}"

    @property
    def data_sentence(self) -> str:
        subject = self.job.subject
        if self.job.prices is not None or not isinstance(subject, Portfolio):
            return contents_sentence(cast(Prices, self.job.prices))
        dates, currency = subject.return_dates, subject.currency
        return (
            f"{counted(len(subject.exposures), 'position')}, with a gross exposure of "
            f"{money(subject.gross, currency)} and a net value of {money(subject.net, currency)}. "
            f"{len(dates):,} {subject.frequency} returns, from {date_text(dates[0])} to "
            f"{date_text(dates[-1])}."
        )

    @property
    def settings(self) -> dict[str, str]:
        """What it takes to get these figures again."""
        job, case, method = self.job, self.job.case, self.job.method
        options = {o.name: as_text(getattr(method, o.name)) for o in method.options()}
        frequency, window = job.subject.frequency, job.window
        return {
            "Method": f"{method_name(method)} ({method})",
            "Options": ", ".join(f"{name}={value}" for name, value in options.items()) or "none",
            "Level": level_text(case.level),
            "Horizon": periods(case.horizon, frequency),
            "Window": "expanding" if window is None else counted(window, "return"),
            "Backtest": self.track.span,
            "Refit every": periods(case.refit_every, frequency),
            "Seed": options.get("seed", "none: the method draws no random numbers"),
            "Data digest": job.subject.digest[:16],
            "Version": f"varcore {__version__}",
            "Written": f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M} UTC",
        }

    @property
    def assumptions(self) -> list[str]:
        card, subject = self.job.method.card, self.job.subject
        sentences = [
            f"When to use the method: {card.use}",
            f"Its weakness: {card.weakness}",
            f"Source: {card.source}",
            "Each forecast uses only the prices known at its origin, and the positions are held "
            "unchanged over the horizon.",
            "VaR and ES come from past prices. They say nothing of liquidity, default, or a shock "
            "unlike any in the window.",
            "The tests' simulated p-values use fixed seeds, so they are the same on every run.",
        ]
        curves = subject.valuation.factors.curves if isinstance(subject, Portfolio) else {}
        for name, curve in curves.items():
            sentences.append(
                f"The curve {name}: " * bool(name) + conventions_text(curve.conventions)
            )
        return sentences
