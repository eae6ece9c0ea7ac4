"""Getting pages and files from PhysioNet or a mirror of it, with timeouts and retries."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

TIMEOUT_S = 10  # of silence
RETRIES = 2
BACKOFF_S = 0.5

_REFUSALS = {
    401: "needs a login",
    403: "is forbidden by the server",
    404: "is not on the server",
    410: "is not on the server",
}

Result = TypeVar("Result")


class RefusedError(Exception):
    """The server answers, but will not give this file, so asking again is of no use."""

    def __init__(self, url: str, status: int) -> None:
        super().__init__(f"{url} {_REFUSALS[status]} (HTTP {status})")
        self.forbidden = status in (401, 403)


class Client(requests.Session):
    """Any failure but a refusal is an OSError that says briefly what went wrong."""

    def __init__(self) -> None:
        super().__init__()
        retry = Retry(
            RETRIES,
            backoff_factor=BACKOFF_S,
            status_forcelist=(429, 500, 502, 503, 504),
            raise_on_status=False,
            respect_retry_after_header=False,  # it may ask for hours
        )
        for scheme in ("http://", "https://"):
            self.mount(scheme, HTTPAdapter(max_retries=retry))

    def text(self, url: str) -> str:
        return self.fetch(url, b"".join).decode(errors="replace")

    def fetch(self, url: str, consume: Callable[[Iterator[bytes]], Result]) -> Result:
        """Hand the file's content to `consume`, from the start again if it breaks off."""
        for _ in range(RETRIES + 1):
            with self._open(url) as response:
                try:
                    return consume(response.iter_content(1 << 16))
                except requests.RequestException:
                    continue
        raise OSError(f"{url} broke off or timed out, {RETRIES + 1} times")

    def _open(self, url: str) -> requests.Response:
        try:
            response = self.get(url, stream=True, timeout=TIMEOUT_S)
        except requests.RequestException as error:
            cause: BaseException = error
            while inner := cause.__cause__ or cause.__context__:
                cause = inner
            raise OSError(f"no answer for {url} ({cause})") from error
        if response.ok:
            return response
        response.close()
        if response.status_code in _REFUSALS:
            raise RefusedError(url, response.status_code)
        raise OSError(f"{url} fails with HTTP {response.status_code}")
