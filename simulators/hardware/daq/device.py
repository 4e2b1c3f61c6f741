"""The simulated NI device, with the calls for its digital outputs and its watchdog."""

import math
from typing import Any

from nidaqmx import constants as ni
from nidaqmx.utils import unflatten_channel_string

from rigbench.simulators.hardware.daq.channel_calls import Reply
from rigbench.simulators.hardware.daq.inputs import DaqmxError
from rigbench.simulators.hardware.daq.task_calls import TaskCalls, line_of


class Daq(TaskCalls):
    """One card or chassis, with the sensors and the relay that the rig file wires to it."""

    def WriteDigitalLines(self, request: Any) -> Reply:
        task = self._task(request)
        if not (task.running or request.auto_start):
            raise DaqmxError(-200846)
        self._reserve(task)
        if self._watchdog.expired:  # X Series manual, "Watchdog timer"
            raise DaqmxError(-200678)
        if self._relay in map(line_of, task.terminals):
            self._watchdog.set_relay(bool(request.write_array[0]))
        return {"samps_per_chan_written": 1}

    def CreateWatchdogTimerTaskEx(self, request: Any) -> Reply:
        longest = self._model(request.device_name).watchdog
        if request.timeout > longest:
            code = -200668 if longest else -200662
            raise DaqmxError(code, f"The longest timeout is {longest:g} s.")
        reply = self.CreateTask(request)
        self.tasks[reply["task"]["name"]].timeout = request.timeout
        return reply

    def CfgWatchdogDOExpirStates(self, request: Any) -> None:
        names = unflatten_channel_string(request.channel_names)
        for name in names:
            self._terminal(name)
        self._task(request).lines.update(zip(names, request.expir_state_array, strict=True))

    def ControlWatchdogTask(self, request: Any) -> None:
        task = self._task(request)
        self._check_not_locked()
        if request.action_raw == ni.WDTTaskAction.CLEAR_EXPIRATION.value:
            self._watchdog.clear()
        elif self._watchdog.expired:
            raise DaqmxError(-200644)
        elif task.running:
            self._watchdog.arm(task.timeout or math.inf)

    def GetWatchdogAttributeBool(self, request: Any) -> Reply:
        self._task(request)
        return {"value": self._watchdog.expired}

    def ResetDevice(self, request: Any) -> None:
        self._model(request.device_name)
        self._watchdog.clear()
        for task in list(self.tasks.values()):
            self._stop(task)
            task.held = False
        if self._relay:
            self._watchdog.set_relay(False)
