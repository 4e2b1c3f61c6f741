"""Opening a rig's devices and relay, real or simulated."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from rigbench.acquisition.drivers.base import Driver, Setup
from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.drivers.registry import make_drivers
from rigbench.core.clock import Clock, VirtualClock
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import Fault

if TYPE_CHECKING:
    from rigbench.acquisition.drivers.ni.relay import NiRelay


@contextmanager
def open_bench(
    rig: Rig,
    *,
    simulate: bool = False,
    speedup: float | None = None,
    faults: Sequence[Fault] = (),
    start: float = 0.0,
) -> Iterator[Bench]:
    """The rig's devices, open and ready to `read`. Leaving drops the relay and closes them.

    Raw units: an NI voltage input V, bridge N*m or N, flange N*m, LVDT m, IEPE m/s^2, encoder rad
    or rad/s, pickup rad/s, strain um/m, thermocouple and RTD °C, current loop mA; an instrument its
    own (see `bench.channels`). A calibration maps raw values to the channel's unit; without one
    they need only be converted.

    Args:
        simulate: Touch no real port or device. Each simulated sensor gives the raw value that its
            channel's calibration turns into the true one, plus noise. A rig with a relay is at rest
            until that is energised, and runs down when it drops.
        speedup: Default: `simulation.speedup`. 1 is real time, where a stalled reader overflows
            buffers as on a real rig. Any other value, up to `math.inf`, is virtual time, which
            waits for the reader, so nothing is lost however busy the computer.
        faults: Simulated faults on top of the rig file's, such as `Fault(kind="unplugged",
            device="daq", at="2 s", duration="1 s")`.
        start: Where the timeline begins, in s. A resumed run sets it.

    Raises:
        InputError: The rig file has a fault, or no devices.
        HardwareError: A device cannot be opened.
    """
    with ExitStack() as stack:
        clock, drivers, relay = assemble(stack, rig, simulate, speedup, faults, start)
        if not drivers:
            cause = "no channel is measured by a device"
            cure = 'add a [devices.NAME] table, and device = "NAME" to its channels'
            raise InputError(cause, file=rig.file, place="devices", cure=cure)
        for part in filter(None, [relay, *drivers]):
            part.open()
        bench = Bench(drivers, clock, relay)
        stack.callback(bench.stop)
        if relay:
            stack.callback(relay.close)
        yield bench


def assemble(
    stack: ExitStack,
    rig: Rig,
    simulate: bool,
    speedup: float | None = None,
    faults: Sequence[Fault] = (),
    start: float = 0.0,
) -> tuple[Clock, list[Driver], "NiRelay | None"]:
    """Build the clock, the drivers and the relay, and open none of them.

    Args:
        stack: Will close them.
        simulate, speedup, faults, start: As for `open_bench`.
    """
    pace = speedup or rig.simulation.speedup
    clock = VirtualClock(pace) if simulate and pace != 1 else Clock()
    clock.hold(start)
    drivers = make_drivers(rig, clock, {})
    transports: Mapping[str, Any] = {}
    if simulate and drivers:
        from rigbench.workflows.simulated_devices import simulated

        drivers, transports = simulated(stack, rig, drivers, (*rig.simulation.faults, *faults))
    relay = None
    if rig.relay and drivers:
        from rigbench.acquisition.drivers.ni.relay import NiRelay

        name = rig.relay.device
        relay = NiRelay(Setup(rig, name, clock, transports.get(name)), rig.relay)
    for part in filter(None, [relay, *drivers]):
        stack.callback(part.close)
    return clock, drivers, relay
