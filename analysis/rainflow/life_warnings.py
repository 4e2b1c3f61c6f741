"""What to beware of in a life from rainflow cycles, each with a figure for how much it matters."""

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
OFTEN = 60.0
"""Seconds. Changes of duty are passed over if they would not be notable even this often."""
_ROUNDING = 1e-6
_NOISE_PEAK, _NOISE_MATTERS = 4.0, 1.05  # standard deviations; the factor on a life


def strength_warnings(measure: CycleWeighting, low: float, high: float) -> list[str]:
    """Where a signal between `low` and `high` reaches the ultimate strength, or may do so."""
    if not (measure.rule and (strength := measure.rule.ultimate_strength)):
        return []
    peak = measure.peak(low, high)
    facts = f"reaches {peak / 1e6:.4g} MPa, and the ultimate strength is {strength / 1e6:.4g} MPa"
    if measure.rule.breaks(peak):
        return [f"The stress {facts}: the part would break at once, so it has no fatigue life."]
    if measure.rule.shear and peak >= strength / math.sqrt(3):  # von Mises
        return [
            f"The shear stress {facts}. If that is the tensile strength, the part may break: "
            "in shear it can fail at 58 % of it."
        ]
    return []


class _WithoutRatio:
    """A curve that is read at each cycle's own amplitude."""

    def __init__(self, curve: Curve) -> None:
        self.cycles = curve.cycles


