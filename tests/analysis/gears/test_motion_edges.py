"""Blanks, repeated times and resets, where they meet the rules for speed and angle."""

import math

import numpy as np
from pytest import approx

from rigbench.analysis.drive.angle_unwrapping import AngleUnwrapper
from rigbench.analysis.drive.frames import Frame
from rigbench.analysis.drive.sensor_noise import SensorNoise, noise_of_speed
from rigbench.analysis.drive.speed_and_angle import SpeedAndAngle
from rigbench.analysis.drive.torque_from_power import TorqueFromPower
from rigbench.core.block import Block
from tests.analysis.gears.test_drive_reader import POWER, SPEED, read, reader_of

TAU = math.tau


def run(motion, *parts):
    return np.hstack([*(motion.feed(*part) for part in parts), motion.interrupt()])


def test_one_missing_angle_loses_no_turn():
    # 100 Hz, 1500 to 3000 rpm
    wrong = []
    for step in np.linspace(1.6, 3.1, 100):
        index = np.delete(np.arange(10), 5)
        wrong.append(
            abs(AngleUnwrapper(1.0).feed(index / 100, step * index % TAU)[-1] - 9 * step) > 1
        )
    assert sum(wrong) == 0


def test_two_blanks_close_together_lose_no_turn():
    index = np.array([0, 1, 2, 10, 18, 19])
    assert AngleUnwrapper(1.0).feed(index / 100, index % TAU)[-1] == approx(19)


def test_a_blank_of_a_slow_speed_is_bridged_wherever_the_blocks_are_cut():
    time, speed = np.arange(20) * 5.0, np.full(20, 3.0)
    speed[5:11] = np.nan  # six samples
    whole = run(SpeedAndAngle("speed", 1.0, 100), (time, speed))
    cut = run(SpeedAndAngle("speed", 1.0, 100), (time[:11], speed[:11]), (time[11:], speed[11:]))
    assert cut[3, -2] == approx(whole[3, -2])


def test_a_counter_that_is_reset_at_rest_makes_no_revolutions():
    angle = np.append(np.full(50, 100.0), np.zeros(50))
    rows = run(SpeedAndAngle("angle", 1.0, 100), (np.arange(100) / 100, angle))
    assert np.nanmax(np.abs(rows[3])) < 1


def test_an_overflow_stays_mended_after_a_gap():
    time = np.arange(200) / 100
    angle, motion = (20 + 10 * time) % 30 + 100, SpeedAndAngle("angle", 1.0, 100)
    run(motion, (time[:150], angle[:150]))
    assert run(motion, (time[170:], angle[170:]))[3, 1] == approx(17)


def test_a_noisy_power_with_repeated_times_gives_its_torque():
    time = np.repeat(np.arange(20) / 100, 2)
    power = 100 + np.random.default_rng(0).normal(size=40)
    rows = np.array([time, power, np.full(40, 2.0), np.zeros(40), 2 * time])
    torque, _ = TorqueFromPower(100.0, None, 1.0).feed(Frame(rows, slice(0, 40)))
    assert torque == approx(50, abs=3)


def test_a_log_that_ends_on_a_repeated_time_holds_its_speed_for_a_step():
    rows = run(SpeedAndAngle("speed", 1.0, 1), (np.array([0, 1, 2, 2.0]), np.ones(4)))
    assert rows[0, -2] == 3


def test_one_repeated_time_in_a_noisy_power_log_leaves_all_finite():
    time = np.insert(np.arange(63) / 16, 30, 30 / 16)
    values = {"power": 100 + np.random.default_rng(0).normal(size=64), "speed": np.full(64, 2.0)}
    values["power"][30:32] = 300
    reader = reader_of(POWER, SPEED)
    [piece] = read(reader, Block(values, stamps=time))
    assert (piece.torque.max(), list(reader.warnings(1))) == (approx(150, rel=0.1), [])


def test_counts_at_10_hz_are_seen_alike_at_any_time():
    speed = 10.0 + np.tile([1, 0, 0], 20)
    found = {
        noise_of_speed(t0 + np.arange(60) / 10, speed, SensorNoise()).step
        for t0 in (0, 10, 20, 100, 1000)
    }
    assert len(found) == 1


def test_a_clean_speed_held_for_8_samples_is_joined_and_not_smoothed():
    time = np.arange(160) / 64
    motion = SpeedAndAngle("speed", 1.0, 64)
    rows = run(motion, (time, 10 + np.floor(time * 8) / 8))
    assert rows[1, 21:141] == approx(10 + time[20:140])
