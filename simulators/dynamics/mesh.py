"""The vibrating gear mesh: torque and angle in, each engagement's peak tooth force out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import GearPair
from rigbench.core.rig.mesh import Mesh
from rigbench.core.state import Stateful
from rigbench.simulators.dynamics import mesh_motion
from rigbench.simulators.dynamics.mesh_motion import TIP_REACH, MeshConstants

_RACK_PATTERN = 101  # a rack's drawn errors repeat after this many teeth
_BATCH = 1 << 14


@dataclass(frozen=True)
class MeshModel:
    """A gear mesh with one degree of freedom (see docs/methods/mesh.md).

    Attributes:
        constants: Those of its equation of motion.
        base_radius: The pinion's, in m.
        pinion, wheel: A row for each tooth, with its pitch and form deviation in m.
    """

    constants: MeshConstants
    base_radius: float
    pinion: Floats
    wheel: Floats

    def phase(self, angle: Floats) -> Floats:
        """Convert the pinion's angle from rad to pitches. Tooth 0 is central in the first one."""
        c = self.constants
        middle = (c.contact_ratio + (c.slices - 1) * c.stagger) / 2
        return angle * (len(self.pinion) / math.tau) + (middle - 0.5)


@dataclass(frozen=True)
class ToothPeaks:
    """The peak load of each tooth engagement.

    Attributes:
        teeth: The index of the pinion's tooth.
        drive, coast: The peak force on that flank, as a torque at the pinion in N m.
    """

    teeth: Ints
    drive: Floats
    coast: Floats


def mesh_model(
    pair: GearPair, mesh: Mesh, stiffness: float, mass: float, relief: float
) -> MeshModel:
    """Build the model of a gear pair.

    Args:
        mesh: The rig's `[gear.mesh]`.
        stiffness: The mean mesh stiffness, in N/m.
        mass: The reduced mass on the line of action, in kg.
        relief: The tip relief, in m.
    """
    eps = pair.contact_ratio
    slices = min(16, max(1, math.ceil(8 * pair.overlap_ratio)))
    softening = max(0.0, 0.75 * (1 - 1 / eps))  # gives ISO's ratio of mean to single stiffness
    natural = math.sqrt(stiffness / mass)
    if not 1 < natural / math.tau < 1e6:
        cause = f"the mesh would vibrate at {natural / math.tau:.3g} Hz, which no gear does"
        cure = "check the units of module, stiffness, density and reduced_mass"
        raise InputError(cause, place="gear.mesh", cure=cure)
    (start, end), line = pair.contact_path, pair.line_of_action
    if start <= 0 or end >= line:
        cause = "a tip reaches under the mating base circle, so the teeth interfere"
        raise InputError(cause, place="gear", cure="add profile_shift, or give tip_diameters")

    def corner_gap(radius: float, base_diameter: float) -> float:
        """Half the relative curvature, times the squared arc that a pitch rolls on the flank."""
        arc = radius * pair.base_pitch / (base_diameter / 2)
        return (1 / radius + 1 / (line - radius)) / 2 * arc**2

    constants = MeshConstants(
        mass=mass,
        stiffness=stiffness / (eps * (1 - softening / 3) * slices),
        softening=softening,
        damping_time=2 * mesh.damping_ratio / natural,
        contact_ratio=eps,
        slices=slices,
        stagger=pair.overlap_ratio / slices,
        entry_gap=corner_gap(line - start, pair.base_diameters[1]),
        exit_gap=corner_gap(end, pair.base_diameters[0]),
        mismatch=mesh.pitch_mismatch * (1 - mesh.running_in),
        relief=relief,
        relief_length=min(max(eps - 1, 0.1), eps / 2),
        backlash=0.04 * pair.module if mesh.backlash is None else mesh.backlash,
        time_step=math.tau / natural / mesh.steps,
        steps_per_pitch=mesh.steps,
    )
    return MeshModel(constants, pair.base_diameters[0] / 2, *_tooth_errors(pair, mesh))


