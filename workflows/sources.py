"""Whatever users give as a log, opened the way the rig file says."""

import copy
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from rigbench.acquisition.formats.registry import open_log
from rigbench.core.channel import match_channels
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.log import Log
from rigbench.core.rig.binding import name_in_log, relabelling, unit_of
from rigbench.core.rig.loading import RigSource, load_rig, parse_rig
from rigbench.core.rig.model import Rig
from rigbench.core.rig.reading import ReadOptions

LogSource = PathLike | Log | Sequence[PathLike | Log] | Mapping[str, ArrayLike] | ArrayLike
"""A file, a run's folder, a log, a list of these to join, arrays, or a pandas object."""


def open_source(source: LogSource, rig: Rig | None = None, *, conditioned: bool = True) -> Log:
    """The log, read as `[log]` says, with the units that only the rig file gives.

    The `derived` channels that it lacks are added. Then `[conditioning]` is applied, unless
    `conditioned` is off.
    """
    log = _open(source, rig.log if rig else ReadOptions())
    if rig is None:
        return log
    log = _with_units(log, rig)
    if any(channel.derived for channel in rig.channels.values()):
        from rigbench.acquisition.derived_log import with_derived

        log = with_derived(log, rig)
    return with_conditioning(log, rig) if conditioned else log


def with_conditioning(log: Log, rig: Rig) -> Log:
    """`log` after the rig file's `[conditioning]`, if it has that table."""
    if rig.conditioning is None:
        return log
    from rigbench.analysis.conditioning.conditioned_log import ConditionedLog

    return ConditionedLog(log, rig, rig.conditioning)


def _open(source: Any, reading: ReadOptions) -> Log:
    if isinstance(source, Log):
        return source
    if isinstance(source, str | os.PathLike):
        if Path(source).is_dir():
            from rigbench.acquisition.runs import is_run, open_run

            if is_run(source):
                return open_run(source)
        return open_log(source, reading)
    if isinstance(source, list | tuple) and not source:
        raise InputError("no log was given", cure="name at least one file")
    if isinstance(source, list | tuple) and isinstance(source[0], str | os.PathLike | Log):
        from rigbench.acquisition.formats.joining import join

        return join([_open(part, reading) for part in source])
    from rigbench.acquisition.formats.memory import open_arrays

    return open_arrays(source, reading)


def _with_units(log: Log, rig: Rig) -> Log:
    """A copy with the rig file's units where the log gives none that is known."""
    units, warnings = {}, []
    for key, wanted in rig.channels.items():
        name = name_in_log(log.channels, rig, key)
        found = match_channels(log.channels, name) if name else []
        if len(found) == 1 and (unit := unit_of(found[0], wanted)) != found[0].unit:
            units[found[0].name] = unit
            warnings.append(relabelling(found[0], unit))
    if not units:
        return log
    log = copy.copy(log)
    log.channels = tuple(replace(c, unit=units.get(c.name, c.unit)) for c in log.channels)
    for warning in filter(None, warnings):
        log.warn(warning)
    return log


def rig_for(source: object, rig: RigSource | None) -> Rig:
    """The rig given; or else the one that a run was recorded with; or else an empty one."""
    if rig is not None:
        return load_rig(rig)
    from rigbench.acquisition.runs import Run, is_run, open_run

    if isinstance(source, str | os.PathLike) and is_run(source):
        source = open_run(source)
    if isinstance(source, Run):
        return parse_rig(source.rig_text, source.folder / "rig.toml")
    return parse_rig("")
