"""What instruments call their quantities, and where they keep them."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from rigbench.core.rig.schema import Positive, Section


class Register(Section):
    """Where a Modbus instrument keeps a value."""

    address: Annotated[int, Field(ge=0, le=65535)]
    """Counted from zero: a manual's 30053 or 40053 is 52."""
    table: Literal["input", "holding"] = "input"
    """Input registers (3xxxx, function 04) or holding registers (4xxxx, function 03)."""
    type: Literal["float32", "int16", "uint16", "int32", "uint32"] = "float32"
    """How the value is stored."""
    word_order: Literal["big", "little"] = "big"
    """`big` if the high word of a 32-bit value comes first."""
    scale: Positive = 1.0
    """What one count is worth, in `raw_unit`."""
    station: Annotated[int, Field(ge=1, le=247)] | None = None
    """For another instrument on the same bus: its address. Default: the device's."""


FIELD = re.compile(r"\{(\w*)\}")
"""A number's place in the `pattern` of a line instrument."""


@dataclass(frozen=True)
class ModbusQuantity:
    """A value that a known Modbus meter keeps.

    Attributes:
        register: Where and how it is stored.
        unit: The unit that it is read in.
    """

    register: Register
    unit: str


SDM630 = {
    name: ModbusQuantity(Register(address=address), unit)
    for name, address, unit in (
        ("voltage", 0x00, "V"), ("voltage2", 0x02, "V"), ("voltage3", 0x04, "V"),
        ("current", 0x06, "A"), ("current2", 0x08, "A"), ("current3", 0x0A, "A"),
        ("power", 0x34, "W"), ("frequency", 0x46, "Hz"),
    )
}  # fmt: skip
"""The input registers of the Eastron SDM630. Power is the total of three phases."""

WT310 = {
    "power": ("P", "W"), "voltage": ("U", "V"), "current": ("I", "A"),
    "power_factor": ("LAMB", "1"), "frequency": ("FU", "Hz"),
}  # fmt: skip
"""The Yokogawa WT310's name and unit for each quantity."""

WT300_ELEMENTS = {"WT310": (1,), "WT332": (1, 3), "WT333": (1, 2, 3)}
"""The input elements of each meter of the series. The E and H versions have the same."""
