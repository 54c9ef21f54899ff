"""Why the figure is what it is: from ordinary times, the inputs take today's values by groups."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs
from varcore.methods.pooled.method import Pooled
from varcore.methods.pooled.moves import Moves
from varcore.parallel import Progress

# From the slowest to the quickest. The first group is the start: no input has today's value.
GROUPS = {
    "usual": (),
    "tails": ("tails", "skew", "leverage", "swings", "range_excess"),
    "still": ("activity",),
    "months": ("window", "true_range_100", "true_range_25", "root_square_25"),
    "weeks": ("true_range_8", "range_8"),
    "days": ("true_range_2", "range_2", "range_0.5", "root_square_3"),
    "trend": ("fall_25", "rise_25", "fall_5", "rise_5", "trend", "own_leverage"),
    "echo": ("echo",),
}
# Each size in ordinary times, by the first word of its name. An ordinary trait is 0.
_ORDINARY = {"root": 1.3, "fall": 0.53, "rise": 0.53, "echo": 0.0}


@dataclass(frozen=True)
class Step(Pooled):
    """The method with today's values for the first groups only."""

    groups: int = 0
    watch: Callable[[Inputs], None] = lambda inputs: None

    def inputs(self, moves: Moves, frequency: str, progress: Progress) -> Inputs:
        today = super().inputs(moves, frequency, progress)
        self.watch(today)
        known = [name for names in list(GROUPS.values())[: self.groups] for name in names]
        ordinary = [_ORDINARY.get(name.partition("_")[0], 1.0) for name in SIZES]
        return replace(
            today,
            sizes=np.where(np.isin(SIZES, known), today.sizes, ordinary),
            traits=np.where(np.isin(TRAITS, known), today.traits, 0.0),
            activity=today.activity if "activity" in known else np.ones(len(today.unit)),
        )

    def __str__(self) -> str:
        return f"{Pooled(self.ranges)} to step {self.groups}"
