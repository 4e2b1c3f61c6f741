"""Every piece of code that is shown to users runs, and every command as a process of its own."""

import http.client
import re
import runpy
import shutil
from contextlib import ExitStack

import numpy as np
import pytest
import typer

from rigbench.cli.main import COMMANDS, app
from rigbench.core import parse_rig
from tests import processes
from tests.processes import LOOPBACK
from tests.release import shown

NEEDS_HARDWARE: dict[str, str] = {}
"""The commands that cannot be run, each with the reason."""

FILES = [*shown.PAGES, *shown.TEMPLATES, *shown.EXAMPLES]
HURRY = ["--set", "simulation.speedup=100"]
MEASUREMENTS = {"emps": "emps.csv", "thruster": "thruster_merged.csv"}


def each(files):
    return pytest.mark.parametrize("file", files, ids=lambda file: file.stem)


@each([page for page in shown.PAGES if any(shown.steps(page))])
def test_a_page_runs_in_an_empty_folder(file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, step in shown.steps(file):
        if kind == "toml":
            assert parse_rig(step).text
        elif kind == "python":
            (tmp_path / "example.py").write_text(step, encoding="utf-8")
            runpy.run_path("example.py")
        else:
            run_block(step, tmp_path)


@each(shown.TEMPLATES)
def test_the_header_of_a_template_runs(file, tmp_path):
    shutil.copy(file, tmp_path / "rig.toml")
    lines = shown.commands(file)
    assert lines
    if file.stem == "gearbox":  # "a log from another system"
        time = np.arange(4000) / 1e3
        rows = np.column_stack([time, 800 + 250 * np.sin(8 * time), 1450 + np.sin(8 * time)])
        header = "time [s],Shaft torque [Nm],Speed [rpm]"
        np.savetxt(tmp_path / "log.csv", rows, "%.3f", ",", header=header, comments="")
    if file.stem == "pulsator":  # "and so on, for four broken specimens or more"
        more = (lines[0].replace("teeth/1", f"teeth/{n}") for n in (3, 4))
        lines[2:2] = map(str.replace, more, ["1250 N"] * 2, ["1300 N", "1350 N"])
    hurried = [" ".join([line, *HURRY]) if " record " in line else line for line in lines]
    run_block(hurried, tmp_path)


@each(shown.EXAMPLES)
def test_the_header_of_an_example_runs(file, samples, tmp_path):
    shutil.copy(file, tmp_path)
    shutil.copy(samples / "drivetrain" / MEASUREMENTS[file.stem], tmp_path / f"{file.stem}.csv")
    run_block(shown.commands(file), tmp_path)


@each(FILES)
def test_no_command_is_shown_where_these_tests_miss_it(file):
    anywhere = rf"^[\s#$>]*(rigbench (?:{'|'.join(COMMANDS)})\b.*)"
    text = re.sub(r" *\\\n *", " ", file.read_text("utf-8"))
    found = {shown.command(line) for line in re.findall(anywhere, text, re.M)}
    assert found <= set(shown.commands(file))


def test_each_excused_command_is_shown_and_has_a_reason():
    assert set(NEEDS_HARDWARE) <= {line for file in FILES for line in shown.commands(file)}
    assert all(NEEDS_HARDWARE.values())


@each(shown.PAGES)
def test_commands_named_in_a_sentence_exist_with_their_flags(file):
    known = typer.main.get_command(app).commands
    for name, rest in re.findall(r"`rigbench\s+([a-z]+)([^`]*)`", file.read_text("utf-8")):
        flags = {flag for parameter in known[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= {*flags, "--help"}, name


def run_block(lines, folder):
    """Servers run until the block ends. They get this computer's address, and a free port."""
    port = processes.free_port()
    with ExitStack() as servers:
        for line in lines:
            if line in NEEDS_HARDWARE:
                continue
            match words := shown.words(on_this_computer(line, port)):
                case ["dask", "scheduler", "--host", host] if host == LOOPBACK:
                    servers.enter_context(processes.scheduler(folder.parent / f"s{port}", port))
                case ["dask", "worker", address]:
                    servers.enter_context(processes.worker(folder.parent / f"w{port}", address))
                case ["rigbench", "dashboard", *_]:
                    open_dashboard(words, folder, port)
                case ["rigbench", "record" | "check", _, *flags] if "--simulate" not in flags:
                    pytest.fail(f"{line}: add --simulate, or list it in NEEDS_HARDWARE")
                case ["rigbench", *_]:
                    succeed(words, folder)
                case _:
                    pytest.fail(f"{line}: there is no way to run this")


def on_this_computer(line, port):
    """With loopback for any address shown, and values for the placeholders."""
    line = re.sub(r"\w+://\S+", f"tcp://{LOOPBACK}:{port}", line)
    line = re.sub(r"(?<=--scheduler[ =])\S+|(?<=dask worker )\S+", f"tcp://{LOOPBACK}:{port}", line)
    line = re.sub(r"(?<=--host[ =])[^\s\]]+", LOOPBACK, line)
    if line.startswith("rigbench dashboard"):
        line = re.sub(r"[][]", "", line).replace("FOLDER", ".").replace("port N", f"port {port}")
    return line.replace("/data/logs", "logs")


def succeed(words, folder):
    outcome = processes.run(words, folder)
    assert outcome.status == 0, f"{' '.join(words)}\n{outcome.err}"
    assert not re.search(r"Traceback|\.py:\d+: \w*Warning", outcome.err), outcome.err


def open_dashboard(words, folder, port):
    """The pages themselves are tested in tests/dashboard."""
    words = [*words, "--port", port, "--no-browser"]
    with processes.serving(words, folder, f"Dashboard: http://{LOOPBACK}:{port}"):
        connection = http.client.HTTPConnection(LOOPBACK, port, timeout=processes.PATIENCE_S)
        try:
            connection.request("GET", "/")
            assert connection.getresponse().status == 200
        finally:
            connection.close()
