"""The report of `plan`."""

import math
from collections.abc import Iterator, Sequence

from rigbench.analysis.plan.equivalent_damage import block_spectrum
from rigbench.analysis.plan.result import OVER_TESTED, PartRatio, PlanResult
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import duration_text, number
from rigbench.reports.document import Report, ReportSection, Table
from rigbench.reports.parts import shown_ratio

DAMAGE_METHOD = {
    "Equivalent damage": "A part's damage is the sum of revolutions × load^m, with m the slope of "
    "its curve above the knee, at every load: on torque, 6.6 for flanks, 8.7 for case-hardened "
    "roots, 3 for ball and 10/3 for roller bearings. Of a gear's two flanks the worse counts. A "
    "shaft's damage is Miner's sum of its rainflow cycles. The target is the service life's damage."
}
_PROGRAMME_METHOD = {
    "Programme": "Linear programming finds the least hours, at 100 levels of torque and each at "
    "its highest speed, that give every part its target within the limits and the static "
    "strengths. A higher torque speeds up steep curves most, so they are over-tested. Changes in "
    "temperature, lubrication and the way of failing under the higher load are not covered."
}
_NAMED = 4
"""Of more parts that share a ratio, only so many are named."""
_RPM = 60 / math.tau


def report(result: PlanResult) -> Report:
    """The length of the test, its programme, and what it does to each part."""
    return Report(
        title="Test plan",
        subject=result.rig.name,
        findings=list(_findings(result)),
        warnings=result.warnings,
        summary=[_programme_table(result), ratio_table("Planned", result.parts)],
        sections=lambda: list(_sections(result)),
        methods=DAMAGE_METHOD | _PROGRAMME_METHOD,
        settings=_settings(result),
        inputs=lambda: checksums(result.sources),
        rig=result.rig.text,
    )


def ratio_table(kind: str, parts: Sequence[PartRatio]) -> Table:
    """The `parts`, the least tested first. Those alike in mode and ratio share a row.

    Args:
        kind: "Planned" or "Delivered".
        parts: With that damage over their target.
    """
    groups: dict[tuple[str, float, str], list[str]] = {}
    for part in sorted(parts, key=lambda each: each.ratio):
        verdict = part.verdict if part.planned else f"{part.verdict}, not planned"
        groups.setdefault((part.mode, shown_ratio(part), verdict), []).append(part.name)
    rows = []
    for (mode, ratio, verdict), names in groups.items():
        every = len(names) == sum(part.mode == mode for part in parts) > 2
        whole = f"all {len(names)} {'gears' if mode in ('root', 'flank', 'wear') else mode + 's'}"
        rows.append((whole if every else _listed(names), mode, ratio, verdict))
    return Table(f"{kind} over target damage", ["Parts", "Mode", "Ratio", "Verdict"], rows)


def _listed(names: Sequence[str]) -> str:
    rest = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + f" and {rest} more" if rest > 1 else ", ".join(names)


def _findings(result: PlanResult) -> Iterator[Finding]:
    service = f"{duration_text(result.life)} of {result.origin}"
    yield Finding(
        "Length of the test", duration_text(result.hours * 3600), f"It stands for {service}."
    )
    yield Finding(
        "Acceleration",
        f"{number(result.acceleration, None, 3)} ×",
        f"The service life over the length of the test. {_binding_limits(result)}",
        "bad" if result.acceleration < 0.999 else "plain",
    )
    planned = [part for part in result.parts if part.planned]
    least, most = min(part.ratio for part in planned), max(planned, key=lambda part: part.ratio)
    governing = [part for part in planned if part.ratio < 1.001 * least]
    *others, last = dict.fromkeys(part.mode for part in governing)
    modes = f"{', '.join(others)} and {last}" if others else last
    names = _listed(list(dict.fromkeys(part.name for part in governing)))
    yield Finding(
        "Governed by", f"{modes} damage".capitalize(), f"The last to reach the target: {names}."
    )
    if over := sum(part.verdict == "over-tested" for part in result.parts):
        note = f"{most.label} gets the most; {over} of {len(result.parts)} are over-tested. "
        note += "A lower --max-ratio evens this out, in a longer test."
        yield Finding("Most over-tested", f"{number(most.ratio, None, 3)} × its target", note)
    if under := [part.label for part in result.parts if part.verdict == "under-tested"]:
        yield Finding("Under-tested", _listed(under), "This test does not prove them.", "bad")


def _binding_limits(result: PlanResult) -> str:
    """A sentence on the limits that the programme reaches, or nothing."""
    limits = result.limits
    peaks = [(abs(b.torque_nm) + b.amplitude_nm, abs(b.speed)) for b in result.blocks]
    shares = {
        "torque": max(torque for torque, _ in peaks) / limits.max_torque,
        "speed": max(speed for _, speed in peaks) / limits.max_speed,
        "power": max(torque * speed for torque, speed in peaks) / limits.max_power,
        "over-testing": max(part.ratio for part in result.parts) / limits.max_ratio,
    }
    reached = [name for name, share in shares.items() if share > 0.999]
    return f"Limits reached: {', '.join(reached)}." if reached else ""


def _programme_table(result: PlanResult) -> Table:
    columns = ["Block", "Torque [N·m]", "Speed [rpm]", "Power [kW]", "Duration [h]"]
    rows = [
        [str(count), b.torque_nm, b.speed_rpm, b.torque_nm * b.speed / 1e3, b.hours]
        for count, b in enumerate(result.blocks, 1)
    ]
    if any(block.amplitude_nm for block in result.blocks):
        columns += ["Amplitude [N·m]", "Frequency [Hz]"]
        for row, block in zip(rows, result.blocks, strict=True):
            row += [block.amplitude_nm, block.frequency_hz]
    return Table("Programme, at the measured shaft", columns, rows)


def _sections(result: PlanResult) -> Iterator[ReportSection]:
    from rigbench.reports.figures import plan

    measured = result.rig.gearbox.measured
    test = block_spectrum(measured, result.blocks)
    yield ReportSection(
        "The test beside the service life",
        "At the measured shaft. programme.csv holds the blocks for the rig's controller.",
        [plan.programme(result.blocks), plan.spectra(result.target, test, measured)],
    )
    yield ReportSection(
        "What each part gets",
        f"Above {OVER_TESTED:g} times its target a part is over-tested: it may fail in the test, "
        "although it would last in service.",
        [plan.ratios("Planned over target damage", result.parts)],
    )


def _settings(result: PlanResult) -> dict[str, str]:
    """The duty, and each limit that was given."""
    limits = result.limits
    given = {
        "Highest torque": (limits.max_torque, "N·m"),
        "Highest speed": (limits.max_speed * _RPM, "rpm"),
        "Highest power": (limits.max_power / 1e3, "kW"),
        "Lowest torque": (limits.min_torque, "N·m"),
        "Highest damage ratio": (limits.max_ratio, None),
        "Highest frequency": (limits.max_frequency or 0.0, "Hz"),
        "Loads omitted below": (limits.omit_below, "N·m"),
    }
    return {"Duty": result.origin, "Service life": duration_text(result.life)} | {
        label: number(value, unit) for label, (value, unit) in given.items() if 0 < value < math.inf
    }
