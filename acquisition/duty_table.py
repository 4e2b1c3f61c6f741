"""Reading a duty that is given as a plain table of torque, speed and hours."""

import math
import re
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.units import conversion, converts, is_unit

MAX_ROWS = 10_000
_SMALL_FILE, _FEW_ROWS, _FEWER_THAN_ANY_LOG = 1 << 20, 50, 12
_TORQUE, _SPEED = r"torque|moment|^[tm]\b", r"speed|drehzahl|rpm|^n\b"
_LENGTH = r"hours|duration|dauer|stunden"
_SHARE, _TURNS, _POWER = (
    r"%|share|percent|anteil",
    r"^(rev(olution)?s|umdrehungen)\b",
    r"power|leistung",
)
_HEADING = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])]|[_ ]((?i:k?n[ _*·]?m|rpm|h|s|min)))?\s*")
_TIME = r"time|zeit|^t\b"
_IN_HOURS = r"h|hrs?|((operating|running)[ _])?hours([ _]per[ _]\w+)?|(betriebs)?stunden"
_SPELLED = {"nm": "N*m", "n_m": "N*m", "knm": "kN*m", "rpm": "rpm"}


@dataclass(frozen=True, eq=False)
class DutyTable:
    """Blocks of constant load at the measured shaft.

    Attributes:
        name: What messages call it.
        torque: Of each block, in N m.
        speed: In rad/s.
        seconds: How long it lasts.
        files: Where it was read from.
        warnings: What was guessed in reading it.
    """

    name: str
    torque: Floats
    speed: Floats
    seconds: Floats
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def read_duty_table(source: Any, reading: ReadOptions | None = None) -> DutyTable:
    """The table in a text file, a workbook, a DataFrame or a dict of columns (`source`)."""
    import pandas as pd

    from rigbench.acquisition.formats.tables import read_table

    is_file = isinstance(source, str | Path)
    frame = read_table(source, reading) if is_file else pd.DataFrame(source)
    name = str(source) if is_file else "the table"
    if not 0 < len(frame) <= MAX_ROWS:
        cure = f"give from 1 to {MAX_ROWS} blocks, or give it as a log"
        raise InputError(f"the duty has {len(frame)} rows", file=name, cure=cure)
    frame = frame.dropna(how="all")
    warnings = list(frame.attrs.get("warnings", ()))
    speed = _column(frame, name, "speed", _SPEED, "rad/s")
    torque, seconds = _torque(frame, name, speed), _seconds(frame, name, speed, warnings)
    if (seconds < 0).any() or not seconds.any():
        raise InputError("its hours are negative, or all zero", file=name, cure="check that column")
    if ((speed == 0) & (torque != 0) & (seconds > 0)).any():
        warnings.append("Blocks with a torque and no speed count as rest, without any load cycle.")
    if any(re.search("amplitude", str(h), re.I) and frame[h].any() for h in frame.columns):
        warnings.append("The table's amplitudes are left out, so lives from it may be too long.")
    files = (Path(source),) if is_file else ()
    return DutyTable(name, torque, speed, seconds, files, tuple(warnings))


def _headed(frame: Any, words: str) -> list[Any]:
    return [heading for heading in frame.columns if re.search(words, str(heading), re.I)]


def _has_unit_of(frame: Any, si_unit: str) -> bool:
    return any(converts(_channel(str(heading)).unit, si_unit) for heading in frame.columns)


def _torque(frame: Any, file: str, speed: Floats) -> Floats:
    """From its own column, or else from that of the power."""
    if _headed(frame, _TORQUE) or _has_unit_of(frame, "N*m") or not _has_unit_of(frame, "W"):
        return _column(frame, file, "torque", _TORQUE, "N*m")
    return _over_speed(_column(frame, file, "power", _POWER, "W"), speed, file, "power")


def _over_speed(values: Floats, speed: Floats, file: str, what: str) -> Floats:
    if values[speed == 0].any():
        raise InputError(f"a block has {what}, but no speed", file=file, cure="check both")
    return values / np.where(speed == 0, 1.0, speed)


def _seconds(frame: Any, file: str, speed: Floats, warnings: list[str]) -> Floats:
    """From a column of hours, or else of shares of the time, or of revolutions."""
    shares, turns = _headed(frame, _SHARE), _headed(frame, _TURNS)
    shares = [
        heading
        for heading in shares
        if not re.search(f"{_TORQUE}|{_SPEED}|load|{_POWER}", heading, re.I)
    ]
    timed = _has_unit_of(frame, "s") or set(_headed(frame, _LENGTH)) - set(shares)
    if timed or len(shares + turns) != 1:
        return _column(frame, file, "hours", f"{_LENGTH}|{_TIME}|^h(rs?)?$", "s")
    if turns:
        angle = math.tau * _numbers(frame[turns[0]], file, "revolutions")
        return _over_speed(angle, np.abs(speed), file, "revolutions")
    share = _numbers(frame[shares[0]].map(_without_percent), file, "share")
    if not any(math.isclose(share.sum(), whole, rel_tol=0.005) for whole in (1, 100)):
        warnings.append(
            f"The shares add up to {share.sum():g}, and are scaled to fill all the time."
        )
    return share * (100 * 3600 / (abs(float(share.sum())) or 1.0))


