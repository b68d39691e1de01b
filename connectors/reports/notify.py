"""The addresses in `BEACHMARK_NOTIFY`, and sending to them through Apprise.

An address holds a password or a token. It is never logged, raised or stored: messages name its place in the list.
"""

import hashlib
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

VARIABLE = "BEACHMARK_NOTIFY"

_TYPES = {"alarm": "failure", "warning": "warning", "cleared": "success"}
_LIBRARY_LOGS = ("apprise", "urllib3.connectionpool", "urllib3.connection", "urllib3.poolmanager", "urllib3.util.retry")
_MENTION = re.compile(r"(?<=<)@|@(?=everyone|here|channel|all\b)")


@dataclass(frozen=True)
class Notice:
    kind: str  # alarm, warning or cleared
    title: str
    body: str


class NotSentError(Exception):
    """Says why in words that are safe to log."""


@dataclass(frozen=True)
class Address:
    number: int  # from 1, in the variable's order
    url: str = field(repr=False)

    @cached_property
    def key(self) -> str:
        """A name for it in the store. The digest is slow, so that a password cannot be found by trying."""
        return hashlib.pbkdf2_hmac("sha256", os.fsencode(self.url), VARIABLE.encode(), 100_000).hex()[:12]

    @property
    def is_understood(self) -> bool:
        return self._service is not None

    def send(self, notice: Notice) -> None:
        """Send it as plain text, which Apprise escapes for services that take HTML or Markdown."""
        from apprise import Apprise

        title, body = (_MENTION.sub("@\N{ZERO WIDTH SPACE}", text) for text in (notice.title, notice.body))
        try:
            with _silence():
                sent = Apprise(self._service).notify(body, title, _TYPES[notice.kind], body_format="text")
        except Exception as error:  # its text may repeat the address
            raise NotSentError(type(error).__name__) from None
        if not sent:
            raise NotSentError("the service did not answer, or refused")

    @cached_property
    def _service(self) -> Any:
        from apprise import Apprise

        try:
            with _silence():
                return Apprise.instantiate(self.url)
        except Exception:
            return None


def addresses() -> tuple[Address, ...]:
    """The addresses in the environment, each once. Spaces or commas stand between them."""
    return _parsed(os.environ.get(VARIABLE, "").strip())


@lru_cache(maxsize=1)
def _parsed(text: str) -> tuple[Address, ...]:
    urls = dict.fromkeys(filter(None, re.split(r"[\s,]*\s[\s,]*|,+(?=[A-Za-z0-9+-]+://)", text.strip(","))))
    return tuple(Address(number, url) for number, url in enumerate(urls, 1))


@contextmanager
def _silence() -> Iterator[None]:
    """The libraries log hosts and paths, and a webhook's path is its secret."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    for name in _LIBRARY_LOGS:
        logging.getLogger(name).addFilter(drop)
    try:
        yield
    finally:
        for name in _LIBRARY_LOGS:
            logging.getLogger(name).removeFilter(drop)
