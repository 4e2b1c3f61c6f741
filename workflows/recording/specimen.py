"""The result of an endurance test, and how it reaches the specimen table whatever happens."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rigbench.acquisition.runs import open_run, specimen_of
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.acquisition.runs.specimens import add_specimen
from rigbench.acquisition.runs.state import State
from rigbench.analysis.endurance.cycle_counter import EnduranceTest, load_measure
from rigbench.analysis.endurance.load_drift import stated_load
from rigbench.analysis.endurance.stiffness_loss import UNJUDGED_CYCLES
from rigbench.analysis.endurance.uncounted_cycles import uncounted_notes
from rigbench.core.errors import InputError
from rigbench.core.units import conversion
from rigbench.workflows.recording.folders import rig_of, specimen_table

NOMINAL_WITHIN = 0.02
UNLISTED = "unlisted"
"""A file in a run whose specimen, if it has one, may not be in the table yet."""
_LOOK_EVERY_S = 0.02
_FAILURES = (InputError, OSError, sqlite3.Error)


def specimen_row(test: EnduranceTest, state: State, facts: dict[str, Any]) -> dict[str, Any] | None:
    """The specimen's row, with the run's `facts`. None until it has failed or run out."""
    if not test.verdict or test.verdict.outcome == "tripped":
        return None
    spec, counters, unit, notes = test.spec, test.counters, test.load.unit, []
    load = counters["level_sum"] / counters["levels"]
    if stated := stated_load(test.rig, test.load):
        nominal = load_measure(spec, *stated)
        if abs(load / nominal - 1) <= NOMINAL_WITHIN:
            load = nominal  # so that the specimens of one level have one load
        else:
            notes.append(f"the load is as measured, not the {nominal:g} {unit} of [pulsator]")
    if spec.area and unit:
        load, unit = conversion(unit, "N").to_si(load) / spec.area / 1e6, "MPa"
    notes += uncounted_notes(counters)
    if counters.get("drifted"):
        notes.append(f"the load was beyond its tolerance for {counters['drifted']} cycles")
    if counters.get("unjudged", 0) >= UNJUDGED_CYCLES:
        notes.append(f"the stiffness could not be judged in {counters['unjudged']} cycles")
    if overloads := counters.get("overloads"):
        count, largest = overloads
        reached = f"{float(f'{largest:.4g}'):g} {test.load.unit or ''}".strip()
        notes.append(f"{count} overload{'s' * (count > 1)} of up to {reached}")
    if state.forced_tare:
        notes.append("a tare was forced under load, and is not in this load")
    if state.outcome == "tripped":
        notes.append(f"the run tripped ({state.reason})")
    return {
        "load": float(f"{load:.5g}"),
        "cycles": counters["cycles"],
        "runout": test.verdict.outcome == "runout",
        "unit": unit or "",
        "measure": spec.measure,
        "ratio": test.rig.pulsator.force_ratio if test.rig.pulsator else None,
        "batch": spec.batch,
        "note": "; ".join(notes),
        **facts,
    }


def list_specimen(folder: Path) -> Path | None:
    """Add a run's specimen to its table, unless it is there. Returns the table, if there is one."""
    run, specimen = open_run(folder), specimen_of(folder)
    table = specimen_table(rig_of(run), folder) if specimen else None
    if specimen and table:
        add_specimen(table, specimen, run.state().endurance.get("listed"))
    (folder / UNLISTED).unlink(missing_ok=True)
    return table


def list_leftovers(folder: Path) -> None:
    """List the specimens of this run and of those beside it that a kill or a lock held back."""
    for mark in sorted(folder.absolute().parent.glob(f"*/{UNLISTED}")):
        with suppress(*_FAILURES):
            if not is_being_written(mark.parent) and specimen_of(mark.parent):
                list_specimen(mark.parent)


@contextmanager
def listed_at_once(folder: Path, test: EnduranceTest | None) -> Iterator[None]:
    """List the specimen as soon as the run holds it, from a thread, so that no limit waits."""
    if test is None or not test.spec.table:
        yield
        return
    done = threading.Event()

    def wait_and_list() -> None:
        with suppress(*_FAILURES):  # the end of the session tries again, and reports
            while not done.wait(_LOOK_EVERY_S):
                if test.verdict and specimen_of(folder):
                    list_specimen(folder)
                    return

    with suppress(OSError):
        (folder / UNLISTED).touch()
    thread = threading.Thread(target=wait_and_list, name="specimen", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
