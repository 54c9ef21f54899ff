"""The standard streams, which may be closed, full, plain ASCII or left by their reader."""

import io
import os
import sys
from contextlib import suppress
from typing import TextIO

from varcore.errors import InputError

_PLAIN = str.maketrans("\N{BOX DRAWINGS LIGHT HORIZONTAL}\N{EN DASH}\N{MINUS SIGN}", "---")


def replace_closed() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115


def write_out(text: str, *, as_file: bool = False) -> None:
    """A reader that leaves early, such as head, is no error: the exit code stays the result's.

    `as_file` is UTF-8 when redirected, where Windows would use a code page that loses letters.
    """
    try:
        if as_file and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")
        _write(sys.stdout, text)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(
            f"Standard output cannot be written: {error.strerror}. Send it to another place."
        ) from None


def write_error(line: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, line + "\n")


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.translate(_PLAIN).encode(encoding, "replace").decode(encoding)
    try:
        print(text, end="", file=stream, flush=True)
    except OSError:
        # Python would fail again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
