"""What each input of the pooled formula adds to today's VaR, in words and tables."""

from dataclasses import dataclass
from typing import Self, cast

import numpy as np
import pandas as pd

from varcore.forecasting.results import Forecast
from varcore.limits import tail_probability
from varcore.methods.pooled.inputs import DAYS_IN, SIZES, TRAITS, Inputs
from varcore.methods.pooled.method import Pooled
from varcore.methods.pooled.steps import GROUPS, Step
from varcore.parallel import no_progress
from varcore.presentation.formats import money, number, percent, period_name
from varcore.presentation.scale import Scale

TODAY = "Today's VaR"
_TITLES = {
    "usual": "In ordinary times",
    "tails": "Its own tails",
    "still": "Periods without a move",
    "months": "The last months",
    "weeks": "The last weeks",
    "days": "The latest moves",
    "trend": "The trend",
    "echo": "Quarterly jumps",
}
_ITSELF = "final figure"  # the base of a P&L, which has no exposure
_OCCASIONAL = ("still", "echo")
_SLIGHT, _NOTABLE = 0.005, 0.03  # of the VaR
_CLEAR_TRAIT, _CLEAR_ECHO = 0.3, 0.15


@dataclass(frozen=True, eq=False)
class Explanation:
    """`steps` has a row per group of inputs, with what it adds as a `share` and in `money`, and
    its `reading`. The rows add up to the VaR."""

    steps: pd.DataFrame
    base: str  # what a share is a share of
    sound: float

    @classmethod
    def of(cls, forecast: Forecast, position: float) -> Self:
        run, p = forecast.run, tail_probability(forecast.level)
        seen: list[Inputs] = []
        methods = (
            Step(cast(Pooled, run.method).ranges, groups + 1, seen.append)
            for groups in range(len(GROUPS))
        )
        results = (run.subject.predict(m, run.windows, run.horizon, no_progress) for m in methods)
        var = np.array([-result.distribution.quantile(p)[0] for result in results])
        scale = Scale.of(forecast, position)
        # A book whose positions cancel never reaches the formula.
        readings = _readings(seen[-1], run.subject.frequency, scale.base) if seen else {}
        if not run.subject.linear:
            readings = {}  # The formula read several series, and none of them is the portfolio.
        elif readings and getattr(run.subject, "has_differences", False):
            readings["usual"] = "The size of an average change, over about a year."
        # An occasional group that adds next to nothing is counted with the one before it.
        slight = np.abs(np.diff(var, prepend=0)) <= _SLIGHT * var[-1]
        shown = np.flatnonzero(~(slight & np.isin(list(GROUPS), _OCCASIONAL)))
        groups, var = np.array(list(GROUPS))[shown], var[np.append(shown[1:] - 1, -1)]
        columns = {
            "share": np.diff(
                scale.loss_share(var) if scale.has_base else var / (var[-1] or 1), prepend=0
            ),
            "money": np.diff(scale.loss_money(var), prepend=0),
            "reading": [readings.get(group, "") for group in groups],
        }
        steps = pd.DataFrame(columns, [_TITLES[group] for group in groups])
        base = scale.base if scale.has_base else _ITSELF
        return cls(steps, base, float(seen[-1].sound[0]) if seen else 0.0)

    @property
    def sentence(self) -> str:
        shares = self.steps["share"]
        usual, changes = shares.iloc[0], shares.iloc[1:]
        opening = (
            f"Today's VaR is {percent(shares.sum())} of the {self.base}, against "
            f"{percent(usual)} in ordinary times."
        )
        if self.base == _ITSELF:
            amounts = self.steps["money"]
            today, ordinary = money(amounts.sum()), money(amounts.iloc[0])
            opening = f"Today's VaR is {today}, against {ordinary} in ordinary times."
        if not (changes.abs() > _NOTABLE * usual).any():
            return f"{opening} No input moves it much."
        name = str(changes.abs().idxmax())
        effect = "rise" if changes[name] > 0 else "fall"
        return f"{opening} The largest step is a {effect}, from {name.lower()}."

    @property
    def data_used(self) -> str:
        if self.sound > 0.95:
            return "Recent moves are measured by their highs and lows as well as their closes."
        if self.sound < 0.05:
            return "Recent moves are measured by their closes alone."
        return (
            f"Highs and lows are used for {self.sound:.0%} of recent moves, and closes alone "
            "for the rest."
        )

    def table(self, currency: str = "") -> pd.DataFrame:
        totals = self.steps[["share", "money"]].sum()
        decimals = 2 if totals["money"] < 1000 else 0
        rows = {
            title: (
                _signed(percent(share), place),
                _signed(f"{number(amount, decimals)} {currency}".rstrip(), place),
                reading,
            )
            for place, (title, share, amount, reading) in enumerate(self.steps.itertuples())
        }
        rows[TODAY] = (percent(totals["share"]), money(totals["money"], currency), "")
        columns = [f"Of the {self.base}", "In money", "Reading"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("Input")


def _signed(text: str, place: int) -> str:
    return text if place == 0 or text.startswith("-") else f"+{text}"


def _readings(inputs: Inputs, frequency: str, base: str) -> dict[str, str]:
    value = dict(zip((*SIZES, *TRAITS), (*inputs.sizes[0], *inputs.traits[0]), strict=True))
    period, still = period_name(frequency), 1 - inputs.activity[0]
    usual = percent(inputs.unit[0] * np.sqrt(DAYS_IN[frequency]))
    whose = "The price" if base == "position" else "The portfolio"
    return {
        "usual": f"{whose} moves by {usual} on an average {period}, over about a year.",
        "tails": "Sudden large moves have been "
        + _graded(value["tails"], "rarer than", "about as common as", "more common than")
        + " in most markets"
        + _graded(value["skew"], ", and more often down.", ".", ", and more often up."),
        "still": f"It stood still on {still:.0%} of recent {period}s.",
        "months": f"Moves were {value['true_range_25']:.1f} times their usual size.",
        "weeks": f"Moves were {value['range_8']:.1f} times their usual size.",
        "days": f"Moves were {value['range_2']:.1f} times their usual size.",
        "trend": f"{whose} has lately "
        + _graded(value["trend"], "been falling.", "had no clear direction.", "been rising."),
        "echo": "It has jumped on this day of earlier quarters, as shares do on earnings days."
        if value["echo"] > _CLEAR_ECHO
        else "It has now and then jumped on this day of earlier quarters.",
    }


def _graded(value: float, low: str, middle: str, high: str) -> str:
    return middle if abs(value) < _CLEAR_TRAIT else low if value < 0 else high
