"""From the `[belt]` table and a duty to the lives of cord and tooth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from rigbench.analysis.belts import loads
from rigbench.analysis.belts.duty import constant_duty
from rigbench.analysis.belts.library import CORDS, TEETH, TOOTH_MODULE, TRUSTED_UP_TO, CordSection
from rigbench.analysis.belts.miner_sum import TorqueSpectrum, part_life
from rigbench.analysis.belts.result import BeltLife, BeltPart
from rigbench.analysis.sn.curve_file import FittedCurve, read_curve
from rigbench.analysis.sn.kinetic_curve import KineticCurve
from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.core.errors import InputError, errors_at
from rigbench.core.formatting import hours_text
from rigbench.core.rig.belt import Belt
from rigbench.core.rig.model import Rig


def belt_life(rig: Rig, measured: tuple[TorqueSpectrum, Sequence[str]] | None = None) -> BeltLife:
    """The lives of the belt's cord and tooth.

    Args:
        rig: With a `[belt]` table.
        measured: The torque spectrum of some logs, and their warnings. Default: a constant
            `belt.torque` at `belt.speed`.
    """
    belt = rig.belt
    if belt is None:
        raise InputError("there is no [belt] table", file=rig.file, cure="add one")
    with errors_at(rig.file):
        sharing = loads.teeth_in_mesh(belt)
        files = {"cord": belt.cord_curve, "tooth": belt.tooth_curve}
        paths = {key: rig.resolve(name) for key, name in files.items() if name}
        curves = {key: read_curve(path, belt.reliability) for key, path in paths.items()}
        duty, of_logs = measured or (constant_duty(belt), ())
        parts = {key: assess(belt, duty, curves.get(key)) for key, assess in _PARTS.items()}
    cords = [_library_cord(belt, duty, name) for name in CORDS] if belt.cords else []
    cords.sort(key=_merit, reverse=True)
    found = {key: part for key, part in parts.items() if part}
    texts = [*_part_warnings(found), *_drive_warnings(belt, duty, found)]
    warnings = [*of_logs, *(f"Belt: {text}." for text in texts)]
    for key, curve in curves.items():
        warnings += [f"Belt: {warning}." for warning in _ratio_warnings(key, belt, duty, curve)]
    warnings += [warning for curve in curves.values() for warning in curve.warnings]
    logged, inputs = measured is not None, tuple(paths.values())
    return BeltLife(
        belt.reliability, duty, logged, found, tuple(cords), sharing, inputs, tuple(warnings)
    )


def _merit(cord: BeltPart) -> tuple[float, float]:
    """Its life, and among unlimited lives its limit over its stress."""
    return cord.life.hours, (cord.limit or 0.0) / cord.life.maximum


def _library_curve(name: str, curve: KineticCurve, survival: float) -> FittedCurve:
    return FittedCurve(
        name=name,
        model=Kinetic(**asdict(curve)),
        survival=survival,
        si_unit="Pa",
        scale=1.0,
        measure="maximum",
        ratio=None,
        tested_loads=(0.0, TRUSTED_UP_TO * curve.endurance_limit),
        warnings=(),
    )


def _part(
    name: str, belt: Belt, duty: TorqueSpectrum, curve: FittedCurve, cycles: list[loads.Cycle]
) -> BeltPart:
    passes = duty.revolutions * belt.pulley_teeth[0] / belt.teeth
    life, limit = part_life(curve, cycles, passes, duty.seconds), curve.model.limit(curve.survival)
    if limit is None or curve.measure != "maximum":  # it is shown beside the cycle's maximum
        return BeltPart(name, life, curve.si_unit, None)
    return BeltPart(name, life, curve.si_unit, limit * curve.scale)


def _library_cord(belt: Belt, duty: TorqueSpectrum, name: str) -> BeltPart:
    cycles = loads.cord_cycles(belt, CORDS[name].section, duty.torque)
    curve = _library_curve(name, CORDS[name].curve, belt.reliability)
    return _part(name, belt, duty, curve, cycles)


def _own_cord(belt: Belt, duty: TorqueSpectrum, curve: FittedCurve | None) -> BeltPart | None:
    if curve and curve.si_unit != "Pa":
        cause = "the curve's loads are forces, and a bent cord needs stresses"
        raise InputError(cause, place="belt.cord_curve", cure="fit the cords' stresses")
    if curve is None and belt.cord:
        curve = _library_curve(belt.cord, CORDS[belt.cord].curve, belt.reliability)
    if curve is None:
        return None
    listed = CORDS[belt.cord].section if belt.cord else CordSection(math.nan, math.nan, math.nan)
    section = CordSection(
        belt.cord_diameter or listed.diameter,
        belt.cord_area or listed.area,
        belt.cord_modulus or listed.modulus,
    )
    cycles = loads.cord_cycles(belt, section, duty.torque)
    return _part(belt.cord_curve or str(belt.cord), belt, duty, curve, cycles)


def _tooth(belt: Belt, duty: TorqueSpectrum, curve: FittedCurve | None) -> BeltPart | None:
    if belt.tooth and belt.tooth_v0:
        assumed = TEETH[belt.tooth].curve(belt.tooth_v0, belt.tooth_scatter or 0.0)
        curve = _library_curve(belt.tooth, assumed, belt.reliability)
    if curve is None:
        return None
    if curve.si_unit == "N":
        per_newton = 1 / belt.width_ratio
    elif belt.tooth_area:
        per_newton = 1 / belt.tooth_area
    else:
        cure = "the curve is in stress, so give the area that the specimens' force was divided by"
        raise InputError("is missing", place="belt.tooth_area", cure=cure)
    cycles = loads.tooth_cycles(belt, duty.torque, per_newton)
    part = _part(belt.tooth or str(belt.tooth_curve), belt, duty, curve, cycles)
    return replace(part, unverified=belt.tooth is not None)


_PARTS = {"cord": _own_cord, "tooth": _tooth}


def _ratio_warnings(
    key: str, belt: Belt, duty: TorqueSpectrum, curve: FittedCurve
) -> Iterator[str]:
    """Where a part's cycles are not at the load ratio of its curve file."""
    # The worst likely tests: maxima at a high ratio, or else fully reversed cycles.
    worst = 0.5 if curve.measure == "maximum" else -1.0
    ratio = worst if curve.ratio is None else curve.ratio
    part = _PARTS[key](belt, duty, replace(curve, ratio=ratio))
    assert part is not None
    life, tests = part.life, f"the {key}'s curve was tested at the load ratio {ratio:g}"
    if curve.ratio is None:
        figure = f"; at a ratio of {ratio:g} it would last {_hours(life.hours)}"
        yield (
            f"the {key}'s curve does not give its load ratio, so the mean load is not covered"
            f"{figure * (life.hours < life.unconverted_hours)}. Fit it again with --ratio"
        )
    elif life.unconverted_hours > 1.02 * life.hours:
        yield (
            f"{tests}, so its cycles were converted to that ratio by SWT; without that it would "
            f"last {_hours(life.unconverted_hours)}"
        )
    elif life.converted_hours > 1.1 * life.hours:
        yield (
            f"{tests}, and the belt's milder cycles earn no credit; by SWT it would last "
            f"{_hours(life.converted_hours)}"
        )


