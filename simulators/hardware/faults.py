"""The faults that can be injected into a simulated device, and when each is active."""

import math
from collections.abc import Sequence

import numpy as np

from rigbench.core.arrays import Bools, Floats
from rigbench.core.clock import Clock
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.devices import DRIVER_KEYS
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import Fault, FaultKind

_ANY = ("unplugged", "silent", "saturated", "frozen")
_NI = (
    *_ANY,
    *("reserved", "coerced-rate", "drift", "overflow", "short-read", "setup-failure"),
    *("broken-wire", "no-index", "watchdog-expired", "watchdog-needs-all-lines"),
)
_SERIAL = (
    *_ANY,
    *("reserved", "truncated-line", "wrong-baud", "late-reply", "framing-error"),
    *("streaming", "hold-up", "echo"),
)


def possible_faults(driver: str) -> tuple[str, ...]:
    """The faults that this driver's simulated device can have."""
    own = {"nidaqmx": _NI, "modbus": (*_SERIAL, "bad-crc", "slow-turnaround"), "replay": ()}
    return own.get(driver, _SERIAL if driver in DRIVER_KEYS else ("unplugged", "frozen"))


def check_faults(rig: Rig, faults: Sequence[Fault]) -> None:
    """Refuse a fault that would never happen."""
    for index, fault in enumerate(faults):
        place = f"simulation.faults.{index}"
        for kind, known in (("device", rig.devices), ("channel", rig.channels)):
            if (name := getattr(fault, kind)) is not None and name not in known:
                cause, cure = f'there is no {kind} "{name}"', suggest(name, known)
                raise InputError(cause, file=rig.file, place=f"{place}.{kind}", cure=cure)
        hit = [d.driver for name, d in rig.devices.items() if fault.device in (None, name)]
        kinds = dict.fromkeys(kind for driver in hit for kind in possible_faults(driver))
        if fault.kind not in kinds:
            cause, cure = f'"{fault.kind}" cannot happen here', suggest("", kinds)
            raise InputError(cause, file=rig.file, place=f"{place}.kind", cure=cure)


class DeviceFaults:
    """The faults of one device."""

    def __init__(self, faults: Sequence[Fault], device: str | None, clock: Clock) -> None:
        self._faults = [fault for fault in faults if fault.device in (None, device)]
        self.clock = clock

    def _spans(self, kind: FaultKind, channel: str | None = None) -> list[tuple[float, float]]:
        return [
            (fault.at or -math.inf, fault.at + (fault.duration or math.inf))
            for fault in self._faults
            if fault.kind == kind and (channel is None or fault.channel in (None, channel))
        ]

    def active(self, kind: FaultKind) -> bool:
        """Whether a fault of this kind is active now."""
        return self.since(kind, self.clock.now())

    def since(self, kind: FaultKind, time: float) -> bool:
        """Whether a fault of this kind was active at any moment from `time` until now.

        Args:
            time: On the timeline, in s.
        """
        return any(at <= self.clock.now() and time < end for at, end in self._spans(kind))

    def during(self, kind: FaultKind, channel: str, elapsed: Floats) -> Bools | None:
        """Which samples a fault of this kind affects, or None if it affects none.

        Args:
            channel: Its rig key.
            elapsed: The samples' times by `Clock.elapsed`, in s.
        """
        if not (spans := self._spans(kind, channel)):
            return None
        times = elapsed + (self.clock.now() - self.clock.elapsed())
        hit: Bools = np.any([(at <= times) & (times < end) for at, end in spans], axis=0)
        return hit if hit.any() else None
