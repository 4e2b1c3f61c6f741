"""Starting one of our modules as a process that no Ctrl+C or closed terminal reaches."""

import subprocess
import sys
from pathlib import Path

from rigbench.workflows.recording.folders import LOG_FILE


def spawn(module: str, folder: Path, *arguments: str) -> "subprocess.Popen[bytes]":
    """Start a detached Python process. What it prints is added to the run's `LOG_FILE`.

    Args:
        module: The name of a module of this package.
        folder: The run's folder, which is its first argument.
        arguments: Further ones.
    """
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    command = [sys.executable, "-P", "-m", f"{__package__}.{module}", str(folder.absolute())]
    with (folder / LOG_FILE).open("ab") as log:
        return subprocess.Popen(
            [*command, *arguments],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            creationflags=flags,
            start_new_session=True,
        )
