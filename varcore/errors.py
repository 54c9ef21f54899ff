"""The one exception that varcore raises on purpose."""


class InputError(ValueError):
    """A refusal. The message names the cause and the remedy.

    Where one setting would resolve it, `option` names that setting and `choices` its values.
    """

    def __init__(
        self, message: str, option: str | None = None, choices: tuple[object, ...] = ()
    ) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices
