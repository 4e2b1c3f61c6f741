"""CSV: one header row of `name [unit]`, and numbers with all their digits."""

import csv
import io
from pathlib import Path

import pyarrow as pa
from pyarrow import csv as arrow_csv

from rigbench.acquisition.formats.writers.rows import OnProgress, has_time, merged, time_channel
from rigbench.core.log import Log
from rigbench.core.result import spreadsheet_text


def write(log: Log, path: Path, on_progress: OnProgress) -> None:
    """Write a log as a CSV file.

    Args:
        log: The channels to write.
        path: The file to write.
        on_progress: Called after each batch of rows.
    """
    timed = has_time(log)
    channels = [time_channel(log)] * timed + list(log.channels)
    labels = [spreadsheet_text(channel.label) for channel in channels]
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(labels)
    options = arrow_csv.WriteOptions(include_header=False)
    with path.open("wb") as stream:
        # Without the byte order mark, Excel reads UTF-8 in the local code page.
        text = header.getvalue()
        stream.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))
        for rows in merged(log):
            columns = [rows.time] * timed + [rows.values[channel.name] for channel in log.channels]
            # A missing sample is an empty cell, unless that could make a row look blank.
            cells = [pa.array(column, from_pandas=timed) for column in columns]
            arrow_csv.write_csv(pa.table(cells, names=labels), stream, options)
            on_progress()
