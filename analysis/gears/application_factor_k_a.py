"""The application factor K_A after ISO 6336-6, from the revolutions at each torque."""

from dataclasses import dataclass

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.load_spectra import FLANKS, LoadSpectra
from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful


@dataclass(frozen=True)
class FlankDuty:
    """One flank's revolutions at load. Loads are relative to the nominal torque.

    Attributes:
        name: "forward" or "reverse".
        k_a: The constant load that does its damage in its own revolutions and those of idling.
        equivalent_revolutions: So many at the nominal load do the same damage.
        peak: The highest load.
        counts: The revolutions between each two `edges`.
        edges: Of the bins of load.
    """

    name: str
    k_a: float
    equivalent_revolutions: float
    peak: float
    counts: Floats
    edges: Floats

    @property
    def revolutions(self) -> float:
        """Those made with this flank loaded."""
        return float(self.counts.sum())


class RevolutionsAtLoad(Stateful):
    """Weights the torque by the angle turned.

    Args:
        nominal_torque: In N m.
        slope: The exponent p of K_A.
    """

    STATE = ("spectra", "seconds", "steps")

    def __init__(self, nominal_torque: float, slope: float) -> None:
        self.nominal_torque = nominal_torque
        self.spectra = LoadSpectra(1, slope)
        self.seconds = 0.0
        self.steps = 0

    def feed(self, drive: DriveSamples) -> None:
        rows = np.zeros(len(drive.time), np.int64)
        self.spectra.add(rows, drive.torque / self.nominal_torque, drive.revolutions)
        self.seconds += float(drive.time[-1] - drive.time[0])
        self.steps += len(rows) - 1

    @property
    def revolutions_for_k_a(self) -> dict[str, float]:
        """By flank, the revolutions that its K_A refers to: its own, and those of idling."""
        return {name: float(self.spectra.cycles(flank)[0]) for flank, name in enumerate(FLANKS)}

    def result(self) -> tuple[FlankDuty, ...]:
        """The flanks that turned under load, the one with more damage first."""
        spectra = self.spectra
        duties = (
            FlankDuty(
                FLANKS[flank],
                float(spectra.equivalent(flank)[0]),
                float(spectra.powers[flank, 0]),
                float(spectra.peaks[flank, 0]),
                spectra.spectrum(flank)[0],
                spectra.edges,
            )
            for flank in (spectra.governing, 1 - spectra.governing)
        )
        return tuple(duty for duty in duties if duty.revolutions)
