"""What a workspace holds, as plain data."""

from dataclasses import dataclass, field

from varcore.cases.case import Case
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.notes import Note
from varcore.portfolio.holdings import Holdings
from varcore.workspace.mandate import Mandate

MAX_PORTFOLIOS = 100
LONGEST_NAME = 80


@dataclass(frozen=True)
class PositionsFile:
    """A file on this machine, read afresh on each run. Nothing from a browser has one."""

    path: str
    beside: Holdings  # what the file does not say: the base currency, bonds, a hedge
    answers: str = "{}"  # the options of `load_positions`, as JSON


@dataclass(frozen=True)
class Entry:
    """A portfolio, or one asset, that is watched. `mandate` says what `limit` is stated in."""

    name: str
    case: Case
    limit: float | None = None
    mandate: Mandate = field(default_factory=Mandate)
    positions_file: PositionsFile | None = None
    # Where the case's uploads, and then its curve, lie on this machine.
    paths: tuple[str, ...] = field(default=(), compare=False)
    notes: tuple[Note, ...] = field(default=(), compare=False)  # on how its positions were read

    def __post_init__(self) -> None:
        name = tidy_name(self.name)
        if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
            raise InputError(
                f"A portfolio needs a name of 1 to {LONGEST_NAME} printable characters, not "
                f"{quoted(self.name)}."
            )
        object.__setattr__(self, "name", name)
        if self.limit is not None:
            object.__setattr__(self, "limit", self.mandate.checked_limit(self.limit, name))


def tidy_name(name: object) -> str:
    return " ".join(name.split()) if isinstance(name, str) else ""
