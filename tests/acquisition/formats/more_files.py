"""Small archives, WAV, NumPy and Modelica files, written by peers or from their specifications."""

import gzip
import io
import struct
import zipfile

import numpy as np
from scipy.io import savemat

from rigbench.acquisition.formats import open_log
from rigbench.core.rig.reading import ReadOptions
from tests.acquisition.formats.binary_files import OWN_FORMATS, RATE, SPEED, TORQUE

TIME = np.arange(40) / RATE
CSV = (
    "time [s],torque [N m],speed [rpm]\n"
    + "".join(f"{t},{a},{b}\n" for t, a, b in zip(TIME, TORQUE, SPEED, strict=True))
).encode()


def opened(folder, content, **reading):
    path = folder / "log.dat"  # the name tells nothing
    path.write_bytes(content)
    return open_log(path, ReadOptions(**reading))


def saved(save, *arguments, **keywords):
    """What a function writes to the file that is its first argument."""
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def wav(samples, coding=1, bits=16, channels=2, *, kind=b"RIFF", extensible=False, size=None):
    """A WAV file at 1000 Hz around the bytes `samples`, with a note of odd length before them."""
    order, frame = ">" if kind == b"RIFX" else "<", channels * bits // 8

    def chunk(name, body, size=None):
        size = len(body) if size is None else size
        return name + struct.pack(order + "I", size) + body + bytes(len(body) % 2)

    tag = 0xFFFE if extensible else coding
    layout = struct.pack(order + "HHIIHH", tag, channels, 1000, 1000 * frame, frame, bits)
    if extensible:
        layout += struct.pack(order + "HHIIHH", 22, bits, 0, coding, 0, 16)
        layout += bytes.fromhex("800000aa00389b71")
    body = chunk(b"fmt ", layout) + chunk(b"JUNK", b"odd")
    if kind != b"RF64":
        return chunk(kind, b"WAVE" + body + chunk(b"data", samples, size))
    body += chunk(b"data", samples, 0xFFFFFFFF)
    sizes = struct.pack("<QQQI", len(body) + 40, len(samples), len(samples) // frame, 0)
    return chunk(kind, b"WAVE" + chunk(b"ds64", sizes) + body, 0xFFFFFFFF)


VARIABLES = [
    ("Time", "Time in [s]", 0, 1),
    ("shaft.tau", "Torque [N.m]", 2, 2),
    ("shaft.w", "Speed [rad/s|rpm]", 2, 3),
    ("support.tau", "Reaction, see [3] [N.m]", 2, -2),
    ("shaft.J", "Inertia [kg.m2]", 1, 2),
    ("clock", "Another name of the time [s]", 2, 1),
    ("x[1]", "A state", 2, 3),
    ("der(w)", "[:#(type=Real)]", 2, 3),
    ("ratio[1]", "[1]", 2, 3),
]


def modelica(*, transposed=True, time=TIME, dtype="f8", variables=VARIABLES):
    """A simulated result in the layout 1.1, through scipy."""

    def letters(lines):
        width = max(map(len, lines))
        return np.array([list(line.ljust(width)) for line in lines])

    tables = {
        "name": letters([variable[0] for variable in variables]),
        "description": letters([variable[1] for variable in variables]),
        "dataInfo": np.array([[*variable[2:], 0, -1] for variable in variables], "i4"),
        "data_1": np.array([[time[0], 2.5], [time[-1], 2.5]], dtype),
        "data_2": np.column_stack([time, TORQUE, SPEED]).astype(dtype),
    }
    head = letters(["Atrajectory", "1.1", "", "binTrans" if transposed else "binNormal"])
    tables = {"Aclass": head} | {name: t.T if transposed else t for name, t in tables.items()}
    tables = {
        name: np.array(["".join(row) for row in table]) if table.dtype.kind == "U" else table
        for name, table in tables.items()
    }
    return saved(savemat, tables, format="4")


def seeds():
    """Whole files by format, for the fuzzer in `benchmarks/`."""
    records = np.zeros(40, [("time", "M8[ms]"), ("torque", ">f4"), ("xyz", "i2", 3), ("a", "U2")])
    records["time"] = np.arange(40)
    arrays = {"time": TIME, "torque": TORQUE, "fs": 200, "both": np.array([TORQUE, SPEED])}
    noise = bytes(range(240))
    npy = [saved(np.save, array) for array in (TORQUE, records, arrays["both"].T)]
    return {
        "archive": [
            zipped({"a/log.csv": CSV, "README": b"notes"}),
            zipped({"log.gz": gzip.compress(CSV, mtime=0)}, zipfile.ZIP_STORED),
            gzip.compress(OWN_FORMATS["tdms"], mtime=0),
            gzip.compress(CSV, mtime=0),
        ],
        "wav": [
            wav(noise),
            wav(noise, bits=24, extensible=True),
            wav(noise, 3, 32, kind=b"RF64"),
            wav(noise, bits=8, kind=b"RIFX"),
        ],
        "numpy": [*npy, saved(np.savez, **arrays), saved(np.savez_compressed, records=records)],
        "modelica": [modelica(), modelica(transposed=False, dtype="f4")],
        "matlab4": [saved(savemat, arrays | {"note": "text", "z": 1j * TIME}, format="4")],
    }
