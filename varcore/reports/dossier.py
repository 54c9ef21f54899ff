"""All that a report says, computed once for either format."""

import datetime
from dataclasses import dataclass
from typing import Self

import pandas as pd

from varcore import __version__
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.methods.base import Fit
from varcore.methods.options import as_text
from varcore.parallel import Progress, no_progress, part_of
from varcore.portfolio.book import Portfolio
from varcore.portfolio.decomposition import decompose
from varcore.presentation.case import Case
from varcore.presentation.contributions import conventions_text
from varcore.presentation.description import contents_sentence
from varcore.presentation.formats import counted, date_text, level_text, money, periods
from varcore.presentation.outlook import Outlook
from varcore.presentation.track import Track
from varcore.validation.results import Backtest
from varcore.validation.rolling import fit
from varcore.validation.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.validation.verdict import Verdict, judge


@dataclass(frozen=True, eq=False)
class Dossier:
    case: Case
    outlook: Outlook
    run: Backtest
    track: Track
    verdict: Verdict
    light: TrafficLight
    fitted: Fit | None  # where the method has parameters, for one asset
    parts: pd.DataFrame | None  # this and the next for a portfolio
    crises: pd.DataFrame | None
    notes: tuple[str, ...]
    limit: float | None

    @classmethod
    def of(cls, case: Case, limit: float | None = None, progress: Progress = no_progress) -> Self:
        outlook = case.outlook(part_of(progress, 0.0, 0.1))
        return cls.from_results(case, outlook, case.backtest(part_of(progress, 0.1, 1.0)), limit)

    @classmethod
    def from_results(cls, case: Case, outlook: Outlook, run: Backtest, limit: float | None) -> Self:
        """From the very forecast and backtest that a page shows."""
        latest = [f"Next forecast: {n}" for n in outlook.forecast.notes if n not in run.notes]
        notes = [*case.notes, *run.notes, *latest, outlook.simulation_note]
        subject, fitted, parts, crises = case.subject, None, None, None
        try:
            if isinstance(subject, Portfolio):
                parts = decompose(subject, *case.model)
                notes += [
                    note for note in parts.attrs["notes"] if note not in outlook.forecast.notes
                ]
                crises = subject.crises()
            elif case.method.estimates_parameters:
                fitted = fit(subject, case.method, window=case.window)
                notes += fitted.notes
        except InputError as error:
            notes.append(f"A section is left out. {error}")
        track = Track.of(run, case.terms.position)
        verdict, light = judge(track.record), traffic_light(track.record, BASEL_DAYS)
        said = tuple(dict.fromkeys(filter(None, notes)))
        return cls(case, outlook, run, track, verdict, light, fitted, parts, crises, said, limit)

    @property
    def title(self) -> str:
        return f"Risk report: {self.case.name}"

    @property
    def data_sentence(self) -> str:
        subject = self.case.subject
        if isinstance(subject, Prices):
            return contents_sentence(subject)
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
        case, terms, method = self.case, self.case.terms, self.case.method
        options = {o.name: as_text(getattr(method, o.name)) for o in method.options()}
        frequency, window = case.subject.frequency, case.window
        return {
            "Method": f"{method.title} ({method})",
            "Options": ", ".join(f"{name}={value}" for name, value in options.items()) or "none",
            "Level": level_text(terms.level),
            "Horizon": periods(terms.horizon, frequency),
            "Window": "expanding" if window is None else counted(window, "return"),
            "Backtest": self.track.span,
            "Refit every": periods(terms.refit_every, frequency),
            "Seed": options.get("seed", "none: the method draws no random numbers"),
            "Data digest": case.subject.digest[:16],
            "Version": f"varcore {__version__}",
            "Written": f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M} UTC",
        }

    @property
    def assumptions(self) -> list[str]:
        card, subject = self.case.method.card, self.case.subject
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
        if isinstance(subject, Portfolio) and subject.holdings.bonds:
            sentences.append(conventions_text(subject.holdings.conventions))
        return sentences
