"""Which channels of a log drive the gear, and their blocks as the pinion's torque and motion."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rigbench.analysis.drive.frames import BlankRemover
from rigbench.analysis.drive.speed_and_angle import SpeedAndAngle
from rigbench.analysis.drive.torque_and_angle import DriveCutter, DriveSamples, MotionInterpolator
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.belt import Belt
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.model import Rig
from rigbench.core.state import SavedState, Stateful

LOAD_ROLES = ("torque", "power", "force")
MOTION_ROLES = ("speed", "angle")
_BRIEF_HOLD_S = 0.02
_USUAL_TOP_SPEED = 3000 * math.tau / 60  # rad/s, where the rig file gives no nominal speed
_NO_LOAD, _NO_MOTION = np.empty((2, 0)), np.empty((4, 0))


class DriveReader(Stateful):
    """Takes a log's blocks and gaps, and gives `DriveSamples`. `finish` gives the last ones.

    A force is the tangential one at the pinion, and a speed in m/s that of its pitch circle.
    A belt's first pulley is read in the same way.
    """

    STATE = ("blanks", "motion", "aligner", "cutter")
    VERSION = 2

    def __init__(
        self,
        bound: Mapping[str, BoundChannel],
        rig: Rig,
        part: Gear | Belt,
        table: str | None = None,
    ) -> None:
        table = table or ("gear" if isinstance(part, Gear) else "belt")
        load = _choose(bound, rig, table, "torque_channel", part.torque_channel, LOAD_ROLES)
        turn = _choose(bound, rig, table, "speed_channel", part.speed_channel, MOTION_ROLES)
        if load is None:
            cure = 'give the channel that loads it role = "torque", "power" or "force"'
            raise InputError("the log has no load for it", file=rig.file, place=table, cure=cure)
        if turn is None and part.speed is None:
            cure = f'give a channel role = "speed" or "angle", or [{table}] a speed = "1450 rpm"'
            raise InputError("its speed is unknown", file=rig.file, place=table, cure=cure)
        for source in filter(None, (load, turn)):
            if source.channel.rate_hz is None:
                cure = "give the sample rate, as in --rate 1kHz"
                raise InputError(
                    f"a {'belt' if table == 'belt' else 'gear'} needs the log's time",
                    file=source.file,
                    cure=cure,
                )
        if isinstance(part, Gear):
            radius = part.pair.diameters[0] / 2
            torque_ratio, speed_ratio = part.torque_ratio, part.speed_ratio
            try:
                nominal_speed, nominal_torque = part.nominal_speed, part.rated_torque
            except InputError as error:
                error.place = table
                raise error.at(rig.file) from None
        else:
            radius, torque_ratio, speed_ratio = part.pitch_radii[0], 1.0, 1.0
            nominal_speed, nominal_torque = part.speed, part.slack_torque
        self.load, self.turn, self.stated_speed = load, turn, part.speed
        self.load_scale = load.conversion.scale * torque_ratio
        self.load_scale *= radius if load.role == "force" else 1.0
        self.turn_scale = turn.conversion.scale if turn else 1.0
        self.turn_scale /= radius if turn and turn.si_unit == "m/s" else 1.0
        load_rate, turn_rate = (source.channel.rate_hz or 0.0 for source in (load, turn or load))
        self.nominal_speed, self.nominal_torque = nominal_speed, nominal_torque
        self.blanks = BlankRemover()
        self.motion = SpeedAndAngle(
            "angle" if turn and turn.role == "angle" else "speed",
            speed_ratio if turn else 1.0,
            max(load_rate, turn_rate),
        )
        self.aligner = MotionInterpolator()
        self.cutter = DriveCutter(load_rate, load.role == "power", nominal_torque, nominal_speed)

    def migrate(self, saved: SavedState) -> None:
        """No blank is under way."""

    @property
    def names(self) -> list[str]:
        """The log's channels that it needs."""
        return [source.channel.name for source in (self.load, self.turn) if source]

    @property
    def motion_source(self) -> str:
        """Whether the motion is from a measured "angle" or "speed", or is "stated"."""
        return self.motion.measured if self.turn else "stated"

    def feed(self, item: Block | Gap) -> list[DriveSamples]:
        loads = item.clock == self.load.channel.clock
        turns = item.clock == (self.turn or self.load).channel.clock
        if not (loads or turns):
            return []
        if isinstance(item, Gap):
            if (loads and turns) or item.end < item.start:
                return self.finish()
            if loads:
                self.blanks.interrupt()
                return []
            return self.cutter.feed(self.aligner.feed(_NO_LOAD, self.motion.interrupt()))
        time = item.time
        load = self._load(time, item) if loads else _NO_LOAD
        motion = self.motion.feed(time, self._turning(item)) if turns else _NO_MOTION
        return self.cutter.feed(self.aligner.feed(load, motion))

    def finish(self) -> list[DriveSamples]:
        """The pieces that were held back, at the end of the log or at a gap."""
        self.blanks.interrupt()
        rows = self.aligner.feed(_NO_LOAD, self.motion.interrupt())
        return self.cutter.feed(np.hstack([rows, self.aligner.finish()])) + self.cutter.finish()

    def _turning(self, block: Block) -> Floats:
        if self.turn is None:
            return np.full(len(block), self.stated_speed)
        return block.values[self.turn.channel.name] * self.turn_scale

    def _load(self, time: Floats, block: Block) -> Floats:
        """Rows of time and load, with one NaN for each break."""
        rows = [_NO_LOAD]
        for part in self.blanks.feed(time, block.values[self.load.channel.name] * self.load_scale):
            rows += [np.array([part.time[:1], [np.nan]])] * part.fresh
            rows.append(np.array([part.time, part.values]))
        return np.hstack(rows)

    def warnings(self, revolutions: float) -> Iterator[str]:
        """What the sensors left unknown, once the log is finished. Each is half a sentence."""
        cutter, power = self.cutter, self.cutter.power
        if self.blanks.lost:
            yield f"the load is blank for {self.blanks.lost:.3g} s, which are left out of the time"
        if cutter.unusable:
            largest = f"{cutter.unusable_peak:.4g} {'W' if power else 'N m'}"
            yield (
                f"{cutter.unusable} samples lack a speed, and were left out with their time; "
                f"the largest load among them is {largest}"
            )
        if too_fast := self.motion.too_fast + self.motion.unwrapper.too_fast:
            yield f"{too_fast} samples show an impossible speed; check its unit"
        if dropped := self.motion.speed.dropped:
            yield (
                f"the speed drops to zero and comes back at once, for {dropped:.3g} s in all. That "
                "is taken as a fault of the sensor, and the gear as turning on"
            )
        if cutter.held > _BRIEF_HOLD_S:
            yield (
                f"the load is updated only every {cutter.held:.2g} s. Shorter peaks are missed or "
                "averaged away, which makes K_A too low and a life too long"
            )
        yield from self._aliasing()
        if power and (power.standing or power.uncertain):
            yield (
                f"power gives no torque at standstill ({power.standing:.3g} s), nor at too low or "
                f"uncertain a speed ({power.uncertain:.2g} of {revolutions:.3g} revolutions). The "
                "larger of the torques before and after was carried on there. A jam or load cycles "
                "at rest are not seen, and would shorten the life: measure the torque"
            )
        if power and power.rest_power:
            yield (
                f"the power reads up to {power.rest_power:.2g} W at standstill. Such a loss or "
                "offset is counted as torque in running, and the more so the lower the speed"
            )

    def _aliasing(self) -> Iterator[str]:
        """An angle that starts again with each turn cannot show half a turn between samples."""
        if self.turn is None or self.motion.measured != "angle" or self.motion.unwrapper.absolute:
            return
        fastest = math.pi * (self.turn.channel.rate_hz or 0.0) * self.motion.ratio
        if fastest < (1.2 * self.nominal_speed if self.nominal_speed else _USUAL_TOP_SPEED):
            yield (
                "the angle stays within one turn, so at its rate it shows at most "
                f"{fastest * 60 / math.tau:.0f} rpm. Faster turning is miscounted, with too few "
                "revolutions and too long a life; log the speed, or the angle more often"
            )


def _choose(
    bound: Mapping[str, BoundChannel],
    rig: Rig,
    table: str,
    setting: str,
    key: str | None,
    roles: tuple[str, ...],
) -> BoundChannel | None:
    """The channel that the setting names, or else the only one of the first role present."""
    place = f"{table}.{setting}"
    fitting = {name: channel for name, channel in bound.items() if channel.role in roles}
    if key is not None:
        if key not in fitting:
            cause = f'the log has no channel "{key}" with the role {" or ".join(roles)}'
            raise InputError(cause, file=rig.file, place=place, cure=suggest(key, fitting))
        return fitting[key]
    for role in roles:
        found = [channel for channel in fitting.values() if channel.role == role]
        if len(found) > 1 and role not in fitting:
            cause = f"{' and '.join(channel.key for channel in found)} all have the role {role}"
            cure = f'name the one at the {table}, as in {setting} = "{found[0].key}"'
            raise InputError(cause, file=rig.file, place=place, cure=cure)
        if found:
            return found[0] if len(found) == 1 else fitting[role]
    return None
