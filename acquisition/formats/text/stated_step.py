"""The time of the rows, from a step that the header states, checked against the columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.formats import timing
from rigbench.acquisition.formats.column_names import bare_unit
from rigbench.acquisition.formats.text.cells import Kind, cell_at
from rigbench.acquisition.formats.text.head import FileHead
from rigbench.acquisition.formats.text.header import Header, TimeSource
from rigbench.acquisition.formats.text.header_search import COUNTER_NAME
from rigbench.acquisition.formats.text.settings import StatedStep
from rigbench.core.arrays import Floats

_SCALES = (1.0, 1e-3, 1e-6, 1e-9)


def with_time_columns(head: FileHead, steps: Sequence[StatedStep]) -> Header:
    """Make time columns of the header's `axes`, where they rise.

    A stated step gives their unit. Each is the time of the columns up to the next.

    Args:
        steps: What `stated_steps` gave.

    Returns:
        The header with those columns named and timed.
    """
    header, width = head.header, len(head.all_styles)
    scales: dict[int, float | None] = {}
    for index in header.axes:
        rises = np.diff(_numbers(head, index))
        if not (rises > 0).any() or np.mean(rises >= 0) < 0.9:
            continue
        usual = float(np.median(rises[rises > 0]))
        own = [step for step in steps if step.column == index + 1] or steps
        fits = (s for step in own for s in _SCALES if abs(usual * s / step.seconds - 1) < 0.02)
        scale = next(fits, None)
        own_unit = timing.seconds_in(bare_unit(cell_at(header.units, index)))
        if scale or not (steps and usual == 1):  # else it counts the rows
            scales[index] = scale if own_unit in (None, scale) else None
    if not scales:
        return header
    labels = [cell_at(header.labels, index) for index in range(width)]
    units = [cell_at(header.units, index) for index in range(width)]
    for index, scale in scales.items():
        if scale or any(labels):
            labels[index], units[index] = "Time", timing.unit_name(scale) if scale else units[index]
    header = replace(header, labels=labels, units=units)
    if None in scales.values():
        return header
    nearest = [max((i for i in scales if i <= at), default=min(scales)) for at in range(width)]
    times = [TimeSource((index,), scales[index]) for index in nearest]
    return replace(header, times=times, ignored=header.ignored | set(scales))


def with_stated_step(
    head: FileHead, steps: Sequence[StatedStep], start: float, rate: float | None
) -> Header:
    """Time rows without a time column by the step that the header states.

    Args:
        steps: What `stated_steps` gave.
        start: The time of the first row in seconds.
        rate: The user's rate in Hz, if any.

    Returns:
        The header with each column's time, and with warnings about the rate.
    """
    header, body, first, width = head.header, head.body, steps[0], len(head.all_styles)
    column = body.value_columns[0]
    label = cell_at(header.labels, column)
    numbers = _numbers(head, column)
    numbered = len(body.value_columns) > 1 and (not label or COUNTER_NAME.fullmatch(label))
    stride = np.median(np.diff(numbers)) if len(numbers) > 2 else 0
    counter = column if numbered and (stride == 1 or (stride > 1 and len(label) > 1)) else None
    own = {step.column: step for step in steps if step.line == first.line}
    if not own.keys() >= set(body.value_columns) - {counter}:
        own = {}
    times = [TimeSource(origin=start, step=own.get(index, first).seconds) for index in range(width)]
    others = [step for step in steps if step not in own.values()]
    ignored = header.ignored | ({counter} if counter is not None else set())
    warnings = _rate_warnings(first, others, rate)
    return replace(header, times=times, counter=counter, ignored=ignored, warnings=warnings)


def _rate_warnings(used: StatedStep, others: Sequence[StatedStep], rate: float | None) -> list[str]:
    stated_hz = 1 / used.seconds
    if rate:
        agreed = any(timing.rates_agree(1 / step.seconds, rate) for step in [used, *others])
        return [] if agreed or used.caveat else [timing.overruled_rate_warning(stated_hz, rate)]
    taken = f"the rate is taken as {stated_hz:.6g} Hz from line {used.line}"
    cure = "if that is wrong, give --rate"
    for step in others:
        if not timing.rates_agree(1 / step.seconds, stated_hz):
            return [f"{taken}, but line {step.line} gives {1 / step.seconds:.6g} Hz; {cure}"]
    return [f"{taken}, though {used.caveat}; {cure}"] if used.caveat else []


def _numbers(head: FileHead, index: int) -> Floats:
    body = head.body
    if index >= len(body.kinds) or body.kinds[index] is not Kind.NUMBER:
        return np.empty(0)
    parsed = (head.styles[index].parse(cell) for cell in body.column(index))
    return np.array([number for number in parsed if number is not None and abs(number) < 1e19])
