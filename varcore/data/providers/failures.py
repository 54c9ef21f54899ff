"""How a download fails, and how often it is tried again."""

import time
from collections.abc import Callable
from typing import TypeVar

from varcore.errors import InputError

Result = TypeVar("Result")

TIMEOUT_SECONDS = 15.0
PAUSES = (0.5, 2.0)  # before the second and the third attempt
STOP_SECONDS = 120.0  # after a rate limit, since asking again only prolongs it

_stopped_until: dict[str, float] = {}  # by service, for every thread and visitor


class Unavailable(InputError):
    """The service gave no usable answer this time. That says nothing of the symbol."""


class RateLimited(Unavailable):
    """The service has asked us to stop."""


def unreachable(service: str) -> Unavailable:
    return Unavailable(f"{service} cannot be reached. Check the network, or use a file or sample.")


def timed_out(service: str) -> Unavailable:
    return Unavailable(f"{service} timed out. Try again later, or use a file or a sample.")


def rate_limited(service: str) -> RateLimited:
    """Also stops all requests to the service for a while."""
    _stopped_until[service] = time.monotonic() + STOP_SECONDS
    return _asked_to_stop(service)


def check_not_stopped(service: str) -> None:
    if time.monotonic() < _stopped_until.get(service, 0.0):
        raise _asked_to_stop(service)


def _asked_to_stop(service: str) -> RateLimited:
    return RateLimited(f"{service} has applied its rate limit. Try again in a few minutes.")


def error_page(service: str) -> Unavailable:
    return Unavailable(f"{service} sent an error page instead of an answer. Try again later.")


def no_prices(service: str, example: str) -> InputError:
    return InputError(
        f"{service} has no prices for it in that period. Check the dates and the symbol, which "
        f"looks like {example}."
    )


def with_retries(attempt: Callable[[], Result]) -> Result:
    for pause in PAUSES:
        try:
            return attempt()
        except RateLimited:
            raise
        except Unavailable:
            time.sleep(pause)
    return attempt()
