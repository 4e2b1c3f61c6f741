"""Checks of the findings against the whole spectrum, for causes other than the part they name.

The thresholds are our own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.diagnostics.envelope import band_peaks
from rigbench.analysis.diagnostics.faults import EVIDENT, Fault
from rigbench.analysis.diagnostics.monitor import ChannelMonitor
from rigbench.analysis.diagnostics.orders import BEARING_PARTS, MachineOrders

_MESH_STANDS_OUT = 4.0
_TWICE_THE_MAINS = (100.0, 120.0)
_SAME_ORDER = 0.003
_LARGE_SLIP = 0.05
ORDERS_IN_DOUBT = (
    "No mesh line stands out at the order that the teeth give it. If pulses, the teeth or the "
    "measured shaft are wrong, so is every order, and any part that is named."
)


def meshes_are_missing(monitors: Sequence[ChannelMonitor]) -> bool:
    """Whether the channels reach some mesh's own order, and none of them has a line at any."""
    heights = []
    for monitor in monitors:
        amplitude, machine = monitor.spectrum.amplitude(), monitor.machine
        reach = round(3 * machine.fastest * machine.lines_per_order)
        for at in (round(order * machine.lines_per_order) for order in machine.trackable):
            around = amplitude[max(at - reach, 0) : at + reach]
            if at + reach <= len(amplitude) and np.median(around) > 0:
                heights.append(amplitude[at] / np.median(around))
    return bool(heights and max(heights) < _MESH_STANDS_OUT)


def cross_checked(
    faults: Sequence[Fault], machine: MachineOrders, speeds: Sequence[float], orders_in_doubt: bool
) -> tuple[list[Fault], list[str]]:
    """The `faults` with what else may explain each, and warnings for those that are dropped.

    Args:
        faults: Of all channels.
        machine: The rig's orders.
        speeds: The lowest and the highest of the measured shaft, in turns a second.
        orders_in_doubt: Whether `meshes_are_missing`.
    """
    tooth = next((fault for fault in faults if fault.fault == "tooth"), None)
    kept, warnings = [], []
    for fault in faults:
        caveats = [ORDERS_IN_DOUBT] * (orders_in_doubt and fault.fault != "change")
        if fault.fault in BEARING_PARTS and (hertz := _at_mains(fault.order or 0.0, speeds)):
            caveats.append(
                f"That is {hertz:g} Hz, twice the mains frequency, so a motor may cause it."
            )
            if fault.raised is None:
                warnings.append(f"{fault.evidence} {caveats[-1]} Check at another speed.")
                continue
        if fault.fault in BEARING_PARTS and tooth:
            if _from_the_tooth(fault.order or 0.0, tooth.order or 1.0, machine):
                continue
            caveats.append(
                f"The impacts of {tooth.part} can give such a line too, so look there first."
            )
        kept.append(replace(fault, evidence=" ".join([fault.evidence, *caveats])))
    if tooth:
        kept.sort(key=lambda fault: fault.fault != "tooth")
    return kept, warnings


def _from_the_tooth(order: float, gear: float, machine: MachineOrders) -> bool:
    """Whether a line's `order` is a harmonic of the `gear`'s, or a carrier's sideband of one."""
    shifts = [0.0, *(k * carrier for carrier in machine.carriers for k in (-2, -1, 1, 2))]
    return any(abs(math.remainder(order - shift, gear)) < _SAME_ORDER * order for shift in shifts)


def _at_mains(order: float, speeds: Sequence[float]) -> float | None:
    """Twice the mains frequency, if a line at this `order` stays there at all `speeds`."""
    for hertz in _TWICE_THE_MAINS:
        if all(abs(order * speed / hertz - 1) < _SAME_ORDER for speed in speeds):
            return hertz
    return None


def unnamed_impacts(monitor: ChannelMonitor) -> Iterator[str]:
    """A warning of the highest envelope line that is near a fault order, but gave no finding."""
    amplitude, machine = monitor.envelope.amplitude(), monitor.machine
    lines = []
    for line in machine.bearing_lines if monitor.bands else ():
        for order in line.order * (1 + _LARGE_SLIP * np.linspace(-0.7, 0.7, 3)):
            peaks = band_peaks(amplitude, float(order), monitor.resolution, machine)
            lines += [
                (peak.height, peak.order, line.label) for peak in peaks if peak.height >= EVIDENT
            ]
    if lines:
        height, order, label = max(lines)
        yield (
            f'The envelope of "{monitor.name}" has a line at order {order:.4g}, {height:.0f} times '
            f"above the noise. That is near the {label}, but a gear, a shaft or a large slip may "
            "explain it too, so no fault is named. Compare it with a healthy --baseline."
        )
