"""Whether a planetary stage can be assembled, and the geometry of its two meshes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import CENTRE_SLACK, GearPair, involute

LOAD_SHARING = {1: 1.0, 2: 1.10, 3: 1.10, 4: 1.25, 5: 1.35, 6: 1.44, 7: 1.47}
"""K_gamma by the number of planets. Only 1.10 for three is confirmed, by the NREL 5 MW gearbox."""
_MOST_TEETH_OFF = 4
"""Profile shifts make up for a ring that differs by so many teeth from sun + 2 planets."""


def check_assembly(teeth: Sequence[int], planets: int, equally_spaced: bool) -> None:
    """Refuse `teeth` (sun, planet, ring) with which so many `planets` cannot be assembled."""
    sun, planet, ring = map(abs, teeth)
    if abs(ring - sun - 2 * planet) > _MOST_TEETH_OFF:
        cause = f"planets of {planet} teeth cannot mesh with a sun of {sun} and a ring of {ring}"
        raise InputError(cause, cure=f"the ring needs about sun + 2 x planet = {sun + 2 * planet}")
    if planets > 1 and (sun + planet) * math.sin(math.pi / planets) <= planet + 1:
        raise _collision(planets)
    if equally_spaced and (sun + ring) % planets:
        cause = (
            f"{planets} equally spaced planets cannot be assembled, since sun + ring = "
            f"{sun + ring} teeth is no multiple of {planets}"
        )
        raise InputError(cause, cure="check the counts, or set equally_spaced = false")


def planetary_pairs(
    sun_mesh: GearPair,
    ring_teeth: int,
    planets: int,
    shifts: Sequence[float] | None,
    tips: Sequence[float] | None,
    checked: bool,
) -> tuple[GearPair, GearPair]:
    """The sun's mesh with a planet, and that planet's with the ring.

    Args:
        sun_mesh: As the rig file gives it.
        ring_teeth: Negative.
        planets: How many there are.
        shifts: Of sun, planet and ring. None estimates them, if the planets would not fit without.
        tips: The tip diameters of the three in m, if they are given.
        checked: Whether to refuse meshes with different centre distances, and planets that touch.
    """
    ring_mesh = replace(
        sun_mesh,
        teeth=(sun_mesh.teeth[1], ring_teeth),
        profile_shift=(shifts[1], shifts[2]) if shifts else (0.0, 0.0),
        given_tip_diameters=(tips[1], tips[2]) if tips else None,
    )
    pairs = replace(sun_mesh, pinion_meshes=planets), ring_mesh
    if not checked:
        return pairs
    try:
        if shifts is None and needs_shifts((*sun_mesh.teeth, ring_teeth)):
            pairs = _with_estimated_shifts(*pairs)
        free = [pair.tight_centre_distance for pair in pairs]
    except (ValueError, ZeroDivisionError):
        cure = "check centre_distance, profile_shift and the sign of the ring's"
        raise InputError("these gears cannot mesh", cure=cure) from None
    centre = sun_mesh.given_centre_distance or free[0]
    if max(abs(each - centre) for each in free) > CENTRE_SLACK * sun_mesh.module:
        cause = (
            f"the planets cannot be assembled {centre * 1e3:.5g} mm from the centre: the sun needs "
            f"them at {free[0] * 1e3:.5g} mm, and the ring at {free[1] * 1e3:.5g} mm"
        )
        raise InputError(
            cause, cure="check centre_distance, profile_shift and the sign of the ring's"
        )
    if planets > 1 and 2 * centre * math.sin(math.pi / planets) <= pairs[0].tip_diameters[1]:
        raise _collision(planets)
    return pairs


def needs_shifts(teeth: Sequence[int]) -> bool:
    """Whether `teeth` (sun, planet, ring) give the two meshes different centre distances."""
    return abs(teeth[2]) != teeth[0] + 2 * teeth[1]


def _collision(planets: int) -> InputError:
    cause = f"{planets} planets of this size cannot be assembled, since their tips would touch"
    return InputError(cause, cure="check planets and teeth")


def _with_estimated_shifts(sun_mesh: GearPair, ring_mesh: GearPair) -> tuple[GearPair, GearPair]:
    """Our own rule: a centre distance near the larger of the two, and sun and planet shifted
    alike."""
    low, high = sorted(abs(sum(pair.diameters)) / 2 for pair in (sun_mesh, ring_mesh))
    centre = sun_mesh.given_centre_distance or low + 0.8 * (high - low)

    def shift_sum(pair: GearPair) -> float:
        working = replace(pair, given_centre_distance=centre).working_pressure_angle
        opening = involute(working) - involute(pair.transverse_pressure_angle)
        return opening * sum(pair.teeth) / (2 * math.tan(pair.pressure_angle))

    each = shift_sum(sun_mesh) / 2
    sun_mesh = replace(sun_mesh, profile_shift=(each, each))
    ring_mesh = replace(ring_mesh, profile_shift=(each, shift_sum(ring_mesh) - each))
    if sun_mesh.given_tip_diameters:
        return sun_mesh, ring_mesh
    shortening = 4 * each * sun_mesh.module - (2 * centre - sum(sun_mesh.diameters))
    sun, planet = (tip - shortening for tip in sun_mesh.tip_diameters)
    return (
        replace(sun_mesh, given_tip_diameters=(sun, planet)),
        replace(ring_mesh, given_tip_diameters=(planet, ring_mesh.tip_diameters[1])),
    )
