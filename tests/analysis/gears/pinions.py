"""A spur gear, drives for it that can be worked by hand, and plain ways to count its loads."""

import math
from itertools import pairwise

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.core.rig.gear import Gear
from tests.duty import iso_stress

TEETH, NOMINAL, RPM = 25, 800.0, math.tau / 60
SPUR = {"teeth": [25, 75], "module": "5 mm", "face_width": "50 mm", "nominal_torque": "800 N*m"}


def spur(**keys):
    return Gear.model_validate(SPUR | keys)


def resonance_rpm():
    """n_E1 of the spur gear after ISO 6336-1, from its nominal load up."""
    pair = iso_stress.Pair()
    single = 0.8 * 0.975 * iso_stress.theoretical_stiffness(pair.teeth, pair.profile_shift)
    mesh = single * (0.75 * pair.contact_ratio + 0.25)
    return 30_000 / (math.pi * TEETH) * math.sqrt(mesh / iso_stress.reduced_mass(pair))


def through(pitches, loads, rpm=600.0, joined=False):
    """A sample a second, at these angles in pitches and these multiples of the nominal load."""
    pitches, loads, rpm = (np.array(a, float) for a in np.broadcast_arrays(pitches, loads, rpm))
    time = np.arange(len(pitches), dtype=float)
    return DriveSamples(time, loads * NOMINAL, rpm * RPM, pitches * math.tau / TEETH, joined)


def stepped(*steps):
    """Steps of (seconds, multiple of the nominal load, rpm), with no time between them."""
    seconds, loads, rpm = np.array(steps, float).T
    time, angle = (np.append(0, d.cumsum()).repeat(2)[1:-1] for d in (seconds, seconds * rpm * RPM))
    return DriveSamples(time + 7, loads.repeat(2) * NOMINAL, rpm.repeat(2) * RPM, angle + 0.01)


def pieces(drive, *cuts):
    """The same drive, handed over in parts."""
    rows = np.array([drive.time, drive.torque, drive.speed, drive.angle])
    edges = pairwise([0, *cuts, len(drive.time) - 1])
    return [DriveSamples(*rows[:, begin : end + 1].copy(), begin > 0) for begin, end in edges]


def fed(analyzer, *drives):
    for drive in drives:
        analyzer.feed(drive)
    return analyzer


def saved_without(analyzer, *names):
    """Its state as a release would have saved it that lacked these parts."""
    analyzer.STATE = tuple(name for name in analyzer.STATE if name not in names)
    analyzer.VERSION = 1
    return analyzer.save()


def engagements(pitches, loads):
    """Each pitch in mesh, with its loads. Turning back takes half a pitch more."""
    pitch, way = math.floor(pitches[0]), 0
    found = [(pitch, [loads[0]])]
    for (x0, y0), (x1, y1) in pairwise(zip(pitches, loads, strict=True)):
        while True:
            low, high = pitch - (way > 0) / 2, pitch + 1 + (way < 0) / 2
            if low <= x1 <= high:
                break
            way, border = (1, high) if x1 > high else (-1, low)
            pitch, load = pitch + way, y0 + (border - x0) / (x1 - x0) * (y1 - y0)
            found[-1][1].append(load)
            found.append((pitch, [load]))
        found[-1][1].append(y1)
    return found
