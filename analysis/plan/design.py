"""The shortest block programme that gives every part its target damage, by linear programming."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gears.root_and_pitting_damage import has_limits
from rigbench.analysis.life.duty import Duty, shaft_spectrum
from rigbench.analysis.life.lives import lives_of
from rigbench.analysis.life.miner import miner_life
from rigbench.analysis.life.steady_duty import steady_duty
from rigbench.analysis.plan.equivalent_damage import DamageMeasure, block_spectrum, damage_measures
from rigbench.analysis.plan.limits import PlanLimits, highest_torque
from rigbench.analysis.plan.result import PartRatio, PlanResult
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.formatting import hours_text, number
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import PlanBlock, block_levels

_LEVELS = 100
_LONGEST = 10.0
"""A test that would last so many times the life that it proves is refused."""


def design_plan(rig: Rig, duty: Duty, life: float, limits: PlanLimits) -> PlanResult:
    """The plan that stands for `life` seconds of the `duty`, within the `limits`."""
    warnings = list[str]()
    target = _without_low_loads(rig, _service_load(duty, life), limits.omit_below, warnings)
    measures = [each for each in damage_measures(rig) if each(target)]
    sign, driving = _direction(rig, target, warnings)
    top, weakest = highest_torque(rig, limits, driving)
    if weakest:
        warnings.append(f"The static limit of {weakest} holds the torque to {number(top, 'N m')}.")
    shafts, own = _shaft_targets(rig, duty, life), _measured_channel(rig)
    blocks = list(_candidates(limits, top, sign, driving, own in shafts))
    spectra = [block_spectrum(rig.gearbox.measured, [block]) for block in blocks]
    rates = np.array([[each(spectrum) / each(target) for spectrum in spectra] for each in measures])
    swings = (
        np.array([_swing_damage(rig, own, block) for block in blocks])
        if own in shafts
        else np.zeros(1)
    )
    planned = [own] if swings.any() else []
    rates = np.vstack([rates, *(swings / shafts[key] for key in planned)])
    hours = _shortest(rates, limits.max_ratio)
    chosen = [
        b.model_copy(update={"hours": float(h)}) for b, h in zip(blocks, hours, strict=True) if h
    ]
    _check_length(float(hours.sum()), life, warnings)
    ratios = rates @ hours
    parts = [PartRatio(m.name, m.mode, float(r)) for m, r in zip(measures, ratios, strict=False)]
    parts += [
        PartRatio(key, "shaft", float(ratios[-1]) * (key in planned), key in planned)
        for key in shafts
    ]
    warnings += _not_covered(rig, [key for key in shafts if key not in planned], own, measures)
    warnings += _during_the_test(rig, chosen)
    of_logs = [text for log in duty.logs for text in log.warnings]
    warnings = list(dict.fromkeys([*warnings, *of_logs]))
    return PlanResult(
        rig, duty.origin, life, limits, target, shafts, tuple(chosen), tuple(parts), tuple(warnings)
    )


def _service_load(duty: Duty, life: float) -> ShaftSpectrum:
    logs = []
    for log in duty.logs:
        spectrum = shaft_spectrum(log.analysis)
        if spectrum is None or spectrum.seconds < 0.999 * log.seconds:
            cause = "its torque and speed are not both known for its whole length"
            cure = 'give channels role = "torque" and "speed", or export a run of snapshots first'
            raise InputError(cause, file=log.analysis.name, cure=cure)
        logs.append((spectrum, log.count * life / duty.seconds))
    return ShaftSpectrum.combined(logs).binned()


def _without_low_loads(
    rig: Rig, target: ShaftSpectrum, omit_below: float, warnings: list[str]
) -> ShaftSpectrum:
    kept = np.abs(target.torque * rig.gearbox.measured.torque) >= omit_below
    if not (target.revolutions * target.torque)[kept].any():
        cure = "lower --omit-below" if omit_below else "give a log of the gearbox at work"
        raise InputError("the duty has no revolution under load to prove", cure=cure)
    rest = replace(target, revolutions=target.revolutions * kept)
    if not kept.all():
        lost, part = max(
            (1 - m(rest) / m(target), f"{m.name} {m.mode}")
            for m in damage_measures(rig)
            if m(target)
        )
        warnings.append(
            f"Loads under {number(omit_below, 'N m')} are left out of the target. For {part}, "
            f"they do {lost:.1%} of the damage in service."
        )
    return rest


def _direction(rig: Rig, target: ShaftSpectrum, warnings: list[str]) -> tuple[float, bool]:
    """The measured torque's sign, and whether its shaft drives, where flanks suffer most."""
    damage = target.revolutions * np.abs(target.torque) ** 6.6
    forward, reverse = damage[target.torque > 0].sum(), damage[target.torque < 0].sum()
    sign = 1.0 if forward >= reverse else -1.0
    if (other := min(forward, reverse) / max(forward, reverse)) > 0.1:
        warnings.append(
            f"The other flanks take {other:.0%} as much damage in service, and are not tested; nor "
            "is the reversed bending of the roots."
        )
    on_flank = damage * (target.torque * sign > 0)
    driving = bool(on_flank[target.driving].sum() >= on_flank[~target.driving].sum())
    return math.copysign(1, sign * rig.gearbox.measured.torque), driving


