"""gzip and ZIP around logs, and archives that would unpack without end."""

import gc
import gzip
import io
import shutil
import struct
import tarfile
import tempfile
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from rigbench.acquisition.formats import limits, unpacking
from rigbench.acquisition.log_search import find_logs
from rigbench.core.errors import InputError
from tests.acquisition.formats.binary_files import OWN_FORMATS, SPEED, TORQUE, read_all
from tests.acquisition.formats.more_files import CSV, TIME, opened, saved, zipped

TABLE = pd.DataFrame({"time": TIME, "torque": TORQUE, "speed": SPEED})
WORKBOOK = saved(TABLE.to_excel, index=False)
LOGS = {
    "text": CSV,
    "excel": WORKBOOK,
    "parquet": saved(TABLE.to_parquet),
    "npz": saved(np.savez, **TABLE),
    **{kind: OWN_FORMATS[kind] for kind in ("tdms", "uff", "rpc3", "matlab compressed")},
}
PACKINGS = {
    "gzip": gzip.compress,
    "zip": lambda content: zipped({"test/": b"", "test/log.x": content}),
    "gzip in zip": lambda content: zipped({"log.gz": gzip.compress(content)}),
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, which every test must leave empty."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    if any(folder.iterdir()):
        gc.collect()
    assert not any(folder.iterdir())


def refusal(folder, content, **reading):
    with pytest.raises(InputError) as caught:
        read_all(opened(folder, content, **reading))
    assert caught.value.file == str(folder / "log.dat") and caught.value.cure
    assert "rigbench-" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("kind", LOGS)
def test_a_packed_log_reads_under_the_name_of_its_archive(tmp_path, kind, packing):
    log = opened(tmp_path, PACKINGS[packing](LOGS[kind]))
    for _ in range(2):
        values, times, _ = read_all(log)
        np.testing.assert_array_equal(values["torque"], TORQUE)
        np.testing.assert_allclose(times["speed"], TIME, atol=1e-9)
    assert (log.name, log.files, log.warnings) == ("log.dat", (tmp_path / "log.dat",), [])
    assert log.how["compression"]


def test_a_folder_of_logs_counts_each_zipped_log_once(tmp_path):
    archives = {"one": "a", "beside": "b", "unpacked": "c", "several": "de"}
    for name, members in archives.items():
        (tmp_path / f"{name}.zip").write_bytes(zipped({f"{m}.csv": CSV for m in members}))
    (tmp_path / "unpacked").mkdir()
    for name in ("b.csv", "unpacked/c.csv", "broken.zip"):
        (tmp_path / name).write_bytes(CSV)
    assert [log.name for log in find_logs([tmp_path])] == ["b.csv", "one.zip", "c.csv"]


def test_several_logs_are_named_and_one_is_chosen(tmp_path):
    content = zipped({"day/a.csv": CSV, "day/b.tdms": OWN_FORMATS["tdms"], "plan.pdf": b"%PDF"})
    assert '"day/a.csv", "day/b.tdms"; choose one with --read member=' in refusal(tmp_path, content)
    for name in ("b.tdms", "day/b.tdms", "day\\b.tdms"):
        assert opened(tmp_path, content, member=name).how["format"] == "TDMS"
    assert opened(tmp_path, zipped({"in.zip": content}), member="a.csv").how["format"] == "text"
    assert 'did you mean "day/a.csv"' in refusal(tmp_path, content, member="day/a.cvs")
    assert "2 files" in refusal(tmp_path, zipped({"1/a": CSV, "2/a": CSV}), member="a")


def test_files_that_come_along_with_a_log_are_passed_over(tmp_path):
    others = dict.fromkeys(["__MACOSX/._a.tdms", "a.tdms_index", "README.txt", "rig.toml"], b"x")
    assert opened(tmp_path, zipped(others | {"a.tdms": LOGS["tdms"]})).how["member"] == "a.tdms"
    assert "holds no log, only" in refusal(tmp_path, zipped(others))
    assert "holds no log" in refusal(tmp_path, zipped({}))


def test_options_apply_to_the_log_inside(tmp_path):
    log = opened(tmp_path, zipped({"a": CSV}), format="text", rate="50 Hz")
    assert log.channels[0].rate_hz == 50


def test_a_members_name_is_never_a_path(tmp_path, scratch):
    for name in ("../../out.csv", str(tmp_path / "out.csv"), "..\\..\\out.csv"):
        log = opened(tmp_path, zipped({name: CSV}))
        assert {file.name for file in tmp_path.rglob("*") if file.is_file()} == {"log.dat", "copy"}
        del log
        assert not any(scratch.iterdir())


def test_damage_is_explained(tmp_path):
    whole = zipped({"a": CSV}, zipfile.ZIP_STORED)
    assert "damaged" in refusal(tmp_path, whole.replace(b"139.0", b"939.0"))
    assert "or ZIP" in refusal(tmp_path, whole[:-30])
    assert "Parquet" in refusal(tmp_path, zipped({"a": LOGS["parquet"][:-9]}))
    assert "damaged" in refusal(tmp_path, gzip.compress(LOGS["tdms"])[:-8] + bytes(8))
    assert "gzip" in refusal(tmp_path, zipped({"a": gzip.compress(CSV)[:-20]}))


def test_a_cut_gzip_file_gives_its_whole_samples(tmp_path):
    log = opened(tmp_path, gzip.compress(OWN_FORMATS["tdms interleaved"], 0)[:-50])
    torque = read_all(log)[0]["torque"]
    assert 20 < len(torque) < 40 and "breaks off" in " ".join(log.warnings)
    np.testing.assert_array_equal(torque, TORQUE[: len(torque)])


def test_what_we_do_not_unpack_is_named(tmp_path):
    assert "method 12" in refusal(tmp_path, zipped({"a": CSV}, zipfile.ZIP_BZIP2))
    locked = bytearray(zipped({"a": CSV}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert "password" in refusal(tmp_path, locked)
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("log.csv"))
    assert "tar archive" in refusal(tmp_path, stream.getvalue())


def test_a_workbook_whose_lists_of_parts_differ_in_a_time_is_read(tmp_path):
    content = bytearray(WORKBOOK)
    content[10] ^= 1
    np.testing.assert_array_equal(read_all(opened(tmp_path, content))[0]["torque"], TORQUE)


def test_endless_gzip_text_is_refused_on_opening_in_little_memory(tmp_path):
    content = gzip.compress(b"1,2\n" * (1 << 18)) * 1000  # a gigabyte
    tracemalloc.start()
    with pytest.raises(InputError, match="200 times"):
        opened(tmp_path, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 << 20


ROWS = b"1,2\n" * (1 << 19)


def overlapping():
    """One array of 256 kB, which the archive's list names 20 times."""
    content = zipped({"00.npy": saved(np.save, np.zeros(1 << 15))})
    start = content.index(b"PK\x01\x02")
    entries = b"".join(content[start:-22].replace(b"00.npy", b"%02d.npy" % n) for n in range(20))
    end = struct.pack("<4s4H2IH", b"PK\x05\x06", 0, 0, 20, 20, len(entries), start, 0)
    return content[:start] + entries + end


ENDLESS = {
    "zip": lambda: zipped({"a": ROWS}),
    "gzip of a binary log": lambda: gzip.compress(LOGS["tdms"] + ROWS),
    "npz": lambda: saved(np.savez_compressed, a=np.zeros(1 << 18)),
    "mat": lambda: saved(savemat, {"a": np.zeros(1 << 18)}, do_compression=True),
    "workbook": lambda: zipped({"xl/workbook.xml": ROWS}),
    "overlapping members": overlapping,
    "layers that are each harmless": lambda: gzip.compress(gzip.compress(ROWS[: 1 << 13]) * 256),
    "zip in zip": lambda: zipped({"a": zipped({"b": ROWS})}),
    "npz in gzip": lambda: gzip.compress(
        zipped({f"{n}.npy": saved(np.save, np.zeros(1 << 11)) for n in range(200)})
    ),
}


@pytest.mark.parametrize("kind", ENDLESS)
def test_what_grows_too_far_is_refused(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 1 << 20)
    assert "200 times" in refusal(tmp_path, ENDLESS[kind]())


def test_deep_nesting_is_refused(tmp_path):
    content = zipped({"a": gzip.compress(zipped({"b": gzip.compress(CSV)}))})
    assert "more than 3 deep" in refusal(tmp_path, content)


@pytest.mark.parametrize("name", ["a.csv", "a.npy", "xl/workbook.xml"])
def test_a_member_is_not_unpacked_beyond_the_size_that_it_declares(tmp_path, name):
    content = bytearray(zipped({name: ROWS}))
    for at in (22, content.index(b"PK\x01\x02") + 24):
        struct.pack_into("<I", content, at, 400)
    assert "damaged" in refusal(tmp_path, content)


def test_unpacking_does_not_fill_the_disk(tmp_path, monkeypatch):
    nearly_full = shutil.disk_usage(tmp_path)._replace(free=100)
    monkeypatch.setattr(unpacking, "_SPARE_BYTES", 1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: nearly_full)
    assert "no room" in refusal(tmp_path, zipped({"a": CSV}))
