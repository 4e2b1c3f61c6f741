"""The belt's part of the report of `life`."""

from rigbench.analysis.belts.library import SOURCE
from rigbench.analysis.belts.result import BeltLife, BeltPart
from rigbench.core.findings import Finding
from rigbench.core.formatting import hours_text
from rigbench.reports.document import ReportSection, Table

METHODS = {
    "Belt loads": "A cord's stress runs from the slack span's tension to the tight span's plus the "
    "bending E d/(m z). A tooth's force is the belt's pull, shared equally by the teeth in mesh. "
    "Each pass of the belt counts one cycle on each pulley.",
    "Belt life": "Miner's sum on each part's curve at the stated reliability; loads under the "
    "endurance limit do no damage. A cycle is converted to a curve file's load ratio by SWT where "
    f"that shortens the life. The library's curves are from {SOURCE}.",
}


def findings(life: BeltLife) -> list[Finding]:
    """The belt's life, which part ends it, and how long the other would last."""
    at = f"At {100 * life.reliability:g} % reliability"
    if life.first is None:
        note = f"{at} the {' and the '.join(life.parts)} take no fatigue damage."
        caveats = ", ".join(filter(None, map(_caveats, life.parts.values())))
    else:
        note, caveats = f"{at}, ended by the {life.first}.", _caveats(life.parts[life.first])
    note += f" It is {caveats}." if caveats else ""
    found = [Finding("Belt life", hours_text(life.hours), note)]
    for key, part in life.parts.items():
        if life.first not in (None, key):
            note = f"It is {_caveats(part)}." if _caveats(part) else ""
            found.append(Finding(f"Its {key} alone", hours_text(part.life.hours), note))
    return found


def sections(life: BeltLife) -> list[ReportSection]:
    """The parts' loads and lives, and the library's cords in the same drive."""
    from rigbench.reports.figures import belts

    duty = "the log's load, repeated" if life.measured else "a constant load"
    words = f"Under {duty}. Minimum and maximum are those of the heaviest cycle."
    if "tooth" in life.parts:
        words += f" {life.teeth_in_mesh:g} teeth share the pull."
    parts = _table("Parts", {f"{key} {part.name}": part for key, part in life.parts.items()})
    result = [ReportSection("Belt", words, [belts.duty(life)] if life.measured else [], [parts])]
    if life.cords:
        words = "The library's cords in this drive, best first, with the same number across."
        ranked = _table("", {cord.name: cord for cord in life.cords})
        result.append(ReportSection("Cords ranked", words, [belts.cords(life)], [ranked]))
    return result


def _caveats(part: BeltPart) -> str:
    caveats = {"extrapolated": part.life.extrapolated, "unverified": part.unverified}
    return " and ".join(word for word, applies in caveats.items() if applies)


def _table(title: str, parts: dict[str, BeltPart]) -> Table:
    columns = ("Part", "Life [h]", "Passes", "Minimum", "Mean", "Maximum", "Limit", "Unit", "Note")
    rows = []
    for name, part in parts.items():
        lives = (float(f"{value:.3g}") for value in (part.life.hours, part.life.passes))
        rows.append((name, *lives, *part.loads.values(), part.unit, _caveats(part)))
    return Table(title, columns, rows)