class LifeWarnings:
    """The warnings of one `service`, in a life of `damage` in `seconds`.

    The damage may include that of other services. With `rests`, the part is at times unloaded.
    """

    def __init__(
        self, service: ServiceSpectrum, damage: float, seconds: float, rests: bool
    ) -> None:
        self.service, self.damage, self.seconds, self.rests = service, damage, seconds, rests
        self.measure = measure = service.uses[0].piece.measure
        assert measure.rule is not None
        self.rule = measure.rule
        parts = [*service.closed, *service.residues]
        self.cycles = BinnedCycles.of(parts, measure.slope, *service.extremes)
        self.damages = self.cycles.damages(measure)

    def warnings(self) -> list[str]:
        """All that apply, as sentences."""
        found = [*self._counting(), *self._mean(), *self._sign(), *self._omitted()]
        if 0 < self.damages.sum() < math.inf and self.service.totals.damage > 0:
            found += [*self._few_cycles(), *self._curve()]
        return found

    def of_noise(self, deviation: float) -> list[str]:
        """Where white noise of this standard deviation, in the signal's unit, shortens the life."""
        ranges = np.maximum(self.cycles.ranges - 2 * _NOISE_PEAK * deviation, 0)
        clean = replace(self.cycles, ranges=ranges).damages(self.measure)[ranges > 0].sum()
        if not _NOISE_MATTERS * clean < self.damages.sum() < math.inf:
            return []
        life = self._life_at(self.damage * float(clean / self.damages.sum()))
        return [
            f"Its noise of about {deviation:.2g} RMS widens every cycle. Without it {life} "
            "at most; if it is not real, filter it in [conditioning]."
        ]

    def _hours(self, damage: float) -> str:
        return hours_text(self.seconds / 3600 / damage)

    def _damage_if(self, measure: CycleWeighting) -> float:
        return self.damage + float(self.cycles.damages(measure).sum() - self.damages.sum())

    def _damage_with(self, **changes: Any) -> float:
        return self._damage_if(replace(self.measure, rule=replace(self.rule, **changes)))

    def _life_at(self, damage: float) -> str:
        return f"the life would be {f'about {self._hours(damage)}' if damage > 0 else 'unlimited'}"

    def _counting(self) -> Iterator[str]:
        service = self.service
        if service.rule != "repeat":
            closed = ServiceSpectrum(service.uses, "repeat").totals.damage
            if (damage := self.damage + closed - service.totals.damage) > 1.01 * self.damage:
                yield (
                    f'rainflow.residue = "{service.rule}" lengthens the life. A log that repeats '
                    f"closes its residue, which gives {self._hours(damage)}: remove the key."
                )
        if self.damage and (share := service.between_logs / self.damage) > NOTABLE - 1:
            yield (
                f"Cycles that run from one log to another do {_percent(share)} of the damage. The "
                "logs of a duty are taken to follow each other in the order given."
            )
        change = service.change_of_duty(self.rests)
        if change / OFTEN > (NOTABLE - 1) * self.damage / self.seconds:
            figure = f"The part bears about {1 / change:.2g} rounds of such changes."
            if self.damage:
                every = self._hours(self.damage / change)
                figure = f"One round of such changes every {every} would halve the life."
            yield (
                f"Cycles from changing between the duties{' and rest' * self.rests} are not "
                f"counted, since the logs do not say how often that happens. {figure}"
            )

    def _mean(self) -> Iterator[str]:
        rule, ratio = self.rule, self.rule.tested_ratio
        if ratio is not None:
            unconverted = self._damage_with(curve=_WithoutRatio(rule.curve))
            if rule.mean_stress == "none" and self.damage > 1.02 * unconverted:
                yield (
                    f"The means lie above those of the curve's tests at the load ratio {ratio:g}, "
                    "so the cycles were converted to that ratio by SWT. Without that, "
                    f"{self._life_at(unconverted)}. Set mean_stress for another correction."
                )
            return
        by_swt = self._damage_with(mean_stress="swt") if rule.mean_stress == "none" else 0.0
        if isinstance(rule.curve, TestedCurve):
            figure = f", and by SWT {self._life_at(by_swt)}" * (by_swt > NOTABLE * self.damage)
            yield (
                "The curve does not give its load ratio, so the mean stress is not covered. Its "
                f"tests are taken as fully reversed{figure}. Fit it again with --ratio."
            )
        elif by_swt > LARGE * self.damage:
            yield (
                'The mean stress is large, and mean_stress = "none" leaves it out. '
                f'With "swt" {self._life_at(by_swt)}.'
            )
        elif rule.mean_stress == "none":
            measure = replace(self.measure, rule=replace(rule, mean_stress="swt"))
            other = self._damage_if(replace(measure, scale=-measure.scale))
            if other > LARGE * self.damage:
                yield (
                    'The mean stress is large and compressive, and mean_stress = "none" leaves it '
                    f'out. If it is in fact tensile, with "swt" {self._life_at(other)}.'
                )

    def _omitted(self) -> Iterator[str]:
        curve = self.rule.curve
        if isinstance(curve, SNCurve) and curve.miner == "original" and curve.slope > 1:
            haibach = self._damage_with(curve=replace(curve, miner="haibach"))
            if haibach > NOTABLE * self.damage > 0:
                yield (
                    'miner = "original" leaves out the cycles below the knee, which do harm once '
                    f'larger ones occur. With "haibach" {self._life_at(haibach)}.'
                )

    def _sign(self) -> Iterator[str]:
        measure = self.measure
        if not self.rule.shear:
            other = self._damage_if(replace(measure, scale=-measure.scale))
            if other > NOTABLE**2 * self.damage:
                yield (
                    "The life gains from a compressive mean stress. With the other sign "
                    f"{self._life_at(other)}: check the sensor's sign, or for a shear stress set "
                    'stress_kind = "shear".'
                )
        elif measure.offset:
            cycles = replace(self.cycles, means=self.cycles.means + measure.offset / measure.scale)
            change = cycles.damages(replace(measure, offset=0.0)).sum() - self.damages.sum()
            if self.damage > NOTABLE * (signed := self.damage + float(change)):
                yield (
                    "Shear has no sign, so static_stress is taken to add to every mean. If it "
                    f"opposes the load, as its sign says, {self._life_at(signed)}."
                )

    def _few_cycles(self) -> Iterator[str]:
        service, fewest = self.service, self.cycles.fewest_for_half(self.measure)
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

    def _curve(self) -> Iterator[str]:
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
        amplitudes, total = self.cycles.amplitudes(self.measure), self.damages.sum()
        if (share := self.damages[amplitudes < low * (1 - _ROUNDING)].sum() / total) > 0.5:
            yield f"About {_percent(share)} of the damage comes from cycles {under}."
        if (share := self.damages[amplitudes > high * (1 + _ROUNDING)].sum() / total) > 0.5:
            yield (
                f"About {_percent(share)} of the damage comes from cycles {over}. The part may "
                "yield there, and fail much sooner."
            )


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"
