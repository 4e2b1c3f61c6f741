"""The table of formats. A new one is a module with `read_contents(path)`, and a line here."""

import importlib
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rigbench.acquisition.formats import archives, plugins
from rigbench.acquisition.formats.column_log import ColumnLog, as_input_error
from rigbench.acquisition.formats.restored_gaps import with_notes
from rigbench.acquisition.formats.unpacking import GZIP, ZIP
from rigbench.core.errors import InputError, suggest
from rigbench.core.files import PathLike, existing_file
from rigbench.core.log import Log
from rigbench.core.rig.reading import ReadOptions

_HEAD = 1 << 17


@dataclass(frozen=True)
class OwnFormat:
    """A format that rigbench itself reads.

    Attributes:
        title: What results and messages call it.
        module: Its reader, within this package.
        signature: A regular expression for the start of a file.
        takes_reading: Whether the reader is called as `read_contents(path, reading)`.
    """

    title: str
    module: str
    signature: bytes
    takes_reading: bool = False


FORMATS = {
    "tdms": OwnFormat("TDMS", "tdms.reader", rb"TDSm...\0", takes_reading=True),
    "catman": OwnFormat("catman binary", "catman", rb"[\x93-\x9f]\x13"),
    "rpc3": OwnFormat("RPC III", "rpc3", rb"FORMAT[\0 ]{26}"),
    "mdf": OwnFormat("ASAM MDF", "mdf", rb"(MDF     |UnFinMF )\d\.\d", takes_reading=True),
    "imc": OwnFormat("imc", "imc.reader", rb"\|CF,\d,|\|imc3,"),
    "dewesoft": OwnFormat("Dewesoft", "dewesoft.reader", rb"MULTI_STREAM_FILE_VER"),
    "uff": OwnFormat(
        "UFF 58", "uff", rb"\s* {2,4}-1 *\r?\n +\d{1,4}(b .*?| *)\r?\n(?! *[-+.\d]+ *\r?\n)"
    ),
    "hdf5": OwnFormat("MATLAB 7.3 or HDF5", "matlab.hdf5", rb"(.{512})?\x89HDF\r\n\x1a\n"),
    "matlab": OwnFormat("MATLAB 5", "matlab.version5", rb".{124}(\0\x01IM|\x01\0MI)"),
    "parquet": OwnFormat("Parquet", "parquet", rb"PAR1[\x15\x19\x1c]"),
    "excel": OwnFormat("Excel", "excel", rb"PK\x03\x04|\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
    "wav": OwnFormat("WAV", "wav", rb"(RIFF|RIFX|RF64|BW64)....WAVE"),
    "numpy": OwnFormat("NumPy", "npy", rb"\x93NUMPY"),
    "modelica": OwnFormat("Modelica result", "matlab.modelica", rb".{12}\0{4}[\0\7]{4}Aclass\0"),
    "matlab4": OwnFormat(
        "MATLAB 4",
        "matlab.version4",
        rb"([\0-\x34]\0{3}.{8}[\0\1]\0{3}.\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}.)[A-Za-z]\w*\0",
    ),
    "openfast": OwnFormat("OpenFAST binary", "openfast", rb"[\x01-\x04]\0.*?Time "),
}


def recognise(head: bytes) -> str:
    """Detect a file's format from its content.

    Args:
        head: The file's first bytes.

    Returns:
        A key of `FORMATS` or a plugin's name; "text" if no signature fits.
    """
    if head.startswith(b"TDSh"):
        raise InputError("this is the index of a TDMS file", cure="name the .tdms file beside it")
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:100]:
        raise InputError("this is a tar archive", cure="unpack it first")
    if ours := [key for key, each in FORMATS.items() if _fits(each.signature, head)]:
        return ours[0]
    others = [key for key, each in _plugin_formats().items() if _fits(each.signature, head)]
    if len(others) > 1:
        cause = f"it fits the formats {' and '.join(sorted(others))}"
        raise InputError(cause, cure="choose one with --read format=NAME")
    return others[0] if others else "text"


def open_log(path: PathLike, reading: ReadOptions | None = None) -> Log:
    """Open a log of any supported format.

    Args:
        path: The file, which may be packed in gzip or ZIP.
        reading: Options that overrule what would be detected.

    Returns:
        The log. Its samples are read on demand.
    """
    file, reading = existing_file(path), reading or ReadOptions()
    with as_input_error(file, "log"):
        if _is_archive(file, (reading.format or "").lower()):
            return archives.open_archive(file, reading.member, partial(_open, reading=reading))
    return _open(file, reading)


def _fits(signature: bytes, head: bytes) -> bool:
    return re.match(signature, head, re.DOTALL) is not None


def _plugin_formats() -> dict[str, plugins.FileFormat]:
    """The formats of other packages. None takes the place of one of ours."""
    formats, _ = plugins.installed()
    return {key: each for key, each in formats.items() if key not in ("text", *FORMATS)}


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(_HEAD)


def _is_archive(file: Path, stated: str) -> bool:
    """Whether the log must be unpacked first. Text is read straight from a gzip file."""
    head = _head(file)
    if not head.startswith((GZIP, *ZIP)):
        return False
    if stated in _plugin_formats() and _fits(_plugin_formats()[stated].signature, head):
        return False
    if head.startswith(ZIP):
        return archives.zip_format(file) is None
    inner = archives.gzip_head(file, _HEAD)
    return inner.startswith((GZIP, *ZIP)) or (stated or recognise(inner)) != "text"


def _format_of(file: Path) -> str:
    head = _head(file)
    return (head.startswith(ZIP) and archives.zip_format(file)) or recognise(head)


def _open(file: Path, reading: ReadOptions) -> Log:
    with as_input_error(file, "log"):
        key = (reading.format or _format_of(file)).lower()
    return with_notes(_open_as(file, key, reading), file, key, reading)


def _open_as(file: Path, key: str, reading: ReadOptions) -> Log:
    if key == "text":
        return _open_text(file, reading)
    if key not in FORMATS:
        return _open_with_plugin(file, key, reading)
    title = FORMATS[key].title
    module = importlib.import_module(f"rigbench.acquisition.formats.{FORMATS[key].module}")
    with as_input_error(file, title):
        if key == "excel":  # a sheet is laid out as text is, so it goes through that parser
            return module.open_sheet(file, reading)  # type: ignore[no-any-return]
        contents = module.read_contents(file, *[reading] * FORMATS[key].takes_reading)
        return ColumnLog(file.name, [file], title, contents, reading)


def _open_text(file: Path, reading: ReadOptions) -> Log:
    """Open a file as text, and name the plugins that failed to load, since it may be theirs."""
    from rigbench.acquisition.formats.text import open_text

    broken = [] if reading.format else list(plugins.installed()[1].values())
    try:
        log = open_text(file, reading)
    except InputError as error:
        error.cause = ", and ".join([error.cause, *broken])
        raise
    log.warnings += [f"{cause}, so it was not tried" for cause in broken]
    return log


def _open_with_plugin(file: Path, key: str, reading: ReadOptions) -> Log:
    if cause := plugins.installed()[1].get(key):
        raise InputError(cause, file=file, place="log.format", cure="install its package again")
    if (plugin := _plugin_formats().get(key)) is None:
        cure = suggest(key, ["text", *FORMATS, *_plugin_formats()])
        raise InputError(f'there is no format "{key}"', file=file, place="log.format", cure=cure)
    with as_input_error(file, plugin.title):
        contents = plugins.read_contents(plugin, file)
        return ColumnLog(file.name, [file], plugin.title, contents, reading)
