"""The report of `inspect` and `analyze`."""

import math
from collections.abc import Iterator, Sequence

from rigbench.analysis.rainflow.channel_life import channel_life
from rigbench.analysis.result import Analysis
from rigbench.analysis.signals.channel import ChannelResult
from rigbench.analysis.trends.analyzer import ASSUMPTION, Trends
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding, Tone
from rigbench.core.formatting import duration_text, hours_text, number
from rigbench.reports import gear, mesh
from rigbench.reports.caveats import caveats
from rigbench.reports.document import Figure, Report, ReportSection, Table

_HEADLINES = 3
_DAMAGES = 6
_PLOTTED = 24
_METHODS = {
    "Rainflow": "The four-point method, equal to ASTM E1049 with the residue as half cycles. "
    "Counts and damage come from exact ranges; only the plots use bins. Pseudo-damage is "
    "Σ count × range^slope. Counting carries on across missing samples and gaps.",
    "Spectrum": "Welch's method: Hann windows of 4096 samples that overlap by half. Beyond half a "
    "million samples, an even selection of the windows is used. Straight lines bridge short "
    "holes and uneven steps. The dominant frequency is also sought below the lowest line.",
    "Data quality": "Gaps, missing samples, saturation, frozen channels, spikes and too few "
    "samples a cycle are flagged, and not repaired.",
}


def report(result: Analysis) -> Report:
    """Findings, the table of channels, and the plots of each channel and of the gear."""
    counted = [channel for channel in result.channels if channel.rainflow is not None]
    named = "name" in result.rig.model_fields_set
    summary = [_statistics(result, may_cut=bool(counted))]
    if not counted:
        summary.insert(0, Table("How it was read", ["Setting", "Value"], list(result.how.items())))
    return Report(
        title="Load analysis" if counted else "Log",
        subject=f"{result.rig.name}, {result.name}" if named else result.name,
        findings=list(_findings(result)),
        warnings=result.warnings,
        summary=[*summary, _cycles(counted)] if counted else summary,
        sections=lambda: list(_sections(result)),
        methods=_methods(result) if counted else {},
        settings=_settings(result) if counted else {},
        inputs=lambda: checksums(result.sources),
        rig=result.rig.text,
    )


def overlays(results: Sequence[Analysis]) -> list[Figure]:
    """Exceedance and spectrum of each load that several logs have under one name and unit."""
    from rigbench.reports.figures import rainflow, signals

    figures = []
    for own in [channel for channel in results[0].channels if channel.is_load][:_HEADLINES]:
        same = {r.name: c for r in results for c in r.channels if c.label == own.label}
        counted = {name: c.rainflow for name, c in same.items() if c.rainflow}
        spectra = {name: c.spectrum for name, c in same.items() if c.spectrum}
        if len(same) > 1:
            figures.append(rainflow.exceedance(counted, own.unit))
            figures.append(signals.spectrum(spectra, f"Spectrum of {own.name}", own.unit))
    return figures


def _findings(result: Analysis) -> Iterator[Finding]:
    if result.gear:
        yield from mesh.findings(result.gear.mesh) if result.gear.mesh else ()
        yield from gear.findings(result.gear, result.warnings)
    counted = [(c, c.rainflow) for c in result.channels if c.rainflow is not None]
    damaged = [(c, rainflow) for c, rainflow in counted if rainflow.damage is not None]
    if len(damaged) > _DAMAGES:
        damaged.sort(key=lambda each: -(each[1].damage or 0.0))
    for channel, rainflow in damaged[:_DAMAGES]:
        if rainflow.damage is not None:
            note = f"Miner's sum of {number(rainflow.cycles)} cycles."
            if (life := channel_life(channel)) and life.hours < math.inf:
                note += f" It reaches 1 after {hours_text(life.hours)} of this duty."
                note += caveats(result.ungrouped_warnings, f"{channel.name}:")
            tone: Tone = "bad" if rainflow.damage >= 1 else "plain"
            yield Finding(f"Damage, {channel.name}", number(rainflow.damage, None, 2), note, tone)
    if rest := [rainflow.damage or 0.0 for _, rainflow in damaged[_DAMAGES:]]:
        note = f"The highest of {len(rest)} more channels. Each is in the rainflow table."
        yield Finding(
            "Other damage", number(rest[0], None, 2), note, "bad" if rest[0] >= 1 else "plain"
        )
    loads = [(c, rainflow) for c, rainflow in counted if c.is_load and rainflow.cycles]
    loads.sort(key=lambda load: load[1].cycles < 1)  # a ramp or an encoder only climbs
    if len(loads) > _PLOTTED:  # the first of so many says little, so each unit gives its largest
        loads = [
            max((load for load in loads if load[0].unit == unit), key=lambda x: x[1].max_range)
            for unit in dict.fromkeys(channel.unit for channel, _ in loads)
        ]
    for channel, rainflow in loads[:_HEADLINES]:
        equivalent = number(rainflow.equivalent_range, channel.unit)
        equivalent += f" at slope {rainflow.slope:g}"
        note = f"{number(rainflow.cycles)} cycles; equivalent range {equivalent}."
        yield Finding(
            f"Largest range, {channel.name}", number(rainflow.max_range, channel.unit), note
        )
    if result.trends and result.trends.stored < result.trends.cycles:
        stored = f"{number(result.trends.stored)} of {number(result.trends.cycles)}"
        yield Finding("Cycles stored", stored, "Rainflow covers these only.", "bad")
    samples = max((channel.history.samples for channel in result.channels), default=0)
    size = f"{number(samples)} samples"
    flagged = sum(bool(channel.flags) for channel in result.channels)
    note = f"Channels: {len(result.channels)}, flagged: {flagged}. Gaps: {len(result.gaps)}."
    if result.seconds:
        size, note = duration_text(result.seconds), f"{size}. {note}"
    yield Finding("Log", size, note)


