"""MAT version 5: a column vector for each channel and time, and `channels`, which lists them.

`channels` is a struct array with the fields variable, name, unit and time (a variable's name). We
write the vectors ourselves, because `scipy.io.savemat` takes only whole arrays.
"""

import re
import shutil
import struct
import tempfile
from pathlib import Path
from typing import IO

import numpy as np
from scipy.io import savemat

from rigbench.acquisition.formats.note_storage import NOTES_KEY
from rigbench.acquisition.formats.writers.export_log import ExportLog
from rigbench.acquisition.formats.writers.rows import OnProgress, blocks, by_clock
from rigbench.core.errors import InputError

MAX_SAMPLES = (1 << 28) - 32
_KEYWORDS = (
    "break case catch classdef continue else elseif end for function global if otherwise parfor "
    "persistent return spmd switch try while"
)


def write(log: ExportLog, path: Path, on_progress: OnProgress) -> None:
    """Write a log as a MAT file.

    Args:
        log: The channels to write.
        path: The file to write.
        on_progress: Called after each batch of rows.
    """
    taken = {"channels", NOTES_KEY, *_KEYWORDS.split()}
    times = {k: _variable("time", taken) for k, same in by_clock(log).items() if same[0].rate_hz}
    variables = {channel.name: _variable(channel.name, taken) for channel in log.channels}
    rows = [(variables[c.name], c.name, c.unit or "", times.get(c.clock, "")) for c in log.channels]
    listing = np.array(rows, [(field, object) for field in ("variable", "name", "unit", "time")])
    # A variable is stored in one piece, so each is gathered in a file of its own first.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder, path.open("wb") as stream:
        order = [*times.values(), *variables.values()]
        parts = {variable: Path(folder, str(number)) for number, variable in enumerate(order)}
        for block in blocks(log):
            columns = {variables[name]: values for name, values in block.values.items()}
            columns |= {times[block.clock]: block.time} if block.clock in times else {}
            for variable, values in columns.items():
                with parts[variable].open("ab") as part:
                    part.write(np.ascontiguousarray(values, "<f8").data)
                    if part.tell() > 8 * MAX_SAMPLES:
                        cause = f"a MAT variable holds at most {MAX_SAMPLES} samples"
                        raise InputError(cause, cure="export to .parquet or .tdms")
            on_progress()
        savemat(stream, {"channels": listing})  # type: ignore[arg-type]  # it takes streams too
        for variable, file in parts.items():
            file.touch()
            _write_vector(stream, variable, file)
            file.unlink()
        if notes := log.noted():  # last, where the reader looks for them
            savemat(stream, {NOTES_KEY: notes.text()})  # type: ignore[arg-type]


def _variable(name: str, taken: set[str]) -> str:
    """A name that MATLAB accepts, and that is not yet taken."""
    stem = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")[:48]
    variable = stem = stem if stem[:1].isalpha() else f"channel_{stem}".strip("_")
    number = 1
    while variable in taken:
        number += 1
        variable = f"{stem}_{number}"
    taken.add(variable)
    return variable


def _write_vector(stream: IO[bytes], variable: str, file: Path) -> None:
    """An array element: flags (class double), dimensions, name and data, each after its tag."""
    size = file.stat().st_size
    head = struct.pack("<10I", 6, 8, 6, 0, 5, 8, size // 8, 1, 1, len(variable))
    head += variable.encode() + bytes(-len(variable) % 8) + struct.pack("<2I", 9, size)
    stream.write(struct.pack("<2I", 14, len(head) + size) + head)
    with file.open("rb") as part:
        shutil.copyfileobj(part, stream)
