"""Which tasks may be reserved and started beside which."""

from collections.abc import Iterator, Sequence

from rigbench.simulators.hardware.daq.inputs import DaqmxError
from rigbench.simulators.hardware.daq.products import NiProduct
from rigbench.simulators.hardware.daq.tasks import Task

_ENGINES = ("te0", "te1", "ai")


def reserve(task: Task, others: Sequence[Task], host: NiProduct) -> None:
    """Refuse a task whose resources are taken, and give an analog task its timing engine.

    Args:
        others: The tasks that are reserved already.
        host: The card or chassis.
    """
    # NI-DAQmx help, "Reserved state"
    if any(set(_resources(task)) & set(_resources(other)) for other in others):
        raise DaqmxError(-50103)
    if task.kind == "watchdog" and host.is_chassis and others:  # nidaqmx's name for this code
        raise DaqmxError(-201477)
    # NI article kA00Z000000P6TtSAK: the lines of an NI 9401 have one direction in each nibble,
    # and cannot be configured while a task runs on the module.
    mine = _nibbles(task)
    for other in others:
        theirs = _nibbles(other)
        shared = {device for device, _ in mine} & {device for device, _ in theirs}
        if (shared and other.running) or (mine & theirs and task.kind != other.kind):
            raise DaqmxError(-201133)
    if task.kind == "analog":  # NI-DAQmx help, "cDAQ-91xx chassis timing engines"
        taken = {other.engine for other in others if host.is_chassis}
        free = [name for name in (_ENGINES if host.is_chassis else ("ai",)) if name not in taken]
        if not free:
            raise DaqmxError(-50103)
        task.engine = free[0]


def check_start(task: Task, others: Sequence[Task], host: NiProduct) -> None:
    """Refuse to start a task beside `others`, which are reserved."""
    if task.running:
        raise DaqmxError(-200479)
    # cDAQ-9185 manual, "Watchdog timer", which gives no error code.
    if task.kind == "watchdog" and host.is_chassis and any(other.running for other in others):
        raise DaqmxError(-201477)


def _resources(task: Task) -> Iterator[object]:
    if task.kind == "watchdog":
        yield "watchdog"
        return
    for name, terminal in task.terminals.items():
        model = terminal.model
        if task.kind == "output":
            yield name.lower()
        elif task.kind == "analog" or model.has_one_counter_task:
            yield (terminal.device, task.kind)
        elif model.is_chassis or not model.has_own_counters:  # the module only routes signals
            yield ("chassis", terminal.number)
        else:
            yield (terminal.device, terminal.number)


def _nibbles(task: Task) -> set[tuple[str, int]]:
    """NI-DAQmx help, "Signal connections for counters": ctr0 and 2 use lines 0 to 3."""
    return {
        (terminal.device, terminal.number % 2 if task.kind == "counter" else terminal.number // 4)
        for terminal in task.terminals.values()
        if terminal.model.has_nibbles
    }
