"""The NI products that can be simulated, from their specifications. docs/ni.md has the sources."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

COUNTED = ("encoder", "pickup", "flange")
_SCANNED = ("differential", "rse", "nrse")


@dataclass(frozen=True)
class NiProduct:
    """A card, a USB device, a chassis or a module.

    Attributes:
        ranges: By measurement that it can make, its full scales in V, V/V, A or ohm, rising.
        overrange: The multiple of a full scale at which its converter clips.
        excitations: The supplies that it can give a sensor, in V or A. Empty for any.
        terminals: How a voltage can be wired. Empty for any way.
        max_rate: In samples a second; of all channels together if it is `multiplexed`.
        timebase: What its sample clock is divided from, in Hz.
        filter_delay: Of a delta-sigma converter: sample periods, and seconds on top.
        conversion: Of a slow module: seconds for each channel, and for those of its own.
        ports: The number of digital lines in each port.
        watchdog: Its longest timeout in seconds, or 0 if it has none.
        name: The product type, such as `NI 9237`.
        inputs: The number of analog inputs.
        ac_coupled: Whether a voltage input is AC coupled until it is set to DC.
        has_cold_junction: Whether it measures a thermocouple's cold junction itself.
        counters: The number of counters.
        counted: The sensors that its counters can read.
        has_own_counters: False if it only routes signals to the counters of its chassis.
        has_one_counter_task: Whether all its counters must be in one task.
        has_nibbles: Whether its digital lines share their direction in groups of four.
        is_chassis: Whether it is a chassis that holds modules.
    """

    name: str
    inputs: int = 0
    ranges: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    overrange: float = 1.0
    excitations: tuple[float, ...] = ()
    terminals: tuple[str, ...] = ()
    ac_coupled: bool = False
    has_cold_junction: bool = False
    max_rate: float = math.inf
    multiplexed: bool = False
    timebase: float = 0.0
    filter_delay: tuple[float, float] | None = None
    conversion: tuple[float, float] | None = None
    counters: int = 0
    counted: tuple[str, ...] = COUNTED
    has_own_counters: bool = True
    has_one_counter_task: bool = False
    ports: tuple[int, ...] = ()
    has_nibbles: bool = False
    watchdog: float = 0.0
    is_chassis: bool = False

    def has_line(self, port: int, line: int) -> bool:
        """Whether it has the digital `line` in `port`, both counted from 0."""
        return port < len(self.ports) and line < self.ports[port]

    def highest_rate(self, channels: int) -> float:
        """The highest sample rate in Hz, with this number of analog `channels` in use."""
        return self.max_rate / channels if self.multiplexed else self.max_rate

    def excites(self, level: float) -> bool:
        """Whether it can supply a sensor with this `level`, in V or A."""
        return not self.excitations or any(math.isclose(level, own) for own in self.excitations)


_X_RANGES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
_M_RANGES = (0.2, 1.0, 5.0, 10.0)
_BRIDGE = {"bridge": (0.025,), "strain": (0.025,)}
_DELTA_SIGMA = 40 + 5 / 512

# In each group, a device that the rig file does not name is the first that fits its wiring.
# fmt: off
CHASSIS = (
    NiProduct("cDAQ-9189", timebase=80e6, counters=4, watchdog=107.0, is_chassis=True),
    NiProduct("cDAQ-9178", timebase=80e6, counters=4, is_chassis=True),
)
BOARDS = (
    NiProduct("PCIe-6363", 32, {"voltage": _X_RANGES, "thermocouple": _X_RANGES},
              terminals=_SCANNED, max_rate=1e6, multiplexed=True, timebase=100e6, counters=4,
              ports=(32, 8, 8), watchdog=math.inf),
    NiProduct("USB-6212", 16, {"voltage": _M_RANGES, "thermocouple": _M_RANGES}, terminals=_SCANNED,
              max_rate=400e3, multiplexed=True, timebase=20e6, counters=2,
              counted=("encoder", "pickup"), ports=(16, 8, 8)),
    NiProduct("PXIe-4340", 4, {"lvdt": (5.0,)}, max_rate=25.6e3),
)
MODULES = (
    NiProduct("NI 9215", 4, {"voltage": (10.0,)}, 1.04, terminals=("differential",),
              max_rate=100e3),
    NiProduct("NI 9205", 32, {"voltage": _M_RANGES}, 1.04, terminals=_SCANNED, max_rate=250e3,
              multiplexed=True),
    NiProduct("NI 9237", 4, _BRIDGE, excitations=(2.5, 3.3, 5.0, 10.0), timebase=12.8e6,
              filter_delay=(_DELTA_SIGMA, 4.5e-6)),
    NiProduct("NI 9234", 4, {"iepe": (5.0,), "voltage": (5.0,)}, 1.02, excitations=(0.002,),
              terminals=("pseudo-differential",), ac_coupled=True, timebase=13.1072e6,
              filter_delay=(_DELTA_SIGMA, 2.6e-6)),
    NiProduct("NI 9213", 16, {"thermocouple": (0.078125,), "voltage": (0.078125,)},
              terminals=("differential",), has_cold_junction=True, conversion=(0.055, 0.110)),
    NiProduct("NI 9217", 4, {"rtd": (400.0,)}, 1.25, excitations=(1e-3,), conversion=(0.2, 0.0)),
    NiProduct("NI 9226", 8, {"rtd": (4000.0,)}, 1.25, excitations=(1e-4,), conversion=(0.2, 0.0)),
    NiProduct("NI 9203", 8, {"current": (0.02,)}, 1.078, max_rate=200e3, multiplexed=True),
    NiProduct("NI 9401", counters=4, has_own_counters=False, ports=(8,), has_nibbles=True),
    NiProduct("NI 9361", counters=8, has_one_counter_task=True),
)
GENERIC = NiProduct(
    "generic", 256,
    {"voltage": (*_M_RANGES, 60.0), "bridge": (0.025, 0.5), "strain": (0.025,), "lvdt": (5.0,),
     "iepe": (5.0,), "thermocouple": (0.08,), "rtd": (400.0, 4e3, 4e4), "current": (0.022,)},
    has_cold_junction=True, counters=32, ports=(32,) * 16, watchdog=math.inf,
)
"""No product. It takes any wiring that fits none of the others, and has no delay."""
# fmt: on

MODELS = {model.name: model for model in (*CHASSIS, *BOARDS, *MODULES, GENERIC)}
