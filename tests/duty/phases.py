"""What a drive does, phase by phase. Torques here are multiples of the nominal one."""

import math

import numpy as np

RATE = 5000.0  # Hz, of the true signals
SHORTEST = 0.04  # s: no pulse, ramp or period is shorter, so 1 kHz finds a peak within 0.2 %


def bump(x):
    """A smooth pulse of height 1 between 0 and 1."""
    return np.sin(np.pi * np.clip(x, 0, 1)) ** 2


def rise(x):
    """A smooth step between 0 and 1."""
    return bump(np.minimum(x, 1) / 2)


class Drive:
    """Builds continuous speed and torque. It starts at rest, without load, at angle zero."""

    def __init__(self, rng, teeth, top_rpm):
        self.rng, self.teeth, self.top_rpm = rng, teeth, top_rpm
        self.direction = 1
        self.rpm, self.torque, self.angle = [np.zeros(1)], [np.zeros(1)], [np.zeros(1)]
        self.seconds = 0.0
        self.steady = []  # (start, end) of each stretch in which nothing happens

    def between(self, low, high):
        return float(self.rng.uniform(low, high))

    def between_on_log_scale(self, low, high):
        return math.exp(self.between(math.log(low), math.log(high)))

    def ramp(self, seconds, rpm, torque, extra=None):
        """Go smoothly to a speed and a torque, both counted in the present direction.

        `extra(time, angle)` is added to the torque, and must be zero at both ends.
        """
        samples = max(round(seconds * RATE), 1)
        time = np.arange(1, samples + 1) / RATE
        shape = rise(time / time[-1])
        old_rpm, old_torque = self.rpm[-1][-1], self.torque[-1][-1]
        speed = old_rpm + (self.direction * rpm - old_rpm) * shape
        load = old_torque + (self.direction * torque - old_torque) * shape
        step_rpm = (speed + np.append(old_rpm, speed[:-1])) / 2
        angle = self.angle[-1][-1] + np.cumsum(step_rpm) * math.tau / 60 / RATE
        if extra:
            load = load + self.direction * extra(time, angle)
        self.rpm.append(speed)
        self.torque.append(load)
        self.angle.append(angle)
        self.seconds += samples / RATE

    def hold(self, seconds, extra=None):
        """Keep the speed and the torque. `extra(time, angle)` is faded in and out."""
        start = self.seconds
        rpm, torque = self.direction * self.rpm[-1][-1], self.direction * self.torque[-1][-1]

        def faded(time, angle):
            return extra(time, angle) * rise(time / SHORTEST) * rise((time[-1] - time) / SHORTEST)

        self.ramp(seconds, rpm, torque, faded if extra else None)
        if not extra:
            self.steady.append((start, self.seconds))

    def reach(self, rpm=None, torque=None):
        """Go to a working point, by default any."""
        rpm = self.between_on_log_scale(0.05, 1) * self.top_rpm if rpm is None else rpm
        torque = self.between(0.3, 1.2) if torque is None else torque
        self.ramp(self.between(0.2, 0.8), rpm, torque)
        return rpm, torque


def run(drive):
    drive.reach()
    drive.hold(drive.between(1, 3))


def creep(drive):
    drive.reach(drive.between_on_log_scale(4, 30), drive.between(0.8, 2))
    drive.hold(drive.between(1, 3))


def idle(drive):
    drive.reach(torque=drive.between(0.002, 0.03))
    drive.hold(drive.between(1, 4))


def rest(drive):
    drive.reach(0, 0)
    drive.hold(drive.between(0.5, 3))


def start_and_stop(drive):
    """A start whose torque overshoots and rings, and a stop under the brake."""
    peak, frequency = drive.between(0.5, 1.5), drive.between(3, 15)

    def ringing(time, angle):
        envelope = rise(time / (2 * SHORTEST)) * (1 - rise(time / time[-1]))
        return peak * envelope * (1 + 0.4 * np.sin(math.tau * frequency * time))

    drive.reach(0, 0)
    rpm, torque = drive.between(0.3, 1) * drive.top_rpm, drive.between(0.4, 1)
    drive.ramp(drive.between(0.4, 1.2), rpm, torque, ringing)
    drive.hold(drive.between(0.3, 1.5))
    drive.ramp(drive.between(0.3, 0.8), 0, 0, lambda time, angle: -ringing(time, angle))
    drive.hold(drive.between(0.2, 0.6))


