"""Starting the dashboard's server in this process."""

import ipaddress
import os
import socket
import threading
import time
import webbrowser
from importlib import resources
from pathlib import Path

from rigbench.cli.output import say
from rigbench.core.errors import InputError
from rigbench.core.files import SERVED_FOLDER

_FIRST_PORT = 8501
_OPTIONS = (
    "--server.headless=true",
    "--server.fileWatcherType=none",
    "--server.enableCORS=true",
    "--server.enableXsrfProtection=true",
    "--browser.gatherUsageStats=false",
    "--global.developmentMode=false",
    "--logger.hideWelcomeMessage=true",
    "--logger.level=warning",
    "--runner.postScriptGC=false",
    "--runner.magicEnabled=false",
)


def serve(folder: Path, port: int | None, browser: bool, host: str = "127.0.0.1") -> None:
    """Serve the dashboard until Ctrl-C.

    Args:
        folder: The only folder that it reads and writes.
        port: The TCP port. With None, the first free one from 8501.
        browser: Whether to open a browser once the server answers.
        host: The address to listen on.
    """
    if not folder.is_dir():
        raise InputError("there is no such folder", file=folder, cure="name one that exists")
    port = _free_port(host, port)
    local = _is_loopback(host)
    os.environ[SERVED_FOLDER] = str(folder.resolve())
    os.environ["RIGBENCH_NETWORK"] = "" if local else "1"
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    if not local:
        guard = "needs the password" if os.environ.get("RIGBENCH_PASSWORD") else "is read-only"
        say(f"The dashboard is open to the network, without encryption, and {guard}.")
    threading.Thread(target=_announce, args=(shown, port, browser), daemon=True).start()

    from streamlit import net_util
    from streamlit.web.cli import main

    # Asked for by a page of another origin, Streamlit would look these up on the internet.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    names = ("127.0.0.1", "localhost", shown.strip("[]")) if local else ()
    arguments = [f"--server.address={host}", f"--server.port={port}", *_OPTIONS]
    arguments += [f"--server.allowedHosts={name}" for name in names]
    app = resources.files("rigbench.dashboard") / "app.py"
    main(["run", str(app), *arguments], prog_name="streamlit", standalone_mode=False)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 50):
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            reason = str(error.strerror).split(" (while")[0]
        else:
            return port
    cause = f"cannot listen on {host}, port {port} ({reason})"
    raise InputError(cause, cure="choose another --port or --host")


def _announce(host: str, port: int, browser: bool) -> None:
    """Print the address, and open it, once the server answers."""
    while True:
        try:
            socket.create_connection((host.strip("[]"), port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.2)
    say(f"Dashboard: http://{host}:{port}   (Ctrl-C ends it)")
    if browser:
        webbrowser.open(f"http://{host}:{port}")
