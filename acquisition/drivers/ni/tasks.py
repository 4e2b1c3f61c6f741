"""The tasks of one device: one for the analog inputs, whose clock drives those of the counters."""

import math
from collections.abc import Sequence
from typing import Any

import nidaqmx
from nidaqmx.constants import AcquisitionType, TaskMode
from nidaqmx.errors import DaqError
from nidaqmx.stream_readers import AnalogMultiChannelReader

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.ni import session
from rigbench.acquisition.drivers.ni.analog import AnalogInput
from rigbench.acquisition.drivers.ni.counter_inputs import CounterInput, FlangeInput
from rigbench.acquisition.drivers.ni.counter_tasks import CounterTask, FlangeTask
from rigbench.acquisition.drivers.ni.modules import NiModule
from rigbench.core.arrays import Floats
from rigbench.core.errors import HardwareError
from rigbench.core.rig.wiring import device_of, terminal

_BUFFER_S = 10.0


class DeviceTasks:
    """All are committed by `open`, and none runs before `start`, as an NI 9401 needs.

    Attributes:
        rate: The true sample rate in Hz, once open.
        modules: By the name of an input or counter, what it is on.
        channels: By rig key, nidaqmx's analog channel.
    """

    def __init__(self, setup: Setup) -> None:
        self.rate = 0.0
        self.modules: dict[str, NiModule] = {}
        self.channels: dict[str, Any] = {}
        self.counters: list[CounterTask] = []
        self._setup = setup
        self._all: list[Any] = []

    def open(
        self, analog: Sequence[AnalogInput], counted: Sequence[CounterInput], rate: float
    ) -> None:
        """Create and commit the tasks.

        Args:
            analog, counted: The analog inputs, and the counters.
            rate: The sample rate to ask for, in Hz.
        """
        task = self._new()
        for source in analog:
            with session.our_errors(self._setup, f"channels.{source.key}"):
                self.channels[source.key] = source.add(task, self._module(source.name))
        if not analog:
            self._add_clock_input(task)
        self._set_timing(task, rate, "")
        self.rate = task.timing.samp_clk_rate
        task.control(TaskMode.TASK_COMMIT)  # a chassis names the clock's terminal only after this
        self._read = session.reader(AnalogMultiChannelReader, task).read_many_sample
        for group in self._grouped(counted):
            with session.our_errors(self._setup, f"channels.{group[0].keys[0]}"):
                self.counters.append(self._counter_task(group, task.timing.samp_clk_term))

    def _new(self) -> Any:
        self._all.append(nidaqmx.Task(grpc_options=session.grpc_options(self._setup.transport)))
        return self._all[-1]

    def _module(self, name: str) -> NiModule:
        known = {module.name: module for module in self.modules.values()}
        device = device_of(name)
        self.modules[name] = known.get(device) or NiModule.named(self._setup, device)
        return self.modules[name]

    def _add_clock_input(self, task: Any) -> None:
        """Counters have no sample clock of their own."""
        try:
            task.ai_channels.add_ai_voltage_chan(terminal(self._setup.device, "ai0"))
        except DaqError as error:
            if error.error_code != session.NO_SUCH_INPUT:
                raise
            cause = "counters are sampled by the clock of an analog input, and there is none"
            raise self._setup.failure("", cause, "add a channel on an analog module") from None

    def _set_timing(self, task: Any, rate: float, source: str) -> None:
        size = max(math.ceil(_BUFFER_S * rate / 4096), 1) * 4096
        task.timing.cfg_samp_clk_timing(
            rate, source, sample_mode=AcquisitionType.CONTINUOUS, samps_per_chan=size
        )
        task.in_stream.input_buf_size = size

    def _grouped(self, counted: Sequence[CounterInput]) -> list[list[CounterInput]]:
        """The counters of each task."""
        groups: dict[str, list[CounterInput]] = {}
        for source in counted:
            place = f"channels.{source.keys[0]}"
            with session.our_errors(self._setup, place):
                module = self._module(source.name)
            name = module.name if module.has_one_counter_task else source.name
            if module.uses_chassis_counters:
                name = source.name.rpartition("/")[2].lower()
                if name in groups:
                    cause = f'"{groups[name][0].keys[0]}" has the chassis\'s {name} already'
                    cure = "all modules share four counters, so choose another number"
                    raise HardwareError(cause, file=self._setup.rig.file, place=place, cure=cure)
            groups.setdefault(name, []).append(source)
        return list(groups.values())

    def _counter_task(self, group: Sequence[CounterInput], clock: str) -> CounterTask:
        task = self._new()
        for source in group:
            source.restart(self.rate)
            source.add(task)
        self._set_timing(task, self.rate, clock)
        task.control(TaskMode.TASK_COMMIT)
        if len(group) == 1 and isinstance(group[0], FlangeInput):
            return FlangeTask(task, group[0], self._setup.clock, self.unread)
        return CounterTask(task, group)

    def start(self) -> None:
        """Start the counters, which wait for the analog task's clock, and then that."""
        for counter in self.counters:
            counter.start()
        self._all[0].start()

    def unread(self) -> int:
        """How many samples of each analog input are waiting."""
        return int(self._all[0].in_stream.avail_samp_per_chan)

    def take(self, count: int) -> Floats:
        """The next `count` samples of each analog input, in rows."""
        return session.take(self._read, max(len(self.channels), 1), count)

    def open_thermocouples(self) -> list[str]:
        """The inputs that were open since the last call, in lower case, if the module can tell."""
        stream = self._all[0].in_stream
        try:
            found = stream.open_thrmcpl_chans if stream.open_thrmcpl_chans_exist else []
        except DaqError:
            return []
        return [name.lower() for name in found]

    def stop(self) -> None:
        """Stop them. They stay committed."""
        session.halt(self._all)

    def close(self) -> None:
        """Release them."""
        tasks, self._all = self._all, []
        session.release(tasks)
