"""MDF values that stand for words, and samples that are marked as invalid."""

import numpy as np
import pytest

from rigbench.acquisition.formats import open_log
from rigbench.core.rig.reading import ReadOptions
from tests.acquisition.formats.binary_files import read_all

asammdf = pytest.importorskip("asammdf")

NAN = np.nan
TENTHS = {"a": 0.1, "b": 0.0}
SAME = {"a": 1.0, "b": 0.0}


def table(entries, default=b""):
    """A conversion from values, or from ranges of them, to words or to other conversions."""
    conversion = {"default_addr": default}
    for number, (code, meaning) in enumerate(entries.items()):
        keys, codes = (("lower", "upper"), code) if isinstance(code, tuple) else (["val"], [code])
        conversion |= {f"{key}_{number}": value for key, value in zip(keys, codes, strict=True)}
        conversion[f"text_{number}"] = meaning
    return conversion


def written(folder, raw, conversion=None, unit="N m", version="4.10", change=None, **more):
    raw = np.asarray(raw, getattr(raw, "dtype", "u2"))
    signal = asammdf.Signal(raw, np.arange(len(raw)) / 100, unit, "x", conversion, **more)
    with asammdf.MDF(version=version) as mdf:
        mdf.append([signal])
        if change:
            change(mdf.groups[0].channels[1])
        return mdf.save(folder / "log", overwrite=True)


def read(path, **options):
    log = open_log(path, ReadOptions(**options))
    return read_all(log)[0]["x"], log


def test_not_available_is_missing_as_in_asammdf(tmp_path):
    raw = np.where(np.arange(200) % 40 == 0, 65535, 4000 + np.arange(200)).astype("u2")
    path = written(tmp_path, raw, table({65535: "not available"}, TENTHS))
    values, log = read(path)
    with asammdf.MDF(path) as mdf:
        np.testing.assert_array_equal(values, mdf.get("x").samples)
    (warning,) = log.warnings
    assert np.isnan(values).sum() == 5
    assert all(s in warning for s in ('"x"', '"not available"', "65535", "--read missing=[]"))
    values, log = read(path, missing=())
    np.testing.assert_allclose(values, raw / 10)
    assert not log.warnings


MEASURED = {
    "any word beside a scale": (table({7: "warming up"}, TENTHS), [7, 20], [NAN, 2]),
    "nothing but codes": (table({7: "warming up"}, TENTHS), [7, 7], [NAN, NAN]),
    "a range of codes": (table({(64256, 65535): "?"}, TENTHS), [64255, 65535], [6425.5, NAN]),
    "a scaled range": (table({(0, 100): TENTHS}, "too high"), [100, 101], [10, NAN]),
    "a scaled range only": (table({(0, 100): TENTHS}), [0, 101], [0, NAN]),
    "no scale": (table({4094: "Anlauf"}), [600, 4094], [600, NAN]),
    "a scale of one": (table({9999: "Anlauf"}, SAME), [600, 9999], [600, NAN]),
    "tables in tables": (table({1: "a"}, table({2: "b"}, TENTHS)), [1, 2, 30], [NAN, NAN, 3]),
    "a negative code": (table({-32768: "x"}), np.array([-5, -32768], "i2"), [-5, NAN]),
    "floats": (table({(1.5, 2.5): "x"}, TENTHS), np.array([1.0, 1.5, 2.5]), [0.1, NAN, 0.25]),
}


@pytest.mark.parametrize("kind", MEASURED)
def test_words_among_measurements_are_missing(tmp_path, kind):
    conversion, raw, expected = MEASURED[kind]
    values, log = read(written(tmp_path, raw, conversion))
    np.testing.assert_allclose(values, expected)
    assert "count as missing" in log.warnings[0]


@pytest.mark.parametrize(("default", "version"), [(b"", "4.10"), (SAME, "4.10"), (b"", "3.30")])
def test_states_are_read_as_their_codes(tmp_path, default, version):
    states = table({0: "off", 1: "on", 2: "error", 3: "Not_Available", 255: "Anlauf"}, default)
    values, log = read(written(tmp_path, [0, 1, 2, 9], states, "", version))
    assert list(values) == [0, 1, 2, 9] and not log.warnings
    assert log.how["states"].startswith("x (0 off, 1 on, 2 error")
    values, log = read(written(tmp_path, [0, 3, 255], states, "", version))
    np.testing.assert_array_equal(values, [0, NAN, NAN])
    assert "Not_Available" in log.warnings[0]


def test_a_word_for_a_possible_reading_is_kept_and_named(tmp_path):
    values, log = read(written(tmp_path, [0, 900], table({0: "standstill"}), "rpm"))
    assert list(values) == [0, 900]
    assert '"standstill"' in log.warnings[0] and "--read missing=0" in log.warnings[0]


def test_words_for_ranges_of_a_measurement_change_nothing(tmp_path):
    classes = table({(0, 199): "cold", (200, 255): "hot"})
    values, log = read(written(tmp_path, [20, 230], classes, "°C"))
    assert list(values) == [20, 230] and not log.warnings


def test_the_formula_beside_the_words_of_version_3(tmp_path):
    def formula(channel):
        channel.conversion.referenced_blocks["default_addr"] = b'"0.5*{X}+2"'

    path = written(tmp_path, [10, 255], table({(255, 255): "?"}), version="3.30", change=formula)
    np.testing.assert_array_equal(read(path)[0], [7, NAN])


def test_the_unit_may_be_that_of_the_scale(tmp_path):
    def name_unit(channel):
        channel.conversion.referenced_blocks["default_addr"].unit = "N m"

    path = written(tmp_path, [1, 2], table({9: "?"}, TENTHS), unit="", change=name_unit)
    assert open_log(path).channels[0].unit == "N m"


def test_invalid_samples_are_said(tmp_path):
    conversion, invalid = table({9: "?"}, TENTHS), np.array([False, True])
    values, log = read(written(tmp_path, [10, 9], conversion, invalidation_bits=invalid))
    np.testing.assert_array_equal(values, [1, NAN])
    (warning,) = log.warnings
    assert "invalid" in warning


def test_a_channel_may_be_invalid_as_a_whole(tmp_path):
    path = written(tmp_path, [1, 2], change=lambda channel: setattr(channel, "flags", 1))
    values, log = read(path)
    assert np.isnan(values).all() and "invalid" in log.warnings[0]
