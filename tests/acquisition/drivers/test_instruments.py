"""Transcripts from the makers' manuals, played to the drivers byte for byte."""

import math
from contextlib import closing, contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.acquisition.drivers import ReadingLost
from rigbench.acquisition.drivers.instruments.line import expression
from rigbench.acquisition.drivers.registry import make_drivers
from rigbench.core import HardwareError, InputError, parse_rig
from rigbench.core.clock import VirtualClock
from rigbench.simulators.hardware.faults import DeviceFaults
from rigbench.simulators.hardware.instruments import INSTRUMENTS, with_crc
from rigbench.simulators.hardware.protocol_sim import plugged_in
from tests.acquisition.drivers import benches


def rig_with(driver, device="", **channels):
    tables = "\n".join(f'{key} = {{ device = "dev", {keys} }}' for key, keys in channels.items())
    return parse_rig(
        f'[devices.dev]\ndriver = "{driver}"\nport = "COM1"\n{device}\n[channels]\n{tables}'
    )


@contextmanager
def talking(rig, replies):
    """A function that takes a reading from an instrument that gives these replies."""
    clock = VirtualClock()
    instrument = INSTRUMENTS[rig.devices["dev"].driver](rig, "dev", DeviceFaults((), "", clock), {})
    instrument.answer = lambda request: replies.get(request, b"")
    with (
        plugged_in(instrument) as url,
        closing(make_drivers(rig, clock, {"dev": url})[0]) as driver,
    ):
        driver.open()

        def read():
            while not (items := driver.read()):
                pass
            *read.events, block = items
            return {key: values[0] for key, values in block.values.items()}

        yield read


MAGTROL = rig_with("magtrol", torque='raw_unit = "ozf*in"', speed='unit = "rpm"')
SYLVAC = rig_with("sylvac", x='unit = "mm"')
MITUTOYO = rig_with("mitutoyo", x='unit = "mm"')
LINE = rig_with(
    "line", 'query = "T?"\npattern = "T={oil} C; {} {p}"', oil='unit = "K"', p='unit = "Pa"'
)
SDM630 = rig_with("modbus", 'model = "SDM630"', voltage='unit = "V"')
VOLTS = bytes.fromhex("01 04 00 00 00 02 71 CB"), bytes.fromhex("01 04 04 43 66 33 34 1B 38")
GOOD = {
    "magtrol": (MAGTROL, b"OD\r\n", b"S 1725T22.60R\r\n"),
    "sylvac": (SYLVAC, b"?\r", b"+012.345\r"),
    "mitutoyo": (MITUTOYO, b"1\r", b"01A-000.0018\r"),
    "line": (LINE, b"T?\r\n", b"T=41.5 C; 7 -2e3\r\n"),
    "modbus": (SDM630, *VOLTS),
}


@pytest.mark.parametrize(
    ("name", "reply", "expected"),
    [
        ("magtrol", None, {"speed": 1725, "torque": 22.6}),
        ("magtrol", b"S   60T1234.L\r\n", {"speed": -60, "torque": -1234}),
        ("magtrol", b"S 1725T-22.6L\r\n", {"speed": -1725, "torque": -22.6}),
        ("magtrol", b"S 1725T-22.6R\r\n", {"speed": 1725, "torque": -22.6}),
        ("magtrol", b"S99999T9999.L\r\n", {"speed": -math.inf, "torque": -math.inf}),
        ("magtrol", b"S99999T-999.R\r\n", {"speed": math.inf, "torque": -math.inf}),
        ("magtrol", b"S 99999T22.60R\r\n", {"speed": 99999, "torque": 22.6}),
        ("sylvac", None, {"x": 12.345}),
        ("sylvac", b"SY233.1.0\r-000.010\r", {"x": -0.01}),
        ("sylvac", b" 1.50\r", {"x": 1.5}),
        ("sylvac", b"ERR3\r", {"x": math.inf}),
        ("mitutoyo", None, {"x": -0.0018}),
        ("mitutoyo", b"\x0001A+00012.34\r", {"x": 12.34}),
        ("line", None, {"oil": 41.5, "p": -2000}),
        ("line", b"T= 41,5C;1  +9.9E+37\r\n", {"oil": 41.5, "p": math.inf}),
        ("line", b"T=-9.9E37 C; 1 9.91E37\r\n", {"oil": -math.inf, "p": math.nan}),
        ("line", b"T?\r\n\r\nT=41.5 C; 7 1\r\nOK\r\n> ", {"oil": 41.5, "p": 1}),
        ("line", b"T=41.5 C; 7 1\r\n\0", {"oil": 41.5, "p": 1}),
        ("modbus", None, {"voltage": 230.2}),
    ],
)
def test_replies_read_as_the_manuals_say(name, reply, expected):
    rig, request, good = GOOD[name]
    with talking(rig, {request: reply or good}) as read:
        assert read() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "reply"),
    [
        ("magtrol", b"S 1728T22"),
        ("magtrol", b"S 1728T22\r\n"),
        ("magtrol", b"S 125T22.60R\r\n"),
        ("magtrol", b"S 1725T2260R\r\n"),
        ("magtrol", b"S  1725T22.60R\r\n"),
        ("sylvac", b"ERR0\r"),
        ("sylvac", b"2.345\r"),
        ("mitutoyo", b"911\r"),
        ("mitutoyo", b"01A-000.001\r"),
        ("line", b"T=41.5 C; 72\r\n"),
        ("line", b"T=nan C; 1 2\r\n"),
        ("modbus", VOLTS[1][:-1] + b"\0"),
        ("modbus", with_crc(bytes.fromhex("01 84 02"))),
    ],
)
def test_a_broken_reply_is_no_reading(name, reply):
    rig, request, good = GOOD[name]
    with talking(rig, replies := {request: good}) as read:
        replies[request] = reply
        with pytest.raises(ReadingLost):
            read()


