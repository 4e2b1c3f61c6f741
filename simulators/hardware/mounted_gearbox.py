"""The simulated gearbox on the simulated machine, for the rig's vibration and tacho inputs."""

from collections.abc import Callable, Iterable
from functools import partial

from rigbench.core.channel import Channel
from rigbench.core.clock import Clock
from rigbench.core.errors import InputError
from rigbench.core.rig.devices import DRIVER_KEYS
from rigbench.core.rig.model import Rig
from rigbench.simulators.hardware.signals import Curve, TrueSignals

CurveInUnit = Callable[[str | None], Curve]
"""Makes a channel's true value, in the unit that it is given."""


def gearbox_curves(
    rig: Rig, channels: Iterable[Channel], signals: TrueSignals, clock: Clock
) -> dict[str, CurveInUnit]:
    """By key, the true value of each vibration and tacho that is sampled as a waveform.

    Args:
        channels: The drivers' channels, with their rates.
        signals: Gives the speed and the torque.
        clock: Held at the time at which the session starts.
    """
    sampled = [channel for channel in channels if _is_waveform(rig, channel)]
    if rig.simulation.damage and all(rig.channels[c.name].role == "tacho" for c in sampled):
        cause, cure = "no channel would show it", 'add one with role = "vibration" on an NI input'
        raise InputError(cause, file=rig.file, place="simulation.damage", cure=cure)
    if not sampled:
        return {}
    # Imported late, since scipy.signal is slow to load.
    from rigbench.simulators.hardware.gearbox.motion import ShaftMotion
    from rigbench.simulators.hardware.gearbox.sensors import GearboxSensors, nominal_load

    nominal_speed, nominal_torque = nominal_load(rig)
    speed, top_speed = signals.at_measured_shaft("speed", nominal_speed)
    torque, _ = signals.at_measured_shaft("torque", nominal_torque)
    motion = ShaftMotion(lambda t: speed(t + clock.began), lambda t: torque(t + clock.began))
    sensors = GearboxSensors(rig, motion, top_speed, start=clock.now())

    def curve(channel: Channel, unit: str | None) -> Curve:
        place = f"devices.{channel.clock}.rate"
        since_start = sensors.signal(channel.name, unit, channel.rate_hz or 0.0, place)
        return lambda times: since_start(times - clock.began)

    return {channel.name: partial(curve, channel) for channel in sampled}


def _is_waveform(rig: Rig, channel: Channel) -> bool:
    """A serial instrument sends only an overall level, and a replay has its own values."""
    driver = rig.devices[channel.clock].driver
    samples = bool(channel.rate_hz) and (driver == "nidaqmx" or driver not in DRIVER_KEYS)
    return samples and rig.channels[channel.name].role in ("vibration", "tacho")
