"""The report of `diagnose`, and the condition of gears and bearings in other reports."""

from collections.abc import Iterator

import numpy as np

from rigbench.analysis.diagnostics.channel_result import ChannelCondition
from rigbench.analysis.diagnostics.orders import BEARING_PARTS, natural_frequencies
from rigbench.analysis.diagnostics.result import Condition, Diagnosis
from rigbench.analysis.result import Analysis
from rigbench.core.channel import with_unit
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.reports.document import Figure, Report, ReportSection, Table
from rigbench.reports.subject import SubjectReport

_TRENDS = 6
_METHODS = {
    "Orders": "Each record is resampled at equal angles of the measured shaft, after a low-pass "
    "filter. Spectra use a Hann window, and show peak amplitudes as the RMS over all records.",
    "Gears": "The synchronous average is the mean of a gear's whole turns. The residual lacks its "
    "orders 1 and 2 and the mesh harmonics of all gears on the shaft, and the difference signal "
    "their first sidebands too. Teeth are counted from wherever the angle began, not from a mark.",
    "Bearings": "The squared envelope of a frequency band is resampled and transformed. A fault "
    "line is sought within 1.5 % of its order, and divided by the median around it.",
    "Limits": "They are learnt for each speed and load, and lie some standard deviations above the "
    "mean of an indicator's logarithm. An alarm takes several records in a row.",
}


def report(diagnosis: Diagnosis) -> Report:
    """The findings, with the spectra, averages and trends behind them."""
    condition, subject, logs = diagnosis.condition, ConditionReport(), diagnosis.logs
    return Report(
        title="Diagnosis",
        subject=logs[0] + f" and {len(logs) - 1} more" * (len(logs) > 1),
        findings=[*condition.findings(diagnosis.warnings), _records(condition)],
        warnings=diagnosis.warnings,
        summary=list(subject.summary(condition)),
        sections=lambda: list(subject.sections(condition)),
        methods=subject.methods(condition),
        settings={"Baseline": ", ".join(diagnosis.baselines) or "the first records"}
        | subject.settings(condition),
        inputs=lambda: checksums(diagnosis.sources),
        rig=condition.rig.text,
    )


class ConditionReport(SubjectReport):
    """Trends first, and then each channel's orders, gears and bearings."""

    def summary(self, result: Condition, analysis: Analysis | None = None) -> Iterator[Table]:
        if len(result.faults) > 1:
            rows = [(f.part, f.title, f.channel, f.strength, f.raised) for f in result.faults]
            columns = ["Part", "Finding", "Channel", "Over its limit", "Alarm [s]"]
            yield Table("All findings", columns, rows)

    def sections(
        self, result: Condition, analysis: Analysis | None = None
    ) -> Iterator[ReportSection]:
        natural = natural_frequencies(result.rig)
        for channel in result.channels:
            yield from _trends(result, channel)
            yield from _orders(result, channel, natural)
            yield from _gears(result, channel)
            yield from _bearings(channel)

    def methods(self, result: Condition) -> dict[str, str]:
        return _METHODS

    def settings(self, result: Condition) -> dict[str, str]:
        settings = result.rig.diagnostics or Diagnostics()
        return {
            "Angle from": ", ".join(result.angle_sources) or "nothing",
            "Alarm": f"{settings.deviations:g} standard deviations, {settings.in_a_row} in a row",
        }

    def live_figures(self, result: Condition) -> Iterator[Figure]:
        from rigbench.reports.figures import diagnostics as plots

        channels = [channel for channel in result.channels if channel.trends]
        if result.judged:
            yield plots.nearness(channels, result.alarm.raised if result.alarm else None)
        worst = [c for c in channels if result.faults and c.name == result.faults[0].channel]
        for channel in (worst or channels)[:1]:
            if len(channel.spectrum[0]):
                yield plots.order_spectrum(channel, _orders_of_interest(channel))
            for gear in (g for g in channel.gears if _damaged(result, g.name)):
                yield plots.synchronous_average(channel, gear)
                yield plots.teeth(channel, gear, True)


