"""The Markdown that the subjects of the validation page are written in."""

from collections.abc import Iterable, Sequence

from rigbench.core.formatting import number


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 5) -> str:
    """A Markdown table. Floats are rounded to `digits` digits, and None is a dash."""
    lines = [list(columns), ["---"] * len(columns)]
    lines += [[number(cell, digits=digits).replace("|", r"\|") for cell in row] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def difference(ours: float, reference: float) -> str:
    """How far `ours` is from `reference`: in per cent, or plainly where that is zero."""
    if reference == 0:
        return f"{ours:+.2g}"
    return f"{round(100 * (ours - reference) / abs(reference), 2) + 0.0:+.2f} %"


def comparison(rows: Iterable[tuple[str, float, float]], digits: int = 5) -> str:
    """A table of (quantity with its unit, reference value, our value), with the differences."""
    cells = [(name, theirs, ours, difference(ours, theirs)) for name, theirs, ours in rows]
    return table(("Quantity", "Reference", "rigbench", "Difference"), cells, digits)


def section(title: str, *parts: str, level: int = 2) -> str:
    """A heading, then paragraphs, tables and lower sections."""
    return "\n\n".join((f"{'#' * level} {title}", *parts))
