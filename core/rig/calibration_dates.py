"""Whether the sensors' calibrations are still valid."""

from datetime import date

from rigbench.core.rig.model import Rig
from rigbench.core.rig.traceability import SensorRecord


def calibration_warnings(rig: Rig, today: date) -> list[str]:
    """A warning for each sensor whose calibration is overdue, or dated in the future.

    Args:
        today: The date to check against.
    """
    return [
        f"The calibration of {key}{_which(channel.sensor)} {fault}."
        for key, channel in rig.channels.items()
        if channel.sensor and (fault := _fault(channel.sensor, today))
    ]


def _fault(sensor: SensorRecord, today: date) -> str | None:
    if (due := sensor.calibration_due) and due < today:
        days = (today - due).days
        return f"is overdue by {days} day{'s' * (days > 1)}: it was due on {due}"
    if (done := sensor.calibration_date) and done > today:
        return f"is dated {done}, which is in the future; check that date and the computer's clock"
    return None


def _which(sensor: SensorRecord) -> str:
    serial = sensor.serial_number and f"serial number {sensor.serial_number}"
    words = ", ".join(filter(None, (sensor.model, serial)))
    return f" ({words})" if words else ""
