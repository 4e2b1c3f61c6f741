"""What Modbus RTU and Modbus TCP share: a request for registers, and the rest between requests."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments.port import Port, PortSettings

_SDM630_PAUSE = 0.07
"""Seconds. The meter misses a request that comes within 60 ms of its last reply."""


@dataclass(frozen=True)
class ModbusRequest:
    """A request to read neighbouring registers.

    Attributes:
        station: The instrument's address on the bus.
        function: 3 for holding registers, 4 for input registers.
        first, end: The address of the first register, and the one after the last.
    """

    station: int
    function: int
    first: int
    end: int

    @property
    def count(self) -> int:
        """How many registers it asks for."""
        return self.end - self.first

    def refusal(self) -> ReadingLost:
        """The error for an instrument that has no such registers."""
        cure = "check its table and its address, which counts from zero"
        return ReadingLost(f"a refusal to read register {self.first}", cure=cure)


@dataclass(frozen=True)
class Retry:
    """A request that was answered at the second attempt.

    Attributes:
        cause: What went wrong at the first.
        unanswered: Whether that was silence, which takes a whole timeout to tell.
        prompt: Whether the reply is known to have come as promptly as usual.
        ended: When the line was free again, in seconds on the timeline.
    """

    cause: str
    unanswered: bool
    prompt: bool
    ended: float


class ModbusPort(Port, ABC):
    """A way to a Modbus instrument.

    Attributes:
        pause: Seconds of rest between a reply and the next request.
        retry: The latest retry, if there was one.
    """

    def __init__(self, setup: Setup, settings: PortSettings) -> None:
        super().__init__(setup, settings)
        usual = _SDM630_PAUSE if setup.device.model else 0.0
        self.pause = usual if setup.device.pause is None else setup.device.pause
        self.retry: Retry | None = None
        self._replied_at = -math.inf

    @abstractmethod
    def registers(self, request: ModbusRequest) -> list[int]:
        """The 16-bit words that a request asks for. Raises `ReadingLost` if they do not come."""

    def _wait_for_pause(self) -> float:
        """Wait for the pause to pass, and return the seconds since the last reply."""
        if (wait := self._replied_at + self.pause - self._clock.elapsed()) > 0:
            self._clock.sleep(wait)
        return self._clock.elapsed() - self._replied_at
