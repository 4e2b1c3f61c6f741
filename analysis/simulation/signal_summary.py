"""The minimum, maximum, mean and envelope of each simulated signal."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from rigbench.analysis.signals.min_max_history import MinMaxDecimator, MinMaxHistory
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.log import Log
from rigbench.simulators.dynamics.models import ModelLog


@dataclass(frozen=True)
class SignalSummary:
    """One signal of the model, over the whole simulation.

    Attributes:
        name: The signal's.
        unit: Its SI unit.
        rate_hz: Its sample rate.
        min, max, mean: In that unit.
        envelope: Its lowest and highest values over time, for plotting.
    """

    name: str
    unit: str | None
    rate_hz: float | None
    min: float
    max: float
    mean: float
    envelope: MinMaxHistory


class SummarisingLog(Log):
    """A model's log that summarises the signals as they are read. Read each only once."""

    def __init__(self, model: ModelLog) -> None:
        super().__init__(model.name, model.channels)
        self.model, self.how = model, model.how
        self._envelopes = {name: MinMaxDecimator(name) for name in model.machine.signals}
        self._sums = dict.fromkeys(self._envelopes, 0.0)

    def read(self, names: Collection[str] | None = None) -> Iterator[Block]:
        for block in self.model.read(names):
            for name, values in block.values.items():
                self._envelopes[name].feed(block)
                self._sums[name] += float(values.sum())
            self.fraction_read = self.model.fraction_read
            yield block

    def summaries(self) -> tuple[SignalSummary, ...]:
        """A summary of each signal, once all have been read."""
        return tuple(map(self._summary, self.channels))

    def _summary(self, channel: Channel) -> SignalSummary:
        envelope = self._envelopes[channel.name].result()
        low, high = float(envelope.low.min()), float(envelope.high.max())
        mean = self._sums[channel.name] / envelope.samples
        return SignalSummary(channel.name, channel.unit, channel.rate_hz, low, high, mean, envelope)
