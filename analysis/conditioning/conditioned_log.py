"""A log as the rig file's `[conditioning]` changes it. Every step is written into `how`."""

from collections.abc import Collection, Iterable, Iterator

from rigbench.analysis.conditioning.conditioner import Conditioner
from rigbench.analysis.conditioning.settings import ConditioningSteps
from rigbench.analysis.conditioning.zero_offset import measure_zero
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.conditioning import Conditioning
from rigbench.core.rig.model import Rig


class ConditionedLog(Log):
    """A log after conditioning. The steps start afresh after each gap.

    Args:
        log: The raw log.
        rig: Resolves the names of channels.
        table: The steps to apply.
    """

    def __init__(self, log: Log, rig: Rig, table: Conditioning) -> None:
        self._log, self._steps = log, ConditioningSteps(log.channels, rig, table, log.name)
        super().__init__(log.name, self._steps.channels, log.files)
        self.warnings = log.warnings
        zeros = [measure_zero(log, self._steps, window) for window in self._steps.zero_windows]
        self._offsets = self._steps.offsets | {zero.name: zero.mean for zero in zeros}
        self.how = log.how | self._steps.how(self._offsets)
        self._warn_of(zero.warning for zero in zeros if zero.warning)
        self._warn_of(self._steps.warnings())

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        conditioner = Conditioner(self._steps, names, self._offsets)
        for item in self._log.read(names):
            self.fraction_read = self._log.fraction_read
            yield from conditioner.feed(item)
            self._warn_of(conditioner.rate_warnings())
        yield from conditioner.flush()
        self.fraction_read = 1.0
        if span := conditioner.span_left_out():
            cure = f"{self.name} runs {span}; choose times in it"
            file = self._steps.rig.file
            raise InputError("no sample is left", file=file, place="conditioning", cure=cure)
        self._warn_of([*conditioner.rate_warnings(), *conditioner.spike_warnings()])

    def _warn_of(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.warn(warning)
