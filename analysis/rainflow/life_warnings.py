"""Warnings on a life from rainflow cycles, each with a figure for how much it matters.

The thresholds are our own; docs/methods/rainflow.md lists them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rigbench.analysis.damage import Curve, SNCurve, TestedCurve
from rigbench.analysis.rainflow.binned_damage import BinnedCycles
from rigbench.analysis.rainflow.service_spectrum import ServiceSpectrum
from rigbench.analysis.rainflow.tally import CycleWeighting
from rigbench.core.formatting import hours_text

FEW_CYCLES = 10
LOW_CYCLE_END = 1e4
"""Cycles to failure under which a metal yields, so that a stated S-N curve no longer holds."""
NOTABLE = 1.1
"""The factor on a life that is worth a warning."""
LARGE = 2.0
"""The same, for the mean stress of a rig file that asks for no correction."""
DUTY_CHANGE_INTERVAL = 60.0
"""Seconds. Changes of duty are passed over if they would not be notable even this often."""
_ROUNDING = 1e-6
_NOISE_PEAK, _NOISE_MATTERS = 4.0, 1.05  # standard deviations; the factor on a life


def strength_warnings(weighting: CycleWeighting, low: float, high: float) -> list[str]:
    """Warn where the stress reaches the ultimate strength, or in shear 58 % of it (von Mises).

    Args:
        weighting: The stress that the signal causes, and the strength.
        low: The signal's lowest value, in its own unit.
        high: Its highest value.

    Returns:
        One sentence, or none.
    """
    if not (weighting.rule and (strength := weighting.rule.ultimate_strength)):
        return []
    peak = weighting.peak(low, high)
    facts = f"reaches {peak / 1e6:.4g} MPa, and the ultimate strength is {strength / 1e6:.4g} MPa"
    if weighting.rule.breaks(peak):
        return [f"The stress {facts}: the part would break at once, so it has no fatigue life."]
    if weighting.rule.shear and peak >= strength / math.sqrt(3):  # von Mises
        return [
            f"The shear stress {facts}. If that is the tensile strength, the part may break: "
            "in shear it can fail at 58 % of it."
        ]
    return []


class _WithoutRatio:
    """Hides a curve's load ratio, so that cycles are not converted to it."""

    def __init__(self, curve: Curve) -> None:
        self.cycles = curve.cycles


