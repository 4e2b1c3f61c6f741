"""The calls that run tasks: reserving, starting, stopping and reading."""

import math
from typing import Any

from nidaqmx import constants as ni
from nidaqmx._stubs import nidaqmx_pb2 as ids

from rigbench.core.rig.model import Rig
from rigbench.core.rig.wiring import device_of, terminal
from rigbench.simulators.hardware.daq import reservation
from rigbench.simulators.hardware.daq.channel_calls import ChannelCalls, Reply
from rigbench.simulators.hardware.daq.inputs import DaqmxError
from rigbench.simulators.hardware.daq.product_choice import terminal_numbers
from rigbench.simulators.hardware.daq.tasks import SampleClock, Task
from rigbench.simulators.hardware.daq.watchdog import Watchdog
from rigbench.simulators.hardware.faults import DeviceFaults
from rigbench.simulators.hardware.machine import SimulatedMachine
from rigbench.simulators.hardware.probes import Probes

DRIFT = 100e-6
_COERCED_FROM = 51200.0


class TaskCalls(ChannelCalls):
    """The device's calls that reserve, start, stop and read tasks."""

    def __init__(
        self, rig: Rig, name: str, faults: DeviceFaults, probes: Probes, machine: SimulatedMachine
    ) -> None:
        super().__init__(rig, name, faults, probes)
        self._watchdog = Watchdog(faults, machine)
        relay = rig.relay if rig.relay and rig.relay.device == name else None
        self._relay = line_of(terminal(rig.devices[name], relay.line)) if relay else ()

    def _others(self, task: Task) -> list[Task]:
        """The other reserved tasks. One that was unplugged has lost what it had."""
        tasks = list(self.tasks.values())
        alive = [each for each in tasks if not self._faults.since("unplugged", each.fresh_at)]
        return [other for other in alive if other.reserved and other is not task]

    def _check_not_locked(self) -> None:
        """cDAQ-9185 manual, "Watchdog timer": once it expires, nothing works until a reset."""
        if self._host.is_chassis and self._watchdog.expired:
            raise DaqmxError(-201478)

    def _rate(self, task: Task) -> float:
        if self._faults.active("coerced-rate") and not task.source:
            return _COERCED_FROM / min(max(_COERCED_FROM // task.requested_rate, 1), 31)
        return task.rate(self._host.timebase)

    def _sample_clock(self, task: Task) -> str:
        return f"/{self._address}/{task.engine or 'ai'}/SampleClock"

    def _verify(self, task: Task) -> None:
        task.rate(self._host.timebase)
        if task.kind == "counter" and task.requested_rate and not task.source:
            raise DaqmxError(-200303)  # X Series manual: a counter has no sample clock of its own
        if task.lines and self._faults.active("watchdog-needs-all-lines"):
            needed = {line_of(line) for name in task.lines for line in self._lines(device_of(name))}
            if needed - set(map(line_of, task.lines)):
                raise DaqmxError(-209813)

    def _reserve(self, task: Task) -> None:
        self._check_not_locked()
        if task.reserved:
            return
        self._verify(task)
        if self._faults.active("reserved"):
            raise DaqmxError(-50103)
        reservation.reserve(task, self._others(task), self._host)

    def TaskControl(self, request: Any) -> None:
        task, action = self._task(request), ni.TaskMode(request.action_raw)
        if action in (ni.TaskMode.TASK_RESERVE, ni.TaskMode.TASK_COMMIT):
            self._reserve(task)
            task.held = True
            if task.inputs and self._faults.active("setup-failure"):
                raise DaqmxError(-89137, "The route cannot be satisfied.")
        elif action == ni.TaskMode.TASK_VERIFY:
            self._verify(task)
        elif action == ni.TaskMode.TASK_START:
            self.StartTask(request)
        else:
            self.StopTask(request)
            task.held &= action != ni.TaskMode.TASK_UNRESERVE

    def StartTask(self, request: Any) -> None:
        task, now = self._task(request), self._clock.elapsed()
        self._reserve(task)
        others = self._others(task)
        reservation.check_start(task, others, self._host)
        task.running = True
        if task.timeout is not None:
            low = [name for name, level in task.lines.items() if level == ni.Level.LOW.value]
            self._watchdog.guards_relay = self._relay in map(line_of, low)
            self._watchdog.arm(task.timeout)
        elif task.source:  # it misses the pulses that came before
            clocks = [t.pulses for t in others if t.engine and self._sample_clock(t) == task.source]
            pulses = next(filter(None, clocks), None)
            task.listen(pulses, pulses.count(now) if pulses else 0)
        elif task.requested_rate:
            pulses = SampleClock(now, self._rate(task) * (1 + DRIFT * self._faults.active("drift")))
            for each in (task, *others):
                if each is task or (each.running and each.source == self._sample_clock(task)):
                    each.listen(pulses)

    def StopTask(self, request: Any) -> None:
        task = self._task(request)
        self._stop(task)
        task.fresh_at = self._clock.now()

    def ClearTask(self, request: Any) -> None:
        task = self.tasks.pop(request.task.name)
        if not self._faults.active("unplugged"):
            self._stop(task)

    def _stop(self, task: Task) -> None:
        if task.running and task.kind == "watchdog":
            self._watchdog.arm(math.inf)
        if task.pulses and not task.source:
            task.pulses.stop = self._clock.elapsed()
        task.running, task.pulses = False, None

    def CfgSampClkTiming(self, request: Any) -> None:
        task = self._task(request)
        if task.running:
            raise DaqmxError(-200557)
        task.requested_rate, task.source = request.rate, request.source
        task.buffer = round(request.rate)

    def SetBufferAttributeUInt32(self, request: Any) -> None:
        self._task(request).buffer = request.value

    def GetTimingAttributeDouble(self, request: Any) -> Reply:
        return {"value": self._rate(self._task(request))}

    def GetTimingAttributeString(self, request: Any) -> Reply:
        task = self._task(request)
        # NI-DAQmx help, "cDAQ-91xx chassis timing engines": reserving a task chooses its engine.
        if self._host.is_chassis and not task.reserved:
            raise DaqmxError(-200983)
        return {"value": self._sample_clock(task)}

    def _waiting(self, task: Task) -> int:
        if task.pulses is None or self._faults.since("silent", task.fresh_at):
            return 0
        locked = self._host.is_chassis and self._watchdog.expired
        until = self._watchdog.expires if locked else self._clock.elapsed()
        waiting = task.pulses.count(until) - task.taken
        if waiting > task.buffer or self._faults.since("overflow", task.fresh_at):
            raise DaqmxError(-200279)
        if waiting <= 0:
            self._check_not_locked()
        return waiting

    def GetReadAttributeUInt32(self, request: Any) -> Reply:
        task = self._task(request)
        if request.attribute_raw == ids.READ_ATTRIBUTE_NUM_CHANS:
            return {"value": len(task.inputs)}
        return {"value": self._waiting(task)}

    def ReadAnalogF64(self, request: Any) -> Reply:
        task, count = self._task(request), request.num_samps_per_chan
        if not 0 < count <= self._waiting(task):
            raise DaqmxError(-200284)
        if self._faults.active("short-read"):
            count = max(2 * count // 3, 1)
        return {"read_array": task.take(count), "samps_per_chan_read": count}

    ReadCounterF64Ex = ReadAnalogF64

    def GetReadAttributeBool(self, request: Any) -> Reply:
        """nidaqmx, `open_thrmcpl_chans_exist`: reading it clears the status."""
        task = self._task(request)
        if not any(place.model.has_cold_junction for place in task.terminals.values()):
            raise DaqmxError(-200452)
        task.open = [name for name, source in task.inputs.items() if "open" in source.flags]
        for source in task.inputs.values():
            source.flags.discard("open")
        return {"value": bool(task.open)}

    def GetReadAttributeString(self, request: Any) -> Reply:
        return {"value": ", ".join(self._task(request).open)}


def line_of(name: str) -> tuple[object, ...]:
    """A digital line's device, port and number, whichever way its name is written."""
    return (device_of(name).lower(), *terminal_numbers(name))
