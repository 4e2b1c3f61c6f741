"""All channels of a rig through a series of records: when to learn, and what to say of it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rigbench.analysis.diagnostics.angle import ShaftAngle
from rigbench.analysis.diagnostics.limits import Conditions
from rigbench.analysis.diagnostics.monitor import ChannelMonitor, Moment, Phase
from rigbench.analysis.diagnostics.records import Record, Samples
from rigbench.core.formatting import duration_text
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.core.state import Stateful

_MOST_NOTES = 100
_SOUND_LEARNING = 10


class Watch(Stateful):
    """The `monitors` of all channels. It outlives one log's analyzer in a series of logs.

    Attributes:
        baseline: "" without baseline logs, "now" while they are read, and "done" after them.
        records: How many there have been, used or not.
        running: The time in the used ones, in s.
        shift: Added to a log's time, it follows on from the logs before. In s.
        reached: The end of the latest record on that scale, in s.
        joint: The time in s, the angle in turns and its pitch at the end of the latest record.
        sources: How many records each source of the angle gave.
        speeds: The lowest and the highest mean speed of a record, in turns a second.
        repairs: The tacho's missing and extra pulses.
        notes: By a clause on what went wrong, in how many records it did.
        blind: By channel, for how many records in a row it could not be analysed while the shaft
            turned, and the time in s of the first.
    """

    STATE = (
        "monitors", "baseline", "records", "running", "shift", "reached", "joint", "sources",
        "speeds", "repairs", "notes", "blind",
    )  # fmt: skip

    def __init__(self, monitors: Sequence[ChannelMonitor], settings: Diagnostics) -> None:
        self.monitors, self.settings, self.baseline = list(monitors), settings, ""
        self.restart()

    def restart(self) -> None:
        """Forget all but what was learnt."""
        self.records, self.running, self.shift, self.reached = 0, 0.0, 0.0, -math.inf
        self.joint, self.speeds, self.repairs = [math.nan, 0.0, 0.0], [math.inf, 0.0], [0, 0]
        self.sources: dict[str, int] = {}
        self.notes: dict[str, int] = {}
        self.blind: dict[str, list[float]] = {}
        for monitor in self.monitors:
            monitor.start_log()

    def note(self, clauses: Iterable[str]) -> None:
        """Count what went wrong in this record."""
        for clause in sorted(clauses):
            if clause in self.notes or len(self.notes) < _MOST_NOTES:
                self.notes[clause] = self.notes.get(clause, 0) + 1

    def skip(self, record: Record, why: str) -> None:
        """Count a record that cannot be used."""
        self._place(record)
        self.note([why])
        self.records += 1

    def take(
        self,
        record: Record,
        angle: ShaftAngle,
        conditions: Conditions,
        signals: Mapping[str, Samples],
    ) -> None:
        """Analyse a record's `signals`, which are by the monitors' names."""
        start = self._place(record)
        time, turns, pitch = self.joint
        follows = (
            bool(pitch)
            and pitch == angle.pitch
            and abs(start - time) < 1e-3 * angle.span / angle.speed
        )
        offset = round((turns - angle.ends[0]) / pitch) * pitch if follows else 0.0
        self.joint = [self.reached, angle.ends[1] + offset, angle.pitch]
        moment = Moment(
            self.records, start, self.running, angle, offset, follows, conditions, *self._phase()
        )
        for monitor in self.monitors:
            if monitor.name in signals and monitor.is_faint(signals[monitor.name], moment):
                self.note([
                    f'"{monitor.name}" has under a tenth of its learnt RMS, and is not analysed: '
                    "its sensor may have come off"
                ])  # fmt: skip
                self.blind.setdefault(monitor.name, [0, start])[0] += 1
            elif monitor.name in signals:
                self.note(monitor.take(signals[monitor.name], moment))
                self.blind.pop(monitor.name, None)
            else:
                self.blind.setdefault(monitor.name, [0, start])[0] += 1
        self.records, self.running = self.records + 1, self.running + conditions.seconds
        self.sources[angle.source] = self.sources.get(angle.source, 0) + 1
        self.speeds = [min(self.speeds[0], angle.speed), max(self.speeds[1], angle.speed)]
        self.repairs = [self.repairs[0] + angle.missing, self.repairs[1] + angle.extra]

    def take_without_angle(self, record: Record, levels: Mapping[str, float]) -> None:
        """Count a channel as blind if its RMS, one of the `levels`, is that of a running rig."""
        for monitor in self.monitors:
            learnt = [
                math.exp(point.means[0]) for point in monitor.limits.points if point.records >= 3
            ]
            if levels.get(monitor.name, 0.0) > 0.7 * min(learnt, default=math.inf):
                self.blind.setdefault(monitor.name, [0, record.start + self.shift])[0] += 1
            else:
                self.blind.pop(monitor.name, None)

    def _place(self, record: Record) -> float:
        """The record's start. A clock that goes back, as at the next log, is counted on."""
        if record.start + self.shift < self.reached - 0.01 * (record.end - record.start):
            self.shift, self.joint = self.reached - record.start, [math.nan, 0.0, 0.0]
        self.reached = record.end + self.shift
        return record.start + self.shift

    def _phase(self) -> tuple[Phase, int]:
        """What this record is for, and how many learnt records make limits."""
        settings, running = self.settings, self.running + 1e-6
        if self.baseline:
            return "learn" if self.baseline == "now" else "judge", 1
        if running < settings.run_in:
            return "run-in", 1
        if settings.learn_for:
            return "learn" if running < settings.run_in + settings.learn_for else "judge", 3
        damaged = any(monitor.faults for monitor in self.monitors)
        return "judge" if damaged else "either", min(_SOUND_LEARNING, settings.learn_records)

    def warnings(self) -> Iterator[str]:
        """What went wrong, what was not judged, and what the limits rest on."""
        for clause, count in self.notes.items():
            share = f"{count} of {self.records} records" if count < self.records else "every record"
            yield f"In {share}, {clause}."
        if any(self.repairs):
            yield (
                f"The tacho was repaired: {self.repairs[0]} missing pulses were put in, and "
                f"{self.repairs[1]} extra ones taken out."
            )
        changed = (m for m in self.monitors if any(f.fault == "change" for f in m.faults.values()))
        if any(all(math.isnan(p.conditions.loads[0]) for p in m.limits.points) for m in changed):
            yield "No torque is measured, so a change of load would show as changed vibration too."
        for monitor in self.monitors if self.baseline != "now" else ():
            yield from self._learning_warnings(monitor)

    def _learning_warnings(self, monitor: ChannelMonitor) -> Iterator[str]:
        tally, settings, points = monitor.tally, self.settings, monitor.limits.points
        if tally["unlearnt"]:
            places = "; ".join(monitor.unlearnt[:3]) + " and elsewhere" * (
                len(monitor.unlearnt) > 3
            )
            learnt = "; ".join(point.conditions.in_full for point in points[:2])
            yield (
                f"{tally['unlearnt']} records are not judged against limits, since their operating "
                f"point was never learnt: {places}."
                + f" There are limits for {learnt}{' and more' * (len(points) > 2)}."
                * bool(points)
            )
        if tally["learnt"] and not tally["judged"]:
            yield (
                "No record is judged against limits: they are still being learnt. Without them, "
                "only a clear bearing fault is found. Give a healthy log as --baseline, or run on."
            )
        if 0 < tally["judged"] < settings.in_a_row:
            yield (
                f"Only {tally['judged']} records were judged, "
                f"and an alarm takes {settings.in_a_row}."
            )
        used = [point for point in points if point.judged]
        if few := [
            point for point in used if point.records < min(_SOUND_LEARNING, settings.learn_records)
        ]:
            yield (
                f"The limits at {few[0].conditions.label} rest on only {few[0].records} records, "
                "which show little of how a healthy machine varies."
            )
        if self.baseline or settings.learn_for or not used:
            return
        first = min(used, key=lambda point: point.since)
        learnt_by = first.since + first.records * first.conditions.seconds
        if late := [point for point in points if point.since > learnt_by and point.records >= 3]:
            yield (
                f"{len(late)} operating points were first met, and learnt, later in the test: the "
                f"last, {late[-1].conditions.label}, after {duration_text(late[-1].since)} of "
                "running. Damage that was there by then counts as normal at them; "
                "diagnostics.learn_for ends the learning."
            )
