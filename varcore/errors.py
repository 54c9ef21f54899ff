"""The one exception that varcore raises on purpose."""

import re
from collections.abc import Callable


class InputError(ValueError):
    """A refusal. The message names the cause and the remedy.

    Where one setting would resolve it, `option` names that setting and `choices` its values. A
    message names a setting in backticks, as `sheet` or `tail=evt`, and each front end spells that
    as its own flag or control.
    """

    def __init__(
        self, message: str, option: str | None = None, choices: tuple[object, ...] = ()
    ) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


def respelled(message: object, spell: Callable[[str, str | None], str | None]) -> str:
    """With each setting, and its value if any, as `spell` gives it; None leaves it as it is."""
    return re.sub(r"`(\w+)(?:=([^`]+))?`", lambda m: spell(m[1], m[2]) or m[0], str(message))
