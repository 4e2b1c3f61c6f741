"""The geometry of an involute gear pair, shared by the analyses and the models."""

import math
from dataclasses import dataclass, replace

from rigbench.core.errors import InputError

RACK_TEETH = 1_000_000
"""A rack is computed as a wheel of this many teeth."""
CENTRE_SLACK = 0.25
"""Modules by which a mesh may be off its centre distance without backlash."""


def involute(angle: float) -> float:
    """The involute function, inv(angle) = tan(angle) - angle.

    Args:
        angle: In radians.
    """
    return math.tan(angle) - angle


@dataclass(frozen=True)
class GearPair:
    """A gear pair, after ISO 21771. Tuples are (pinion, wheel), lengths in metres and angles in
    radians.

    Attributes:
        teeth: z. A rack has `RACK_TEETH`. An internal wheel's count and diameters are negative.
        module: The normal module.
        face_width: b.
        pressure_angle: The normal pressure angle.
        helix_angle: At the reference diameter.
        profile_shift: x, in modules.
        given_centre_distance: None for that of a mesh without backlash.
        given_tip_diameters: None for an addendum of 1 + x modules.
        dedendum: Of the basic rack, in modules.
        root_radius: Of the basic rack, in modules.
        youngs_modulus: Of both gears, in Pa.
        poisson_ratio: Of both gears.
        pinion_meshes: The number of planets, if the pinion is a sun.
    """

    teeth: tuple[int, int]
    module: float
    face_width: float
    pressure_angle: float = math.radians(20)
    helix_angle: float = 0.0
    profile_shift: tuple[float, float] = (0.0, 0.0)
    given_centre_distance: float | None = None
    given_tip_diameters: tuple[float, float] | None = None
    dedendum: float = 1.25
    root_radius: float = 0.38
    youngs_modulus: float = 206e9
    poisson_ratio: float = 0.3
    pinion_meshes: int = 1

    @property
    def is_rack(self) -> bool:
        return self.teeth[1] == RACK_TEETH

    @property
    def is_internal(self) -> bool:
        return self.teeth[1] < 0

    @property
    def centre_distance(self) -> float:
        """The given one, or that of a mesh without backlash."""
        return abs(sum(self.base_diameters)) / (2 * math.cos(self.working_pressure_angle))

    @property
    def tight_centre_distance(self) -> float:
        """That without backlash. Raises ValueError if the profile shifts allow none."""
        tight = replace(self, given_centre_distance=None)
        if tight.working_pressure_angle <= 0:
            raise ValueError("the teeth are too thin to touch on both flanks")
        return tight.centre_distance

    @property
    def ratio(self) -> float:
        """The gear ratio u = z2 / z1."""
        return self.teeth[1] / self.teeth[0]

    @property
    def transverse_pressure_angle(self) -> float:
        return math.atan(math.tan(self.pressure_angle) / math.cos(self.helix_angle))

    @property
    def base_helix_angle(self) -> float:
        return math.asin(math.sin(self.helix_angle) * math.cos(self.pressure_angle))

    @property
    def diameters(self) -> tuple[float, float]:
        """Reference diameters."""
        transverse_module = self.module / math.cos(self.helix_angle)
        return self.teeth[0] * transverse_module, self.teeth[1] * transverse_module

    @property
    def base_diameters(self) -> tuple[float, float]:
        cosine = math.cos(self.transverse_pressure_angle)
        return self.diameters[0] * cosine, self.diameters[1] * cosine

    @property
    def tip_diameters(self) -> tuple[float, float]:
        pinion, wheel = self.given_tip_diameters or self._offset_diameters(1.0)
        if self.is_internal:  # its teeth have no involute inside the base circle
            wheel = min(-abs(wheel), self.base_diameters[1])
        return pinion, wheel

    @property
    def root_diameters(self) -> tuple[float, float]:
        return self._offset_diameters(-self.dedendum)

    def _offset_diameters(self, modules: float) -> tuple[float, float]:
        (d1, d2), (x1, x2) = self.diameters, self.profile_shift
        return d1 + 2 * self.module * (modules + x1), d2 + 2 * self.module * (modules + x2)

    @property
    def working_pressure_angle(self) -> float:
        """The transverse working pressure angle, at the given centre distance or zero backlash."""
        if self.given_centre_distance is not None:
            return math.acos(abs(sum(self.base_diameters)) / (2 * self.given_centre_distance))
        shift = 2 * math.tan(self.pressure_angle) * sum(self.profile_shift) / sum(self.teeth)
        wanted = involute(self.transverse_pressure_angle) + shift
        angle = math.cbrt(3 * wanted)
        for _ in range(20):
            angle -= (involute(angle) - wanted) / math.tan(angle) ** 2
        return angle

    @property
    def base_pitch(self) -> float:
        """The transverse base pitch."""
        return math.pi * self.base_diameters[0] / self.teeth[0]

    @property
    def line_of_action(self) -> float:
        """The length of the line of action, between its points on the two base circles."""
        return sum(self.base_diameters) / 2 * math.tan(self.working_pressure_angle)

    @property
    def contact_path(self) -> tuple[float, float]:
        """The pinion flank's radius of curvature where contact starts, and where it ends."""
        pinion, wheel = (
            math.sqrt(tip**2 - base**2) / 2
            for tip, base in zip(self.tip_diameters, self.base_diameters, strict=True)
        )
        if self.is_internal:
            return max(self.line_of_action + wheel, 0.0), pinion
        return self.line_of_action - wheel, pinion

    @property
    def contact_ratio(self) -> float:
        """The transverse contact ratio, eps_alpha."""
        start, end = self.contact_path
        return (end - start) / self.base_pitch

    @property
    def overlap_ratio(self) -> float:
        """The overlap ratio of helical teeth, eps_beta."""
        return self.face_width * abs(math.sin(self.helix_angle)) / (math.pi * self.module)

    def torque_at(self, unit_load: float) -> float:
        """The pinion's torque, in N m.

        Args:
            unit_load: Q, the tangential force over face width and pinion diameter, in Pa.
        """
        return self.face_width * self.diameters[0] ** 2 * unit_load / 2

    def check(self) -> None:
        """Refuse a pair that cannot run."""
        cure = "check teeth, module, profile_shift, centre_distance and tip_diameters"
        try:
            meshes = self.working_pressure_angle > 0
            contact_ratio = self.contact_ratio + self.overlap_ratio
        except (ValueError, ZeroDivisionError):
            meshes = False
        if not meshes:
            raise InputError("these gears cannot mesh", cure=cure)
        if contact_ratio < 1:
            raise InputError(f"the contact ratio is {contact_ratio:.2f}, under 1", cure=cure)

    def check_clearance(self) -> None:
        """Refuse a given centre distance or tip diameter at which the teeth would jam.

        Either would raise the contact ratio, and so lower the stresses.
        """
        side, centre = -1 if self.is_internal else 1, self.centre_distance
        try:
            tight = self.tight_centre_distance
        except (ValueError, ZeroDivisionError):
            raise InputError("these gears cannot mesh", cure="check profile_shift") from None
        if side * (tight - centre) > CENTRE_SLACK * self.module:
            cause = (
                f"these gears cannot mesh {centre * 1e3:.5g} mm apart, since their teeth need "
                f"{tight * 1e3:.5g} mm"
            )
            raise InputError(cause, cure="check module, profile_shift and centre_distance")
        reach = max(map(sum, zip(self.tip_diameters, self.root_diameters[::-1], strict=True))) / 2
        if self.given_tip_diameters and reach > side * centre:
            cause = "these gears cannot mesh, since the tips of one would hit the other's roots"
            raise InputError(cause, cure="check tip_diameters, profile_shift and dedendum")
