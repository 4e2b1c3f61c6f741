"""Reaching NI-DAQmx, and saying what its errors mean."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import nidaqmx
import nidaqmx.system
import numpy as np
from nidaqmx.errors import DaqError, DaqNotFoundError, DaqNotSupportedError, DaqReadError, Error

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.core.arrays import Floats
from rigbench.core.errors import HardwareError

TIMED_OUT = -200284
NO_SUCH_INPUT = -200170
EXPIRED = (-200644, -200678, -201434, -201478)
_RATE_TOO_HIGH = (-200332, -200081)

_OVERFLOW = (
    "samples were overwritten before they could be read",
    "lower the rate, or close other programs",
)
_LOST = ("the device does not answer", "check its cable and power")
_RESERVED = (
    "another program is using the device",
    "close it (a test panel in NI MAX, LabVIEW, another recording)",
)
_EXPIRED = (
    "the watchdog has expired, and dropped the relay",
    "a chassis must then be reset in NI MAX; make sure first that the rig cannot start",
)
_MEANINGS = {
    **dict.fromkeys((-200279, -200361), _OVERFLOW),
    **dict.fromkeys((-200045, -201003, -50405, -88705, -88709, TIMED_OUT), _LOST),
    **dict.fromkeys((-50103, -200022, -201477), _RESERVED),
    **dict.fromkeys(EXPIRED, _EXPIRED),
    NO_SUCH_INPUT: ("the device has no such input or line", "look up its name in NI MAX"),
    -200431: ("the module on this input cannot measure such a sensor", "use one that can"),
    -200662: ("the device has no watchdog", "set relay.watchdog = 0, and guard the rig otherwise"),
    -200576: (
        "this input has no sensor for the cold junction",
        "use a thermocouple module, or give thermocouple.cold_junction",
    ),
    -201133: (
        "lines 0 to 3 of this module, and 4 to 7, are all inputs or all outputs, or are in use",
        "ctr0 and ctr2 take lines 0 to 3, and ctr1 and ctr3 the rest: put the relay on the others",
    ),
    -201314: ("the torque flange gave no pulse between two samples", "check it, or lower the rate"),
}


def grpc_options(transport: Any) -> Any:
    """What nidaqmx takes as `grpc_options`: None for this computer's own NI-DAQmx."""
    return None if transport is None else nidaqmx.GrpcSessionOptions(transport, "")


def installed_devices(transport: Any = None) -> dict[str, str] | None:
    """Each device's product by its name, or None without NI-DAQmx."""
    try:
        system = nidaqmx.system.System(grpc_options(transport))
        return {device.name: device.product_type for device in system.devices}
    except Error:
        return None


@contextmanager
def our_errors(setup: Setup, place: str | None = None) -> Iterator[None]:
    """Turn nidaqmx's errors into ours. `place` is the key in the rig file that is being used."""
    try:
        yield
    except (DaqNotFoundError, DaqNotSupportedError):
        cause = "NI-DAQmx, NI's own driver, is not installed on this computer"
        cure = (
            'install it from ni.com or with "python -m nidaqmx installdriver" (Windows or Linux),'
            " or try the rig without hardware with --simulate"
        )
        raise setup.failure("", cause, cure) from None
    except Error as error:
        raise _failure(setup, error, place) from None


def _failure(setup: Setup, error: Exception, place: str | None) -> HardwareError:
    code = getattr(error, "error_code", None)
    message = " ".join(str(error).split("Task Name:")[0].split("Status Code:")[0].split())
    cause, cure = _MEANINGS.get(code or 0, (message.rstrip("."), "check the device's data sheet"))
    if code == -200220:
        devices = installed_devices(setup.transport) or {}
        listed = ", ".join(f'"{name}" ({product})' for name, product in devices.items())
        cause = "NI-DAQmx knows no device of this name"
        cure = f"it has {listed}" if devices else "connect it, and look up its name in NI MAX"
        if setup.device.address not in devices:
            place = f"devices.{setup.name}.address"
    if code == -200077 and "range" in message.lower():
        cure = "give the channel an input_range within that"
    if code in _RATE_TOO_HIGH or "SampClk_Rate" in message:
        place = f"devices.{setup.name}.rate"
    cause += f" (NI error {code})" if code else ""
    place = place or f"devices.{setup.name}"
    kind = ReadingLost if _MEANINGS.get(code or 0) is _OVERFLOW else HardwareError
    return kind(cause, file=setup.rig.file, place=place, cure=cure)


def release(tasks: Iterable[Any]) -> None:
    """Close tasks, which can fail once their device is gone."""
    for task in tasks:
        with suppress(Error):
            task.close()


def halt(tasks: Iterable[Any]) -> None:
    """Stop tasks. One that has failed repeats its error then."""
    for task in tasks:
        with suppress(DaqError):
            task.stop()


def reader(kind: Any, task: Any) -> Any:
    """A stream reader of nidaqmx that takes a flat array."""
    made = kind(task.in_stream)
    made.verify_array_shape = False
    return made


def take(read: Callable[..., int], channels: int, count: int) -> Floats:
    """Read exactly `count` samples of each channel, however many reads that takes.

    Args:
        read: A stream reader's method that fills a flat array.
        channels: How many the task has.

    Returns:
        A row for each channel.
    """
    parts = []
    while count:
        flat = np.full(channels * count, np.nan)
        try:
            got = read(flat, count, timeout=1.0)
        except DaqReadError as error:
            got = error.samps_per_chan_read
            # Over gRPC, the samples that came before a timeout are consumed but not delivered.
            if error.error_code != TIMED_OUT or np.isnan(flat[0]):
                raise
        if not got:
            raise DaqReadError("", TIMED_OUT, 0)
        parts.append(flat[: channels * got].reshape(channels, got))  # a short read is packed
        count -= got
    return parts[0] if len(parts) == 1 else np.hstack(parts)
