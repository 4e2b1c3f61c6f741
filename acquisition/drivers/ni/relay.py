"""The stop relay on a digital output, and the watchdog that drops it if the computer hangs."""

import math
from contextlib import suppress
from typing import Any

import nidaqmx
import nidaqmx.system
from nidaqmx.constants import Level, TaskMode
from nidaqmx.errors import DaqError, Error
from nidaqmx.stream_writers import DigitalSingleChannelWriter
from nidaqmx.system.watchdog import WatchdogTask
from nidaqmx.types import DOExpirationState

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.ni import session
from rigbench.core.errors import HardwareError
from rigbench.core.rig.inputs import Relay
from rigbench.core.rig.wiring import device_of, terminal

_FEEDS_PER_PERIOD = 10
"""The most calls to the device in one watchdog period."""
_NEEDS_ALL_LINES = (-209813, -201481)


class NiRelay:
    """A `StopRelay`. Open it before other tasks: a chassis reserves its watchdog only then.

    The output's task is committed, and runs only for the moment of a write. The line keeps its
    level, and the counters of the same NI 9401 can be reserved at any time, as on reconnecting.
    """

    def __init__(self, setup: Setup, relay: Relay) -> None:
        self._setup = setup
        self._options = session.grpc_options(setup.transport)
        self._line = terminal(setup.device, relay.line)
        self._timeout = relay.watchdog
        self._output: Any = None
        self._watchdog: Any = None
        self._started = self._energised = False
        self._failure: HardwareError | None = None
        self._fed_at = -math.inf

    def open(self) -> None:
        """Take the watchdog and the output, and set that low. Nothing is left running."""
        if self._timeout:
            with session.our_errors(self._setup, "relay.watchdog"):
                self._open_watchdog()
        with session.our_errors(self._setup, "relay.line"):
            self._open_output()

    def _open_watchdog(self) -> None:
        try:
            self._reserve_watchdog([])
        except DaqError as error:
            if error.error_code not in _NEEDS_ALL_LINES:
                raise
            device = nidaqmx.system.Device(device_of(self._line), grpc_options=self._options)
            own = self._line.lower().replace("/port0/", "/")
            lines = device.do_lines.channel_names
            self._reserve_watchdog([n for n in lines if n.lower().replace("/port0/", "/") != own])
        self._watchdog.start()  # a fault shows now, before there is a run
        self._clear_expiry()
        self._watchdog.stop()

    def _clear_expiry(self) -> None:
        """A crash leaves the watchdog expired. The line stays low when that is cleared."""
        if self._watchdog.expired:
            self._watchdog.clear_expiration()

    def _reserve_watchdog(self, other_lines: list[str]) -> None:
        self._release_watchdog()
        address = self._setup.device.address
        self._watchdog = WatchdogTask(address, timeout=self._timeout, grpc_options=self._options)
        states = [DOExpirationState(line, Level.NO_CHANGE) for line in other_lines]
        states.append(DOExpirationState(self._line, Level.LOW))
        self._watchdog.cfg_watchdog_do_expir_states(states)
        with suppress(DaqError):  # NI does not say whether a device allows it before or after
            self._clear_expiry()
        self._watchdog.control(TaskMode.TASK_RESERVE)

    def _release_watchdog(self) -> None:
        watchdog, self._watchdog = self._watchdog, None
        session.release(filter(None, [watchdog]))

    def _open_output(self) -> None:
        old, self._output = self._output, nidaqmx.Task(grpc_options=self._options)
        try:
            self._output.do_channels.add_do_chan(self._line)
        except Error:
            old, self._output = self._output, old
            raise
        finally:
            session.release(filter(None, [old]))
        self._output.control(TaskMode.TASK_COMMIT)
        self._write(False)

    def _write(self, level: bool) -> None:
        writer = DigitalSingleChannelWriter(self._output.out_stream, auto_start=True)
        writer.write_one_sample_one_line(level, timeout=1.0)

    def start(self) -> None:
        if self._started:
            return
        self._started = True
        if self._watchdog:
            with suppress(HardwareError):  # `feed` and `energise` raise it
                self._call_watchdog(self._watchdog.start)

    def _call_watchdog(self, watchdog_method: Any) -> None:
        """Start or reset the watchdog. After one failure, the relay never closes again."""
        try:
            with session.our_errors(self._setup, "relay.watchdog"):
                now = self._setup.clock.elapsed()
                watchdog_method()
                self._fed_at = now
        except HardwareError as error:
            self._failure = self._failure or error
            raise

    def energise(self) -> None:
        self.start()
        self._feed(after=0.0)
        if self._energised:
            return
        if self._output is None or (self._timeout and not self._watchdog):
            raise self._setup.failure("", "the relay or its watchdog was released", "start again")
        with session.our_errors(self._setup, "relay"):
            self._energised = True
            self._write(True)

    def feed(self) -> None:
        self._feed(after=self._timeout / _FEEDS_PER_PERIOD)

    def _feed(self, after: float) -> None:
        if self._failure:
            raise self._failure.with_traceback(None)
        if self._started and self._watchdog and self._setup.clock.elapsed() - self._fed_at >= after:
            self._call_watchdog(self._watchdog.reset_timer)

    def drop(self) -> None:
        if self._energised:
            with session.our_errors(self._setup, "relay"):
                self._set_low()
            self._energised = False
        if self._failure:  # no longer fed, it would expire and lock a whole chassis
            self._release_watchdog()

    def _set_low(self) -> None:
        """Make sure that the line is low, by writing it or because the watchdog has expired."""
        if self._output is None:
            self._open_output()
        try:
            self._write(False)
        except Error as error:
            with suppress(Error):
                code = getattr(error, "error_code", None)
                if self._watchdog and (code in session.EXPIRED or self._watchdog.expired):
                    return
            try:
                self._open_output()  # a task dies when its device is unplugged, which may be back
            except Error:
                raise error from None
            self._release_watchdog()

    def stop(self) -> None:
        with suppress(HardwareError):  # the watchdog is then left to drop it
            self.drop()
            self._release_watchdog()

    def close(self) -> None:
        """Drop the relay, or else give the watchdog its time to, and release the output.

        If it could not be dropped, the next call tries again: other tasks may be in its way.
        """
        self.stop()
        if self._energised:
            clock, expiry = self._setup.clock, self._fed_at + 1.05 * self._timeout
            clock.sleep(expiry - clock.elapsed() if self._timeout else 0)
        output, self._output = self._output, None
        session.release(filter(None, [output]))
        self._release_watchdog()
