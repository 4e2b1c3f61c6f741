"""The Python API: one function for each command.

Wherever a log is taken, so is a file, a run, a list of files, an array or a DataFrame. Wherever a
rig is taken, so is its file.
"""

from typing import TYPE_CHECKING

from rigbench.core.lazy import lazy_exports

if TYPE_CHECKING:
    from rigbench.workflows.commands.analyze import analyze
    from rigbench.workflows.commands.backup import backup
    from rigbench.workflows.commands.campaign import campaign
    from rigbench.workflows.commands.check import check
    from rigbench.workflows.commands.compare import compare
    from rigbench.workflows.commands.diagnose import diagnose
    from rigbench.workflows.commands.export import export
    from rigbench.workflows.commands.fit import example_specimens, fit
    from rigbench.workflows.commands.init import init
    from rigbench.workflows.commands.inspect import inspect
    from rigbench.workflows.commands.life import life
    from rigbench.workflows.commands.plan import plan
    from rigbench.workflows.commands.simulate import simulate
    from rigbench.workflows.commands.status import status
    from rigbench.workflows.commands.stop import stop
    from rigbench.workflows.recording import live_analysis, record, start_recording

__all__ = [
    "analyze", "backup", "campaign", "check", "compare", "diagnose",
    "example_specimens", "export", "fit",
    "init", "inspect", "life", "live_analysis", "plan", "record", "simulate", "start_recording",
    "status", "stop",
]  # fmt: skip

_MODULES = {"example_specimens": "commands.fit"}
_MODULES |= {"live_analysis": "recording", "start_recording": "recording"}
__getattr__ = lazy_exports(__name__, {name: f"commands.{name}" for name in __all__} | _MODULES)
