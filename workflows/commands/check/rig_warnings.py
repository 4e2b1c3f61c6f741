"""What `check` warns of in a rig whose devices answer."""

import math
from collections.abc import Iterator, Sequence

from rigbench.acquisition.drivers.base import Driver
from rigbench.acquisition.recorder.channels import Channels
from rigbench.acquisition.recorder.interlock import START_UP_HINT
from rigbench.acquisition.recorder.journal import Journal
from rigbench.acquisition.recorder.limits import Guard, waits_for_index
from rigbench.acquisition.recorder.taring import Taring
from rigbench.acquisition.runs.state import State
from rigbench.analysis.endurance.cycle_counter import EnduranceTest
from rigbench.analysis.endurance.load_drift import stated_load
from rigbench.core.block import Block, Item
from rigbench.core.clock import Clock
from rigbench.core.rig.model import Rig
from rigbench.core.units import in_unit

_LOOP_MIDDLE_MA, _LOOP_BROKEN_MA = 12.0, 3.6


def setting_warnings(channels: Channels, test: EnduranceTest | None) -> Iterator[str]:
    """A sentence for each limit that its input cannot measure, and each unlikely calibration."""
    for key, (low, high) in channels.ranges.items():
        unit = channels.by_key[key].unit
        ends = (f"{float(f'{end:.4g}'):g}" for end in (low, high))
        outside = f"lies outside the range of {key}, {' to '.join(ends)} {unit or ''}".strip()
        cure = "move the limit, or widen the range"
        for name, value in channels.rig.channels[key].limits.levels(unit).items():
            if not low < value < high:
                effect = "it acts as soon as the input saturates"
                yield f"channels.{key}.limits.{name} {outside}, so {effect}; {cure}"
        limit = test.displacement_limit if test and key == test.travel.name else math.inf
        if max(-low, high) <= limit < math.inf:
            effect = "a specimen that gets there trips the rig, and is not listed"
            yield f"endurance.displacement_limit {outside}, so {effect}; {cure}"
    yield from _against_the_stated_load(channels.rig, test) if test else ()
    for key, channel in channels.rig.channels.items():
        points = channel.calibration.points if channel.calibration else None
        if channel.current_loop and points:
            lowest, highest = min(points)[0], max(points)[0]
            if lowest < _LOOP_BROKEN_MA and highest < _LOOP_MIDDLE_MA:
                span = f"its points run from {lowest:g} to {highest:g}"
                yield f"channels.{key}.calibration: {span}; a current loop reads mA, from 4 to 20"


def _against_the_stated_load(rig: Rig, test: EnduranceTest) -> Iterator[str]:
    """The settings that the load of `[pulsator]` cannot meet."""
    if not (rig.pulsator and (stated := stated_load(rig, test.load))):
        return
    (peak, valley), unit = stated, test.load.unit
    if rig.channels[test.load.name].limits.levels(unit).get("trip_above", math.inf) <= peak:
        yield f"the {peak:g} {unit} of [pulsator] reach the trip_above of {test.load.name}"
    if in_unit(test.spec.gate, unit, difference=True) >= peak - valley:
        yield "endurance.gate is no less than the range of [pulsator], so no cycle would count"
    if test.spec.start_up < 2 / rig.pulsator.frequency:
        yield "endurance.start_up is less than two periods of [pulsator], so it would seem stalled"


def start_obstacles(
    rig: Rig, drivers: Sequence[Driver], clock: Clock, at_rest: Sequence[Item]
) -> list[str]:
    """A sentence for each reason why a recording would not start now, such as a tripped limit.

    Args:
        drivers: All of the rig's.
        clock: Their timeline.
        at_rest: The raw items that were read with the relay open.
    """
    state = State(1)
    channels = Channels(rig, [c for driver in drivers for c in driver.channels], state.tare)
    blocks = [channels.calibrate(item) for item in at_rest if isinstance(item, Block)]
    now = max((block.end for block in blocks), default=0.0)
    taring = Taring(channels, Journal(state, clock, lambda _: None))
    reasons = [
        f"{key} cannot be tared: {load}; unload it, or set its tare_limit"
        for key, load in taring.refusals(now).items()
    ]
    for key in taring.pending:
        if len(values := channels.recent(key, now)):
            state.tare[key] = float(values.mean())
    guard = Guard(rig, list(channels.by_key.values()), 0.0)
    for block in blocks:
        list(guard.check(channels.complete(block)))
    for level in guard.exceeded:
        hint = f"; {START_UP_HINT}" if level.needs_start_up else ""
        reasons.append(f"{level.channel.name} {level.excursion()}{hint}")
    for key in guard.vital:
        spec = rig.channels[key]
        if spec.derived and spec.derived.formula == "efficiency" and not spec.limits.start_up:
            reasons.append(f"{key} is guarded, but has no meaning at rest; set its limits.start_up")
        if waits_for_index(rig, key):
            reasons.append(f"{key} is guarded, but has no value until the shaft passes its index")
    return [f"a recording would not start now: {reason}" for reason in reasons]
