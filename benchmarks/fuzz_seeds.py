"""The whole files that the fuzzer damages, by the parser that reads them."""

import io
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

from rigbench.workflows.commands.export import write_log
from tests.acquisition.formats import binary_files, imc_files, more_files
from tests.acquisition.text import export_layouts, test_headers, vendors
from tests.workflows import test_export_notes as exports
from tests.workflows import test_specimen_layouts as specimens

_START = datetime(2024, 3, 13, 23, 59, 58)


def seeds() -> dict[str, list[bytes]]:
    """Whole files, by parser."""
    found: dict[str, list[bytes]] = more_files.seeds()
    for kind, content in binary_files.OWN_FORMATS.items():
        found.setdefault(kind.split()[0], []).append(content)
    found["tdms"] += binary_files.TDMS_WAVEFORMS
    found["imc"] = imc_files.SEEDS
    found["text"] = _delimited()
    found["vendors"] = [text.encode() for text in vendors.FILES.values()]
    found["headers"] = [text.encode() for text in test_headers.LAYOUTS.values()]
    found["headers"] += [write().content for write in export_layouts.WRITERS]
    found["long-text"] = [
        _table("time [s],x [mm],F [kN]", "{t:.1f},{x:+.3e},{f:.2f}", 200).encode(),
        _table("time;x;F", "{t:.1f};{x:.2f};{f:.3E}", 200).replace(".", ",").encode(),
        _table("n\tF\tx", "{i}\t{f}\t{x}", 200).replace("\n", "\r\n").encode(),
    ]
    found["excel"] = _workbooks()
    found["specimens"] = _specimen_tables()
    found["exports"] = _exports()
    return found


def _table(head: str, row: str, rows: int = 30) -> str:
    lines = (
        row.format(i=i, t=i / 10, f=1000.25 + 10 * (i % 7), x=-i / 4, at=_moment(i))
        for i in range(rows)
    )
    return "\n".join([head, *lines, ""])


def _moment(row: int) -> datetime:
    return _START + timedelta(seconds=row / 4)


def _delimited() -> list[bytes]:
    german = _table("Zeit;Kraft;Öl\ns;kN;°C", "{t:.1f};{f:.2f};{x:.2f}").replace(".", ",")
    tables = [
        _table("time [s],F [kN],x (mm)", "{t:.1f},{f},{x}"),
        _table('# rate: 10 Hz\n# rig 7\n"F","x","note"', '"{f:,.2f}",{x},"a, ""b"""'),
        _table("stamp,F,state", "{at:%Y-%m-%dT%H:%M:%S.%f}+01:00,{f},ON"),
        _table("Date;Time;F", "{at:%d.%m.%Y};{at:%H:%M:%S,%f};{i}"),
        _table("Time\tF", "{at:%m/%d/%Y %I:%M:%S %p}\t{f}"),
        _table("No.,Time,ms,CH1\n,,ms,V", "{i},{at:%H:%M:%S},{i}0,+ {f}"),
        _table("timestamp|F", "17103{i:05d}000|{f}"),
        _table("t1 [s],F,t2 [s],x", "{t},{f},{i},{x}") + "\nMax,1060,,0\n",
        _table("X,CH1,Start,Increment,\nSequence,Volt,-1e-2,1e-3", "{i},{x},"),
        _table("", "{t:10.4f} {f:12.4E} {x:8.2f}"),
    ]
    return [*map(str.encode, tables), *map(german.encode, ("cp1252", "utf-16", "utf-8-sig"))]


def _workbook(*sheets: list[list[object]]) -> bytes:
    stream = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss.000"}
    with xlsxwriter.Workbook(stream, options) as book:
        book.set_properties({"created": _START})
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return stream.getvalue()


def _workbooks() -> list[bytes]:
    rows = range(12)
    return [
        _workbook([["Notes"]], [["time [s]", "F [kN]"], *([i / 10, i % 5 + 0.5] for i in rows)]),
        _workbook([["Rig 7"], [], ["Date", "F", "on"], *([_moment(i), i, True] for i in rows)]),
        _workbook([["Zeit", "F"], ["s", "N"], *([f"0,{i:02d}", f"1.00{i % 9},5"] for i in rows)]),
    ]


def _exports() -> list[bytes]:
    """With their notes of a start and of gaps."""
    log = exports.source(start=exports.START)
    with tempfile.TemporaryDirectory() as folder:
        files = (Path(folder, f"log.{suffix}") for suffix in ("tdms", "mat", "parquet"))
        return [write_log(log, file).file.read_bytes() for file in files]


def _specimen_tables() -> list[bytes]:
    columns = specimens.LOADS, [int(count) for count in specimens.CYCLES], specimens.RUNOUT
    return [
        "\n".join([heading, *map(row, range(len(specimens.LOADS)), *columns), ""]).encode()
        for heading, row, _ in specimens.LAYOUTS.values()
    ]
