"""From the rig file's `[rainflow]` and `fatigue` tables to the counter of a channel."""

from collections.abc import Iterator
from contextlib import contextmanager

from rigbench.analysis.damage import Curve, DamageRule, SNCurve
from rigbench.analysis.rainflow import Rainflow
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.fatigue import Fatigue
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion, converts, in_unit


def rainflow_for(rig: Rig, key: str | None, unit: str | None, slope: float | None) -> Rainflow:
    """A rainflow counter with the rig file's gate, slope and damage rule for one channel.

    Args:
        rig: The rig.
        key: The channel's name in the rig file, if it has one.
        unit: The unit in which the counter will be fed.
        slope: The exponent of the pseudo-damage, or None for the rig file's.
    """
    counting = rig.rainflow
    for name in counting.gate.keys() - rig.channels.keys():
        cause, cure = "the rig has no such channel", suggest(name, rig.channels)
        raise InputError(cause, file=rig.file, place=f"rainflow.gate.{name}", cure=cure)
    gate, rule, scale, offset = 0.0, None, 1.0, 0.0
    if key in counting.gate:
        with _errors_at(rig, f"rainflow.gate.{key}"):
            gate = in_unit(counting.gate[key], unit, difference=True)
            if gate < 0:
                raise InputError("the gate is negative", cure="give a range of zero or more")
    if key in rig.channels and (fatigue := rig.channels[key].fatigue):
        with _errors_at(rig, f"channels.{key}.fatigue.load"):
            scale, offset = _stress_per_unit(fatigue, unit), fatigue.static_stress
        with _errors_at(rig, f"channels.{key}.fatigue"):
            torque = rig.channels[key].role == "torque" or converts(unit, "N*m")
            shear = fatigue.stress_kind == "shear" if fatigue.stress_kind else torque
            correction = fatigue.mean_stress, fatigue.ultimate_strength, fatigue.sensitivity
            rule = DamageRule(_curve(rig, fatigue), *correction, shear=shear)
    return Rainflow(
        counting.slope if slope is None else slope,
        gate=gate,
        residue=counting.residue,
        repeated=counting.residue if "residue" in counting.model_fields_set else "repeat",
        damage=rule,
        scale=scale,
        offset=offset,
        equivalent_cycles=counting.equivalent_cycles,
    )


@contextmanager
def _errors_at(rig: Rig, place: str) -> Iterator[None]:
    """Place errors in the rig file, unless they name a file of their own."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file, error.place = rig.file, ".".join(filter(None, (place, error.place)))
        raise


def _stress_per_unit(fatigue: Fatigue, unit: str | None) -> float:
    if fatigue.load is not None and fatigue.stress is not None:
        return fatigue.stress / in_unit(fatigue.load, unit, difference=True)
    if unit and converts(unit, "Pa"):
        return conversion(unit, "Pa").scale
    cause = f'the channel is in "{unit}", not a stress' if unit else "the channel has no unit"
    cure = f'say what stress it causes, such as load = "1 {unit or "kN"}" and stress = "20 MPa"'
    raise InputError(cause, cure=cure)


def _curve(rig: Rig, fatigue: Fatigue) -> Curve:
    if fatigue.curve is not None:
        from rigbench.analysis.sn.curve_file import load_curve

        return load_curve(rig.resolve(fatigue.curve), fatigue.survival)
    assert fatigue.knee_amplitude and fatigue.knee_cycles and fatigue.slope  # see Fatigue
    knee = fatigue.knee_amplitude, fatigue.knee_cycles
    return SNCurve(*knee, fatigue.slope, fatigue.miner, fatigue.scatter, fatigue.survival)
