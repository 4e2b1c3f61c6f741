"""What the two sides of a comparison are called."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Wording:
    """The words for the side that is judged, and for the log that it is held against.

    Attributes:
        model, measurement: The two sides, in a sentence.
        labels: (measurement, model), in a legend or over a column.
        too_low, too_high: That a `{quantity}` of the judged side is off, before "by 5 %".
        misses: That a `{share}` of the oscillation is not matched.
        measured: The adjective for what belongs to the log.
        vibrating: What vibrates in the log.
        no_damage: That the judged side has no load cycles.
    """

    model: str
    measurement: str
    labels: tuple[str, str]
    too_low: str
    too_high: str
    misses: str
    measured: str
    vibrating: str
    no_damage: str

    def is_off(self, quantity: str, error: float) -> str:
        """That a quantity of the judged side is too low or too high, by the sign of `error`."""
        return (self.too_low if error < 0 else self.too_high).format(quantity=quantity)


MODEL = Wording(
    model="the model",
    measurement="the measurement",
    labels=("measured", "model"),
    too_low="the model underestimates {quantity}",
    too_high="the model overestimates {quantity}",
    misses="the model misses {share} of the oscillation",
    measured="measured",
    vibrating="the rig",
    no_damage="the model predicts no damage",
)
OTHER_LOG = Wording(
    model="the other log",
    measurement="the log",
    labels=("log", "other log"),
    too_low="in the other log, {quantity} is lower",
    too_high="in the other log, {quantity} is higher",
    misses="the two differ by {share} of the oscillation",
    measured="log's",
    vibrating="the log",
    no_damage="the other log does no damage",
)


def with_unit(label: str, unit: str) -> str:
    """A label with its unit in brackets, if there is one."""
    return f"{label} [{unit}]" if unit else label
