"""Other systems' logs, recognised by their content."""

from typing import TYPE_CHECKING

from rigbench.core.lazy import lazy_exports

if TYPE_CHECKING:
    from rigbench.acquisition.formats.plugins import FileContents, FileFormat, Signal
    from rigbench.acquisition.formats.registry import open_log

__all__ = ["FileContents", "FileFormat", "Signal", "open_log"]

_PLUGIN_NAMES = dict.fromkeys(("FileContents", "FileFormat", "Signal"), "plugins")
__getattr__ = lazy_exports(__name__, {**_PLUGIN_NAMES, "open_log": "registry"})
