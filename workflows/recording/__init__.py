"""`record`: a live rig into a run, with its analysis following."""

from typing import TYPE_CHECKING

from rigbench.core.lazy import lazy_exports

if TYPE_CHECKING:
    from rigbench.workflows.commands.record import record
    from rigbench.workflows.recording.detached import start_recording
    from rigbench.workflows.recording.live import live_analysis
    from rigbench.workflows.recording.result import RecordResult

__all__ = ["RecordResult", "live_analysis", "record", "start_recording"]

_HOMES = {"RecordResult": "result", "live_analysis": "live", "start_recording": "detached"}
__getattr__ = lazy_exports(__name__, {**_HOMES, "record": "..commands.record"})
