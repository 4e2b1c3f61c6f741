"""Trying the addresses before a test depends on them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from rigbench.acquisition.alerts.addresses import addresses_of, monitor_of
from rigbench.acquisition.alerts.messages import AlertComposer
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig


@dataclass(frozen=True)
class Delivery:
    """The outcome of a trial alert at one address. It holds no secret.

    Attributes:
        target: The address's environment variable and service.
        error: Why it failed, or None if the message was taken.
    """

    target: str
    error: str | None


def send_trial(rig: Rig) -> list[Delivery]:
    """Send one trial alert to each address, and one heartbeat: all at once, with no retry."""
    if rig.alerts is None:
        cure = 'add [alerts] with to = ["RIGBENCH_ALERT_MAIL"], and set that environment variable'
        raise InputError("there is nobody to alert", file=rig.file, place="alerts", cure=cure)
    message = AlertComposer(rig, None, simulated=False).trial()
    attempts: dict[str, Callable[[], str | None]]
    attempts = {address.name: partial(address.send, message) for address in addresses_of(rig)}
    if monitor := monitor_of(rig):
        attempts[monitor.name] = monitor.ping
    with ThreadPoolExecutor(len(attempts)) as pool:
        errors = {name: pool.submit(attempt) for name, attempt in attempts.items()}
    return [Delivery(name, error.result()) for name, error in errors.items()]
