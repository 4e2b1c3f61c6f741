"""Fatigue data of belt cords and belt teeth, in SI, from the paper that `SOURCE` names."""

from dataclasses import dataclass

from rigbench.analysis.sn.kinetic_curve import KineticCurve

SOURCE = "Bakhanovich and Skoibeda, Life design of toothed-belt drives (in Russian)"
MM, MPA, GPA = 1e-3, 1e6, 1e9

TRUSTED_UP_TO = 2.0
"""The source's text gives no tested range. Above this multiple of the limit we call it untested."""


@dataclass(frozen=True)
class CordSection:
    """A cord's cross-section.

    Attributes:
        diameter: In metres.
        area: The net section of the filaments, in m^2.
        modulus: Young's modulus, in Pa.
    """

    diameter: float
    area: float
    modulus: float


@dataclass(frozen=True)
class Cord:
    """A cord of the source's tables 1 and 2.

    Attributes:
        material: "steel" or "glass".
        section: Its cross-section.
        curve: Its S-N curve, in maximum stress in Pa.
        conflict: Where the source contradicts itself about this cord, as text for a warning.
    """

    material: str
    section: CordSection
    curve: KineticCurve
    conflict: str = ""


@dataclass(frozen=True)
class Tooth:
    """A belt tooth of module 7 mm, from the source's text, which gives neither v0 nor a scatter.

    Attributes:
        endurance_limit: In Pa.
        knee_cycles: The cycles at the curve's lower bend.
    """

    endurance_limit: float
    knee_cycles: float

    def curve(self, v0: float, scatter: float) -> KineticCurve:
        """The tooth's S-N curve in Pa, with assumed values for what the source lacks.

        Args:
            v0: The kinetic curve's slope parameter, in Pa.
            scatter: The standard deviation of the endurance limit, in Pa.
        """
        q = self.endurance_limit * self.knee_cycles
        return KineticCurve(self.endurance_limit, v0, scatter, q)


def _section(diameter_mm: float, area_mm2: float, modulus_gpa: float) -> CordSection:
    return CordSection(diameter_mm * MM, area_mm2 * MM**2, modulus_gpa * GPA)


def _curve(*in_mpa: float) -> KineticCurve:
    return KineticCurve(*(value * MPA for value in in_mpa))


_LATER_KNEE = "the source's text puts its knee at 11 times the cycles of its table, which is used"

CORDS = {
    "5L15": Cord("steel", _section(0.4, 0.089, 45), _curve(65, 22.1, 8.75, 6.25e8)),
    "15L15": Cord("steel", _section(0.75, 0.265, 57), _curve(140, 23.5, 19.6, 1.4e9)),
    "20ST": Cord("glass", _section(0.35, 0.102, 45.8), _curve(55, 13.5, 9.05, 1.5e8), _LATER_KNEE),
    "35ST": Cord("glass", _section(1.0, 0.152, 52), _curve(64.5, 22.8, 10.93, 1.05e8)),
    "75SA": Cord(
        "glass", _section(1.25, 0.509, 36.4), _curve(168.1, 28.2, 17.67, 1.45e8), _LATER_KNEE
    ),
}

TOOTH_MODULE = 7 * MM
TEETH = {
    "autoclaved": Tooth(15 * MPA, 1.4e6),
    "rigid-pressed": Tooth(16 * MPA, 2.2e6),
    "micro-reinforced": Tooth(19.5 * MPA, 3.5e6),
}
