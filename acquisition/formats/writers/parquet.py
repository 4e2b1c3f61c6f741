"""Parquet: columns named `name [unit]`. NaN is a missing sample; null, another clock's row."""

from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from rigbench.acquisition.formats.note_storage import NOTES_KEY
from rigbench.acquisition.formats.writers.export_log import ExportLog
from rigbench.acquisition.formats.writers.rows import OnProgress, has_time, merged, time_channel
from rigbench.core.log import BLOCK_SAMPLES


def write(log: ExportLog, path: Path, on_progress: OnProgress) -> None:
    """Write a log as a Parquet file.

    Args:
        log: The channels to write.
        path: The file to write.
        on_progress: Called after each batch of rows.
    """
    timed = has_time(log)
    fields = [pa.field(time_channel(log).label, pa.float64(), metadata={"unit": "s"})] * timed
    for channel in log.channels:
        facts = {"name": channel.name, "unit": channel.unit or "", "clock": channel.clock}
        fields.append(pa.field(channel.label, pa.float64(), metadata=facts))
    schema, held = pa.schema(fields), []
    with parquet.ParquetWriter(path, schema, compression="zstd", use_dictionary=False) as writer:
        for rows in merged(log):
            masks = {clock: ~sampled for clock, sampled in rows.sampled.items()}
            columns = [pa.array(rows.values[c.name], mask=masks[c.clock]) for c in log.channels]
            held.append(pa.record_batch([pa.array(rows.time)] * timed + columns, schema=schema))
            if sum(map(len, held)) >= BLOCK_SAMPLES or len(held) >= 1000:
                writer.write_table(pa.Table.from_batches(held))
                held = []
            on_progress()
        writer.write_table(pa.Table.from_batches(held, schema))
        if notes := log.noted():
            writer.add_key_value_metadata({NOTES_KEY: notes.text()})
