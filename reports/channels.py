"""The report of each channel: statistics, history, spectrum and rainflow."""

from collections.abc import Iterator, Sequence

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.rainflow import RainflowSummary
from rigbench.analysis.rainflow.campaign import CombinedChannel, CombinedChannels
from rigbench.analysis.result import Analysis
from rigbench.analysis.signals.result import ChannelResult, ChannelResults
from rigbench.core.channel import with_unit
from rigbench.core.findings import DAMAGES_SHOWN, HEADLINES, MANY_CHANNELS
from rigbench.core.formatting import number
from rigbench.reports.document import Figure, ReportSection, Table
from rigbench.reports.subject import SubjectReport, ranking_table

_PLOTTED_IN_A_CAMPAIGN = 12
_CYCLE_COLUMNS = ("Channel", "Cycles", "Largest range", "Equivalent range", "Pseudo-damage")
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


class ChannelReport(SubjectReport):
    """The tables of all channels, and a section for each of the first."""

    def summary(self, result: ChannelResults, analysis: Analysis) -> Iterator[Table]:
        counted = [channel for channel in result.channels if channel.rainflow is not None]
        yield _statistics(analysis, may_cut=bool(counted))
        yield from [_cycles(counted)] if counted else ()

    def sections(self, result: ChannelResults, analysis: Analysis) -> Iterator[ReportSection]:
        varying = [c for c in result.channels if c.statistics.min < c.statistics.max]
        varying.sort(key=lambda channel: not channel.is_load)
        yield from (_channel_section(analysis, channel) for channel in varying[:MANY_CHANNELS])
        if rest := varying[MANY_CHANNELS:]:
            text = f"{len(rest)} more channels are in the tables. Choose with --channel."
            yield ReportSection("Channels not plotted", text)
        if analysis.groups:
            own = [(c.name, text) for c in result.channels for text in c.warnings]
            rows = [(name, text.removeprefix(f"{name}: ")) for name, text in own]
            table = Table("Warnings", ["Channel", "Warning"], rows)
            yield ReportSection("Warnings by channel", tables=[table])

    def methods(self, result: ChannelResults) -> dict[str, str]:
        return _METHODS

    def settings(self, result: ChannelResults) -> dict[str, str]:
        settings = {}
        for channel in result.channels:
            if (counted := channel.rainflow) is not None:
                settings["Rainflow"] = f"slope {counted.slope:g}, residue rule: {counted.residue}"
                if counted.gate:
                    settings[f"Gate, {channel.name}"] = number(counted.gate, channel.unit)
        return settings

    def live_figures(self, result: ChannelResults) -> Iterator[Figure]:
        from rigbench.reports.figures import rainflow

        loads = [(c, c.rainflow) for c in result.channels if c.is_load and c.rainflow]
        for channel, counted in sorted(loads, key=lambda load: load[1].damage is None)[:1]:
            if counted.cycles:
                yield rainflow.matrix(counted, channel.name, channel.unit)
                yield rainflow.damage_history(counted, channel.history.time_of, channel.name)

    def campaign_summary(self, result: CombinedChannels, campaign: CampaignResult) -> list[Table]:
        rows = [(with_unit(c.name, c.unit), *_cycle_cells(c), c.damage) for c in result.channels]
        rankings = [_ranking(campaign, channel) for channel in result.channels[:1]]
        return [Table("All logs combined", [*_CYCLE_COLUMNS, "Damage"], rows), *rankings]

    def campaign_sections(
        self, result: CombinedChannels, campaign: CampaignResult
    ) -> Iterator[ReportSection]:
        from rigbench.reports.figures import rainflow, style

        for index, channel in enumerate(result.channels[:_PLOTTED_IN_A_CAMPAIGN]):
            figures = [
                style.half(rainflow.exceedance({channel.name: channel.matrix}, channel.unit)),
                style.half(rainflow.matrix(channel.matrix, channel.name, channel.unit)),
            ]
            tables = [_ranking(campaign, channel)] if index else []
            yield ReportSection(with_unit(channel.name, channel.unit), "", figures, tables)


def _ranking(campaign: CampaignResult, channel: CombinedChannel) -> Table:
    return ranking_table(campaign, channel.shares, f"the load cycles of {channel.name}")


def overlays(results: Sequence[Analysis]) -> list[Figure]:
    """Exceedance and spectrum of each load that several logs have under one name and unit."""
    from rigbench.reports.figures import rainflow, signals

    figures = []
    for own in [channel for channel in results[0].channels if channel.is_load][:HEADLINES]:
        same = {r.name: c for r in results for c in r.channels if c.label == own.label}
        counted = {name: c.rainflow for name, c in same.items() if c.rainflow}
        spectra = {name: c.spectrum for name, c in same.items() if c.spectrum}
        if len(same) > 1:
            figures.append(rainflow.exceedance(counted, own.unit))
            figures.append(signals.spectrum(spectra, f"Spectrum of {own.name}", own.unit))
    return figures


def _statistics(result: Analysis, *, may_cut: bool) -> Table:
    columns = ["Channel", "Unit", "Samples", "Rate [Hz]"]
    columns += ["Min", "Max", "Mean", "Std. dev.", "Flags"]
    rows = [
        (c.name, c.unit or "", s.samples, c.rate_hz, s.min, s.max, s.mean, s.std, flags)
        for c in result.channels
        for s, flags in [(c.statistics, ", ".join(filter(None, [c.not_a_load, *c.flag_kinds])))]
    ]
    return Table("Channels", columns, rows, may_cut)


def _cycle_cells(counted: RainflowSummary | CombinedChannel) -> tuple[float, ...]:
    return counted.cycles, counted.max_range, counted.equivalent_range, counted.pseudo_damage


def _cycles(channels: list[ChannelResult]) -> Table:
    counts = [(c, c.rainflow) for c in channels if c.rainflow]
    rows = [[c.label, *_cycle_cells(r), c.spectrum and c.spectrum.dominant] for c, r in counts]
    columns = [*_CYCLE_COLUMNS, "Dominant frequency [Hz]"]
    if sum(r.damage is not None for _, r in counts) > DAMAGES_SHOWN:
        columns.append("Damage")
        rows = [[*row, r.damage] for row, (_, r) in zip(rows, counts, strict=True)]
    return Table("Rainflow", columns, rows, may_cut=True)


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
