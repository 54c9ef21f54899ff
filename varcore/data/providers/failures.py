"""How a download fails, and how often it is tried again."""

import time
from collections.abc import Callable
from typing import TypeVar

from varcore.errors import InputError

Result = TypeVar("Result")

TIMEOUT_SECONDS = 15.0
PAUSES = (0.5, 2.0)  # before the second and the third attempt


class Unavailable(InputError):
    """The service gave no usable answer this time."""


def unreachable(service: str) -> Unavailable:
    return Unavailable(f"{service} cannot be reached. Check the network, or use a file or sample.")


def timed_out(service: str) -> Unavailable:
    return Unavailable(f"{service} timed out. Try again later, or use a file or a sample.")


def rate_limited(service: str) -> Unavailable:
    return Unavailable(f"{service} has applied its rate limit. Try again in a few minutes.")


def error_page(service: str) -> Unavailable:
    return Unavailable(f"{service} sent an error page instead of prices. Try again later.")


def no_prices(service: str, example: str) -> InputError:
    return InputError(
        f"{service} has no prices for it in that period. Check the dates and the symbol, which "
        f"looks like {example}."
    )


def with_retries(attempt: Callable[[], Result]) -> Result:
    for pause in PAUSES:
        try:
            return attempt()
        except Unavailable:
            time.sleep(pause)
    return attempt()
