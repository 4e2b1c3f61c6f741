"""The report of `simulate`."""

from collections.abc import Iterator, Sequence

from rigbench.analysis.simulation.result import SimulationResult
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, ReportSection, Table
from rigbench.simulators.dynamics.modes import Mode

METHODS = {
    "Solver": "Bodies and springs with play and sticking friction, and the motor's flux equations, "
    "by a second-order L-stable Runge-Kutta method at a fixed step. All signals are simulated.",
    "Modes": "Undamped, with play closed and no dry friction. Each damping ratio is what the "
    "dampers give that shape.",
}
_FACTS = {  # label, unit, and its size in SI
    "brake_at_s": ("Brake applied after", "s", 1.0),
    "steady_mesh_force_n": ("Steady mesh force", "kN", 1e3),
    "cycles_to_failure": ("Cycles to failure", None, 1.0),
    "drum_stiffness_n_per_m": ("Drum stiffness", "MN/m", 1e6),
    "rope_stiffness_n_per_m": ("Rope stiffness", "MN/m", 1e6),
    "series_stiffness_n_per_m": ("Both in series", "MN/m", 1e6),
    "drum_over_rope_stiffness": ("Drum over rope stiffness", None, 1.0),
    "peak_rope_force_n": ("Peak rope force", "kN", 1e3),
    "peak_rope_force_without_drum_n": ("The same with a rigid drum", "kN", 1e3),
    "dynamic_factor": ("Peak over the load's weight", None, 1.0),
    "peak_drum_stress_pa": ("Peak stress in the drum's wall", "MPa", 1e6),
}
_MODES_LISTED = 12
_SIGNALS_DRAWN = 16


def report(result: SimulationResult) -> Report:
    """The machine's key figures, its signals and its modes."""
    columns = ["Signal", "Unit", "Min", "Max", "Mean"]
    rows = [[s.name, s.unit, s.min, s.max, s.mean] for s in result.signals]
    summary = [Table("Signals", columns, rows)] if rows else []
    return Report(
        title="Simulation",
        subject=result.rig.name,
        findings=tuple(_findings(result)),
        warnings=result.warnings,
        summary=summary + ([_modes_table(result.modes)] if result.modes else []),
        sections=lambda: tuple(_sections(result)),
        methods=METHODS,
        settings=result.log.how if result.log else {},
        inputs=lambda: checksums(result.inputs),
        rig=result.rig.text,
    )


def _findings(result: SimulationResult) -> Iterator[Finding]:
    if result.signals:
        note = f"Written to {result.file}." if result.file else ""
        yield Finding("Simulated", number(result.duration, "s"), note)
    for key, value in result.facts.items():
        label, unit, size = _FACTS[key]
        yield Finding(label, number(value / size, unit))


def _modes_table(modes: Sequence[Mode]) -> Table:
    rows = []
    for mode in modes[:_MODES_LISTED]:
        state = "brake on" if mode.braked else "running"
        body = max(mode.energy, key=mode.energy.__getitem__)
        rows.append([state, body, mode.frequency_hz, float(f"{mode.damping_ratio:.3g}")])
    title = "Modes" if len(rows) == len(modes) else f"The lowest {len(rows)} of {len(modes)} modes"
    return Table(title, ["State", "Most energy in", "Frequency [Hz]", "Damping ratio"], rows)


def modes_section(modes: Sequence[Mode], *, listed: bool = True) -> ReportSection:
    """The shapes of the model's lowest modes.

    Args:
        modes: The lowest first.
        listed: Whether to add their table.
    """
    from rigbench.reports.figures.dynamics import mode_shapes

    tables = [_modes_table(modes)] if listed else []
    return ReportSection("The model's modes", "", [mode_shapes(modes)], tables)


def _sections(result: SimulationResult) -> Iterator[ReportSection]:
    from rigbench.reports.figures.signals import history

    figures = [
        history({s.name: s.envelope}, s.name, f"{s.name} [{s.unit}]")
        for s in result.signals[:_SIGNALS_DRAWN]
    ]
    if figures:
        text = f"The first {len(figures)} are drawn." if len(figures) < len(result.signals) else ""
        yield ReportSection("Signals", text, figures)
    if result.modes:
        yield modes_section(result.modes, listed=False)
