"""K_int: each tooth's spectrum of engagement peaks, and the constant load that equals it.

After Grzesica and Skoć, "An influence of external and internal load of a gear on deterioration of
teeth fatigue life resources". Loads are relative to the nominal one; their sign tells the flank.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rigbench.analysis.gears.load_spectra import FLANKS, LoadSpectra
from rigbench.core.arrays import Floats, Ints
from rigbench.core.json_keys import JsonResult, Key

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class FlankLoads(JsonResult):
    """One flank of all teeth. Loads are relative to the nominal one; arrays are by tooth.

    Attributes:
        name: "forward" or "reverse".
        k_int: The mean of `loads`, over the teeth that were loaded.
        std: Their standard deviation.
        worst_tooth: That with the highest equivalent load. Tooth 1 is in mesh as the log starts.
        loads: Each tooth's equivalent load.
        peaks: Its greatest load.
        spectra: Its engagements between each two `edges`.
        edges: Of the bins of load.
        cycles: Its real count N.
        equivalent_cycles: Its N_eq: so many cycles of the nominal load do the same damage.
    """

    JSON_KEYS = (
        "k_int", Key("k_int_std", "std"), "worst_tooth", Key("worst_tooth_load", "worst_load"),
        "engagements", "cycles", "equivalent_cycles", "cycle_ratios",
    )  # fmt: skip
    name: str
    k_int: float
    std: float
    worst_tooth: int
    loads: Floats
    peaks: Floats
    spectra: Floats
    edges: Floats
    cycles: Floats
    equivalent_cycles: Floats

    @property
    def cycle_ratios(self) -> Floats:
        """N_eq / N of each tooth. NaN for one that never meshed."""
        return self.equivalent_cycles / np.where(self.cycles, self.cycles, np.nan)

    @property
    def engagements(self) -> int:
        """Of all teeth together."""
        return int(self.spectra.sum())

    @property
    def worst_load(self) -> float:
        """The equivalent load of the worst tooth."""
        return float(self.loads[self.worst_tooth - 1])


@dataclass(frozen=True)
class ToothResult:
    """The flanks that were loaded, the one with more damage first. Empty if nothing turned."""

    flanks: tuple[FlankLoads, ...]

    @property
    def governing(self) -> FlankLoads | None:
        """The flank that takes more damage."""
        return self.flanks[0] if self.flanks else None

    def table(self) -> "pd.DataFrame":
        """A row for each flank of each tooth."""
        import pandas as pd

        rows = [
            (f.name, tooth + 1, *row)
            for f in self.flanks
            for tooth, row in enumerate(
                zip(f.loads, f.peaks, f.cycles, f.equivalent_cycles, f.cycle_ratios, strict=True)
            )
        ]
        columns = ["flank", "tooth", "equivalent load [nominal]", "peak load [nominal]"]
        columns += ["cycles", "equivalent cycles", "equivalent over real cycles"]
        return pd.DataFrame(rows, columns=columns)


class ToothSpectra(LoadSpectra):
    """The peak load of each engagement, with a row for each tooth."""

    def engage(self, teeth: Ints, high: Floats, low: Floats) -> None:
        """Count engagements: the tooth's index from 0, and its highest and lowest signed load.

        A load that changes sign within an engagement reaches both flanks.
        """
        reverse = low < 0
        forward = (high > 0) | ~reverse
        loads = np.append(high[forward], low[reverse])
        alone = np.append(~reverse[forward], ~forward[reverse])
        self.add(np.append(teeth[forward], teeth[reverse]), loads, np.ones(len(loads)), alone)

    def result(self) -> ToothResult:
        flanks = []
        for flank in (self.governing, 1 - self.governing):
            loads, spectra = self.equivalent(flank), self.spectrum(flank)
            loaded = loads[~np.isnan(loads)]
            if spectra.any():
                found = FlankLoads(
                    name=FLANKS[flank],
                    k_int=float(loaded.mean()),
                    std=float(loaded.std(ddof=1)) if len(loaded) > 1 else 0.0,
                    worst_tooth=int(np.nanargmax(loads)) + 1,
                    loads=loads,
                    peaks=self.peaks[flank].copy(),
                    spectra=spectra,
                    edges=self.edges,
                    cycles=self.cycles(flank),
                    equivalent_cycles=self.powers[flank].copy(),
                )
                flanks.append(found)
        return ToothResult(tuple(flanks))
