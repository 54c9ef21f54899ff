"""One bounded request to a provider."""

import time
from http import HTTPStatus

from varcore.data.providers import failures
from varcore.limits import MAX_UPLOAD_BYTES


def get(service: str, url: str) -> bytes:
    """The reply's body, empty if the service does not know the symbol."""
    import requests

    failures.check_not_stopped(service)
    deadline = time.monotonic() + 4 * failures.TIMEOUT_SECONDS
    body = bytearray()
    try:
        with requests.get(url, timeout=failures.TIMEOUT_SECONDS, stream=True) as reply:
            if reply.status_code == HTTPStatus.TOO_MANY_REQUESTS:
                raise failures.rate_limited(service)
            if reply.status_code == HTTPStatus.NOT_FOUND:
                return b""
            if not reply.ok:
                raise failures.error_page(service)
            for block in reply.iter_content(2**14):
                body += block
                if time.monotonic() > deadline:
                    raise failures.timed_out(service)
                if len(body) > MAX_UPLOAD_BYTES:
                    raise failures.error_page(service)
    except requests.Timeout:
        raise failures.timed_out(service) from None
    except requests.RequestException:
        raise failures.unreachable(service) from None
    if body[:200].lstrip().startswith(b"<"):
        raise failures.error_page(service)
    return bytes(body)