def _statistics(result: Analysis, *, may_cut: bool) -> Table:
    columns = [
        "Channel",
        "Unit",
        "Samples",
        "Rate [Hz]",
        "Min",
        "Max",
        "Mean",
        "Deviation",
        "Flags",
    ]
    rows = [
        (c.name, c.unit or "", s.samples, c.rate_hz, s.min, s.max, s.mean, s.std, flags)
        for c in result.channels
        for s, flags in [
            (c.statistics, ", ".join(filter(None, [c.not_a_load, *c.to_json()["flags"]])))
        ]
    ]
    return Table("Channels", columns, rows, may_cut)


def _cycles(channels: list[ChannelResult]) -> Table:
    columns = ["Channel", "Cycles", "Largest range", "Equivalent range", "Pseudo-damage"]
    rows: list[tuple[object, ...]] = [
        (c.label, r.cycles, r.max_range, r.equivalent_range, r.pseudo_damage, dominant)
        for c in channels
        for r, dominant in [(c.rainflow, c.spectrum.dominant if c.spectrum else None)]
        if r is not None
    ]
    columns.append("Dominant frequency [Hz]")
    damages = [c.rainflow.damage for c in channels if c.rainflow is not None]
    if sum(damage is not None for damage in damages) > _DAMAGES:
        columns.append("Damage")
        rows = [(*row, damage) for row, damage in zip(rows, damages, strict=True)]
    return Table("Rainflow", columns, rows, may_cut=True)


def _sections(result: Analysis) -> Iterator[ReportSection]:
    varying = [c for c in result.channels if c.statistics.min < c.statistics.max]
    varying.sort(key=lambda channel: not channel.is_load)
    for channel in varying[:_PLOTTED]:
        yield _channel_section(result, channel)
    if len(varying) > _PLOTTED:
        text = f"{len(varying) - _PLOTTED} more channels are in the tables. Choose with --channel."
        yield ReportSection("Channels not plotted", text)
    if result.trends and result.trends.stored:
        yield _trend_section(result.trends)
    if result.gear:
        yield from gear.sections(result.gear)
        yield from [mesh.section(result.gear.mesh)] if result.gear.mesh else ()
    if result.groups:
        rows = [
            (c.name, t.removeprefix(f"{c.name}: ")) for c in result.channels for t in c.warnings
        ]
        yield ReportSection(
            "Warnings by channel", tables=[Table("Warnings", ["Channel", "Warning"], rows)]
        )


def _channel_section(result: Analysis, channel: ChannelResult) -> ReportSection:
    from rigbench.reports.figures import rainflow, signals, style

    name, unit, timed = channel.name, channel.unit, channel.rate_hz is not None
    gaps = [gap for gap in result.gaps if gap.clock == channel.clock]
    title = "History" if channel.history.stride == 1 else "History, with every peak kept"
    figures = [signals.history({name: channel.history}, title, channel.label, gaps, timed=timed)]
    if channel.spectrum is not None and channel.spectrum.density.any():
        figures.append(signals.spectrum({name: channel.spectrum}, "Spectrum", unit))
    if channel.rainflow is not None and channel.is_load and channel.rainflow.cycles >= 2:
        counted, x = channel.rainflow, "time [s]" if timed else "sample"
        small = [
            rainflow.matrix(counted, name, unit),
            rainflow.exceedance({name: counted}, unit),
            rainflow.crossings(counted, name, unit),
            rainflow.damage_history(counted, channel.history.time_of, name, x),
        ]
        figures += map(style.half, small)
    return ReportSection(channel.label, "", figures)


def _trend_section(trends: Trends) -> ReportSection:
    from rigbench.reports.figures import trends as plots

    figures = [plots.extremes(trends, trend) for trend in trends.channels[:4]]
    figures += [plots.stiffness(trends, trends.stiffness)] if trends.stiffness is not None else []
    columns = ["Channel", f"Pseudo-damage at slope {trends.slope:g}", "Damage"]
    rows = [
        (c.name, c.pseudo_damage[-1], None if c.damage is None else c.damage[-1])
        for c in trends.channels
    ]
    table = Table(f"Scaled to {number(trends.cycles)} cycles", columns, rows)
    return ReportSection("Trends by cycle", ASSUMPTION, [*figures, plots.damage(trends)], [table])


def _methods(result: Analysis) -> dict[str, str]:
    methods = dict(_METHODS)
    if result.gear:
        methods |= gear.METHODS
        methods |= {"Wear": gear.WEAR_METHOD} if result.gear.wear else {}
        methods |= mesh.METHODS if result.gear.mesh else {}
    return methods


def _settings(result: Analysis) -> dict[str, str]:
    settings = {key.replace("_", " ").capitalize(): value for key, value in result.how.items()}
    for channel in result.channels:
        if (counted := channel.rainflow) is not None:
            settings["Rainflow"] = f"slope {counted.slope:g}, residue rule: {counted.residue}"
            if counted.gate:
                settings[f"Gate, {channel.name}"] = number(counted.gate, channel.unit)
    return settings
