"""One call to yfinance, with Yahoo's HTTP statuses turned into refusals.

Left alone, yfinance keeps error replies until the process ends, reads a server's error as a
missing symbol, and answers each error with several more requests.
"""

import logging
import threading
from collections.abc import Callable
from functools import cache
from http import HTTPStatus
from typing import Any, TypeVar

from varcore.data.providers import failures
from varcore.errors import InputError

Result = TypeVar("Result")

SERVICE = "Yahoo"
_DATA_PATHS = ("/finance/chart/", "/finance/search")
_NO_SUCH = (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND, HTTPStatus.UNPROCESSABLE_ENTITY)

_call = threading.local()  # `unknown` and `denied`, while this thread is inside `ask`
_starting = threading.Lock()


def ask(question: Callable[[Any], Result], unknown: InputError) -> Result:
    """`question` takes the session for yfinance. `unknown` is raised if Yahoo has no such thing."""
    return failures.with_retries(lambda: _ask_once(question, unknown))


def _ask_once(question: Callable[[Any], Result], unknown: InputError) -> Result:
    failures.check_not_stopped(SERVICE)
    with _starting:
        import yfinance
        from yfinance import exceptions

        session = _session()
    yfinance.config.debug.hide_exceptions = False
    yfinance.data.YfData.cache_get.cache_clear()
    _call.unknown, _call.denied = unknown, False
    try:
        answer = question(session)
    except InputError:
        raise
    except exceptions.YFRateLimitError:
        raise failures.rate_limited(SERVICE) from None
    except exceptions.YFTickerMissingError:
        raise (failures.error_page(SERVICE) if _call.denied else unknown) from None
    except Exception as error:  # yfinance passes on whatever its HTTP library raises
        if "timeout" in type(error).__name__.lower():
            raise failures.timed_out(SERVICE) from None
        answered = _call.denied or isinstance(error, ValueError) or not isinstance(error, OSError)
        raise (failures.error_page if answered else failures.unreachable)(SERVICE) from None
    finally:
        _call.unknown = None
    if _call.denied:
        raise failures.error_page(SERVICE)
    return answer


@cache
def _session() -> Any:
    from curl_cffi.requests import Session

    class Watched(Session):
        def request(self, method: Any, url: str, *more: Any, **options: Any) -> Any:
            # yfinance shares one session in the process, so the user's own calls come here too.
            if getattr(_call, "unknown", None) is None:
                return super().request(method, url, *more, **options)
            failures.check_not_stopped(SERVICE)
            reply: Any = super().request(method, url, *more, **options)
            if any(path in url for path in _DATA_PATHS):  # prices come even without a crumb
                _judge(reply.status_code)
            return reply

    # The refusal says what went wrong; yfinance would also print a line for each attempt.
    logging.getLogger("yfinance").addFilter(lambda _: getattr(_call, "unknown", None) is None)
    return Watched(impersonate="chrome")


def _judge(status: int) -> None:
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        raise failures.rate_limited(SERVICE)
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        raise failures.error_page(SERVICE)
    if status in _NO_SUCH:
        raise _call.unknown
    _call.denied = status >= HTTPStatus.BAD_REQUEST  # yfinance then tries another cookie