def _without_percent(cell: Any) -> Any:
    match = isinstance(cell, str) and re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%", cell.strip())
    return float(match[1].replace(",", ".")) if match else cell


def as_duty_table(source: Any, reading: ReadOptions) -> DutyTable | None:
    """The table, if `source` was given as a log, but has a column of hours in place of a time.

    A column called time counts as that unless it looks like a clock.
    """
    from rigbench.acquisition.formats.tables import read_table

    try:
        if isinstance(source, str | Path):
            path = Path(source)
            if not (path.is_file() and path.stat().st_size < _SMALL_FILE):
                return None
            headings = list(map(str, read_table(path, reading).columns))
        else:
            headings = list(map(str, source.keys())) if hasattr(source, "keys") else []
    except InputError:
        return None
    lengths = [h for h in headings if re.search(f"{_LENGTH}|{_SHARE}|{_TURNS}", h, re.I)]
    times = [h for h in headings if re.search(f"{_TIME}|date", h, re.I) and h not in lengths]
    times = [h for h in times if "%" not in h and not converts(_channel(h).unit, "N*m")]
    timed = not lengths and len(times) == 1
    wanted = f"{_TORQUE}|{_POWER}", _SPEED
    loads = all(any(re.search(words, h, re.I) for h in headings) for words in wanted)
    if not (loads and (timed or (lengths and not times))) or reading.time or reading.rate:
        return None
    try:
        table = read_duty_table(source, reading)
    except InputError:
        if timed or not any(re.search(_LENGTH, h, re.I) for h in lengths):
            return None
        raise
    if timed and _is_a_clock(table.seconds):
        return None
    if timed and len(table.seconds) > 2 and (np.diff(table.seconds) > 0).all():
        cause = f'"{times[0]}" may be the length of each block, or the time of a log'
        cure = f'head it "duration", or give --read "time={_channel(times[0]).name}"'
        raise InputError(cause, file=table.name, cure=cure)
    if len(table.seconds) > _FEW_ROWS and not any(re.search(_LENGTH, h, re.I) for h in lengths):
        return None
    if len(table.seconds) < 3 or (np.diff(table.seconds) < 0).any() or not np.ptp(table.seconds):
        return table
    if len(table.seconds) > _FEW_ROWS:
        return None
    warning = (
        "The hours of this table only rise, and are taken as the length of each block. If they are "
        "a log's time, name that column with --read time=NAME."
    )
    return replace(table, warnings=(*table.warnings, warning))


def _is_a_clock(seconds: Floats) -> bool:
    """Whether a column of `seconds` is long, starts at zero, or rises for more than a few rows."""
    rises = len(seconds) > _FEWER_THAN_ANY_LOG and (np.diff(seconds) >= 0).all()
    return bool(len(seconds) > _FEW_ROWS or not seconds[0] or rises)


def _column(frame: Any, file: PathLike, what: str, words: str, si_unit: str) -> Floats:
    """The one column of the `frame` that holds `what`, by its name or else by its unit, in SI."""
    columns = {heading: _channel(str(heading)) for heading in frame.columns}
    named = [
        h
        for h, c in columns.items()
        if re.search(words, c.label, re.I) and (not c.unit or converts(c.unit, si_unit))
    ]
    named = named or [h for h, c in columns.items() if converts(c.unit, si_unit)]
    example = 'head the columns like "torque [N m]", "speed [rpm]" and "hours"'
    if len(named) != 1:
        cause = f"{' and '.join(map(str, named))} could each be" if named else "no column is"
        raise InputError(f"{cause} the {what}", file=file, cure=f"keep one, and {example}")
    channel = columns[named[0]]
    name = channel.name.casefold()
    unit = channel.unit or ("h" if re.fullmatch(_IN_HOURS, name) else {"rpm": "rpm"}.get(name))
    if unit is None:
        raise InputError(f'the column "{named[0]}" has no unit', file=file, cure=example)
    return np.asarray(conversion(unit, si_unit).to_si(_numbers(frame[named[0]], file, what)))


def _numbers(column: Any, file: PathLike, what: str) -> Floats:
    for line, cell in column.items():
        if isinstance(cell, str) and re.fullmatch(r"[-+]?\d+[.,]\d{3}", cell):
            cause = f'"{cell}" may have a decimal mark or a thousands separator'
            cure = "say which with --read decimal=point or --read decimal=comma"
            raise InputError(cause, file=file, place=f"line {line}", cure=cure)
        if not (isinstance(cell, Real) and math.isfinite(cell)):
            cause, cure = f"there is no number for the {what}", "give one, or delete the line"
            raise InputError(cause, file=file, place=f"line {line}", cure=cure)
    return np.asarray(column.to_numpy(np.float64))


def _channel(heading: str) -> Channel:
    match = _HEADING.fullmatch(heading)
    unit = match and (match[2] or _SPELLED.get((match[3] or "").casefold(), match[3]))
    return Channel(match[1], unit) if match and unit and is_unit(unit) else Channel(heading)
