"""A recording in a process of its own, which outlives the program that started it."""

import json
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from rigbench.acquisition.runs import is_run, open_run
from rigbench.core.errors import HardwareError, InputError, RigbenchError
from rigbench.core.files import PathLike
from rigbench.core.rig.loading import RigSource, load_rig, parse_rig
from rigbench.workflows.recording.folders import LOG_FILE, check_folder, make_folder
from rigbench.workflows.recording.processes import spawn

_REFUSED = "Refused: "


def start_recording(
    rig: RigSource,
    out: PathLike,
    *,
    simulate: bool = False,
    duration: float | str | None = None,
    resume: bool = False,
) -> Path:
    """Start `record` in a process of its own. It raises what `record` would at its start.

    Follow and stop it through `rigbench.workflows.watching`.

    Args:
        rig: A rig, or its file.
        out: The run's folder.
        simulate: Whether to use simulated hardware.
        duration: In s, or text such as "10 min" (default: no limit).
        resume: Whether to carry on with the run in `out`.

    Returns:
        The run's folder, once it is being recorded.
    """
    described, folder = load_rig(rig), Path(out)
    check_folder(folder, resume)
    earlier = _session(folder)
    make_folder(folder)
    options = {"simulate": simulate, "duration": duration, "resume": resume}
    path = described.resolve(Path(described.file).name).absolute()
    order = {"text": described.text, "path": str(path), "options": options}
    try:
        process = spawn("detached", folder)
    except OSError as error:
        raise InputError(f"cannot be recorded into ({error.strerror})", file=folder) from None
    threading.Thread(target=process.wait, daemon=True).start()
    assert process.stdin
    with suppress(OSError), process.stdin:
        process.stdin.write(json.dumps(order).encode())
    while _session(folder) == earlier:
        if process.returncode is not None and _session(folder) == earlier:
            raise _refusal(folder, process.returncode)
        time.sleep(0.1)
    return folder


def _session(folder: Path) -> int:
    return open_run(folder).state().session if is_run(folder) else 0


def _refusal(folder: Path, status: int) -> RigbenchError:
    log = folder / LOG_FILE
    last = (log.read_text(encoding="utf-8", errors="replace").splitlines() or [""])[-1]
    if not last.startswith(_REFUSED):
        return HardwareError(f"the recorder did not start ({last})", cure=f"see {log}")
    if not is_run(folder):
        with suppress(OSError):
            log.unlink()
            folder.rmdir()
    kind = InputError if status == InputError.exit_status else HardwareError
    return kind(**json.loads(last.removeprefix(_REFUSED)))


def _main(folder: str) -> None:
    from rigbench.workflows.commands.record import record

    order = json.load(sys.stdin)
    try:
        record(parse_rig(order["text"], order["path"]), folder, **order["options"])
    except RigbenchError as error:
        print(_REFUSED + json.dumps(vars(error)), flush=True)
        sys.exit(error.exit_status)


if __name__ == "__main__":
    _main(sys.argv[1])
