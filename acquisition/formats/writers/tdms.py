"""TDMS: a group for each clock, with a time channel, and waveform timing where that is true."""

from pathlib import Path

import numpy as np
from nptdms import ChannelObject, GroupObject, RootObject, TdmsWriter

from rigbench.acquisition.formats.note_storage import NOTES_KEY
from rigbench.acquisition.formats.writers.export_log import ExportLog
from rigbench.acquisition.formats.writers.rows import OnProgress, by_clock, time_channel
from rigbench.core.block import Block


def write(log: ExportLog, path: Path, on_progress: OnProgress) -> None:
    """Write a log as a TDMS file.

    Args:
        log: The channels to write.
        path: The file to write.
        on_progress: Called after each batch of rows.
    """
    clocks, time = by_clock(log), time_channel(log)
    groups = {clock: clock or "Data" for clock in clocks}
    if len(set(groups.values())) < len(groups):
        groups = {clock: f"Data {number}" for number, clock in enumerate(clocks, 1)}
    with path.open("wb") as stream, TdmsWriter(stream) as writer:

        def describe(clock: str, name: str, properties: dict[str, object]) -> None:
            writer.write_segment([ChannelObject(groups[clock], name, np.empty(0), properties)])

        writer.write_segment([RootObject({"name": log.name}), *map(GroupObject, groups.values())])
        for clock, channels in clocks.items():
            for channel in [time, *channels] if channels[0].rate_hz else channels:
                describe(clock, channel.name, {"unit_string": channel.unit or ""})
        for clock, start in _write_samples(log, writer, groups, on_progress).items():
            for channel in clocks[clock]:
                if channel.rate_hz:
                    timing = {"wf_increment": 1 / channel.rate_hz, "wf_start_offset": start}
                    describe(clock, channel.name, {**timing, "wf_xunit_string": "s"})
        if notes := log.noted():  # last, where the reader looks for them
            writer.write_segment([RootObject({NOTES_KEY: notes.text()})])


def _write_samples(
    log: ExportLog, writer: TdmsWriter, groups: dict[str, str], on_progress: OnProgress
) -> dict[str, float]:
    """Write a segment for each block. Gives the first time, in seconds, of each even clock."""
    clocks, time = by_clock(log), time_channel(log).name
    starts, ends, uneven = dict[str, float](), dict[str, float](), set()
    for item in log.read():
        if not isinstance(item, Block):
            uneven.add(item.clock)
            continue
        columns = dict(item.values)
        if rate := clocks[item.clock][0].rate_hz:
            columns = {time: item.time, **columns}
            starts.setdefault(item.clock, item.start)
            steps = np.diff(columns[time], prepend=ends.get(item.clock, item.start - 1 / rate))
            ends[item.clock] = item.end
            if np.abs(steps * rate - 1).max() > 1e-6:
                uneven.add(item.clock)
        writer.write_segment([ChannelObject(groups[item.clock], *c) for c in columns.items()])
        on_progress()
    return {clock: start for clock, start in starts.items() if clock not in uneven}
