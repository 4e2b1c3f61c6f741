"""Tooth stresses, K_V and contact of a spur gear pair after ISO 6336, apart from rigbench's own.

Lengths are in mm, torques in N m and stresses in MPa. A torque or a speed is always the pinion's.
"""

import math
from dataclasses import dataclass

import numpy as np

PINION, WHEEL = 0, 1
ALPHA = math.radians(20)
DEDENDUM = 1.25  # in modules
CONTACT_MODULUS = 206_000 / (2 * (1 - 0.3**2))  # MPa, steel on steel
DENSITY = 7.83e-6  # kg/mm^3


@dataclass(frozen=True)
class Pair:
    """Two solid steel spur gears with a pressure angle of 20 degrees and perfect teeth."""

    teeth: tuple = (25, 75)
    module: float = 5.0
    face_width: float = 50.0
    profile_shift: tuple = (0.0, 0.0)
    root_radius: float = 0.38  # in modules

    def diameter(self, member):
        return self.module * self.teeth[member]

    def base_diameter(self, member):
        return self.diameter(member) * math.cos(ALPHA)

    def tip_diameter(self, member):
        return self.diameter(member) + 2 * self.module * (1 + self.profile_shift[member])

    def root_diameter(self, member):
        return self.diameter(member) - 2 * self.module * (DEDENDUM - self.profile_shift[member])

    def tip_curvature(self, member):
        """The involute's radius of curvature at the tip."""
        return math.sqrt(self.tip_diameter(member) ** 2 - self.base_diameter(member) ** 2) / 2

    def force(self, torque):
        """The tangential force F_t, in N."""
        return 2000 * torque / self.diameter(PINION)

    @property
    def working_angle(self):
        """The working pressure angle of a mesh without backlash."""
        wanted = involute(ALPHA) + 2 * math.tan(ALPHA) * sum(self.profile_shift) / sum(self.teeth)
        angle = ALPHA
        for _ in range(20):
            angle -= (involute(angle) - wanted) / math.tan(angle) ** 2
        return angle

    @property
    def line_of_action(self):
        """The distance between the points where the line touches the two base circles."""
        diameters = self.base_diameter(PINION) + self.base_diameter(WHEEL)
        return diameters / 2 * math.tan(self.working_angle)

    @property
    def base_pitch(self):
        return math.pi * self.module * math.cos(ALPHA)

    @property
    def contact_ratio(self):
        path = self.tip_curvature(PINION) + self.tip_curvature(WHEEL) - self.line_of_action
        return path / self.base_pitch


def involute(angle):
    return math.tan(angle) - angle


def form_factors(pair, member):
    """Y_F and Y_S by method B. Lengths here are in modules."""
    z, x, fillet = pair.teeth[member], pair.profile_shift[member], pair.root_radius
    e = math.pi / 4 - DEDENDUM * math.tan(ALPHA) - (1 - math.sin(ALPHA)) * fillet / math.cos(ALPHA)
    g = fillet - DEDENDUM + x
    h = 2 / z * (math.pi / 2 - e) - math.pi / 3
    theta = math.pi / 6
    for _ in range(100):
        theta = 2 * g / z * math.tan(theta) - h
    chord = z * math.sin(math.pi / 3 - theta) + math.sqrt(3) * (g / math.cos(theta) - fillet)
    notch = fillet + 2 * g**2 / (math.cos(theta) * (z * math.cos(theta) ** 2 - 2 * g))

    # The load acts at the outer point of single contact.
    curvature = pair.tip_curvature(member) - pair.base_pitch * (pair.contact_ratio - 1)
    loaded = math.hypot(2 * curvature, pair.base_diameter(member)) / pair.module
    pressure_angle = math.acos(z * math.cos(ALPHA) / loaded)
    gamma = (math.pi / 2 + 2 * x * math.tan(ALPHA)) / z + involute(ALPHA) - involute(pressure_angle)
    load_angle = pressure_angle - gamma
    arm = (
        (math.cos(gamma) - math.sin(gamma) * math.tan(load_angle)) * loaded
        - z * math.cos(math.pi / 3 - theta)
        - g / math.cos(theta)
        + fillet
    ) / 2

    y_f = 6 * arm * math.cos(load_angle) / (chord**2 * math.cos(ALPHA))
    y_s = (1.2 + 0.13 * chord / arm) * (chord / (2 * notch)) ** (1 / (1.21 + 2.3 * arm / chord))
    return y_f, y_s