def _tooth_errors(pair: GearPair, mesh: Mesh) -> Iterator[Floats]:
    """Each gear's errors: as measured, or drawn and scaled so that the largest is as stated."""
    rack = len(mesh.wheel_errors or ()) or _RACK_PATTERN
    counts = pair.teeth[0], rack if pair.is_rack else pair.teeth[1]
    for member, key in enumerate(("pinion_errors", "wheel_errors")):
        count, measured = counts[member], getattr(mesh, key)
        offset, form = np.random.default_rng([mesh.seed, member]).uniform(-1, 1, (2, count))
        if measured is None:
            offset *= (mesh.pitch_error or 0.0) / np.abs(offset - np.roll(offset, 1)).max()
        elif len(measured) == count:
            offset = np.array(measured)
        else:
            cause = f"there are {len(measured)} values for {count} teeth"
            raise InputError(cause, place=f"gear.mesh.{key}", cure="give one for each tooth")
        form *= mesh.profile_error / np.abs(form).max()
        errors = np.column_stack([offset - offset.mean(), form])
        if max(np.abs(errors).max(), abs(mesh.pitch_mismatch)) > pair.module / 10:
            cause = "a tooth error exceeds a tenth of the module"
            raise InputError(cause, place="gear.mesh", cure='check its unit, as in "8 um"')
        yield errors * (1 - mesh.running_in)


class MeshRun(Stateful):
    """A mesh in motion. Torque and angle are the pinion's, and are linear between samples."""

    STATE = ("motion", "pairs", "lead")

    def __init__(self, model: MeshModel) -> None:
        self.model = model
        c = model.constants
        self.motion = np.zeros(3)
        most_pairs = math.ceil(c.contact_ratio + c.slices * c.stagger + 2 * TIP_REACH)
        self.pairs = np.zeros((most_pairs, 5))
        self.lead = 0

    def start(self, torque: float, angle: float) -> None:
        """Begin afresh, in static equilibrium.

        Args:
            torque: At the pinion, in N m.
            angle: The pinion's, in rad.
        """
        model, c = self.model, self.model.constants
        phase, force = float(model.phase(np.array(angle))), torque / model.base_radius
        self.lead = math.floor(phase + TIP_REACH)
        for row in range(len(self.pairs)):
            mesh_motion.enter(self.pairs, row, self.lead - row, model.pinion, model.wheel)
        errors = np.abs(model.pinion).max() + np.abs(model.wheel).max() + abs(c.mismatch)
        high = 4 * (abs(force) / c.stiffness + errors + c.relief) + c.backlash
        low = -high
        for _ in range(60):
            x = (low + high) / 2
            carried = mesh_motion.contact(c, self.pairs.copy(), phase - self.lead, x, 0.0)
            low, high = (x, high) if carried < force else (low, x)
        self.motion = np.array([x, 0.0, 0.0])

    def feed(self, time: Floats, torque: Floats, angle: Floats) -> Iterator[ToothPeaks]:
        """Simulate on from the first sample, which is where the mesh now is.

        Args:
            time: In s.
            torque: At the pinion, in N m.
            angle: The pinion's, in rad.

        Yields:
            The peaks of the teeth that leave the mesh, in batches.
        """
        model = self.model
        samples = np.array(time, float), torque / model.base_radius, model.phase(angle)
        cursor, finished = np.array([0, 0, self.lead], np.int64), np.empty((_BATCH, 3))
        while cursor[0] < len(time) - 1:
            count = mesh_motion.advance(
                model.constants, model.pinion, model.wheel, *samples,
                self.motion, self.pairs, cursor, finished,
            )  # fmt: skip
            self.lead = int(cursor[2])
            if not np.isfinite(self.motion).all():
                cure = "raise steps, and check the load's unit"
                raise InputError("the mesh model diverged", place="gear.mesh", cure=cure)
            yield self._peaks(*finished[:count].T)

    def unfinished(self) -> ToothPeaks:
        """The teeth that are still in mesh, with their peaks so far."""
        rows = np.flatnonzero(self.pairs[:, mesh_motion.ENGAGED])
        peaks = self.pairs[rows, mesh_motion.DRIVE_PEAK], self.pairs[rows, mesh_motion.COAST_PEAK]
        return self._peaks(self.lead - rows.astype(float), *peaks)

    def _peaks(self, numbers: Floats, drive: Floats, coast: Floats) -> ToothPeaks:
        teeth, radius = numbers.astype(np.int64) % len(self.model.pinion), self.model.base_radius
        return ToothPeaks(teeth, drive * radius, coast * radius)


def steady_peaks(model: MeshModel, torque: float, speed: float, settle: int, count: int) -> Floats:
    """The drive flank's peaks under a constant load, as torques at the pinion in N m.

    Args:
        torque: At the pinion, in N m.
        speed: The pinion's, in rad/s.
        settle: How many engagements to skip first.
        count: How many to return.
    """
    run = MeshRun(model)
    run.start(torque, 0.0)
    angle = np.array([0.0, (settle + count + len(run.pairs)) * math.tau / len(model.pinion)])
    batches = run.feed(angle / speed, np.full(2, torque), angle)
    return np.concatenate([batch.drive for batch in batches])[settle : settle + count]
