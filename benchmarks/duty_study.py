"""Lives of simulated duties against the tests' reference: `python -m benchmarks.duty_study`."""

import argparse
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from benchmarks.validation.table import table
from tests.duty import study
from tests.duty.generator import generate
from tests.duty.sensors import Sensors, measure, random_sensors

GROUPS = ("Perfect sensors", "Torque", "Power", "Power, with load hidden at standstill")
MISSES = (study.SHORTER, study.LONGER)


class Outcome(NamedTuple):
    """One duty's life that did worst. Its ratio is over the reference's, so above 1 is unsafe."""

    seed: int
    group: str
    verdict: str
    place: str
    ratio: float
    details: str
    by_the_angle: bool = False


def judged(seed: int, perfect: bool) -> Outcome:
    """A miss is tried again with an exact angle, to tell whether the motion sensor caused it."""
    sensors = Sensors(seed) if perfect else random_sensors(seed)
    outcome = _worst(seed, sensors, perfect)
    if outcome.verdict in MISSES and not perfect:
        exact = replace(sensors, motion="angle", motion_every=1).without(
            "counts", "wrapped", "dither", "two_clocks"
        )
        return outcome._replace(by_the_angle=_worst(seed, exact, perfect).verdict not in MISSES)
    return outcome


def _worst(seed: int, sensors: Sensors, perfect: bool) -> Outcome:
    duty = generate(seed)
    logged = measure(duty, sensors)
    case = study.Comparison(duty, sensors, duty.truth(logged.seen), study.report(logged, False))
    ranks = {place: study.VERDICTS.index(case.verdict(place)) for place in case.ratios}
    place = max(ranks, key=lambda p: (ranks[p], abs(math.log(case.ratios[p] or 1e-99))))
    group = GROUPS[0 if perfect else 1 + (sensors.load == "power") + case.hides_load]
    details = f"{', '.join(duty.phases)}; {sensors.effects()}"
    return Outcome(seed, group, case.verdict(place), place, case.ratios[place], details)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duties", type=int, default=1000)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--workers", type=int, default=None)
    parser.add_argument("--perfect", action="store_true", help="with perfect sensors")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.duties)
    with ProcessPoolExecutor(options.workers) as pool:
        outcomes = list(pool.map(judged, seeds, [options.perfect] * len(seeds)))
    rows = []
    for group in GROUPS:
        if own := [each for each in outcomes if each.group == group]:
            counts, ratios = Counter(each.verdict for each in own), [each.ratio for each in own]
            cured = sum(each.by_the_angle for each in own)
            span = f"{min(ratios):.2g} to {max(ratios):.3g}"
            rows.append([group, len(own), *(counts[name] for name in study.VERDICTS), cured, span])
    print(
        table(
            [
                "Sensors",
                "Duties",
                *study.VERDICTS,
                "Misses gone with an exact angle",
                "Life over the reference's",
            ],
            rows,
        )
    )
    for each in outcomes:
        if each.verdict in MISSES:
            place = f"{each.place} {each.ratio:.3g}{' by the angle' * each.by_the_angle}"
            print(f"\n{each.seed} ({each.group}): {place}; {each.details}")


if __name__ == "__main__":
    main()
