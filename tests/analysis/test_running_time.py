"""Running time against counts of rows, and its mean against numpy's trapezoidal rule."""

import itertools

import numpy as np
import pytest

from rigbench.analysis.signals.running_time import RunningTime
from rigbench.analysis.signals.statistics import Statistics
from rigbench.core.block import Block

ROWS = np.arange(4000)


def fed(block, cuts=()):
    running = RunningTime("x", block.rate_hz)
    for begin, stop in itertools.pairwise([0, *cuts, len(block)]):
        running.feed(block.cut(begin, stop))
    return running


@pytest.mark.parametrize("stamps", [None, ROWS / 1000])
@pytest.mark.parametrize("cuts", [(), (1, 2, 3, 999, 1001, 1040, 3999), range(7, 4000, 7)])
@pytest.mark.parametrize(
    ("blank", "seconds"),
    [
        (ROWS < 0, 4),
        (ROWS >= 0, 0),
        (ROWS >= 1000, 1),
        (ROWS % 400 >= 100, 1),
        (np.isin(ROWS % 100, [50, 51, 52]), 4),
        (np.isin(ROWS % 100, [50, 51, 52, 53]), 3.84),
        (ROWS % 2 > 0, 4),
        (ROWS % 100 != 37, 4),
        ((ROWS % 100 > 0) | (ROWS == 2000), 4),
        ((ROWS % 100 > 0) | (ROWS // 1000 == 2), 3),
        ((ROWS >= 1000) & (ROWS < 3000) & (ROWS != 2000), 2.001),
    ],
)
def test_long_blanks_are_no_running_time(blank, seconds, cuts, stamps):
    block = Block({"x": np.where(blank, np.nan, np.sin(ROWS))}, 1000.0, stamps=stamps)
    assert fed(block, cuts).result() == pytest.approx(seconds)


@pytest.mark.parametrize("cut", [1, 3, 100, 3998])
def test_uneven_steps_in_pieces_or_merged(cut):
    time = np.cumsum(np.random.default_rng(1).lognormal(-7, 1.5, 4000))
    values = 1e6 + time**2
    block = Block({"x": values}, 3999 / np.ptp(time), stamps=time)
    plain = Statistics()
    plain.feed(values)
    merged = fed(block.cut(0, cut))
    merged.merge(fed(block.cut(cut)))
    mean = np.trapezoid(values, time) / np.ptp(time)
    std = np.sqrt(np.trapezoid((values - mean) ** 2, time) / np.ptp(time))
    for running in (fed(block, [cut]), merged):
        found = running.weighted(plain.result())
        assert running.result() == pytest.approx(4000 / block.rate_hz)
        assert (found.mean, found.std) == pytest.approx((mean, std), rel=1e-9)


def test_a_gap_is_no_running_time():
    running, later = (fed(Block({"x": np.ones(100)}, 100.0, start)) for start in (0, 50))
    running.interrupt()
    running.merge(later)
    assert running.result() == pytest.approx(2)
