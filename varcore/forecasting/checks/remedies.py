"""Warnings whose remedy is another method, or another setting of the same."""

from dataclasses import replace
from typing import Any

from varcore.methods.base import Method
from varcore.methods.historical import Historical
from varcore.methods.normal import Normal
from varcore.methods.pooled.method import FEWEST_RETURNS, Pooled
from varcore.notes import Note, warning


def with_options(cause: str, kind: str, advice: str, method: Method, **options: Any) -> Note:
    return warning(cause, kind, advice, method=str(replace(method, **options)))


def with_steadier_method(cause: str, kind: str, method: Method, window: int) -> Note:
    """`pooled` has no drift, no paths and no fit, and leaves out the days without a move."""
    if not isinstance(method, Pooled) and window >= FEWEST_RETURNS:
        return warning(cause, kind, "Use the pooled method", method=str(Pooled()))
    if method == Normal():
        return warning(cause, kind, "Load more history")
    return warning(cause, kind, "Use the normal method", method=str(Normal()))


def with_plain_history(cause: str, kind: str, method: Method, window: int, p: float) -> Note:
    """No single day moves the window's own quantile."""
    plain = Historical(multiday="sqrt")
    if method == plain or window < plain.shortest_window(1, 1 - p):
        return with_steadier_method(cause, kind, method, window)
    return warning(cause, kind, "Use historical simulation", method=str(plain))