def jam(drive):
    """The speed falls to a crawl, or to nothing, while the torque rises."""
    rpm, torque = drive.reach()
    drive.hold(drive.between(0.2, 1))
    crawl = float(drive.rng.choice([0, 4, 10]))
    drive.ramp(drive.between(0.1, 0.5), crawl, drive.between(2, 3.5))
    drive.hold(drive.between(0.1, 1))
    drive.ramp(drive.between(0.2, 0.6), rpm, torque)


def blow(drive):
    rpm, torque = drive.reach()
    height = drive.between(1, 4.5)
    drive.hold(drive.between(0.3, 1.2))
    seconds = drive.between(SHORTEST, 0.15)
    drive.ramp(seconds, rpm, torque, lambda time, angle: height * bump(time / time[-1]))
    drive.hold(drive.between(0.3, 1.2))


def torque_reversal(drive):
    """The load drives the motor for a while, once or several times."""
    rpm, torque = drive.reach()
    for _ in range(drive.rng.integers(1, 4)):
        for level in (-drive.between(0.3, 1.6), torque):
            drive.ramp(drive.between(SHORTEST, 0.3), rpm, level)
            drive.hold(drive.between(0.2, 0.7))


def direction_reversal(drive):
    """The drive turns back. The torque follows it, or keeps its sign as under a hanging load."""
    _, torque = drive.reach()
    drive.hold(drive.between(0.3, 1.5))
    drive.direction *= -1
    drive.reach(torque=torque * float(drive.rng.choice([1, -1])))
    drive.hold(drive.between(0.5, 2))


def held_at_rest(drive):
    drive.reach(0)
    drive.ramp(drive.between(0.1, 0.4), 0, drive.between(1, 2.5))
    drive.hold(drive.between(1, 3))


def cycled_at_rest(drive):
    mean, frequency = drive.between(0.5, 1.5), drive.between(2, 20)
    amplitude = mean * drive.between(0.3, 1.4)
    drive.reach(0, mean)
    drive.hold(drive.between(1, 4), lambda time, _: amplitude * np.sin(math.tau * frequency * time))


def ripple(drive):
    _, torque = drive.reach()
    frequencies = [drive.between_on_log_scale(0.5, 1 / SHORTEST) for _ in range(2)]
    amplitude = torque * drive.between(0.03, 0.3)

    def sines(time, angle):
        return amplitude * sum(np.sin(math.tau * frequency * time) for frequency in frequencies)

    drive.hold(drive.between(1.5, 4), sines)


def locked(drive, teeth):
    """A pulse at the same place in each turn of the gear that has `teeth` teeth."""
    width = drive.between_on_log_scale(2, teeth / 2)  # in pitches
    place, height = drive.between(0, teeth), drive.between(0.8, 2.5)
    pitches_a_turn = drive.teeth[0]
    fastest = min(width / SHORTEST / pitches_a_turn * 60, drive.top_rpm)
    rpm, _ = drive.reach(drive.between(0.7, 1) * fastest, drive.between(0.2, 0.8))

    def pulses(time, angle):
        return height * bump((angle / math.tau * pitches_a_turn - place) % teeth / width)

    turn_seconds = teeth / pitches_a_turn * 60 / rpm
    drive.hold(min(max(drive.between(2, 4), 3 * turn_seconds), 6), pulses)


def locked_to_pinion(drive):
    locked(drive, drive.teeth[0])


def locked_to_wheel(drive):
    locked(drive, drive.teeth[1])


PHASES = {
    phase.__name__: phase
    for phase in (
        *(run, creep, idle, rest, start_and_stop, jam, blow, torque_reversal, direction_reversal),
        *(held_at_rest, cycled_at_rest, ripple, locked_to_pinion, locked_to_wheel),
    )
}
