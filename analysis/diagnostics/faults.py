"""From indicators over their limits to the part that is damaged, in plain words."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.diagnostics.envelope import Band, EnvelopePeak, find_peak
from rigbench.analysis.diagnostics.indicators import IndicatorLayout
from rigbench.analysis.diagnostics.orders import BEARING_PARTS, Line, MachineOrders
from rigbench.core.arrays import Bools, Floats
from rigbench.core.formatting import number
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.state import storable

EVIDENT = 15.0
"""Without limits, a fault line must stand so many times above its floor."""
_EVIDENT_HARMONIC = 3.0
_SAME_RISE = 0.7


@storable
@dataclass(frozen=True)
class Fault(JsonResult):
    """One finding.

    Attributes:
        part: A bearing, a gear such as "fast.pinion", the gears of one shaft, or else the channel.
        fault: "outer", "inner", "element", "cage", "tooth" or "change".
        channel: Where it shows most.
        evidence: In words.
        value: Of the indicator, at its worst.
        limit: That it passed.
        order: Of the line or band, in cycles per turn of the measured shaft.
        since: The time in s of the first record of those that raised the alarm.
        raised: The time in s at which it was raised. None for a finding without an alarm.
        record: The number of that record, from 0.
    """

    JSON_KEYS = (
        "part", "fault", "channel", "evidence", "value", "limit", "order", "strength",
        Key("since_s", "since"), Key("time_s", "raised"), "record",
    )  # fmt: skip
    part: str
    fault: str
    channel: str
    evidence: str
    value: float
    limit: float
    order: float | None = None
    since: float | None = None
    raised: float | None = None
    record: int | None = None

    @property
    def strength(self) -> float:
        """The value over the limit."""
        return self.value / self.limit

    @property
    def key(self) -> str:
        """The same for all findings of one fault of one part."""
        return f"{self.part} {self.fault}"

    @property
    def title(self) -> str:
        """Such as "damaged tooth"."""
        if self.fault in BEARING_PARTS:
            return f"damaged {BEARING_PARTS[self.fault]}"
        return "damaged tooth" if self.fault == "tooth" else "changed vibration"

    def joined(self, other: "Fault") -> "Fault":
        """The stronger evidence of the two, with the earlier alarm."""
        first = min(self, other, key=lambda f: math.inf if f.raised is None else f.raised)
        stronger = max(self, other, key=lambda f: (f.raised is not None, f.strength))
        return replace(stronger, since=first.since, raised=first.raised, record=first.record)


def ranked(faults: Iterable[Fault]) -> list[Fault]:
    """One for each part and fault: those that name a fault first, then the strongest first."""
    joined: dict[str, Fault] = {}
    for fault in faults:
        joined[fault.key] = joined.get(fault.key, fault).joined(fault)
    return sorted(joined.values(), key=lambda fault: (fault.fault == "change", -fault.strength))


@dataclass(frozen=True)
class Judgement:
    """One record of one `channel` against its limits. The arrays follow the `layout`.

    Attributes:
        values: The record's indicators.
        means: As learnt.
        confirmed: Which have been over their `limits` for long enough.
        began: Since when, in s.
        peaks: At each of the `machine`'s bearing lines, in each of the `bands`.
    """

    channel: str
    machine: MachineOrders
    layout: IndicatorLayout
    values: Floats
    means: Floats
    limits: Floats
    confirmed: Bools
    began: Floats
    peaks: Sequence[EnvelopePeak]
    bands: Sequence[Band]

    def faults(self) -> Iterator[Fault]:
        """At most one each of a bearing, a gear, and a change that names no fault."""
        yield from filter(None, (self._bearing(), self._tooth(), self._change()))

    def _fault(self, index: int, part: str, kind: str, text: str, order: float | None) -> Fault:
        value, limit, since = (float(a[index]) for a in (self.values, self.limits, self.began))
        return Fault(part, kind, self.channel, text, value, limit, order, since)

    def _rise(self, index: int) -> str:
        value, limit = (
            self.values[index] / self.means[index],
            self.limits[index] / self.means[index],
        )
        return (
            f"{number(value, digits=3)} times as high as learnt (limit {number(limit, digits=3)})"
        )

    def _worst(self, kind: slice) -> int | None:
        ratios = np.where(self.confirmed[kind], self.values[kind] / self.limits[kind], 0.0)
        return kind.start + int(np.argmax(ratios)) if ratios.any() else None

    def _bearing(self) -> Fault | None:
        kind, each = self.layout.bearings, self.layout.envelopes
        index, rises = self._worst(kind), np.nan_to_num(self.values - self.means)
        if index is None or rises[index] < 0.5 * rises[kind].max():
            return None
        number_of_line = (index - kind.start) // each
        if self.machine.bearing_lines[number_of_line].kind == "cage":
            # A damaged element, whose line is listed just before, goes round with the cage.
            start = kind.start + (number_of_line - 1) * each
            index = self._worst(slice(start, start + each)) or index
        at, hidden = index - self.layout.bearings.start, ""
        if self.machine.bearing_lines[at // each].kind == "cage":
            element = max(self.peaks[(at // each - 1) * each :][:each], key=lambda p: p.height)
            if element.height > 0.5 * self.peaks[at].height:
                hidden = (
                    f" A rolling element's line is high too, at order {element.order:.4g}, but "
                    "among a shaft's harmonics: a damaged element is as likely as the cage."
                )
        line, peak = self.machine.bearing_lines[at // self.layout.envelopes], self.peaks[at]
        text = _bearing_text(self.channel, line, peak, self.bands, self.machine)
        text += f" It was {number(self.means[index], digits=2)} times when the limits were learnt."
        text += hidden
        return self._fault(index, line.part, line.kind, text, peak.order)

    def _tooth(self) -> Fault | None:
        """A fast gear's fault shows in full in a slow shaft's average if the ratio is whole, and
        a slow gear's only in part in a fast one's. So it is the fastest with the full rise."""
        teeth, contrasts = self.layout.teeth, self.layout.contrasts
        over = self.values[teeth] > self.limits[teeth]
        rises = np.where(over, self.values[teeth] - self.means[teeth], 0.0)
        if not rises.any():
            return None
        at = int(np.argmax(rises >= _SAME_RISE * rises.max()))
        if not (self.confirmed[teeth][at] and self.confirmed[contrasts][at]):
            return None
        shaft, index = self.machine.shafts[at], teeth.start + at
        contrast = number(self.values[contrasts][at], digits=2)
        text = (
            f'In "{self.channel}", one place on {shaft.name} stands out in every turn: it is '
            f"{self._rise(index)}, and {contrast} times as high as the other teeth."
        )
        text += " These gears turn together, so look at each." * (len(shaft.gears) > 1)
        return self._fault(index, shaft.name, "tooth", text, shaft.order)

    def _change(self) -> Fault | None:
        layout, words = self.layout, []
        worst = [self._worst(kind) for kind in (layout.rms, layout.bands)]
        if worst[0] is not None:
            words.append(f"the RMS is {self._rise(worst[0])}")
        order = None
        if worst[1] is not None:
            order = (worst[1] - layout.bands.start + 1) * self.machine.fastest
            count = int(self.confirmed[layout.bands].sum())
            words.append(
                f"the band at order {order:.4g}{self._near(order)} is {self._rise(worst[1])}"
                + f", and {count - 1} more are over their limits" * (count > 1)
            )
        indices = [index for index in worst if index is not None]
        if not indices:
            return None
        index = max(indices, key=lambda i: self.values[i] / self.limits[i])
        text = f'In "{self.channel}", {"; ".join(words)}.'
        return self._fault(index, self.channel, "change", text, order)

    def _near(self, order: float) -> str:
        misses = [
            (abs(order - k * mesh.order), k, mesh.label)
            for mesh in self.machine.meshes
            for k in range(1, 6)
        ]
        miss, k, label = min(misses, default=(math.inf, 0, ""))
        return f" (near {f'{k} × ' * (k > 1)}{label})" * (miss <= 2 * self.machine.fastest)


def evident_bearing_faults(
    channel: str,
    amplitude: Floats,
    resolution: float,
    bands: Sequence[Band],
    machine: MachineOrders,
) -> tuple[list[Fault], list[str]]:
    """Those that need no limits: a high line and its second harmonic, which no shaft explains.

    Warnings of the high lines that a shaft may explain come with them.

    Args:
        channel: Its name.
        amplitude: Its mean envelope spectrum in each of the `bands`.
        resolution: Of those, in orders.
        bands: In Hz.
        machine: With the fault orders.
    """
    faults, doubts = [], []
    for line in machine.bearing_lines:
        peak = find_peak(amplitude, line.order, resolution, machine)
        if not peak.prominence >= EVIDENT:
            continue
        if peak.synchronous:
            doubts.append(
                f'The envelope of "{channel}" has a high line at order {peak.order:.4g}. That fits '
                f"the {line.label}, but a harmonic of a shaft too, so it takes learnt limits to "
                "name a fault."
            )
            continue
        second = find_peak(amplitude, 2 * peak.order, resolution, machine)
        if second.prominence >= _EVIDENT_HARMONIC:
            text = _bearing_text(channel, line, peak, bands, machine)
            text += (
                f" Its second harmonic stands {number(second.prominence, digits=2)} times above."
            )
            faults.append(
                Fault(line.part, line.kind, channel, text, peak.prominence, EVIDENT, peak.order)
            )
    strongest = max((fault.value for fault in faults), default=0.0)
    explained = {(fault.part, "cage") for fault in faults if fault.fault == "element"}
    kept = [f for f in faults if f.value >= strongest / 4 and (f.part, f.fault) not in explained]
    return kept, doubts


def _bearing_text(
    channel: str, line: Line, peak: EnvelopePeak, bands: Sequence[Band], machine: MachineOrders
) -> str:
    low, high = bands[peak.band]
    alike = [
        o.label
        for o in machine.bearing_lines
        if o != line and abs(o.order / line.order - 1) < 0.015
    ]
    return (
        f'The envelope of "{channel}" from {low:.0f} to {high:.0f} Hz has a line at order '
        f"{peak.order:.4g}, {number(peak.prominence, digits=3)} times above its floor. The "
        f"{BEARING_PARTS[line.kind]} of {line.part} has order {line.order:.4g}"
        + f", and {' and '.join(alike)} cannot be told from it" * bool(alike)
        + "."
    )
