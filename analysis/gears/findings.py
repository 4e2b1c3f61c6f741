"""The gear's headlines: the teeth's damage, K_A, K_int, K_V and wear."""

from collections.abc import Iterator, Sequence

from rigbench.analysis.gears.application_factor_k_a import FlankDuty
from rigbench.analysis.gears.dynamic_k_int import MeshResult
from rigbench.analysis.gears.k_int import FlankLoads
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.wear import WearResult
from rigbench.core.findings import Finding, caveats, damage_tone
from rigbench.core.formatting import hours_text, number


def damage_finding(life: ToothLife, seconds: float, warnings: Sequence[str]) -> Finding:
    """Of the place that fails first, after the log's `seconds` of running."""
    first = life.first
    hours = life.hours(first.damage)
    shown = number(first.damage, None, 2)
    note = f"Of the worst tooth. At this duty its life is {hours_text(hours)}."
    note += caveats(warnings, first.name)
    if first.broken:
        shown, note = "Breaks", "A load exceeds the static limit."
    numbers = {f"Damage of the {first.name}": first.damage}
    left = {f"the damage of the {first.name} is 1": max(hours - seconds / 3600, 0.0)}
    return Finding(f"Damage, {first.name}", shown, note, damage_tone(first.damage), numbers, left)


def k_a_finding(duty: FlankDuty, own: float, revolutions: float, nominal_torque: float) -> Finding:
    """K_A of a flank.

    Args:
        duty: The flank that takes more damage.
        own: The revolutions that its K_A refers to.
        revolutions: Those of the whole log.
        nominal_torque: In N m.
    """
    equivalent, nominal = (number(k * nominal_torque, "N·m") for k in (duty.k_a, 1.0))
    note = f"{number(own)} revolutions did the damage of a constant {equivalent}; "
    note += f"nominal is {nominal}."
    numbers = {"Revolutions": revolutions, "K_A": duty.k_a}
    return Finding("Application factor K_A", f"{duty.k_a:.3f}", note, numbers=numbers)


def quasi_static_finding(flank: FlankLoads) -> Finding:
    """The quasi-static K_int of the `flank` that takes more damage."""
    worst = f"Tooth {flank.worst_tooth} is the worst, at {flank.worst_load:.3f}"
    note, numbers = (
        f"Standard deviation {flank.std:.3f}. {worst}.",
        {"K_int, quasi-static": flank.k_int},
    )
    return Finding("Quasi-static K_int", f"{flank.k_int:.3f}", note, numbers=numbers)


def wear_findings(wear: WearResult, warnings: Sequence[str]) -> Iterator[Finding]:
    """The wear so far, and the hours to its limit."""
    wheel = f" The wheel: {number(wear.wheel_depth * 1e6, 'µm', 3)}." if wear.wheel_depth else ""
    source = "measured" if wear.share_measured else "as stated"
    yield Finding(
        "Wear in this log",
        number(wear.depth * 1e6, "µm", 3),
        f"On the pinion. Impacts add {number(wear.impact * 1e6, 'µm', 3)}, "
        f"in {number(wear.impact_share * 100, '%', 3)} of the running ({source}).{wheel}",
        numbers={"Wear [µm]": wear.depth * 1e6},
    )
    if wear.limit is not None:
        note = f"From new to {number(wear.limit * 1e3, 'mm')}, at this log's duty."
        yield Finding(
            "Hours to the wear limit",
            hours_text(wear.hours_to_limit),
            note + caveats(warnings, "Wear:"),
            numbers={"Life to the wear limit [h]": wear.hours_to_limit},
            hours_left={"the wear limit": wear.hours_left},
        )


def mesh_findings(result: MeshResult) -> list[Finding]:
    """K_int, K_V and how they compare."""
    flank = result.teeth.governing
    if flank is None:
        return []
    worst = f"tooth {flank.worst_tooth} is the worst, at {number(flank.worst_load)}"
    iso = number(result.k_v_iso)
    product = result.k_a * result.k_v
    note = f"K_A K_V is {number(product)}: {_against(product, flank.k_int)} the average tooth's "
    note += f"load, and {_against(product, flank.worst_load)} the worst tooth's."
    return [
        Finding(
            "K_int",
            number(result.k_int),
            f"With mesh dynamics; {worst}.",
            numbers={"K_int": result.k_int},
        ),
        Finding("K_V", number(result.k_v), f"Of the mesh model; {iso} after ISO 6336."),
        Finding("K_int / (K_A K_V)", number(result.ratio), note),
    ]


def _against(value: float, other: float) -> str:
    percent = round(100 * (value / other - 1)) if other else 0
    return f"{abs(percent)} % {'above' if percent > 0 else 'under'}" if percent else "level with"
