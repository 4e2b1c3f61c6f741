"""Ranges, stiffness and damage against the cycle counter, for logs that hold only some cycles."""

import copy
from collections.abc import Iterator
from typing import Self

import numpy as np

from rigbench.analysis.protocol import AnalysisSetup, Analyzer
from rigbench.analysis.signals.counter_detection import kind_from_name
from rigbench.analysis.trends.channels import TrendChannels, trend_channels
from rigbench.analysis.trends.result import ASSUMPTION, Trend, Trends
from rigbench.analysis.trends.stored_cycles import EXTREMES, NUMBER, SAMPLES, StoredCycles
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap

_EARLY, _POINTS = 256, 2048


class TrendAnalyzer(Analyzer):
    """Follows a log's loads and displacements along its cycle counter."""

    SUBJECT = "the trends"
    STATE = ("_cycles", "_stored", "_samples", "_points", "_last", "_span")

    def __init__(self, setup: AnalysisSetup, followed: TrendChannels) -> None:
        self.counter, quantities, self._spring, self._per_cycle = followed
        self.quantities = quantities
        self.slope = setup.rig.rainflow.slope if setup.slope is None else setup.slope
        listed = {each.channel for each in setup.bound.values()}
        self._suspects = frozenset(
            c.name for c in setup.channels if c not in listed and kind_from_name(c)
        )
        paired = bool(quantities) and all(q.low != q.high for q in quantities)
        self._cycles = StoredCycles(len(quantities), 1 if paired else 2)
        self._stored = self._samples = 0
        # A point: a row of the table of cycles, the sums of damage, and its place among the stored.
        self._points = np.empty((0, EXTREMES + 4 * len(quantities) + 1))
        self._last = self._points
        self._span = [np.inf, -np.inf]

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self | None:
        followed = trend_channels(setup.channels, setup.bound, setup.rig)
        return cls(setup, followed) if followed else None

    @property
    def names(self) -> list[str]:
        """The channels that it must be fed. They share a clock."""
        return [self.counter, *(name for q in self.quantities for name in (q.low, q.high))]

    def feed(self, item: Block | Gap) -> None:
        if isinstance(block := item, Block) and self.counter in block.values:
            counter = block.values[self.counter] / self._per_cycle
            self._span[0] = float(np.fmin.reduce(counter, initial=self._span[0]))
            self._span[1] = float(np.fmax.reduce(counter, initial=self._span[1]))
            lows = [block.values[q.low] for q in self.quantities]
            highs = [block.values[q.high] for q in self.quantities]
            self._add(self._cycles.feed(counter, lows, highs))

    def result(self) -> Trends | None:
        """None if the counter has not passed two cycles."""
        if not self._span[1] - self._span[0] >= 2:
            return None
        ended = copy.copy(self)
        ended._add(self._cycles.rest())
        earlier = ended._points[ended._points[:, -1] < ended._stored - 1]
        points = np.concatenate([earlier, ended._last])
        low, high, pseudo, damage = np.split(points[:, EXTREMES:-1].T, 4)
        channels = tuple(
            Trend(q.name, q.unit, low[i], high[i], pseudo[i], damage[i] if q.damage else None)
            for i, q in enumerate(self.quantities)
            if np.isfinite(high[i] - low[i]).any()
        )
        stiffness, unit = None, None
        if self._spring is not None:
            load, travel = (np.abs(high[i] - low[i]) for i in self._spring)
            secant = load / np.where(travel > 0, travel, np.nan)
            units = [self.quantities[i].unit for i in self._spring]
            if np.isfinite(secant).any():
                stiffness, unit = secant, f"{units[0]}/{units[1]}" if all(units) else None
        cycle, stored, suspects = points[:, NUMBER], ended._stored, self._suspects
        warnings = tuple(ended._warnings(cycle))
        return Trends(
            self.counter, cycle, stored, self.slope, channels, stiffness, unit, warnings, suspects
        )

    def _add(self, table: Floats) -> None:
        if not len(table):
            return
        width = table.shape[1]
        chain = np.concatenate([self._last[:, :width], table])
        each = self._damages(chain)
        skipped = np.maximum(np.diff(chain[:, NUMBER]) - 1, 0)[:, None]
        steps = each[1:] + skipped * (each[:-1] + each[1:]) / 2
        start = self._last[:, width:-1] if len(self._last) else each[:1]
        sums = np.cumsum(np.concatenate([start, steps]), axis=0)[-len(table) :]
        new = np.column_stack([table, sums, self._stored + np.arange(len(table))])
        self._stored += len(table)
        self._samples += int(table[:, SAMPLES].sum())
        points, self._last = np.concatenate([self._points, new]), new[-1:].copy()
        stride = 1 << (self._stored // _POINTS).bit_length()
        self._points = points[(points[:, -1] < _EARLY) | (points[:, -1] % stride == 0)]

    def _damages(self, table: Floats) -> Floats:
        """Each cycle's pseudo-damage by quantity, then its damage. A missing value does none."""
        low, high = np.split(table[:, EXTREMES:], 2, axis=1)
        ranges, means = np.nan_to_num(np.abs(high - low)), np.nan_to_num((high + low) / 2)
        damage = np.zeros_like(ranges)
        for i, quantity in enumerate(self.quantities):
            if quantity.damage is not None:
                damage[:, i] = quantity.damage(ranges[:, i], means[:, i])
        return np.hstack([ranges**self.slope, damage])

    def _warnings(self, cycle: Floats) -> Iterator[str]:
        counter, (first, last) = f'The cycle counter "{self.counter}"', self._span
        partial = "Rainflow counts and damage cover the stored samples only, not the whole test."
        if not self._stored:
            span = f"runs from {first:.0f} to {last:.0f}"
            yield f"{counter} {span}, but the log holds no whole cycle. {partial}"
            return
        if self._stored < (cycles := cycle[-1] - cycle[0] + 1):
            stored = f"only some cycles were stored: {self._stored} of {cycles:.0f}"
            scaled = f"The trends are scaled by the counter. {ASSUMPTION}"
            yield f"{counter} shows that {stored}. {partial} {scaled}"
        if first > 2:
            yield f"{counter} starts at {first:.0f}. The cycles before that are in no result."
        if self._samples <= 2 * self._stored:
            yield (
                "The log holds at most two samples a cycle, which are taken to be its peaks and "
                "valleys. Its mean, spectrum and sampling checks mean nothing."
            )
        if resets := self._cycles.resets:
            times = "once" if resets == 1 else f"{resets} times"
            yield f"{counter} falls back {times}. The trends count on from where it stood."
