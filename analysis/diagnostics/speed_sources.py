"""Choosing, record by record, what gives the measured shaft's angle."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.diagnostics import angle as angles
from rigbench.analysis.diagnostics.angle import ShaftAngle
from rigbench.analysis.diagnostics.inputs import Inputs
from rigbench.analysis.diagnostics.mesh_line import from_mesh_line
from rigbench.analysis.diagnostics.orders import MachineOrders
from rigbench.analysis.diagnostics.records import Record, Samples
from rigbench.analysis.diagnostics.tacho import from_tacho
from rigbench.core.formatting import number
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.model import Rig

_DOUBT_STATED = 0.05
_DOUBT_MEASURED = 0.01
_MOST_MISSING = 0.01


def complete(samples: Samples | None, most_missing: float = _MOST_MISSING) -> Samples | None:
    """The `samples`, with missing ones interpolated. None if over that share of them is."""
    if samples is None or len(samples.values) < 1:
        return None
    known = np.isfinite(samples.values)
    if known.all():
        return samples
    if not known.any() or known.mean() < 1 - most_missing:
        return None
    return Samples(
        samples.time, np.interp(samples.time, samples.time[known], samples.values[known])
    )


class SpeedSources:
    """The tacho, encoder, speed channel or stated speed of one log."""

    def __init__(self, inputs: Inputs, rig: Rig, machine: MachineOrders) -> None:
        self.inputs, self.machine = inputs, machine
        self.pulses = {each.key: rig.channels[each.key].pulses or 1 for each in inputs.speeds}
        self.to_si = {b.key: b.conversion.to_si for b in inputs.speeds if b.role != "tacho"}

    def rough(self, record: Record) -> ShaftAngle | None:
        """From the first source that gives one. None if the shaft stands, stops or reverses."""
        if not self.inputs.speeds:
            speed = self.inputs.stated or self.inputs.nominal or 0.0
            kind = "stated" if self.inputs.stated else "nominal"
            source = f"the {kind} {number(speed * 60 / math.tau, 'rpm')}"
            return angles.constant_speed(speed, record, source)
        return next(filter(None, (self._from(each, record) for each in self.inputs.speeds)), None)

    def refined(self, rough: ShaftAngle, signals: Sequence[Samples]) -> ShaftAngle | None:
        """An angle that may drift, corrected by a mesh line in one of the `signals` if possible."""
        if rough.pitch:
            return rough
        doubt = _DOUBT_MEASURED if self.inputs.speeds else _DOUBT_STATED
        meshes, fastest = self.machine.trackable, self.machine.fastest
        for samples in signals:
            if found := from_mesh_line(samples, rough, meshes, fastest, doubt):
                return found
        return rough if self.inputs.speeds or self.inputs.stated else None

    def disagreement(self, angle: ShaftAngle, record: Record) -> str | None:
        """In words, if the speed channel contradicts a tacho or an encoder by over 5 %."""
        last = self.inputs.speeds[-1] if len(self.inputs.speeds) > 1 else None
        samples = last and last.role == "speed" and complete(record.channels.get(last.channel.name))
        if not (last and samples):
            return None
        speed = np.interp(angle.times[::64], samples.time, self.to_si[last.key](samples.values))
        if (
            abs(abs(1 / np.mean(1 / np.maximum(np.abs(speed), 1e-9))) / math.tau / angle.speed - 1)
            < 0.05
        ):
            return None
        return (
            f'{angle.source}, which was used, and "{last.key}" differ in speed by over 5 %. Check '
            "pulses, and that both are on the measured shaft"
        )

    def _from(self, source: BoundChannel, record: Record) -> ShaftAngle | None:
        found = record.channels.get(source.channel.name)
        samples = complete(found, 0.5 if source.role == "speed" else _MOST_MISSING)
        if samples is None or (len(samples.values) < 8 and source.role != "speed"):
            return None
        if source.role == "tacho":
            return from_tacho(samples, self.pulses[source.key], record, f'the tacho "{source.key}"')
        values = self.to_si[source.key](samples.values)
        if source.role == "angle":
            turns, name = Samples(samples.time, angles.unwrapped_turns(values)), "encoder"
        else:
            turns, name = angles.integrated(Samples(samples.time, values), record), "speed channel"
        pitch = float(source.role == "angle")
        angle, direction = angles.from_turns(turns, record, f'the {name} "{source.key}"', pitch)
        return angle and replace(angle, direction=direction)
