"""A simulated gearbox with a pair, a planetary stage and two bearings."""

import math

from rigbench.core.rig.loading import parse_rig

RPM = math.tau / 60
RIG = """
[channels.housing]
role = "vibration"
[channels.tacho]
role = "tacho"
pulses = 10
[channels.torque]
role = "torque"
unit = "N*m"
[stages.fast]
teeth = [21, 63]
[stages.slow]
teeth = [24, 30, 84]
planets = 4
[bearings.input]
elements = 9
element_diameter = "7.94 mm"
pitch_diameter = "39.04 mm"
[bearings.idler]
shaft = "fast.wheel"
elements = 13
element_diameter = "8 mm"
pitch_diameter = "50 mm"
"""


def gearbox(changes=None):
    return parse_rig(RIG).changed(changes or {})


def growing(part, fault="tooth", at=35, growth=20):
    """The keys of a fault that begins `at` a time in s, with a `growth` in % a second."""
    damage = {"part": part, "fault": fault, "at": f"{at} s", "growth": f"{growth} %/s"}
    return {"simulation.damage": damage}
