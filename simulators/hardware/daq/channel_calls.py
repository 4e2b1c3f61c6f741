"""The calls that create tasks and channels, and that ask what the device is."""

import itertools
import re
from collections.abc import Callable
from functools import partialmethod
from typing import Any

from nidaqmx import constants as ni
from nidaqmx._stubs import nidaqmx_pb2 as ids

from rigbench.core.rig.model import Rig
from rigbench.core.rig.wiring import channels_of, device_of, sensor_of, terminal, turns_to_speed
from rigbench.simulators.hardware.daq import counters
from rigbench.simulators.hardware.daq.analog import analog
from rigbench.simulators.hardware.daq.inputs import DaqmxError, TaskInput, WiredSensor
from rigbench.simulators.hardware.daq.product_choice import models_of, terminal_numbers
from rigbench.simulators.hardware.daq.products import GENERIC, NiProduct
from rigbench.simulators.hardware.daq.tasks import Task, Terminal
from rigbench.simulators.hardware.faults import DeviceFaults
from rigbench.simulators.hardware.probes import Probes

Reply = dict[str, Any] | None
_TASK_DEVICES = 0x230E


class ChannelCalls:
    """The device as it is wired. Methods are named after the calls of NI's gRPC device server."""

    def __init__(self, rig: Rig, name: str, faults: DeviceFaults, probes: Probes) -> None:
        self.tasks: dict[str, Task] = {}
        self._clock, self._faults = faults.clock, faults
        self._address = rig.devices[name].address
        self._models = models_of(rig, name)
        self._host = self._models[self._address]
        # An encoder's angle channel comes last, and so is the one that turns a shared counter.
        wired = sorted(channels_of(rig, name).items(), key=lambda c: not turns_to_speed(c[1]))
        self._sensors = {
            terminal(rig.devices[name], c.input or "").lower(): (c, probes[key]) for key, c in wired
        }
        self._names = itertools.count()

    def _task(self, request: Any) -> Task:
        task = self.tasks[request.task.name]
        if self._faults.since("unplugged", task.fresh_at):
            raise DaqmxError(-50405 if self._faults.active("unplugged") else -200045)
        return task

    def _model(self, device: str) -> NiProduct:
        found = [model for name, model in self._models.items() if name.lower() == device.lower()]
        if not found or self._faults.active("unplugged"):
            raise DaqmxError(-200220)
        return found[0]

    def _terminal(self, name: str) -> Terminal:
        model, place = self._model(device_of(name)), terminal_numbers(name)
        if re.fullmatch(r"[^/]+/(port\d+/)?line\d+", name, re.IGNORECASE):
            exists = model.has_line(*place)
        elif found := re.fullmatch(r"[^/]+/(ai|_?ctr)\d+", name.lower()):
            count = model.inputs if found[1] == "ai" else model.counters
            exists = place[0] < count and not (model.is_chassis and found[1] == "ctr")
        else:
            exists = False
        if not exists:
            raise DaqmxError(-200170)
        return Terminal(device_of(name).lower(), model, place[-1])

    def _wired(self, name: str, model: NiProduct) -> WiredSensor | None:
        sensor = self._sensors.get(name.lower())
        return WiredSensor(model, *sensor) if sensor else None

    def _add(self, request: Any, name: str, make: Callable[[NiProduct], TaskInput]) -> None:
        place, task = self._terminal(name), self._task(request)
        if name.lower() in map(str.lower, task.terminals):
            raise DaqmxError(-200489)
        if task.terminals and (task.kind == "analog") != ("/ai" in name.lower()):
            raise DaqmxError(-200559)
        # NI-DAQmx help, "C Series multidevice tasks": few devices take several counters in a task.
        if task.kind == "counter" and not place.model.has_one_counter_task:
            raise DaqmxError(-200147)
        task.inputs[name], task.terminals[name] = make(place.model), place

    def _add_analog(self, kind: str, request: Any) -> None:
        name = request.physical_channel
        self._add(request, name, lambda m: analog(kind, request, m, self._wired(name, m)))

    def _add_counter(self, kind: str, request: Any) -> None:
        def make(model: NiProduct) -> TaskInput:
            wired = self._wired(request.counter, model)
            if kind not in model.counted:
                raise DaqmxError(-200431)
            if wired is None or sensor_of(wired.channel) != kind:
                cause = f"The rig file wires no {kind} to this simulated counter."
                raise DaqmxError(-200077, cause)
            made: TaskInput = getattr(counters, kind)(request, wired)
            return made

        self._add(request, request.counter, make)

    CreateAIVoltageChan = partialmethod(_add_analog, "voltage")
    CreateAICurrentChan = partialmethod(_add_analog, "current")
    CreateAITorqueBridgeTwoPointLinChan = partialmethod(_add_analog, "bridge")
    CreateAIForceBridgeTwoPointLinChan = partialmethod(_add_analog, "bridge")
    CreateAIStrainGageChan = partialmethod(_add_analog, "strain")
    CreateAIPosLVDTChan = partialmethod(_add_analog, "lvdt")
    CreateAIAccelChan = partialmethod(_add_analog, "iepe")
    CreateAIThrmcplChan = partialmethod(_add_analog, "thermocouple")
    CreateAIResistanceChan = partialmethod(_add_analog, "rtd")
    CreateCIAngEncoderChan = partialmethod(_add_counter, "encoder")
    CreateCICountEdgesChan = partialmethod(_add_counter, "pickup")
    CreateCIFreqChan = partialmethod(_add_counter, "flange")

    def CreateDOChan(self, request: Any) -> None:
        place, task = self._terminal(request.lines), self._task(request)
        if task.inputs:
            raise DaqmxError(-200559)
        task.terminals[request.lines] = place

    def CreateTask(self, request: Any) -> dict[str, Any]:
        name = f"task{next(self._names)}"
        self.tasks[name] = Task(name, self._clock.now())
        return {"task": {"name": name}, "new_session_initialized": True}

    def GetTaskAttributeString(self, request: Any) -> Reply:
        if request.attribute_raw != _TASK_DEVICES:
            return {"value": request.task.name}
        return {"value": ", ".join(dict.fromkeys(map(device_of, self._task(request).terminals)))}

    def GetChanAttributeDouble(self, request: Any) -> Reply:
        task = self._task(request)
        source = task.inputs[request.channel]
        low, high = source.low, source.high
        known = {ids.CHANNEL_ATTRIBUTE_AI_MIN: low, ids.CHANNEL_ATTRIBUTE_AI_MAX: high}
        if task.terminals[request.channel].model is GENERIC:
            known[ids.CHANNEL_ATTRIBUTE_AI_FILTER_DELAY] = 0.0
        if request.attribute_raw not in known:
            raise DaqmxError(-200452)
        return {"value": known[request.attribute_raw]}

    def SetChanAttributeInt32(self, request: Any) -> None:
        wanted = (request.attribute_raw, request.value_raw)
        if wanted != (ids.CHANNEL_ATTRIBUTE_AI_COUPLING, ni.Coupling.DC.value):
            raise DaqmxError(-200452)
        self._task(request).inputs[request.channel].flags.discard("ac-coupled")

    def GetSystemInfoAttributeString(self, request: Any) -> Reply:
        return {"value": "" if self._faults.active("unplugged") else ", ".join(self._models)}

    def GetDeviceAttributeString(self, request: Any) -> Reply:
        model = self._model(request.device_name)
        if request.attribute_raw == ids.DEVICE_ATTRIBUTE_DO_LINES:
            return {"value": ", ".join(self._lines(request.device_name))}
        return {"value": f"{model.name}, simulated"}

    def _lines(self, device: str) -> list[str]:
        ports = enumerate(self._model(device).ports)
        return [f"{device}/port{port}/line{line}" for port, size in ports for line in range(size)]