def _candidates(
    limits: PlanLimits, top: float, sign: float, driving: bool, swing: bool
) -> Iterator[PlanBlock]:
    """One hour at each torque and at the highest speed there, with which all damage grows."""
    levels = np.unique(np.linspace(limits.min_torque or top / _LEVELS, top, _LEVELS))
    for torque in (round(level, 9) for level in reversed(levels.tolist())):
        rpm = round(limits.speed_at(torque) * 60 / math.tau, 9) * sign * (1 if driving else -1)
        yield PlanBlock(torque_nm=sign * torque, speed_rpm=rpm, hours=1.0)
        if swing and limits.max_frequency:
            half = (torque - limits.min_torque) / 2
            yield PlanBlock(
                torque_nm=sign * (torque - half),
                speed_rpm=rpm,
                hours=1.0,
                amplitude_nm=half,
                frequency_hz=limits.max_frequency,
            )


def _measured_channel(rig: Rig) -> str:
    """The key of the channel that measures the gearbox's torque; empty if none does."""
    torques = [key for key, channel in rig.channels.items() if channel.role == "torque"]
    named = rig.gearbox.input.torque_channel or (
        "torque" if len(torques) > 1 else next(iter(torques), "")
    )
    return named if named in torques else ""


def _shaft_targets(rig: Rig, duty: Duty, life: float) -> dict[str, float]:
    """By key, Miner's sum over the life of each channel with an S-N curve, if that is above
    zero."""
    miner = miner_life(rig.model_copy(update={"gear": None}), duty)
    spans = {key: miner.parts.get(f"channel {key}") for key in rig.channels} if miner else {}
    return {key: life / 3600 / s.hours for key, s in spans.items() if s and 0 < s.hours < math.inf}


def _swing_damage(rig: Rig, key: str, block: PlanBlock) -> float:
    if not block.amplitude_nm:
        return 0.0
    weighting = rainflow_for(rig, key, "N*m", None).measure
    each = weighting.per_cycle(np.array([2 * block.amplitude_nm]), np.array([block.torque_nm]))
    return float(each[0]) * block.frequency_hz * 3600 * block.hours


def _shortest(rates: Floats, max_ratio: float) -> Floats:
    """The least hours of each block (columns) that bring each part's ratio (rows) to 1 or more."""
    scale = rates.max(axis=0)
    scaled, parts = rates / scale, len(rates)  # so that the solver sees numbers near 1
    cost = 1 / scale
    capped = math.isfinite(max_ratio)
    rows = np.vstack([-scaled, scaled]) if capped else -scaled
    bounds = np.repeat([-1.0, max_ratio], parts)[: len(rows)]
    found = linprog(np.minimum(cost / cost.min(), 1e12), rows, bounds)
    if not found.success:
        slack = np.repeat([0.0, -1.0], parts)[:, None]
        least = linprog(
            [0.0] * len(scale) + [1.0],
            np.hstack([np.vstack([-scaled, scaled]), slack]),
            np.repeat([-1.0, 0.0], parts),
        )
        cause = f"no plan keeps every part under {max_ratio:g} times its target damage"
        cure = (
            f"within these limits the least is {math.ceil((least.fun or 0) * 100) / 100:g}; "
            if least.success
            else ""
        )
        raise InputError(
            cause, place="--max-ratio", cure=f"{cure}raise it, or widen the torque's limits"
        )
    shares = np.asarray(found.x)
    hours = np.where(shares > 1e-7, shares, 0.0) / scale
    return np.asarray(hours / (rates @ hours).min())


def _check_length(hours: float, life: float, warnings: list[str]) -> None:
    service = number(life / 3600, "h")
    longer = f"the test would last {number(hours, 'h', 3)}, longer than the life of {service}"
    if hours * 3600 > _LONGEST * life:
        raise InputError(
            f"these limits allow no plan: {longer}", cure="raise --max-torque or --max-speed"
        )
    if hours * 3600 > 1.001 * life:
        warnings.append(f"Within these limits {longer}.")


def _not_covered(
    rig: Rig, shafts: list[str], own: str, measures: list[DamageMeasure]
) -> Iterator[str]:
    for key in shafts:
        cure = "; give --max-frequency for blocks that swing, or a higher torque" * (key == own)
        yield f"The shaft at {key} is under-tested: these blocks give it no damaging cycles{cure}."
    if rig.crack or rig.belt:
        yield f"The plan does not cover the {'crack' if rig.crack else 'belt'}."
    if any(each.mode == "wear" for each in measures):
        yield "The wear's target leaves out the extra friction under impacts."
    if unrated := [
        stage.name
        for stage in rig.gearbox.stages
        if not any(has_limits(m.gear) for m in stage.meshes)
    ]:
        yield f"Without endurance limits, the static stress in {', '.join(unrated)} is not checked."


def _during_the_test(rig: Rig, blocks: Sequence[PlanBlock]) -> Iterator[str]:
    """What the parts' own S-N curves say of the test."""
    bare = rig.model_copy(update={"crack": None, "channels": {}})
    torque, speed, seconds = block_levels(blocks)
    lives = lives_of(bare, steady_duty(bare, "the plan", torque, speed, seconds), None, False)
    hours = float(seconds.sum()) / 3600
    if failing := [part for part in lives.parts if part.hours < hours]:
        others = f", and {len(failing) - 1} more parts before its end" * (len(failing) > 1)
        yield (
            f"By its own curve, {failing[0].label} fails after {hours_text(failing[0].hours)} "
            f"of this test{others}. Lower the torque, unless the test is to find that."
        )
    yield from (f"In the test: {text}" for text in lives.warnings if "main resonance" in text)
