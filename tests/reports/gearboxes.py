"""Gearboxes of every form that a report must show, and a duty for them."""

import numpy as np
import pandas as pd

from rigbench.core import parse_rig

DUTY = {"torque [N*m]": [900.0, 400.0], "speed [rpm]": [1000.0, 1500.0], "hours": [3000.0, 4000.0]}
LIMITS = {"life": "20000 h", "max_speed": "2000 rpm"}
LIMITS |= {"min_torque": "1100 N*m", "max_torque": "1100 N*m"}
CHANNELS = '[channels.torque]\nrole = "torque"\n[channels.speed]\nrole = "speed"\n'
NOMINAL = 'nominal_torque = "900 N*m"\nnominal_speed = "1000 rpm"\n'
PAIR, INTERNAL, RACK = "teeth = [21, 63]", "teeth = [21, -63]", 'teeth = [21, "rack"]'
PLANETARY = "teeth = [24, 30, 84]\nplanets = 3\nload_sharing = 1.1"


def stage(table, keys, strength=""):
    return (
        f'[{table}]\n{keys}\nmodule = "4 mm"\nface_width = "60 mm"\n'
        f'[{table}.strength]\nroot_limit = "430 MPa"\nflank_limit = "1400 MPa"\nminer = "iso"\n'
        f'k_v = 1.05\nk_beta = 1.2\nrequired_life = "20000 h"\n{strength}\n'
    )


def bearing(name, shaft=None, rating=100):
    return (
        f'[bearings.{name}]\nkind = "ball"\nrating = "{rating} kN"\nload = {{ radial = "10 kN" }}\n'
        + (f'shaft = "{shaft}"\n' if shaft else "")
    )


FORMS = {
    "gear": stage("gear", NOMINAL + PAIR),
    "gear and bearing": stage("gear", NOMINAL + PAIR) + bearing("out", "gear.wheel"),
    "rack": stage("gear", NOMINAL + RACK),
    "bearings": bearing("left") + bearing("right", rating=200),
    "two stages": stage("stages.fast", NOMINAL + PAIR, "required_safety = 1.25")
    + stage("stages.slow", PLANETARY)
    + '[stages.slow.wear]\nintensity = 1e-11\nlimit = "1 mm"\n'
    + bearing("input")
    + bearing("pin", "slow.planet"),
    "six stages": stage("stages.a", NOMINAL + PAIR + '\ninput = "wheel"\nspeed_ratio = 0.5')
    + stage("stages.b", PLANETARY)
    + stage("stages.c", PLANETARY + '\ninput = "carrier"')
    + stage("stages.an_internal_stage_with_a_long_name", INTERNAL)
    + "[stages.e]\nteeth = [20, 21]\n"
    + stage("stages.f", RACK)
    + "".join(bearing(f"b{i}", "a.pinion", 100 + 60 * i) for i in range(7))
    + "".join(bearing(f"pin{i}", "b.planet", 120 + 60 * i) for i in range(3))
    + bearing("the_bearing_of_the_motor_at_its_fan_end")
    + '[bearings.unrated]\nshaft = "c.sun"\n',
}


def rig_of(form):
    return parse_rig(CHANNELS + FORMS[form])


def steady_log(torque=1100.0, rpm=2000.0):
    time = np.arange(401) / 200
    return pd.DataFrame({"time [s]": time, "torque [N*m]": torque, "speed [rpm]": rpm})
