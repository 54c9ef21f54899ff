"""What a user can tell the reader of a list, and the questions that ask for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from varcore.data.options import ReadOptions
from varcore.data.tables.labels import normalised
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import currency_code
from varcore.portfolio.statements.venues import exchange_named

HOLDS = ("quantity", "value")
NOWHERE = "none"  # as an exchange: the codes are names in the user's own data
_OF_THE_FILE = ("sheet", "encoding", "separator", "decimal", "date_order")
NAMES = ("roles", "short", "currency", "exchange", "hold", *_OF_THE_FILE)


class Question(InputError):
    """The file can be read in more than one way, and each of the `choices` is an answer."""


@dataclass(frozen=True)
class Answers:
    roles: dict[str, str] = field(default_factory=dict)  # by heading
    short: tuple[str, ...] = ()  # the words that mean short
    currency: str = ""  # of money that names none, or only a $ or kr
    exchange: str = ""  # of codes that name none
    hold: str = HOLDS[0]  # which counts, where a line has both
    file: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def of(cls, given: Mapping[str, Any], roles: Iterable[str]) -> Self:
        given = {name: value for name, value in given.items() if value is not None}
        if unknown := [name for name in given if name not in NAMES]:
            raise InputError(f"There is no option {quoted(unknown[0])}. Use {listed(NAMES, 12)}.")
        exchange, hold = given.get("exchange", ""), given.get("hold", HOLDS[0])
        if not isinstance(exchange, str) or not (
            exchange in ("", NOWHERE) or exchange_named(exchange)
        ):
            raise InputError(
                f"The exchange {quoted(exchange)} is not known. Name it as ASX, London or India.",
                "exchange",
            )
        if not isinstance(hold, str) or hold not in HOLDS:
            raise InputError(f"`hold` is quantity or value, not {quoted(hold)}.", "hold", HOLDS)
        return cls(
            _roles(given.get("roles", ()), tuple(roles)),
            tuple(normalised(word) or word for word in _several(given.get("short", ()), "short")),
            currency_code(given.get("currency"), "the file"),
            exchange,
            hold,
            ReadOptions.of({name: given[name] for name in _OF_THE_FILE if name in given}),
        )

    def role_of(self, heading: str) -> str | None:
        same = (role for name, role in self.roles.items() if _is_named(name, heading))
        return self.roles.get(heading) or next(same, None)

    def check_headings(self, headings: Iterable[str]) -> None:
        known = list(dict.fromkeys(headings))
        for name in self.roles:
            if not any(_is_named(name, heading) for heading in known):
                raise InputError(
                    f"There is no column {quoted(name)}. In `roles`, name one of "
                    f"{listed(map(quoted, known), 20)}.",
                    "roles",
                )


def which_role(doubt: str, choices: Iterable[tuple[str, str]]) -> Question:
    """Each choice is a heading and a role that it may have."""
    options = tuple(f"{heading}={role}" for heading, role in choices)
    offered = " or ".join(map(repr, options[:6]))
    return Question(f"{doubt} Set `roles` to {offered}.", "roles", options)


def _is_named(name: str, heading: str) -> bool:
    return name.strip().casefold() == heading.casefold()


def _roles(given: Any, allowed: tuple[str, ...]) -> dict[str, str]:
    if isinstance(given, Mapping):
        roles = {str(heading): role for heading, role in given.items()}
    else:
        roles = dict(pair.rpartition("=")[::2] for pair in _several(given, "roles"))
    for heading, role in roles.items():
        if not heading or not isinstance(role, str) or role not in allowed:
            raise InputError(
                f"Column {quoted(heading)} cannot have the role {quoted(role)}. Give `roles` as "
                f"Heading=role, with one of {', '.join(allowed)}.",
                "roles",
            )
    return roles


def _several(given: Any, option: str) -> list[str]:
    items = list(given) if isinstance(given, list | tuple | set) else [given]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"`{option}` takes text or a list of texts, not {quoted(given)}.", option)
    return items
