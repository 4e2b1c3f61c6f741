"""Dewesoft files: a real one in the maker's library, and a stand-in for what that file lacks."""

import json
import locale
import os
import shutil
import struct
import sys
import tempfile
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import psutil
import pytest

from rigbench.acquisition.formats import open_log
from rigbench.acquisition.formats.dewesoft import library
from rigbench.core.errors import InputError
from tests.acquisition.formats.binary_files import read_all

HEAD = b"MULTI_STREAM_FILE_VER0200"
needs_library = pytest.mark.skipif(
    find_spec("dwdatareader") is None or sys.platform == "darwin", reason="needs dwdatareader"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder. No process and no temporary file may stay behind."""
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.chdir(tmp_path)
    before = set(psutil.Process().children())
    yield tmp_path
    assert not list(temporary.iterdir()) and set(psutil.Process().children()) <= before


@pytest.fixture
def faked(folder, monkeypatch):
    (fake := folder / "fake").mkdir()
    shutil.copy(Path(__file__).with_name("fake_dwdatareader.py"), fake / "dwdatareader.py")
    monkeypatch.syspath_prepend(fake)
    monkeypatch.setenv("PYTHONPATH", str(fake), prepend=os.pathsep)

    def faked(word):
        (folder / "log").write_bytes(HEAD + word)
        return open_log(folder / "log")

    return faked


@pytest.fixture
def drive(samples):
    manifest = json.loads((samples / "loggers" / "manifest.json").read_text(encoding="utf-8"))
    (entry,) = (entry for entry in manifest if entry["file"].endswith(".d7d"))
    return (samples / "loggers" / entry["file"]).absolute(), entry["channels"]


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def streams(content):
    """The streams of a file, each put together from its chain of pages."""
    for number in range(content[0x220]):
        name, page, last, rest, _, size = struct.unpack_from(
            "<8sqqiii", content, 0x22C + 45 * number
        )
        stream = b""
        while page > 0:
            stream += content[page + 32 :][: rest if page == last else size]
            page = -1 if page == last else struct.unpack_from("<q", content, page + 16)[0]
        yield name.rstrip(b"\0").decode(), stream


@needs_library
@pytest.mark.parametrize("form", ["as it is", "compressed", "under another name"])
def test_a_real_file(drive, folder, form):
    (path, expected), setting = drive, locale.setlocale(locale.LC_ALL)
    if form == "compressed":
        path = zipped(folder / "log", dict(streams(path.read_bytes())))
    elif form == "under another name":
        path = shutil.copy(path, folder / "Prüfstand стенд.dxz")
    log = open_log(path)
    values, times, _ = read_all(log)
    channels = {channel.name: channel for channel in log.channels}
    for each in expected:
        column = values[each["name"]]
        found = [channels[each["name"]].unit or "", len(column), column.min(), column.max()]
        assert found == [each[key] for key in ("unit", "samples", "min", "max")]
    assert channels["GPSvel"].rate_hz == 100 and times["X absolute"][0] == pytest.approx(0.64)
    assert all(part in log.warnings[0] for part in ("CAN", "ENG_RPM", "left out"))
    assert locale.setlocale(locale.LC_ALL) == setting and "dwdatareader" not in sys.modules
    assert len(list(folder.iterdir())) == 1 + (form != "as it is")


def test_a_real_file_that_was_cut(drive, folder):
    (folder / "log").write_bytes(drive[0].read_bytes()[:1_200_000])
    with pytest.raises(InputError, match="cut short"):
        open_log(folder / "log")


@needs_library
def test_the_library_takes_nothing_down_with_it(folder):
    with pytest.raises(InputError, match=r"log.*Dewesoft's library"):
        open_log(zipped(folder / "log", {"SETUP": b"", "EVENTS": b""}))


def test_bursts_have_gaps_and_what_is_left_out_is_named(faked):
    log = faked(b"")
    values, times, (gap,) = read_all(log)
    assert [(c.label, c.rate_hz) for c in log.channels] == [
        ("torque [N m]", 100),
        ("load [N m]", 100),
    ]
    assert list(values["load"]) == list(range(1000, 1200))
    np.testing.assert_allclose(times["load"], 50 + np.r_[0:100, 1000:1100] / 100)
    assert gap.end == 60 and log.how["start"] == "2024-05-01T12:00:00+00:00"
    assert "(not supported): bus" in log.warnings[0] and "spectrum" in log.how["left_out"]


def test_a_crash_in_the_samples_is_an_error(faked):
    with pytest.raises(InputError, match=r"log.*library crashed.*copy it again"):
        read_all(faked(b"crash"))


def test_a_hang_is_an_error(faked, monkeypatch):
    monkeypatch.setattr(library, "TIMEOUT_S", 0.3)
    with pytest.raises(InputError, match="gave no answer"):
        faked(b"hang")


def test_the_library_gets_only_streams_of_a_possible_size_to_unpack(folder):
    members = {"SETUP": b"a", "EVENTS": b"b", "../OUTSIDE": b"c"}
    name = library._name_for_library(zipped(folder / "log", members), folder)
    with zipfile.ZipFile(folder / name) as archive:
        assert archive.namelist() == ["SETUP", "EVENTS"]
    with pytest.raises(InputError, match="unpack to"):
        library._name_for_library(zipped(folder / "log", {"DBDATA": bytes(100 << 20)}), folder)


def test_the_missing_extra_is_named(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "dwdatareader", None)
    (folder / "log").write_bytes(HEAD)
    with pytest.raises(InputError, match=r'pip install "rigbench\[dewesoft\]"'):
        open_log(folder / "log")
