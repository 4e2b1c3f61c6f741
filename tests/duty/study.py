"""Runs a duty through rigbench and through the reference, and sets the results side by side."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.core import Block, Channel, Gap, parse_rig
from rigbench.core.log import MemoryLog
from rigbench.workflows import analyze, life
from tests.duty.generator import Duty, generate
from tests.duty.reference import Truth
from tests.duty.sensors import TIME, UNITS, Sensors, measure, random_sensors

VERDICTS = WITHIN, SHORTER_WARNED, SHORTER, LONGER = (
    "within 10 %",
    "shorter, with its cause named",
    "shorter, without",
    "longer",
)


def _from_power(case):
    return case.sensors.load == "power"


def _angle_is_inexact(case):
    return case.sensors.motion != "angle" or case.sensors.long_blanks or case.sensors.counts


CAUSES = {
    "tooth": {
        "Miner: the load has noise": lambda case: case.sensors.torque_noise or _from_power(case),
        "the power reads": lambda case: case.sensors.power_offset,
        "power gives no torque": _from_power,
        "a load comes back with each turn": _angle_is_inexact,
        "One tooth is taken to meet them": _angle_is_inexact,
        "the speed is near zero": lambda case: case.sensors.motion != "angle",
        "main resonance": lambda case: not case.duty.gearbox.strength.k_v,
        "just under the endurance limit": lambda case: (
            case.duty.gearbox.strength.miner == "original"
        ),
    },
    "wear": {"comes from idling": lambda case: True, "power gives no torque": _from_power},
    "shaft": {
        "Its noise": lambda case: case.sensors.torque_noise,
        "leaves out the cycles below the knee": lambda case: (
            case.duty.gearbox.shaft.miner == "original"
        ),
    },
}
"""By kind of life, the words of a warning, and whether a case has the cause that they name."""


@dataclass(frozen=True)
class Reported:
    """What rigbench says. `hours` has the reference's names, and "wear" for the headline."""

    hours: dict
    warnings: tuple
    revolutions: float | None = None
    k_a: float | None = None


@dataclass(frozen=True)
class Comparison:
    duty: Duty
    sensors: Sensors
    truth: Truth
    reported: Reported

    @property
    def warnings(self):
        return self.reported.warnings

    @property
    def ratios(self):
        """Each reported life over the true one. Above 1 is unsafe."""
        true = self.truth.hours
        true = true | {"wear": min(true["pinion wear"], true["wheel wear"])}
        return {place: ratio(hours, true[place]) for place, hours in self.reported.hours.items()}

    @property
    def hides_load(self):
        """Whether power is logged, and the load rises or swings while the gear stands."""
        torque, standing = np.abs(self.duty.torque), self.duty.rpm == 0
        edges = np.flatnonzero(np.diff(standing, prepend=False, append=False)).reshape(-1, 2)
        return self.sensors.load == "power" and any(
            torque[a:b].max() > 1.01 * torque[a] or np.diff(torque[a:b]).clip(0).sum() > 1
            for a, b in edges
        )

    def verdict(self, place):
        """One of VERDICTS."""
        ratio = self.ratios[place]
        if abs(ratio - 1) <= 0.1:
            return WITHIN
        if ratio > 1:
            return LONGER
        mode = place.split()[-1]
        causes = CAUSES.get(mode, CAUSES["tooth"])
        named = (
            any(sign in text for text in self.warnings)
            for sign, present in causes.items()
            if present(self)
        )
        return SHORTER_WARNED if any(named) else SHORTER


def run_seed(seed, sensors=None, phases=None):
    """One generated duty, seen by that seed's random sensors unless others are given."""
    return compare(generate(seed, phases), sensors or random_sensors(seed))


def compare(duty, sensors):
    measurement = measure(duty, sensors)
    return Comparison(duty, sensors, duty.truth(measurement.seen), report(measurement))


def report(measurement, with_analysis=True):
    """The lives from `life`, and the revolutions and K_A from `analyze`."""
    rig, log = parse_rig(measurement.rig_text), as_log(measurement)
    lives = life(rig, log).to_json()
    if not with_analysis:
        return Reported(hours_of(lives), tuple(lives["warnings"]))
    gear = analyze(log, rig).to_json()["gear"]
    return Reported(hours_of(lives), tuple(lives["warnings"]), gear["revolutions"], gear["k_a"])


def hours_of(lives):
    """The hours by place in the JSON of `life`. A life that is not given is NaN."""
    spans = {"wear": lives["wear"]} | lives["miner"]["parts"]
    spans |= {f"{member} wear": span for member, span in lives["wear"]["parts"].items()}
    if "channel torque" in spans:
        spans["shaft"] = spans.pop("channel torque")
    missing = {True: math.inf, False: math.nan}
    return {
        place: missing[span["unlimited"]] if span["hours"] is None else span["hours"]
        for place, span in spans.items()
    }


def ratio(reported, true):
    if reported == true:
        return 1.0
    return reported / true if true else math.inf


def as_log(measurement):
    """The DataFrame itself, or for two clocks a log whose blocks come in order of time."""
    if len(measurement.tables) == 1:
        return measurement.tables[0]
    channels, items = [], []
    for table in measurement.tables:
        role = table.columns[1].split()[0]
        time, values = table[TIME].to_numpy(), table.iloc[:, 1].to_numpy()
        steps = np.diff(time)
        rate = 1 / float(np.median(steps))
        channels.append(Channel(role, UNITS[role], rate, role))

        after_gaps = np.flatnonzero(steps > 0.08) + 1
        items += [(time[i - 1], 1, Gap(time[i - 1], time[i], "lost", role)) for i in after_gaps]
        each_second = np.flatnonzero(np.diff(np.floor(time))) + 1
        for rows in np.split(np.arange(len(time)), np.union1d(after_gaps, each_second)):
            block = Block({role: values[rows]}, rate, stamps=time[rows], clock=role)
            items.append((time[rows[0]], 0, block))
    return MemoryLog("duty", channels, [item for *_, item in sorted(items, key=lambda x: x[:2])])
