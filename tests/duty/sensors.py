"""What a rig's sensors and logger make of a true duty."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tests.duty.generator import pick

UNITS = {"torque": "N*m", "power": "kW", "speed": "rpm", "angle": "deg"}
TIME = "time [s]"


@dataclass(frozen=True)
class Sensors:
    """The defaults are perfect sensors. Each effect has its own field and its own random stream."""

    seed: int = 0
    rate: float = 1000.0  # Hz; 1000 resolves every generated duty
    steps: str = "even"  # or "jitter", "change" (of rate, halfway), "solver" (short in transients)

    load: str = "torque"  # or "power"
    torque_sign: int = 1
    torque_noise: float = 0.0  # the deviation, as a share of the nominal torque
    torque_offset: float = 0.0  # as a share of the nominal torque
    power_noise: float = 0.0  # as a share of the nominal power
    power_offset: float = 0.0  # as a share of the nominal power

    motion: str = "speed"  # or "angle" from an encoder, or "counted" speed from its counts
    motion_sign: int = 1
    speed_noise: float = 0.0  # rpm
    speed_offset: float = 0.0  # rpm
    speed_gain_error: float = 0.0
    counts: int | None = None  # of the encoder in a turn; None for an exact angle
    wrapped: bool = False
    dither: bool = False  # of one count, at rest

    motion_every: int = 1  # the motion is sampled once in so many samples of the load
    two_clocks: bool = False  # the motion has a table of its own, not a column with blanks
    single_blanks: float = 0.0  # the share of each channel's samples
    long_blanks: float = 0.0  # the share of each steady stretch, up to 0.9
    blank_rows_dropped: bool = False  # a long blank is a jump in time

    @property
    def motion_role(self):
        return "angle" if self.motion == "angle" else "speed"

    def rng(self, effect):
        return np.random.default_rng([self.seed, *effect.encode()])

    def effects(self):
        """The fields in which these sensors are not perfect."""
        perfect = vars(Sensors(self.seed))
        return {name: value for name, value in vars(self).items() if value != perfect[name]}

    def without(self, *names):
        return replace(self, **{name: getattr(Sensors(), name) for name in names})


@dataclass(frozen=True, eq=False)
class Measurement:
    tables: tuple  # a DataFrame for each clock
    rig_text: str
    seen: np.ndarray  # on the duty's own grid, False in the long blanks


def random_sensors(seed):
    rng = np.random.default_rng([seed, 2])

    def sometimes(chance, low, high):
        return float(f"{rng.uniform(low, high):.2g}") if rng.random() < chance else 0.0

    fields = {
        "rate": pick(rng, (1000.0, 1000.0, 2000.0, 2500.0, 5000.0)),
        "steps": pick(rng, ("even",) * 7 + ("jitter", "change", "solver")),
        "load": pick(rng, ("torque",) * 4 + ("power",)),
        "torque_sign": pick(rng, (1, -1)),
        "motion": pick(rng, ("speed", "speed", "angle", "angle", "counted")),
        "motion_sign": pick(rng, (1, -1)),
        "motion_every": pick(rng, (1,) * 6 + (4, 10)),
        "single_blanks": sometimes(0.2, 0.0005, 0.02),
        "long_blanks": sometimes(0.2, 0.2, 0.8),
    }
    load = fields["load"]
    fields[f"{load}_noise"] = sometimes(0.7, 0, 0.01 if load == "torque" else 0.003)
    fields[f"{load}_offset"] = sometimes(0.6, -1, 1) * (0.0025 if load == "torque" else 0.001)
    if fields["motion"] == "speed":
        fields["speed_noise"] = sometimes(0.7, 0, 2)
        fields["speed_offset"] = sometimes(0.5, -0.5, 0.5)
        fields["speed_gain_error"] = sometimes(0.5, -0.003, 0.003)
    else:
        fields["counts"] = pick(rng, (60, 360, 1024, 4096))
        fields["wrapped"] = fields["motion"] == "angle" and pick(rng, (True, False))
        fields["dither"] = pick(rng, (True, False))
    fields["two_clocks"] = fields["motion_every"] > 1 and pick(rng, (True, False))
    fields["blank_rows_dropped"] = fields["long_blanks"] > 0 and pick(rng, (True, False))
    return Sensors(seed, **fields)


def measure(duty, sensors):
    time = sample_times(duty, sensors)
    motion_rows = np.arange(0, len(time), motion_every(duty, sensors))
    load = column(sensors, sensors.load, time, load_signal(duty, sensors, time))
    motion_time = time[motion_rows]
    signal = motion_signal(duty, sensors, motion_time)
    motion = column(sensors, sensors.motion_role, motion_time, signal)

    tables = [load, motion] if sensors.two_clocks else [load.merge(motion, "left", on=TIME)]
    tables = tuple(with_long_blanks(duty, sensors, table) for table in tables)
    rig_text = duty.rig_text(sensors.load, sensors.motion_role)
    return Measurement(tables, rig_text, ~in_long_blank(duty, sensors, duty.time))


def sample_times(duty, sensors):
    """No step is much longer than that of the rate."""
    even = np.arange(math.floor(duty.seconds * sensors.rate + 1e-6) + 1) / sensors.rate
    if sensors.steps == "jitter":
        shifts = sensors.rng("jitter").uniform(-0.2, 0.2, len(even) - 2) / sensors.rate
        return even + np.pad(shifts, 1)
    if sensors.steps == "change":
        first_half = np.arange(len(even) // 10 * 7) / (1.4 * sensors.rate)
        return np.append(first_half, even[len(even) // 10 * 5 :])
    if sensors.steps == "solver":
        slope = np.diff(np.interp(even, duty.time, duty.torque)) * sensors.rate
        fast = even[:-1][np.abs(slope) > 2 * duty.gearbox.nominal_torque]
        return np.sort(np.append(even, fast[:, None] + np.arange(1, 4) / (4 * sensors.rate)))
    return even


def motion_every(duty, sensors):
    """A wrapped angle is sampled at least three times a turn, so that it can be unwrapped."""
    if not sensors.wrapped:
        return sensors.motion_every
    samples_a_turn = sensors.rate * 60 / max(np.abs(duty.rpm).max(), 1)
    return max(1, min(sensors.motion_every, int(samples_a_turn / 3)))


def load_signal(duty, sensors, time):
    torque = sensors.torque_sign * np.interp(time, duty.time, duty.torque)
    noise = sensors.rng("load").standard_normal(len(time))
    nominal = duty.gearbox.nominal_torque
    if sensors.load == "torque":
        return torque + nominal * (sensors.torque_offset + sensors.torque_noise * noise)
    rpm = sensors.motion_sign * np.interp(time, duty.time, duty.rpm)
    nominal *= duty.gearbox.nominal_rpm or np.abs(duty.rpm).max()
    error = nominal * (sensors.power_offset + sensors.power_noise * noise)
    return (torque * rpm + error) * math.tau / 60_000


def motion_signal(duty, sensors, time):
    rpm = sensors.motion_sign * np.interp(time, duty.time, duty.rpm)
    if sensors.motion == "speed":
        noise = sensors.speed_noise * sensors.rng("speed").standard_normal(len(time))
        return rpm * (1 + sensors.speed_gain_error) + sensors.speed_offset + noise
    turns = sensors.motion_sign * np.interp(time, duty.time, duty.angle) / math.tau
    if sensors.counts:
        dither = sensors.dither * (rpm == 0) * sensors.rng("dither").integers(0, 2, len(time))
        turns = (np.floor(turns * sensors.counts) + dither) / sensors.counts
    if sensors.motion == "counted":
        return np.append(0, 60 * np.diff(turns) / np.diff(time))
    return 360 * (turns % 1 if sensors.wrapped else turns)


def column(sensors, role, time, values):
    """A table of one channel, with its single blanks. No two of them are neighbours."""
    blank = sensors.rng(f"{role} blanks").random(len(time)) < sensors.single_blanks
    blank &= ~np.roll(blank, 1)
    blank[[0, -1]] = False
    return pd.DataFrame({TIME: time, f"{role} [{UNITS[role]}]": np.where(blank, np.nan, values)})


def in_long_blank(duty, sensors, time):
    """Long blanks lie in the middle of the steady stretches, where they hide no event."""
    blank = np.zeros(len(time), bool)
    for start, end in duty.steady:
        if end - start >= 0.5:
            blank |= np.abs(time - (start + end) / 2) < sensors.long_blanks * (end - start) / 2
    return blank


def with_long_blanks(duty, sensors, table):
    blank = in_long_blank(duty, sensors, table[TIME].to_numpy())
    if sensors.blank_rows_dropped:
        return table[~blank].reset_index(drop=True)
    table.loc[blank, table.columns[1:]] = np.nan
    return table
