"""Plain logs of one gear pair, and its lives by closed forms that use no rigbench."""

import math

import numpy as np
import pandas as pd

from rigbench.core import parse_rig
from rigbench.workflows import analyze, life
from tests.duty import iso_stress
from tests.duty.iso_stress import PINION, Pair

UNITS = {"torque": "N*m", "power": "kW", "speed": "rpm", "angle": "deg"}
GEAR = """[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"
"""
WEAR = {"intensity": 2e-9, "limit": "0.2 mm"}
ROOT_SLOPE = math.log(3e6 / 1e3) / math.log(2.5)


def times(seconds, rate=1000):
    return np.arange(round(seconds * rate) + 1) / rate


def table(time, **signals):
    columns = {f"{role} [{UNITS[role]}]": values for role, values in signals.items()}
    return pd.DataFrame({"time [s]": time} | columns)


def kilowatts(torque, rpm):
    return torque * rpm * math.tau / 60_000


def degrees(time, rpm, counts=None):
    """The angle that a speed turns, as an encoder of so many counts reads it."""
    rpm = np.broadcast_to(rpm, time.shape)
    turns = np.append(0, np.cumsum(np.diff(time) * (rpm[1:] + rpm[:-1]) / 120))
    return 360 * (np.floor(turns * counts) / counts if counts else turns)


def rig_for(log, root=None, **keys):
    """The pair, with a channel for each of the log's roles. `a__b=1` sets the key a.b."""
    roles = [column.split()[0] for column in log.columns[1:]]
    changes = {f"channels.{role}.role": role for role in roles}
    if root:
        changes["gear.strength"] = {"root_limit": f"{root} MPa", "k_v": 1, "k_beta": 1}
    return parse_rig(GEAR).changed(changes | {k.replace("__", "."): v for k, v in keys.items()})


def gear_of(log, **keys):
    return analyze(log, rig_for(log, **keys)).gear


def lives_of(log, root, **keys):
    """The hours of each Miner part, and all warnings as one text."""
    result = life(rig_for(log, root, **keys), log)
    hours = {name: span.hours for name, span in result.lives.miner.parts.items()}
    return hours, " ".join(result.warnings)


def root_damage(torque, limit, member=PINION, teeth=(25, 75)):
    """Of one cycle from zero, on Haibach's curve."""
    ratio = iso_stress.root_stress(Pair(teeth, 5.0, 50.0), member, torque) / (2 * limit)
    return ratio ** (ROOT_SLOPE if ratio >= 1 else 2 * ROOT_SLOPE - 1) / 3e6


def save(log, path):
    path.parent.mkdir(exist_ok=True)
    log.to_csv(path, index=False)
    return path
