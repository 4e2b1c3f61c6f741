"""A log with the rig file's `derived` channels, worked out as the recorder does it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.recorder.derived import HISTORY_S, Formula, formula
from rigbench.acquisition.recorder.limits import stale_after
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.binding import BoundChannel, bind_one, name_in_log
from rigbench.core.rig.model import Rig
from rigbench.core.rig.recording import Derived


def with_derived(log: Log, rig: Rig) -> Log:
    """Add the rig file's derived channels to a log. One that it already holds stays as it is.

    A channel that cannot be derived gets a warning, or an error if it has a fatigue table.

    Args:
        log: The log as it was opened.

    Returns:
        The log with the channels that it lacked.
    """
    for key, wanted in rig.channels.items():
        if wanted.derived is None or name_in_log(log.channels, rig, key):
            continue
        try:
            inputs = _inputs(log, rig, wanted.derived)
            known = {b.key: replace(b.channel, unit=b.unit) for b in inputs}
            rule = formula(key, wanted.unit, wanted.derived, known, live=False)
        except InputError as error:
            if wanted.fatigue is not None:
                raise error.at(rig.file, f"channels.{key}.derived") from None
            log.warn(f'"{key}" cannot be derived: {error.cause}; {error.cure}.')
            continue
        log = DerivedLog(log, rig, rule, inputs)
    return log


def _inputs(log: Log, rig: Rig, spec: Derived) -> list[BoundChannel]:
    inputs = []
    for key in spec.of:
        bound = bind_one(log.channels, rig, key, log.name) if key in rig.channels else None
        if bound is None:
            cure = f"name its column in [channels.{key}], or derive it further up in the rig file"
            raise InputError(f'{log.name} lacks its input "{key}"', cure=cure)
        inputs.append(bound)
    return inputs


class DerivedLog(Log):
    """A log with one more channel, which is computed while it is read.

    Args:
        log: The log that holds the inputs.
        rule: The channel and its formula.
        inputs: The formula's inputs, in its order.
    """

    def __init__(self, log: Log, rig: Rig, rule: Formula, inputs: Sequence[BoundChannel]) -> None:
        super().__init__(log.name, [*log.channels, rule.channel], log.files)
        self.how, self.warnings = dict(log.how), log.warnings
        self._log, self._rig, self._rule, self._inputs = log, rig, rule, inputs
        of = " and ".join(bound.channel.name for bound in inputs)
        words = f"{rule.channel.name} ({rule.spec.formula} of {of})"
        self.how["derived"] = ", ".join(filter(None, [log.how.get("derived"), words]))

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        own = self._rule.channel
        wanted = [c.name for c in self.channels if names is None or c.name in names]
        inputs = self._inputs if own.name in wanted else ()
        other_clocks = {b.key: self._other_clock(b) for b in inputs if b.channel.clock != own.clock}
        same_clock = (b.channel.name for b in inputs if b.key not in other_clocks)
        needed = {*wanted, *same_clock} - {own.name}
        for item in self._log.read(needed):
            self.fraction_read = self._log.fraction_read
            if isinstance(item, Gap) or item.clock != own.clock or not inputs:
                yield item
                continue
            columns = [
                other_clocks[b.key].at(item.time)
                if b.key in other_clocks
                else item.values[b.channel.name]
                for b in inputs
            ]
            values = {**item.values, own.name: self._rule(columns)}
            yield replace(item, values={name: values[name] for name in wanted if name in values})
        self.fraction_read = 1.0

    def _other_clock(self, bound: BoundChannel) -> "_OtherClock":
        stale = stale_after(self._rig, replace(bound.channel, name=bound.key))
        return _OtherClock(self._log, bound.channel.name, self._rule, stale)


class _OtherClock:
    """An input that is read in a pass of its own, no further than it is needed."""

    def __init__(self, log: Log, name: str, rule: Formula, stale: float) -> None:
        self._items, self._name, self._rule, self._stale = log.read([name]), name, rule, stale
        self._time, self._values = np.empty(0), np.empty(0)

    def at(self, times: Floats) -> Floats:
        """Its value at each of these times, in seconds, which follow those asked for before."""
        pieces = []
        while len(times):
            ready = np.searchsorted(times, self._time[-1], "right") if len(self._time) else 0
            if not ready and self._read_on():
                continue
            ready = ready or len(times)
            pieces.append(self._rule.beside(times[:ready], self._time, self._values, self._stale))
            times = times[ready:]
        return np.concatenate(pieces)

    def _read_on(self) -> bool:
        """Take the next item, and forget what is too old. No value is held across a gap."""
        item = next(self._items, None)
        if isinstance(item, Block):
            kept = self._time >= self._time.max(initial=-np.inf) - HISTORY_S
            self._time = np.concatenate([self._time[kept], item.time])
            self._values = np.concatenate([self._values[kept], item.values[self._name]])
        elif item is not None:
            self._time, self._values = np.empty(0), np.empty(0)
        return item is not None
