"""The mesh model's speed against real time, at a mesh frequency of 600 Hz."""

import argparse
import math
import time

import numpy as np

from benchmarks.validation.table import table
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.dynamic_k_int import DynamicToothLoads
from rigbench.core.rig.loading import parse_rig

RIG = """
[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"

[gear.mesh]
pitch_error = "8 um"
"""
CASES = {
    "Spur": {},
    "Spur, twice the steps": {"gear.mesh.steps": 64},
    "Helical, 15°": {"gear.helix_angle": "15 deg"},
    "Helical, 30°": {"gear.helix_angle": "30 deg"},
}
SPEED = 600 / 25 * math.tau


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="simulate 2 s in place of 60 s")
    seconds = 2 if parser.parse_args().quick else 60
    clock = np.arange(seconds * 10_000 + 1) / 10_000
    torque = 800 * (1 + 0.5 * np.sin(math.tau * 1.3 * clock))
    drive = DriveSamples(clock, torque, np.full(len(clock), SPEED), SPEED * clock)
    rows = []
    for name, change in CASES.items():
        loads = DynamicToothLoads(
            parse_rig(RIG).changed(change).gear
        )  # this also compiles the kernel
        start = time.perf_counter()
        loads.feed(drive)
        took = time.perf_counter() - start
        steps = round(1 / (600 * loads.mesh.model.constants.time_step))
        rows.append([name, steps, loads.result(1.0).k_int, round(seconds / took)])
    print(table(["Mesh", "Steps a mesh cycle", "K_int", "Times real time"], rows))


if __name__ == "__main__":
    main()
