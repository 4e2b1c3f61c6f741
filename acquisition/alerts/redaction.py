"""Keeping addresses out of logs and errors.

Libraries quote URLs, passwords and servers' replies in any spelling, so nothing that they write
is passed on. A failure is explained from the exception's type, in words of our own.
"""

import logging
import re
import smtplib
import socket
import ssl
import sys
from collections.abc import Callable
from contextvars import ContextVar
from urllib.error import HTTPError

UNEXPLAINED = "the service did not take it"
NO_ANSWER = "the server did not answer in time"
_CAUSES: dict[type[BaseException], str] = {
    ConnectionRefusedError: "the connection was refused",
    TimeoutError: NO_ANSWER,
    socket.gaierror: "the server's name was not found",
    ssl.SSLCertVerificationError: "the server's certificate is not trusted",
    ssl.SSLError: "no encrypted connection could be made",
    smtplib.SMTPAuthenticationError: "the user name or the password was refused",
    smtplib.SMTPNotSupportedError: "the server does not offer this login or encryption",
    ConnectionError: "the server closed the connection",
}
_DEEPEST_CAUSE = 10

_logged_causes: ContextVar[list[str] | None] = ContextVar("logged_causes", default=None)


def run_redacted(action: Callable[[], bool]) -> str | None:
    """Run `action` with this thread's logging suppressed.

    Args:
        action: Returns whether it succeeded.

    Returns:
        None on success, and else a cause that is free of secrets.
    """
    for logger in [logging.root, *logging.root.manager.loggerDict.copy().values()]:
        if isinstance(logger, logging.Logger):
            logger.addFilter(_suppress_record)
    causes: list[str] = []
    token = _logged_causes.set(causes)
    try:
        return None if action() else next(iter(causes), UNEXPLAINED)
    except Exception as error:  # whatever it is, its text may hold the address
        return _cause_of(error) or UNEXPLAINED
    finally:
        _logged_causes.reset(token)


def _suppress_record(record: logging.LogRecord) -> bool:
    """apprise raises nothing, but logs an HTTP status, or logs while it handles the exception."""
    causes = _logged_causes.get()
    if causes is None:
        return True
    if record.levelno >= logging.WARNING:
        status = re.search(r"\berror=([1-5]\d\d)\b", _text_of(record))
        if cause := _status(int(status[1])) if status else _cause_of(sys.exception()):
            causes.append(cause)
    return False


def _text_of(record: logging.LogRecord) -> str:
    try:
        return record.getMessage()
    except (TypeError, ValueError):
        return ""


def _status(code: int) -> str:
    return f"the server answered with status {code}"


def _cause_of(error: BaseException | None) -> str | None:
    for _ in range(_DEEPEST_CAUSE):
        if error is None:
            break
        if isinstance(error, HTTPError):
            return _status(error.code)
        for kind, cause in _CAUSES.items():
            if isinstance(error, kind):
                return cause
        error = error.__cause__ or error.__context__
    return None
