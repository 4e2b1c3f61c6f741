"""Reading a copy of a run back, to prove that it holds what was copied."""

import sqlite3
from collections import Counter

from rigbench.acquisition.runs import stream
from rigbench.acquisition.runs.database import pragma, reading
from rigbench.acquisition.runs.layout import intact
from rigbench.acquisition.runs.reader import Run, damage_in
from rigbench.core.block import Block
from rigbench.core.log import Progress


def verify_copy(copy: Run, samples: Counter[str], progress: Progress) -> bool:
    """Whether every row of a copy is intact, and no sample is missing.

    Args:
        copy: Its `warnings` get the stretches that the original had lost to damage.
        samples: How many were copied, by clock.
    """
    with reading(copy.folder) as db:
        try:
            if pragma(db, "quick_check(1)") != "ok":
                return False
            for table in ("notes", "events", "overview"):
                if not all(map(intact, db.execute(f"SELECT * FROM {table}"))):
                    return False
        except sqlite3.DatabaseError:
            return False
    counted = Counter[str]()
    wanted = {index: [clock.channels[0].name] for index, clock in enumerate(copy.clocks)}
    for items, done in stream.batches(copy.folder, copy.clocks, stream.Cursor(), wanted):
        for warning in damage_in(items):
            copy.warn(warning)
        for block in items:
            if isinstance(block, Block):
                counted[block.clock] += len(block)
        progress("Verifying", done)
    return counted == samples
