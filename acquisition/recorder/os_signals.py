"""Turning signals and console events into requests to stop, and keeping Windows awake."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

BY_THE_OPERATOR = "stopped by the operator"
_STOP_SIGNALS = {
    "SIGINT": BY_THE_OPERATOR,
    "SIGBREAK": BY_THE_OPERATOR,
    "SIGTERM": "the system or another program ended the recorder (SIGTERM)",
    "SIGHUP": "the recorder's terminal was closed, or its connection lost (SIGHUP)",
}
_CONSOLE_ENDS = {
    2: "the recorder's console window was closed",
    5: "the user logged off",
    6: "the computer is shutting down",
}
"""Windows' CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT."""
_GRACE_S = 4.5
"""Windows ends the process 5 s after such an event."""
_ES_CONTINUOUS, _ES_SYSTEM_REQUIRED = 0x80000000, 0x1


@contextmanager
def stop_requests() -> Iterator[list[str]]:
    """A list that gets the reason of each request to end. Ignored signals stay ignored."""
    reasons: list[str] = []
    closed = threading.Event()
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            known = [name for name in _STOP_SIGNALS if hasattr(signal, name)]
            reason_of = {getattr(signal, name): _STOP_SIGNALS[name] for name in known}
            for number in reason_of:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    before = signal.signal(number, lambda got, _: reasons.append(reason_of[got]))
                    restore.callback(signal.signal, number, before)
        if sys.platform == "win32":
            kernel = ctypes.WinDLL("kernel32")
            prototype = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
            handler = prototype(lambda event: on_console_event(event, reasons, closed))
            kernel.SetConsoleCtrlHandler(handler, True)
            restore.callback(kernel.SetConsoleCtrlHandler, handler, False)
            kernel.SetThreadExecutionState(ctypes.c_ulong(_ES_CONTINUOUS | _ES_SYSTEM_REQUIRED))
            restore.callback(kernel.SetThreadExecutionState, ctypes.c_ulong(_ES_CONTINUOUS))
        restore.callback(closed.set)
        yield reasons


def on_console_event(event: int, reasons: list[str], closed: threading.Event) -> bool:
    """Handle a Windows console event. Windows calls this in a thread of its own.

    Once a console's window is closed, the process ends as soon as this returns, before Python could
    run a signal handler. So it waits here until the relay is dropped and the run is closed.

    Args:
        event: Windows' number of the event.
        reasons: Gets the reason to stop.
        closed: Set once the recording has ended.

    Returns:
        Whether the event was handled.
    """
    if event not in _CONSOLE_ENDS:
        return False
    reasons.append(_CONSOLE_ENDS[event])
    closed.wait(_GRACE_S)
    return True