def _records(condition: Condition) -> Finding:
    speeds = dict.fromkeys(number(speed) for speed in condition.speeds or ())
    note = f"At {' to '.join(speeds)} rpm, from {', '.join(condition.angle_sources)}."
    return Finding("Records", number(condition.records), note)


def _damaged(result: Condition, gear: str) -> bool:
    return any(
        gear in fault.part.split(" or ") and fault.fault == "tooth" for fault in result.faults
    )


def _orders_of_interest(channel: ChannelCondition) -> float:
    """A little beyond the highest labelled line."""
    highest = max((line.order for line in channel.lines), default=0.0)
    return max(1.15 * highest, 20 * channel.monitor.machine.fastest)


def _trends(result: Condition, channel: ChannelCondition) -> Iterator[ReportSection]:
    from rigbench.reports.figures import diagnostics as plots

    if len(channel.times) < 2:
        return
    rms, *others = channel.trends
    others.sort(key=lambda t: -np.nan_to_num(t.values / t.limits).max())
    alarm = result.alarm.raised if result.alarm else None
    figures = [plots.trend(channel, each, alarm) for each in [rms, *others][:_TRENDS]]
    text = (
        "The RMS, and the indicators nearest to their limits. There is no limit while learning. "
        "A tooth counts only if it also stands out from the others, and on one shaft only."
    )
    yield ReportSection(f"{channel.name}: trends", text, figures)


def _orders(
    result: Condition, channel: ChannelCondition, natural: list[float]
) -> Iterator[ReportSection]:
    from rigbench.reports.figures import diagnostics as plots

    if not len(channel.spectrum[0]):
        return
    highest = _orders_of_interest(channel)
    figures = [plots.order_spectrum(channel, highest)]
    if channel.spectrum[0][-1] > 1.5 * highest:
        figures.append(plots.order_spectrum(channel))
    if len(channel.time_map[0]) > 1:
        figures.append(plots.order_map(channel, 2 * highest, natural, by_speed=False))
    if len(channel.speed_map[0]) > 3:
        figures.append(plots.order_map(channel, 2 * highest, natural, by_speed=True))
    rows = [(line.label, line.order, line.amplitude) for line in channel.lines]
    table = Table("", ["Line", "Order", with_unit("Peak amplitude", channel.unit)], rows)
    yield ReportSection(f"{channel.name}: orders", "", figures, [table])


def _gears(result: Condition, channel: ChannelCondition) -> Iterator[ReportSection]:
    from rigbench.reports.figures import diagnostics as plots

    figures, rows = [], []
    for gear in channel.gears:
        damaged, each = _damaged(result, gear.name), gear.indicators
        figures += [plots.synchronous_average(channel, gear), plots.teeth(channel, gear, damaged)]
        rows.append((
            gear.name, each.fm0, each.fm4, each.m6a, each.m8a, each.na4, each.na4_star,
            each.energy_ratio, each.sideband_index, each.sideband_ratio,
        ))  # fmt: skip
    columns = ["Gear", "FM0", "FM4", "M6A", "M8A", "NA4", "NA4*", "Energy ratio"]
    columns += [with_unit("Sideband index", channel.unit), "Sideband ratio"]
    text = "Of the latest records. Healthy values differ from rig to rig, so compare, do not rate."
    if rows:
        yield ReportSection(f"{channel.name}: gears", text, figures, [Table("", columns, rows)])


def _bearings(channel: ChannelCondition) -> Iterator[ReportSection]:
    from rigbench.reports.figures import diagnostics as plots

    if channel.envelope is None:
        return
    rows = [
        (b.part, BEARING_PARTS[b.fault], b.order, b.found_at, b.prominence, *b.band_hz)
        for b in channel.bearing_lines
    ]
    columns = ["Bearing", "Fault", "Order", "Peak at", "Over its floor", "From [Hz]", "To [Hz]"]
    figures = [plots.envelope_spectrum(channel, *channel.envelope)]
    tables = [Table("", columns, rows)] if rows else []
    yield ReportSection(f"{channel.name}: bearings", "The mean of all records.", figures, tables)