@pytest.mark.parametrize("damage", [b"\0", b"\xff", b"\x0c", b"\x1c", b"\x85", b"\xa0", b"\xb2"])
@pytest.mark.parametrize("name", ["magtrol", "sylvac", "mitutoyo", "bare"])
def test_a_reply_with_any_one_character_damaged_is_no_reading(name, damage):
    bare = LINE.changed({"devices.dev.pattern": "{oil}", "channels.p": None})
    rig, request, good = GOOD.get(name, (bare, b"T?\r\n", b"125.0\r\n"))
    for at in range(len(good)):
        with talking(rig, replies := {request: good}) as read:
            replies[request] = good[:at] + damage + good[at + 1 :]
            with pytest.raises(ReadingLost):
                read()


@pytest.mark.parametrize(
    ("written", "sent", "encoding"),
    [
        *(("°C", "°C", encoding) for encoding in ("utf-8", "cp437", "latin-1")),
        *(("µm/s²", "µm/s²", encoding) for encoding in ("utf-8", "cp437", "latin-1")),
        ("\N{GREEK SMALL LETTER MU}m", "\N{MICRO SIGN}m", "cp437"),
        ("k\N{OHM SIGN}", "k\N{GREEK CAPITAL LETTER OMEGA}", "cp437"),
        ("‰", "‰", "cp1252"),
    ],
)
def test_a_pattern_matches_its_signs_in_the_instruments_encoding(written, sent, encoding):
    rig = rig_with("line", f'query = "?"\npattern = "{{x}}{written}"', x='unit = "K"')
    with talking(rig, {b"?\r\n": f"41.5 {sent}\r\n".encode(encoding)}) as read:
        assert read() == {"x": 41.5}
    assert len(benches.take(rig, seconds=0.5).series()[1]) >= 2


def test_the_echo_of_a_query_that_looks_like_a_number_is_no_reading():
    rig = rig_with("line", 'query = "1"\npattern = "{x}"', x='unit = "K"')
    with talking(rig, {b"1\r\n": b"1\r\n7.5\r\n"}) as read:
        assert read() == {"x": 7.5}
    with talking(rig.changed({"devices.dev.echo": False}), {b"1\r\n": b"1\r\n"}) as read:
        assert read() == {"x": 1}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("signed_torque", [False, True])
def test_a_motor_on_a_magtrol_has_positive_power_in_either_direction(sign, signed_torque):
    signals = {"torque": {"mean": sign * 22.6, "noise": 0}, "speed": {"mean": sign * 1725}}
    changes = {"simulation.signals": signals, "devices.dev.signed_torque": signed_torque}
    taken = benches.take(MAGTROL.changed(changes), seconds=0.5)
    assert taken.series("speed")[1] == pytest.approx(sign * 1725, abs=1)
    assert taken.series("torque")[1] == pytest.approx(sign * 22.6)
    assert len(taken.events("device_note")) == (sign < 0 and not signed_torque)


def test_a_signed_magtrol_torque_can_show_a_generator():
    rig = MAGTROL.changed({"devices.dev.signed_torque": True})
    with talking(rig, {b"OD\r\n": b"S 1725T22.60L\r\n"}) as read:
        assert read() == {"speed": -1725, "torque": 22.6}


def test_a_magtrol_is_given_a_second_to_reply():
    assert MAGTROL.devices["dev"].timeout == 1
    assert MAGTROL.changed({"devices.dev.timeout": "3 s"}).devices["dev"].timeout == 3


def test_a_magtrol_alarm_is_noted_and_keeps_the_direction():
    rig = MAGTROL.changed({"devices.dev.model": "DSP7000"})
    with talking(rig, replies := {b"OD1\r\n": b"S  1725T22.60L\r\n"}) as read:
        replies[b"OD1\r\n"] = b"S  1700T22.60A\r\n"
        assert read()["speed"] == -1700
        assert "alarm" in read.events[0].message


