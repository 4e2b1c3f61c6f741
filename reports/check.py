"""The report of `check`."""

from collections.abc import Iterator

from rigbench.core.findings import Finding, Tone
from rigbench.core.formatting import number
from rigbench.reports.document import Report, Table
from rigbench.workflows.commands.check.result import CheckResult, Rehearsal


def report(result: CheckResult) -> Report:
    """What answered, what it reads, and what this computer has."""
    rig = result.rig
    return Report(
        title="Check of simulated hardware" if result.simulated else "Check",
        subject=rig.name,
        findings=list(_findings(result)),
        warnings=[*result.errors, *result.warnings],
        summary=[table for table in (_readings(result), _computer(result)) if table.rows],
        rig=rig.text,
    )


def _findings(result: CheckResult) -> Iterator[Finding]:
    if result.rig.text:
        yield Finding("Rig file", "valid", result.rig.file, "good")
    if result.rig.text and not result.devices:
        yield Finding("Devices", "none", "It serves to analyse and to simulate, but not to record.")
    for device in result.devices:
        if device.error:
            yield Finding(f"Device {device.name}", "failed", device.driver, "bad")
        else:
            note = ", ".join(filter(None, [device.driver, device.identity]))
            yield Finding(f"Device {device.name}", "answers", note, "good")
    if relay := result.relay:
        value = "failed" if relay.error else "answers" if result.simulated else "dropped"
        note = f"{relay.identity} of {relay.name}"
        yield Finding("Relay", value, note, "bad" if relay.error else "good")
    if result.rehearsal:
        yield _rehearsal(result.rehearsal)
    for delivery in result.alerts:
        value, note = ("failed", delivery.error) if delivery.error else ("taken", "")
        tone: Tone = "bad" if note else "good"
        yield Finding("Trial alert", value, f"{delivery.target} {note}".strip(), tone)
    if not result.simulated:
        yield Finding("Serial ports", str(len(result.ports or ()) or "none"))
        listed = result.ni_devices
        missing = "NI-DAQmx is not installed." if listed is None else ""
        yield Finding("NI devices", str(len(listed or ()) or "none"), missing)


def _rehearsal(rehearsal: Rehearsal) -> Finding:
    if not rehearsal.ok:
        return Finding("Start", "failed", "A recording would not start.", "bad")
    note = f"The relay was held open for {rehearsal.duration_s:.1f} s"
    if rehearsal.watchdog_s:
        note += f", with its watchdog of {rehearsal.watchdog_s:g} s running."
    else:
        note += ". It has no watchdog, so a crashed computer leaves the rig running."
    if rehearsal.energised_after:
        note += " The simulated relay was then energised for the readings."
    return Finding("Start", "rehearsed", note, "good")


def _readings(result: CheckResult) -> Table:
    columns = ("Channel", "Device", "Mean", "Min", "Max", "Unit", "Raw", "Rate [Hz]")
    rows = []
    for c in (channel for channel in result.channels if channel.samples):
        raw = number(c.raw_mean, c.raw_unit) if c.raw_unit or c.raw_mean is not None else "derived"
        rows.append((c.name, c.device, c.mean, c.min, c.max, c.unit or "", raw, c.rate_hz))
    return Table("Readings, before any tare", columns, rows)


def _computer(result: CheckResult) -> Table:
    kinds = (("serial port", result.ports), ("NI device", result.ni_devices))
    rows = [(name, kind, what) for kind, listed in kinds for name, what in (listed or {}).items()]
    return Table("On this computer", ("Name", "Kind", "Description"), rows)
