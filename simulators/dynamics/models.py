"""From a rig file to its machine, and from a machine to a log."""

import itertools
import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError, errors_at
from rigbench.core.log import Log
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.chain import Inputs, chain_machine, input_units
from rigbench.simulators.dynamics.parts import Machine

SECTIONS = ("drivetrain", "hoist", "crane", "pulsator", "belt_stand", "conveyor")
MAX_STEPS = 2e9


def has_model(rig: Rig) -> bool:
    """Whether the rig file describes a machine."""
    return any(getattr(rig, section) is not None for section in SECTIONS)


def section_of(rig: Rig) -> str:
    """The name of the table that describes the rig's one machine."""
    given = [section for section in SECTIONS if getattr(rig, section) is not None]
    if not given:
        cure = f"add one of the tables {', '.join(SECTIONS)}; `rigbench init drivetrain` shows how"
        raise InputError("there is no machine to simulate", file=rig.file, cure=cure)
    if len(given) > 1:
        cause = f"{' and '.join(given)} each describe a machine"
        raise InputError(cause, file=rig.file, cure="keep one")
    return given[0]


def machine(rig: Rig, inputs: Inputs | None = None, start: float = 0.0) -> Machine:
    """Build the machine that the rig file describes.

    Args:
        inputs: The measured channels that drive it, if any do.
        start: The time of its initial state, in s.
    """
    from rigbench.simulators.dynamics import crane, hoist, stands

    section = section_of(rig)
    if missing := [name for name in input_units(rig) if name not in (inputs or {})]:
        cause = f'the measured channel "{missing[0]}" drives this model'
        cure = "run `compare`, or `simulate` with --log, on a log that has it"
        raise InputError(cause, file=rig.file, place=section, cure=cure)
    try:
        if rig.drivetrain:
            return chain_machine(rig, rig.drivetrain, inputs or {}, start)
        if rig.hoist:
            return hoist.hoist_machine(rig, rig.hoist)
        if rig.crane:
            return crane.crane_machine(rig, rig.crane)
        if rig.pulsator:
            return stands.pulsator_machine(rig.pulsator, rig.simulation.seed)
        if rig.belt_stand:
            return stands.belt_stand_machine(rig.belt_stand)
        assert rig.conveyor is not None
        return stands.conveyor_machine(rig.conveyor, rig.simulation.seed)
    except InputError as error:
        raise error.at(rig.file, section) from None
    except ArithmeticError:
        cause, cure = "a value is too large or too small to compute with", "check the exponents"
        raise InputError(cause, file=rig.file, place=section, cure=cure) from None


def undriven(rig: Rig) -> Machine:
    """The machine with its measured channels at zero: enough for its signals and modes."""
    return machine(rig, dict.fromkeys(input_units(rig), np.zeros_like))


class ModelLog(Log):
    """A machine's signals in SI, as a log. They are computed anew on each reading.

    Args:
        duration: In s. None for no end.
        start: The time of the machine's initial state, in s.
        repeat: Whether to repeat a duty that ends at rest.
    """

    def __init__(
        self,
        rig: Rig,
        machine: Machine,
        duration: float | None,
        *,
        start: float = 0.0,
        repeat: bool = False,
    ) -> None:
        from rigbench.simulators.dynamics.solver import substeps

        rate = machine.settings.rate
        channels = [Channel(name, signal.unit, rate) for name, signal in machine.signals.items()]
        super().__init__(f"{rig.name} (simulated)", channels)
        self.machine, self._start, self._repeat = machine, start, repeat and machine.restarts
        self._place = rig.file, section_of(rig)
        with errors_at(*self._place):
            steps = rate * substeps(machine.network, machine.settings)
            if duration is not None and duration * steps > MAX_STEPS:
                work = f"{duration:.4g} s at {steps:.4g} steps a second"
                cause = f"{work} is over {MAX_STEPS:.0e} steps"
                raise InputError(cause, cure="shorten the duration, or lengthen the step")
        self.samples = None if duration is None else math.floor(duration * rate + 1e-6) + 1
        self.how = {"format": "simulation", "model": section_of(rig), "step": f"{1 / steps:.4g} s"}
        self.warnings += machine.warnings

    def read(self, names: Collection[str] | None = None) -> Iterator[Block]:
        if self._repeat:
            duty = max(1, round(self.machine.duration * self.machine.settings.rate))
            blocks: Iterator[Block] = itertools.cycle(self._solved(names, duty))
        else:
            blocks = self._solved(names, self.samples)
        done = 0
        for block in blocks:
            left = None if self.samples is None else self.samples - done
            if left is not None and left <= 0:
                break
            yield replace(block.cut(0, left), first=done)
            done += len(block)
            self.fraction_read = min(1.0, done / self.samples) if self.samples else None

    def _solved(self, names: Collection[str] | None, samples: int | None) -> Iterator[Block]:
        from rigbench.simulators.dynamics.solver import solve

        settings = self.machine.settings
        wanted = {n: s for n, s in self.machine.signals.items() if names is None or n in names}
        with errors_at(*self._place):
            for motion in solve(self.machine.network, settings, samples, self._start):
                values = {name: signal.of(motion) for name, signal in wanted.items()}
                yield Block(values, settings.rate, self._start)


def simulate(rig: Rig, duration: float | None = None, inputs: Inputs | None = None) -> ModelLog:
    """The signals of the rig's machine, as a log.

    Args:
        duration: In s. Default: one duty.
        inputs: The measured channels that drive it, if any do.
    """
    built = machine(rig, inputs)
    return ModelLog(rig, built, built.duration if duration is None else duration)


def endless(rig: Rig) -> ModelLog:
    """The machine's signals for ever. Each lift of a hoist or crane starts from the bottom."""
    return ModelLog(rig, machine(rig), None, repeat=True)