def _hours(hours: float) -> str:
    return hours_text(hours) if math.isfinite(hours) else "without limit"


def _part_warnings(parts: dict[str, BeltPart]) -> Iterator[str]:
    for key, part in parts.items():
        if part.life.extrapolated:
            beyond = "outside those that were tested"
            if part.name in CORDS | TEETH:
                beyond = f"over {TRUSTED_UP_TO:g} times its endurance limit"
            yield f"the {key}'s life is an extrapolation, since it rests on loads {beyond}"
        if part.limit is not None and part.limit <= 0:
            yield f"the {key}'s limit scatters too much for this reliability to mean anything"


def _drive_warnings(belt: Belt, duty: TorqueSpectrum, parts: dict[str, BeltPart]) -> Iterator[str]:
    if loads.span_tensions(belt, duty.torque)[0].min() == 0:
        yield "the slack span loses all its tension, so the belt may jump teeth; raise pretension"
    if belt.cord and not belt.cord_curve:
        if duty.torque.any():
            yield (
                "the library's cords were tested without torque; its pull is added as tension, "
                "and the change of load ratio is not covered"
            )
        if conflict := CORDS[belt.cord].conflict:
            yield f"for cord {belt.cord}, {conflict}"
    if belt.tooth:
        yield (
            "the tooth's life is unverified, since the source gives neither its v0, its scatter, "
            "nor the area behind its stresses; fit pulsator runs for a curve of your own"
        )
        if not math.isclose(belt.module, TOOTH_MODULE, rel_tol=0.01):
            yield "the library's teeth were tested at a module of 7 mm only"
    if len(parts) == 1:
        yield f"only the {next(iter(parts))} is assessed, and the other part may fail sooner"