def test_the_wt310_has_no_data_or_is_over_range():
    rig = rig_with("wt310", power='unit = "W"', voltage='unit = "V"', current='unit = "A"')
    replies = {
        b"*IDN?\r\n": b"YOKOGAWA,WT310,0,F1\r\n",
        b":NUM:NORM:VAL?\r\n": b"1.0375E+03,INF,NAN\r\n",
    }
    with talking(rig, replies) as read:
        expected = {"power": 1037.5, "voltage": math.inf, "current": math.nan}
        assert read() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("keys", "watts"),
    [("", 4500), ('model = "WT333"', 4500), ('model = "WT332E"', 4500), ("element = 2", 1500)],
)
def test_a_three_phase_meter_gives_the_total_unless_an_element_is_named(keys, watts):
    rig = rig_with("wt310", keys, power='unit = "W"', frequency='unit = "Hz"')
    taken = benches.take(rig.changed({"simulation.signals.power.mean": 4500}), seconds=0.5)
    assert taken.series("power")[1] == pytest.approx(watts, rel=1e-3)
    assert taken.series("frequency")[1] == pytest.approx(50, rel=1e-3)


def test_the_meter_itself_tells_whether_it_has_three_phases():
    class Replies(dict):
        def get(self, request, default):
            asked.append(request)
            return super().get(request, default)

    rig, asked = rig_with("wt310", power='unit = "W"'), []
    replies = Replies({b":NUM:NORM:VAL?\r\n": b"4.5000E+03\r\n"})
    replies[b"*IDN?\r\n"] = b"YOKOGAWA,WT333,0,F1\r\n"
    with talking(rig, replies) as read:
        read()
        assert "total" in read.events[0].message
    assert b":NUM:NORM:ITEM1 P,SIGMA\r\n" in asked
    replies[b"*IDN?\r\n"] = b"YOKOGAWA,WT332E,0,F1\r\n"
    for key, value, words in (("element", 2, "no element 2"), ("model", "WT333", "is a WT332E")):
        changed = rig.changed({f"devices.dev.{key}": value})
        with pytest.raises(HardwareError, match=words), talking(changed, replies):
            pass


def test_a_register_map_of_ones_own():
    rig = rig_with(
        "modbus",
        "station = 7",
        a='modbus = { address = 16, table = "holding", type = "int16", scale = 0.1 }',
        b='modbus = { address = 17, table = "holding", type = "uint32", word_order = "little" }',
        c='modbus = { address = 16, station = 9, type = "uint16" }',
    )
    transcript = {
        "07 03 00 10 00 03": "07 03 06 FF 9C 00 02 00 01",
        "09 04 00 10 00 01": "09 04 02 80 00",
    }
    replies = {
        with_crc(bytes.fromhex(a)): with_crc(bytes.fromhex(b)) for a, b in transcript.items()
    }
    with talking(rig, replies) as read:
        assert read() == {"a": -10.0, "b": 65538, "c": 32768}
    signals = {"simulation.signals.a.mean": -12.3, "simulation.signals.b.mean": 70000}
    taken = benches.take(rig.changed(signals), seconds=1)
    assert taken.series("a")[1] == pytest.approx(-12.3)
    assert taken.series("b")[1] == pytest.approx(70000, rel=1e-3)


@given(st.lists(st.floats(-1e30, 1e30), min_size=2, max_size=2), st.sampled_from([",", " ", ";"]))
def test_a_pattern_reads_any_numbers_back(numbers, separator):
    match = expression(f"{{a}}{separator}{{b}}").fullmatch(separator.join(map(repr, numbers)))
    assert [float(text) for text in match.groups()] == numbers


@pytest.mark.parametrize(
    ("rig", "changes", "words"),
    [
        (MAGTROL, {"devices.dev.port": None}, "devices.dev.port: this key is missing"),
        (MAGTROL, {"devices.dev.model": "DSP700"}, 'did you mean "DSP7000"'),
        (MAGTROL, {"channels.speed.input": "sped"}, 'did you mean "speed"'),
        (MAGTROL, {"channels.speed.device": "dv"}, 'channels.speed.device.*"dev"'),
        (MAGTROL, {"devices.dev.driver": "magtrl"}, 'did you mean "magtrol"'),
        (MAGTROL, {"devices.b": {"driver": "sylvac", "port": "com1"}}, "on this port too"),
        (MAGTROL, {"relay": {"device": "dev", "line": "0"}}, "has no digital output"),
        (SYLVAC, {"channels.x.unit": None, "channels.x.role": "displacement"}, "raw_unit"),
        (SYLVAC, {"devices.dev.port": "socket://127.0.0.1"}, "no host with a TCP port"),
        (SDM630, {"devices.dev.host": "127.0.0.1"}, "dev.port: this key is for a serial port"),
        (SDM630, {"devices.dev.host": "127.0.0.1:99999"}, "dev.host: .* is no host name"),
        (SDM630, {"devices.dev.station": 255}, "1 to 247"),
        (LINE, {"devices.dev.pattern": "{oil}{p}"}, "set apart"),
        (SDM630, {"devices.dev.model": None}, "channels.voltage.modbus: this key is missing"),
    ],
)
def test_a_mistake_in_the_rig_file_names_its_key(rig, changes, words):
    with pytest.raises(InputError, match=words):
        benches.take(rig.changed(changes))