def root_stress(pair, member, torque):
    y_f, y_s = form_factors(pair, member)
    return pair.force(torque) / (pair.face_width * pair.module) * y_f * y_s


def zone_factor(pair):
    """Z_H."""
    return math.sqrt(2 / (math.cos(ALPHA) ** 2 * math.tan(pair.working_angle)))


def contact_ratio_factor(pair):
    """Z_epsilon."""
    return math.sqrt((4 - pair.contact_ratio) / 3)


def pitch_curvature(pair):
    """The relative radius of curvature at the pitch point."""
    return pair.line_of_action * math.prod(pair.teeth) / sum(pair.teeth) ** 2


def single_contact_factor(pair, member):
    """Z_B or Z_D: the pressure at the inner point of single contact over the pitch point's."""
    own = pair.tip_curvature(member) - pair.base_pitch
    relative = own * (pair.line_of_action - own) / pair.line_of_action
    return max(1.0, math.sqrt(pitch_curvature(pair) / relative))


def flank_stress(pair, member, torque):
    u = pair.teeth[WHEEL] / pair.teeth[PINION]
    z_e = math.sqrt(CONTACT_MODULUS / math.pi)
    factors = single_contact_factor(pair, member) * zone_factor(pair) * contact_ratio_factor(pair)
    load = pair.force(torque) * (u + 1) / (pair.face_width * pair.diameter(PINION) * u)
    return factors * z_e * np.sqrt(load)


def theoretical_stiffness(teeth, profile_shift):
    """c'_th, in N/(mm um)."""
    (z1, z2), (x1, x2) = teeth, profile_shift
    pinion = 0.15551 / z1 - 0.00635 * x1 - 0.11654 * x1 / z1 + 0.00529 * x1**2
    wheel = 0.25791 / z2 - 0.00193 * x2 - 0.24188 * x2 / z2 + 0.00182 * x2**2
    return 1 / (0.04723 + pinion + wheel)


def reduced_mass(pair):
    """Of both discs on the line of action, in kg per mm of face."""
    inverse = 0.0
    for member in (PINION, WHEEL):
        mean = (pair.tip_diameter(member) + pair.root_diameter(member)) / 2
        inverse += pair.base_diameter(member) ** 2 / (math.pi / 8 * DENSITY * mean**4)
    return 1 / inverse


def dynamic_factor(pair, torque, rpm, flank_limit=None):
    """K_V by method B, at least 1, for a contact ratio up to 2.

    The only tip relief is what running in gives. That depends on the flank's endurance limit,
    and is about 2 um where there is none.
    """
    w = np.maximum(pair.force(np.abs(torque)) / pair.face_width, 1e-9)
    light = np.minimum(w / 100, 1)
    rack = 1 + 0.5 * (1.2 - DEDENDUM)
    single = 0.8 * theoretical_stiffness(pair.teeth, pair.profile_shift) * rack * light**0.25
    mesh = single * (0.75 * pair.contact_ratio + 0.25)
    resonance = 30_000 / (math.pi * pair.teeth[PINION]) * np.sqrt(mesh / reduced_mass(pair))
    n = np.abs(rpm) / resonance

    relief = ((flank_limit or 1500) / 97 - 18.45) ** 2 / 18 + 1.5
    b_k = np.abs(1 - single * relief / w)
    below, at = 1 + n * 0.23 * b_k, 1 + 0.90 * b_k
    above = 0.875 + 0.125 * math.sin(math.pi * (max(pair.contact_ratio, 1.5) - 2))
    between = above + (at - above) * (1.5 - n) / 0.35
    ranges = [n <= 0.5 + 0.35 * np.sqrt(light), n <= 1.15, n < 1.5]
    return np.maximum(np.select(ranges, [below, at, between], above), 1)


def half_width(pair, torque):
    """Hertz's half-width of the contact at the pitch point."""
    line_load = pair.force(torque) / math.cos(ALPHA) / pair.face_width
    return np.sqrt(4 * line_load * pitch_curvature(pair) / (math.pi * CONTACT_MODULUS))


def mean_sliding(pair, member):
    """The member's specific sliding |1 - v_other / v_own|, averaged over the path of contact."""
    other = 1 - member
    ends = pair.line_of_action - pair.tip_curvature(other), pair.tip_curvature(member)
    borders = np.linspace(*ends, 20_001)
    curvature = (borders[1:] + borders[:-1]) / 2
    own_speed = curvature / pair.teeth[member]
    other_speed = (pair.line_of_action - curvature) / pair.teeth[other]
    return float(np.mean(np.abs(1 - other_speed / own_speed)))
