"""Notes: sentences about a result, which code ranks and routes without reading them."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

INFO = "info"
WARNING = "warning"  # do not rely on this figure


class Note(str):
    """`kind` says what it is about. It lasts while one of its `assets` does; none means all.

    `remedy` is a button's label and what a click on it changes: fields of the case, its
    source or its holdings, or options of the reader (see `cases/remedies.py`).
    """

    kind: str
    severity: str
    assets: tuple[str, ...]
    remedy: tuple[str, Mapping[str, Any]] | None

    def __new__(
        cls,
        text: str,
        kind: str = "general",
        severity: str = INFO,
        assets: tuple[str, ...] = (),
        remedy: tuple[str, Mapping[str, Any]] | None = None,
    ) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.severity, note.assets, note.remedy = kind, severity, assets, remedy
        return note

    def but(self, text: str | None = None, **changes: Any) -> "Note":
        return Note(self if text is None else text, **(vars(self) | changes))

    def about(self, owner: str) -> "Note":
        return self.but(f"{owner}: {self}")


def warning(cause: str, kind: str, advice: str = "", **changes: Any) -> Note:
    """A warning whose text ends with its remedy: the `advice`, and the `changes` that it means."""
    if not changes:
        return Note(f"{cause} {advice}." if advice else cause, kind, WARNING)
    values = {n: ",".join(v) if isinstance(v, tuple) else v for n, v in changes.items()}
    spelled = ", ".join(f"`{name}={value}`" for name, value in values.items())
    return Note(f"{cause} {advice} ({spelled}).", kind, WARNING, remedy=(advice, changes))


def as_notes(sentences: Iterable[str | None], kind: str = "general") -> tuple[Note, ...]:
    """Each once, without blanks. Bare text becomes information of this kind."""
    unique = dict.fromkeys(filter(None, sentences))
    return tuple(text if isinstance(text, Note) else Note(text, kind) for text in unique)


def warnings_in(sentences: Iterable[str | None]) -> tuple[Note, ...]:
    return tuple(note for note in as_notes(sentences) if note.severity == WARNING)
