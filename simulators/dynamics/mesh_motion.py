"""The gear mesh's equation of motion, m x'' = F(t) - (the sum of the tooth pairs' forces).

x is the approach of the gears along the line of action. `phase` is the pinion's angle in pitches,
and places on the path of contact are in base pitches from its start.

The integrator is written by hand for speed. At equal accuracy, 100 spur engagements at a tenth of
the resonance speed took scipy's `solve_ivp` 200 (LSODA) to 330 (RK23) times as long, with the same
compiled `contact`.
"""

import math
from typing import NamedTuple

from rigbench.core.arrays import Floats, Ints
from rigbench.core.jit import kernel

TIP_REACH = 0.35
"""How far outside the path of contact a deflected tip may touch, in base pitches."""

# The columns of `pairs`, which has a row for each pair near the path, the latest to enter first.
OFFSET, FORM, DRIVE_PEAK, COAST_PEAK, ENGAGED = range(5)


class MeshConstants(NamedTuple):
    """The constants of a mesh's equation of motion. Lengths lie along the line of action.

    Attributes:
        mass: The reduced mass, in kg.
        stiffness: Of one slice in the middle of the path of contact, in N/m.
        softening: The share of that stiffness that is lost at the path's ends.
        damping_time: Damping over stiffness, in s.
        contact_ratio: The transverse contact ratio.
        slices: The number of spur teeth that stand for a helical one.
        stagger: From one slice to the next, in base pitches.
        entry_gap: In m. A tip s pitches before the path is entry_gap s^2 from the mating flank.
        exit_gap: Likewise, after the path.
        mismatch: How much prouder each entering pair is than the one before it, in m.
        relief: The tip relief, in m.
        relief_length: How far that relief reaches, in base pitches.
        backlash: In m.
        time_step: The longest step, in s.
        steps_per_pitch: The fewest steps in one pitch.
    """

    mass: float
    stiffness: float
    softening: float
    damping_time: float
    contact_ratio: float
    slices: int
    stagger: float
    entry_gap: float
    exit_gap: float
    mismatch: float
    relief: float
    relief_length: float
    backlash: float
    time_step: float
    steps_per_pitch: int


@kernel
def contact(c: MeshConstants, pairs: Floats, place: float, x: float, v: float) -> float:
    """The force of all tooth pairs, in N. It is negative on the coast flank.

    Args:
        pairs: Each pair's peak force is updated in it.
        place: Of the first pair on the path of contact, in base pitches.
        x, v: The approach in m, and its rate in m/s.
    """
    coasting = x < -c.backlash / 2
    sign = -1.0 if coasting else 1.0
    approach = -x - c.backlash if coasting else x
    damping = sign * v * c.damping_time
    scale, slope = 2 / c.contact_ratio, c.relief / c.relief_length
    total = 0.0
    for row in range(len(pairs)):
        force = 0.0
        for piece in range(c.slices):
            s = place + row - piece * c.stagger
            if coasting:  # the other flank's path runs the other way
                s = c.contact_ratio - s
            outside = max(-s, s - c.contact_ratio)
            if outside > TIP_REACH:
                continue
            u2 = min(1.0, (s * scale - 1) ** 2)
            gap = pairs[row, FORM] * (u2 - 0.5) - sign * pairs[row, OFFSET]
            gap += c.mismatch * (s - c.contact_ratio / 2)
            if outside > 0:
                gap += c.relief + (c.entry_gap if s < 0 else c.exit_gap) * outside**2
            else:
                gap += slope * max(0.0, c.relief_length + outside)
            squeeze = approach - gap
            if squeeze > 0:  # the damper never exceeds the spring, so the force has no jump
                damped = squeeze + min(squeeze, max(-squeeze, damping))
                force += c.stiffness * (1 - c.softening * u2) * damped
        peak = COAST_PEAK if coasting else DRIVE_PEAK
        pairs[row, peak] = max(pairs[row, peak], force)
        total += force
    return sign * total


@kernel
def enter(pairs: Floats, row: int, number: int, pinion: Floats, wheel: Floats) -> None:
    """Start a new tooth pair in a row of `pairs`.

    Args:
        number: Its running number, which selects the two teeth.
        pinion, wheel: Each tooth's pitch and form deviation, in m.
    """
    tooth, mate = number % len(pinion), number % len(wheel)
    for column in range(2):
        pairs[row, column] = pinion[tooth, column] + wheel[mate, column]
    pairs[row, DRIVE_PEAK] = pairs[row, COAST_PEAK] = pairs[row, ENGAGED] = 0.0


@kernel
def advance(
    c: MeshConstants, pinion: Floats, wheel: Floats, time: Floats, force: Floats, phase: Floats,
    motion: Floats, pairs: Floats, cursor: Ints, finished: Floats,
) -> int:  # fmt: skip
    """Integrate by velocity Verlet until the samples end or `finished` is full.

    Args:
        pinion, wheel: Each tooth's pitch and form deviation, in m.
        time, force, phase: The samples, in s, N and pitches.
        motion: (x, x', x'') in SI. It is changed in place, as are `pairs` and `cursor`.
        cursor: The sample and the step within it that are reached, and the leading pair's number.
        finished: Takes a row for each engagement that ends: (pair, drive peak, coast peak), in N.

    Returns:
        How many rows of `finished` were written.
    """
    x, v, a = motion[0], motion[1], motion[2]
    sample, step, count, last = cursor[0], cursor[1], 0, len(pairs) - 1
    middle = (c.contact_ratio + (c.slices - 1) * c.stagger) / 2
    lead = cursor[2]
    while sample < len(time) - 1 and count < len(finished):
        span, turn = time[sample + 1] - time[sample], phase[sample + 1] - phase[sample]
        steps = max(1, math.ceil(max(span / c.time_step, abs(turn) * c.steps_per_pitch)))
        h, rise, share = span / steps, force[sample + 1] - force[sample], 1 / steps
        while step < steps and count < len(finished):
            step += 1
            place = phase[sample] + turn * step * share - lead
            if not -TIP_REACH <= place < 1 - TIP_REACH:
                forward = place > 0
                leaving = last if forward else 0
                if pairs[leaving, ENGAGED]:
                    finished[count, 0] = lead - leaving
                    finished[count, 1] = pairs[leaving, DRIVE_PEAK]
                    finished[count, 2] = pairs[leaving, COAST_PEAK]
                    count += 1
                way = 1 if forward else -1
                for row in range(leaving, last - leaving, -way):
                    for column in range(pairs.shape[1]):
                        pairs[row, column] = pairs[row - way, column]
                lead, place = lead + way, place - way
                enter(pairs, last - leaving, lead - last + leaving, pinion, wheel)
            pairs[int(middle - place + 0.5), ENGAGED] = 1.0
            v += h / 2 * a
            x += h * v
            load = force[sample] + rise * step * share
            a = (load - contact(c, pairs, place, x, v + h / 2 * a)) * (1 / c.mass)
            v += h / 2 * a
        if step == steps:
            sample, step = sample + 1, 0
    motion[0], motion[1], motion[2] = x, v, a
    cursor[0], cursor[1], cursor[2] = sample, step, lead
    return count
