"""Runs a gearbox's duty through rigbench, and sets its numbers beside the reference's."""

import math

from rigbench.core import parse_rig
from rigbench.workflows import analyze, life
from tests.duty.study import ratio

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
