"""Runs a gearbox's duty through rigbench, and sets its numbers beside the reference's.

`python -m tests.duty.train_study` does so for many seeds.
"""

import argparse
import math
from collections import defaultdict

import numpy as np

from rigbench.core import parse_rig
from rigbench.workflows import analyze, life
from tests.duty.study import ratio
from tests.duty.train_generator import generate

SENSORS = {
    "torque and speed": ("torque", "speed", False),
    "torque and angle, with a gap": ("torque", "angle", True),
    "torque and speed, with a gap": ("torque", "speed", True),
    "power and speed": ("power", "speed", False),
}
TOOTH_CAUSES = ("comes back with each turn", "speed is near zero", "lost in a gap")
CAUSES = {
    "root life": (*TOOTH_CAUSES, "power gives no torque"),
    "flank life": (*TOOTH_CAUSES, "power gives no torque"),
    "wear life": ("comes from idling", "power gives no torque"),
    "bearing life": ("The worst is taken", "are added up", "power gives no torque"),
}
"""By kind of life, the words of the warnings that explain a difference."""

MEMBER_KEYS = {
    "revolutions": "revolutions",
    "tooth cycles": "tooth_cycles",
    "k_a": "k_a",
    "k_int": "k_int_quasi_static",
}


def part_values(parts):
    """The life and safety of each part in a result's JSON, by its name and the quantity."""
    values = {}
    for part in parts:
        name, mode = part["name"], part["mode"]
        values[name, f"{mode} life"] = math.inf if part["unlimited"] else part["hours"]
        if mode != "wear":
            values[name, f"{mode} safety"] = part["safety"] or math.inf
    return values


def analysis_values(document):
    """Every number in the JSON of `analyze`, named as the reference names it."""
    values = part_values(document["bearings"])
    values |= {(each["name"], "revolutions"): each["revolutions"] for each in document["bearings"]}
    for stage in document["stages"]:
        for member, own in stage["members"].items():
            name = f"{stage['name']}.{member}"
            values |= {(name, what): own[key] for what, key in MEMBER_KEYS.items()}
            values |= part_values(own["lives"].values())
    return values


def analysed(duty, load="torque", motion="speed"):
    """The numbers and the warnings of `analyze`."""
    rig = parse_rig(duty.train.rig_text(load, motion))
    document = analyze(duty.log(load, motion), rig).to_json()
    return analysis_values(document), document["warnings"]


def lives(train, log=None, **options):
    """The numbers of `life`."""
    return part_values(life(parse_rig(train.rig_text()), log, **options).to_json()["parts"])


def ratios(found, truth):
    """Each of rigbench's numbers over the reference's. A life above 1 is unsafe."""
    return {key: ratio(found.get(key) or 0.0, true) for key, true in truth.items()}


def compare(duty, sensors="torque and speed"):
    """The `ratios` of `analyze` with one of SENSORS, and its warnings."""
    load, motion, gap = SENSORS[sensors]
    duty = duty.with_gap() if gap else duty
    found, warnings = analysed(duty, load, motion)
    return ratios(found, duty.truth()), warnings


def explained(quantity, warnings):
    return any(
        words in text
        for words in CAUSES.get(quantity.replace("safety", "life"), ())
        for text in warnings
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duties", type=int, default=300)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--sensors", choices=SENSORS, default="torque and speed")
    options = parser.parse_args()
    found = defaultdict(list)
    for seed in range(options.first, options.first + options.duties):
        own, warnings = compare(generate(seed), options.sensors)
        for (name, quantity), value in own.items():
            named = explained(quantity, warnings)
            found[quantity].append((value, named))
            if abs(value - 1) > 0.1 and not named:
                print(f"seed {seed}: {name} {quantity} {value:.3g}")
    print("quantity, count, within 2 %, within 10 %, lower, higher, of these unexplained, range")
    for quantity, rows in found.items():
        values, named = map(np.array, zip(*rows, strict=True))
        near = [abs(values - 1) <= 0.02, abs(values - 1) <= 0.1]
        groups = [*near, values < 0.9, values > 1.1, ~near[1] & ~named]
        span = f"{values.min():.4g} to {values.max():.4g}"
        print(quantity, len(values), *(group.sum() for group in groups), span, sep=", ")


if __name__ == "__main__":
    main()