class LifeWarnings:
    """Finds the warnings on a channel's life, by working it out under other assumptions.

    Args:
        service: The cycles. They must have a damage rule.
        damage: Miner's sum in one pass of the duty. It may include that of other spectra.
        seconds: The duration of that pass.
        rests: Whether the part is at times unloaded.
    """

    def __init__(
        self, service: ServiceSpectrum, damage: float, seconds: float, rests: bool
    ) -> None:
        self.service, self.damage, self.seconds, self.rests = service, damage, seconds, rests
        self.weighting = weighting = service.uses[0].piece.measure
        assert weighting.rule is not None
        self.rule = weighting.rule
        parts = [*service.closed, *service.residues]
        self.cycles = BinnedCycles.of(parts, weighting.slope, *service.extremes)
        self.damages = self.cycles.damages(weighting)

    def warnings(self) -> list[str]:
        """All that apply, as sentences."""
        warnings = [*self._uncounted(), *self._mean_stress(), *self._sign(), *self._below_knee()]
        if 0 < self.damages.sum() < math.inf and self.service.totals.damage > 0:
            warnings += [*self._few_cycles(), *self._curve_range()]
        return warnings

    def of_noise(self, deviation: float) -> list[str]:
        """Warn if white noise on the signal shortens the life.

        Args:
            deviation: The noise's standard deviation, in the signal's unit.

        Returns:
            One sentence, or none.
        """
        ranges = np.maximum(self.cycles.ranges - 2 * _NOISE_PEAK * deviation, 0)
        clean = replace(self.cycles, ranges=ranges).damages(self.weighting)[ranges > 0].sum()
        if not _NOISE_MATTERS * clean < self.damages.sum() < math.inf:
            return []
        life = self._life_text(self.damage * float(clean / self.damages.sum()))
        return [
            f"Its noise of about {deviation:.2g} RMS widens every cycle. Without it {life} "
            "at most; if it is not real, filter it in [conditioning]."
        ]

    def _hours_text(self, damage: float) -> str:
        return hours_text(self.seconds / 3600 / damage)

    def _damage_if(self, weighting: CycleWeighting) -> float:
        return self.damage + float(self.cycles.damages(weighting).sum() - self.damages.sum())

    def _damage_with(self, **changes: Any) -> float:
        return self._damage_if(replace(self.weighting, rule=replace(self.rule, **changes)))

    def _life_text(self, damage: float) -> str:
        hours = f"about {self._hours_text(damage)}" if damage > 0 else "unlimited"
        return f"the life would be {hours}"

    def _uncounted(self) -> Iterator[str]:
        """The cycles of the residue, between logs, and between duties."""
        service = self.service
        if service.rule != "repeat":
            closed = ServiceSpectrum(service.uses, "repeat").totals.damage
            if (damage := self.damage + closed - service.totals.damage) > 1.01 * self.damage:
                yield (
                    f'rainflow.residue = "{service.rule}" lengthens the life. A log that repeats '
                    f"closes its residue, which gives {self._hours_text(damage)}: remove the key."
                )
        if self.damage and (share := service.between_logs / self.damage) > NOTABLE - 1:
            yield (
                f"Cycles that run from one log to another do {_percent(share)} of the damage. The "
                "logs of a duty are taken to follow each other in the order given."
            )
        change = service.duty_change_damage(self.rests)
        if change / DUTY_CHANGE_INTERVAL > (NOTABLE - 1) * self.damage / self.seconds:
            figure = f"The part bears about {1 / change:.2g} rounds of such changes."
            if self.damage:
                every = self._hours_text(self.damage / change)
                figure = f"One round of such changes every {every} would halve the life."
            yield (
                f"Cycles from changing between the duties{' and rest' * self.rests} are not "
                f"counted, since the logs do not say how often that happens. {figure}"
            )

    def _mean_stress(self) -> Iterator[str]:
        rule, ratio = self.rule, self.rule.tested_ratio
        if ratio is not None:
            unconverted = self._damage_with(curve=_WithoutRatio(rule.curve))
            if rule.mean_stress == "none" and self.damage > 1.02 * unconverted:
                yield (
                    f"The means lie above those of the curve's tests at the load ratio {ratio:g}, "
                    "so the cycles were converted to that ratio by SWT. Without that, "
                    f"{self._life_text(unconverted)}. Set mean_stress for another correction."
                )
            return
        by_swt = self._damage_with(mean_stress="swt") if rule.mean_stress == "none" else 0.0
        if isinstance(rule.curve, TestedCurve):
            figure = f", and by SWT {self._life_text(by_swt)}" * (by_swt > NOTABLE * self.damage)
            yield (
                "The curve does not give its load ratio, so the mean stress is not covered. Its "
                f"tests are taken as fully reversed{figure}. Fit it again with --ratio."
            )
        elif by_swt > LARGE * self.damage:
            yield (
                'The mean stress is large, and mean_stress = "none" leaves it out. '
                f'With "swt" {self._life_text(by_swt)}.'
            )
        elif rule.mean_stress == "none":
            weighting = replace(self.weighting, rule=replace(rule, mean_stress="swt"))
            other = self._damage_if(replace(weighting, scale=-weighting.scale))
            if other > LARGE * self.damage:
                yield (
                    'The mean stress is large and compressive, and mean_stress = "none" leaves it '
                    f'out. If it is in fact tensile, with "swt" {self._life_text(other)}.'
                )

    def _below_knee(self) -> Iterator[str]:
        curve = self.rule.curve
        if isinstance(curve, SNCurve) and curve.miner == "original" and curve.slope > 1:
            haibach = self._damage_with(curve=replace(curve, miner="haibach"))
            if haibach > NOTABLE * self.damage > 0:
                yield (
                    'miner = "original" leaves out the cycles below the knee, which do harm once '
                    f'larger ones occur. With "haibach" {self._life_text(haibach)}.'
                )

    def _sign(self) -> Iterator[str]:
        weighting = self.weighting
        if not self.rule.shear:
            other = self._damage_if(replace(weighting, scale=-weighting.scale))
            if other > NOTABLE**2 * self.damage:
                yield (
                    "The life gains from a compressive mean stress. With the other sign "
                    f"{self._life_text(other)}: check the sensor's sign, or for a shear stress set "
                    'stress_kind = "shear".'
                )
        elif weighting.offset:
            means = self.cycles.means + weighting.offset / weighting.scale
            cycles = replace(self.cycles, means=means)
            change = cycles.damages(replace(weighting, offset=0.0)).sum() - self.damages.sum()
            if self.damage > NOTABLE * (signed := self.damage + float(change)):
                yield (
                    "Shear has no sign, so static_stress is taken to add to every mean. If it "
                    f"opposes the load, as its sign says, {self._life_text(signed)}."
                )

    def _few_cycles(self) -> Iterator[str]:
        service, fewest = self.service, self.cycles.cycles_for_half_damage(self.weighting)
        residue = sum(times * part.damage for part, times in service.residues) / self.damage
        if fewest < FEW_CYCLES:
            yield (
                f"The life rests on {fewest} cycle{'s' * (fewest > 1)} of those logged, with half "
                "the damage or more. It holds only if such cycles come as often in service, and "
                "none are larger."
            )
        elif residue > 0.5 and service.rule == "repeat":
            yield (
                f"Cycles that close only because the log repeats do {_percent(residue)} of the "
                "damage. The life holds only if the whole log is typical of service."
            )

    def _curve_range(self) -> Iterator[str]:
        """Most damage comes from outside the amplitudes for which the S-N curve holds."""
        curve = self.rule.curve
        if isinstance(curve, SNCurve):
            low = curve.knee_at_survival
            high = low * math.pow(max(curve.knee_cycles / LOW_CYCLE_END, 1), 1 / curve.slope)
            under = f"below the knee, where the curve is extended by Miner's {curve.miner} rule"
            over = f"beyond the curve's low-cycle end of {LOW_CYCLE_END:,.0f} cycles"
        elif isinstance(curve, TestedCurve):
            low, high = curve.tested_amplitudes
            under = "below the tested loads, where the curve is extended"
            over = "above the tested loads, beyond the curve's low-cycle end"
        else:
            return
        amplitudes, total = self.cycles.amplitudes(self.weighting), self.damages.sum()
        if (share := self.damages[amplitudes < low * (1 - _ROUNDING)].sum() / total) > 0.5:
            yield f"About {_percent(share)} of the damage comes from cycles {under}."
        if (share := self.damages[amplitudes > high * (1 + _ROUNDING)].sum() / total) > 0.5:
            yield (
                f"About {_percent(share)} of the damage comes from cycles {over}. The part may "
                "yield there, and fail much sooner."
            )


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"
