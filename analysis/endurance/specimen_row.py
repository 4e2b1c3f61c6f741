"""The result of an endurance test, as a row of the specimen table that `fit` reads."""

from collections.abc import Iterator
from typing import Any

from rigbench.analysis.endurance.cycle_counter import EnduranceTest, load_measure
from rigbench.analysis.endurance.load_drift import load_text, stated_load
from rigbench.analysis.endurance.stiffness_loss import UNCHECKED_CYCLES
from rigbench.analysis.endurance.uncounted_cycles import uncounted_notes
from rigbench.core.units import conversion

NOMINAL_WITHIN = 0.02
"""A mean load within this share of `[pulsator]`'s is listed as that load. Our own rule."""


def specimen_row(
    test: EnduranceTest, *, forced_tare: bool, trip: str | None
) -> dict[str, Any] | None:
    """The specimen's load, cycles and notes. None until it has failed or run out.

    Args:
        test: The test, with its counters.
        forced_tare: Whether a tare was forced under load.
        trip: Why the run tripped, if it did.

    Returns:
        The cells by column. `load` is the mean after running in, in the load channel's unit, or
        in MPa if `endurance.area` is given.
    """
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
    return {
        "load": float(f"{load:.5g}"),
        "cycles": counters["cycles"],
        "runout": test.verdict.outcome == "runout",
        "unit": unit or "",
        "measure": spec.measure,
        "ratio": test.rig.pulsator.force_ratio if test.rig.pulsator else None,
        "batch": spec.batch,
        "note": "; ".join([*notes, *_irregularities(test, forced_tare, trip)]),
    }


def _irregularities(test: EnduranceTest, forced_tare: bool, trip: str | None) -> Iterator[str]:
    counters = test.counters
    yield from uncounted_notes(counters)
    if counters.get("drifted"):
        yield f"the load was beyond its tolerance for {counters['drifted']} cycles"
    if counters.get("unjudged", 0) >= UNCHECKED_CYCLES:
        yield f"the stiffness could not be judged in {counters['unjudged']} cycles"
    if overloads := counters.get("overloads"):
        count, largest = overloads
        yield f"{count} overload{'s' * (count > 1)} of up to {load_text(largest, test.load)}"
    if forced_tare:
        yield "a tare was forced under load, and is not in this load"
    if trip is not None:
        yield f"the run tripped ({trip})"
