"""The result of `fit --model weibull`."""

from dataclasses import asdict, dataclass
from typing import ClassVar

from rigbench.analysis.weibull.demonstration import Demonstration
from rigbench.core.channel import with_unit
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables, data_frame
from rigbench.core.specimens import UnitLives


@dataclass(frozen=True)
class BLife:
    """The `life` that a share `survival` reaches, and its bounds, in the unit of the lives."""

    survival: float
    life: float
    lower: float
    upper: float


def b_name(survival: float) -> str:
    """What the life at a `survival` is called: "B10" at 0.9."""
    return f"B{100 * (1 - survival):.6g}"


@dataclass(frozen=True)
class WeibullResult(JsonResult):
    """A Weibull distribution of the lives of whole units. All lives are in `unit`.

    Attributes:
        table: The lives as they were read.
        confidence: Of the two-sided intervals.
        shape_given: Whether the shape is the user's, and not fitted.
        parameters: `shape`, `scale` and `b10`. Without a failure, the last two are NaN.
        intervals: The lower and the upper bound of each.
        lives: At each survival that was asked for, and at 90 %.
        line: The same at many survivals, for the probability plot.
        demonstration: The tests without failures that would show a life.
        warnings: What the user should know before trusting the numbers.
    """

    table: UnitLives
    confidence: float
    shape_given: bool
    parameters: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    lives: tuple[BLife, ...]
    line: tuple[BLife, ...]
    demonstration: Demonstration
    warnings: tuple[str, ...]

    kind: ClassVar[str] = "weibull"
    JSON_KEYS = (
        Key("source", "table.name"),
        Key("model", "kind"),
        Key("method", lambda r: "known-shape" if r.shape_given else "ml"),
        "unit",
        "confidence",
        "lower_confidence",
        Key("specimens", lambda r: len(r.table.lives)),
        Key("runouts", lambda r: int(r.table.suspended.sum())),
        "parameters",
        "intervals",
        "lives",
        "demonstration",
        "warnings",
    )

    @property
    def unit(self) -> str | None:
        """That of the lives, if it is known."""
        return self.table.unit

    @property
    def lower_confidence(self) -> float:
        """The confidence of a lower bound alone, and of the demonstration."""
        return (1 + self.confidence) / 2

    def tables(self) -> Tables:
        """Parameters, lives, the tests without failures, and the units as they were read."""
        parameters = [
            (name, value, *self.intervals[name], "" if name == "shape" else self.unit or "")
            for name, value in self.parameters.items()
        ]
        plan = self.demonstration
        shown = {"survival": plan.survival, "life": plan.life}
        tables = {
            "lives": data_frame(list(map(asdict, self.lives))),
            "demonstration": data_frame([shown | asdict(test) for test in plan.tests]),
            "specimens": data_frame({"life": self.table.lives, "suspended": self.table.suspended}),
        }
        in_unit = ("life", "lower", "upper", "length", "safe_length")
        headings = {name: with_unit(name, self.unit) for name in in_unit}
        return {
            "parameters": data_frame(parameters, ["name", "value", "lower", "upper", "unit"]),
            **{name: table.rename(columns=headings) for name, table in tables.items()},
        }
