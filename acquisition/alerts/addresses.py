"""Where alerts and heartbeats go. Only this module reads and holds the addresses themselves."""

import base64
import os
import queue
import re
import threading
import urllib.request
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit

from rigbench.acquisition.alerts.messages import Message
from rigbench.acquisition.alerts.redaction import NO_ANSWER, run_redacted
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig

ATTEMPT_S = 30.0
"""The longest wait for one attempt. A server that trickles bytes outlasts any socket's timeout."""
_MOST_HANGING = 4
_HEARTBEAT_TIMEOUT_S = 10.0


class _Destination:
    """A server to send to, with a time limit on each attempt. `name` is free of secrets."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._attempts = threading.Semaphore(_MOST_HANGING)

    def _attempt(self, action: Callable[[], bool]) -> str | None:
        """Run `action` in a thread that can be abandoned. Returns its error, or None."""
        if not self._attempts.acquire(blocking=False):
            return NO_ANSWER
        outcome: queue.SimpleQueue[str | None] = queue.SimpleQueue()

        def run() -> None:
            error = run_redacted(action)
            self._attempts.release()
            outcome.put(error)

        try:
            threading.Thread(target=run, name=f"sending to {self.name}", daemon=True).start()
        except RuntimeError:
            self._attempts.release()
            return "the computer could start no further thread"
        with suppress(queue.Empty):
            return outcome.get(timeout=ATTEMPT_S)
        return NO_ANSWER


class Address(_Destination):
    """An address that apprise sends alerts to.

    Args:
        variable: The environment variable that holds it, which names it in messages.
        service: apprise's plugin for it.
    """

    def __init__(self, variable: str, service: Any) -> None:
        super().__init__(f"{variable} ({service.service_name})")
        self._service = service

    def send(self, message: Message) -> str | None:
        """Send one message. Returns the error, or None once the service has taken it."""
        # Not through Apprise.notify, whose pool of threads would hold up the program's exit.
        # A service refuses an overlong message for ever, so that is cut unless it is to be split.
        overflow = "split" if self._service.overflow_mode == "split" else "truncate"
        notify = partial(self._service.notify, body_format="text", overflow=overflow)
        return self._attempt(
            lambda: notify(title=message.title, body=message.body, notify_type=message.severity)
        )


class HeartbeatMonitor(_Destination):
    """
    Args:
        variable: The environment variable that holds it, which names it in messages.
        url: The address, with any login.
    """

    def __init__(self, variable: str, url: str) -> None:
        super().__init__(f"{variable} (heartbeat)")
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("no web address")
        if not re.fullmatch(r"[!-~]+", url):
            raise ValueError("a character that must be percent-encoded")
        self._login, _, host = parts.netloc.rpartition("@")
        self._url = parts._replace(netloc=host).geturl()

    def ping(self) -> str | None:
        """Send one request. Returns the error, or None once the monitor has answered."""
        return self._attempt(self._get)

    def _get(self) -> bool:
        request = urllib.request.Request(self._url, headers={"User-Agent": "rigbench"})
        if self._login:
            login = base64.b64encode(unquote(self._login).encode("utf-8")).decode("ascii")
            request.add_unredirected_header("Authorization", f"Basic {login}")
        try:
            urllib.request.build_opener().open(request, timeout=_HEARTBEAT_TIMEOUT_S).close()
        except HTTPError as refusal:
            refusal.close()
            raise
        return True


def addresses_of(rig: Rig) -> list[Address]:
    """The addresses of `alerts.to`. A variable may hold several, between spaces or commas."""
    addresses = []
    for variable in dict.fromkeys(rig.alerts.to if rig.alerts else ()):
        urls = re.split(r"[\s,;]+(?=[\w+.-]+://)", _content(rig, "to", variable))
        for number, url in enumerate(urls, start=1):
            name = variable if len(urls) == 1 else f"{variable}, address {number}"
            addresses.append(Address(name, _service(rig, name, url)))
    return addresses


def monitor_of(rig: Rig) -> HeartbeatMonitor | None:
    """The monitor of `alerts.heartbeat`, if the rig has one."""
    if not (rig.alerts and (variable := rig.alerts.heartbeat)):
        return None
    with suppress(ValueError):
        return HeartbeatMonitor(variable, _content(rig, "heartbeat", variable))
    cause = f"the environment variable {variable} holds no web address"
    cure = "set it to the monitor's address, which begins with https:// or http://"
    raise InputError(cause, file=rig.file, place="alerts.heartbeat", cure=cure)


def _content(rig: Rig, key: str, variable: str) -> str:
    """An environment variable's value, without the quotes that Windows' `set` leaves in."""
    if content := os.environ.get(variable, "").strip().strip("\"'").strip():
        return content
    cause = f"the environment variable {variable} is not set"
    cure = "set it to the address, and start rigbench from a new terminal"
    raise InputError(cause, file=rig.file, place=f"alerts.{key}", cure=cure)


def _service(rig: Rig, name: str, url: str) -> Any:
    try:
        from apprise import Apprise
    except ImportError:
        cause = "alerts need the apprise package"
        cure = 'install the extra "alerts": pip install "rigbench[alerts]"'
        raise InputError(cause, file=rig.file, place="alerts.to", cure=cure) from None
    service = None

    def parse() -> bool:
        nonlocal service
        with warnings.catch_warnings(action="ignore"):  # its plugins import deprecated modules
            service = Apprise.instantiate(url)
        return service is not None

    if run_redacted(parse):
        cause = f"the environment variable {name} holds no address that apprise can use"
        cure = "write it like mailtos://USER:PASSWORD@HOST?to=ADDRESS, with %40 for @ in a login"
        raise InputError(cause, file=rig.file, place="alerts.to", cure=cure)
    return service
