"""What a workspace holds, as plain data."""

from dataclasses import dataclass

from varcore.cases.case import Case
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import MAX_SIZE, finite

MAX_PORTFOLIOS = 100
LONGEST_NAME = 80
MIN_LIMIT, MAX_LIMIT = 0.01, MAX_SIZE


@dataclass(frozen=True)
class Entry:
    """A portfolio, or one asset, that is watched. `limit` is on its VaR, in money."""

    name: str
    case: Case
    limit: float | None = None

    def __post_init__(self) -> None:
        name = tidy_name(self.name)
        if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
            raise InputError(
                f"A portfolio needs a name of 1 to {LONGEST_NAME} printable characters, not "
                f"{quoted(self.name)}."
            )
        object.__setattr__(self, "name", name)
        if self.limit is not None:
            limit = finite(self.limit, f"The limit of {quoted(name)}", MIN_LIMIT, MAX_LIMIT)
            object.__setattr__(self, "limit", limit)


def tidy_name(name: object) -> str:
    return " ".join(name.split()) if isinstance(name, str) else ""
