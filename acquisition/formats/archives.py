"""Opens a log of any format that is packed in gzip or ZIP."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from rigbench.acquisition.formats import unpacking
from rigbench.acquisition.formats.column_log import as_input_error
from rigbench.acquisition.formats.column_names import clean
from rigbench.acquisition.formats.copied_log import CopiedLog
from rigbench.acquisition.formats.limits import MAX_NESTING
from rigbench.core.errors import InputError, suggest
from rigbench.core.log import Log

_TRIED_BYTES = 1 << 19
_LISTED = 30
_NO_LOG = re.compile(
    r"(\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|(read_?me|licen[cs]e)(\.txt)?"
    r"|.*\.(tdms_index|pdf|docx?|md|html?|toml|png|jpe?g))?",
    re.IGNORECASE,
)
"""Names in an archive that are no logs: folders, and files that often come along with one."""


def zip_format(path: Path) -> str | None:
    """The format of a ZIP file that is itself a log.

    Args:
        path: A ZIP file.

    Returns:
        "excel", "dewesoft" or "numpy"; None for an archive of other files.
    """
    with as_input_error(path, "Excel, NPZ or ZIP"), ZipFile(path) as archive:
        if unpacking.is_workbook(archive):
            return "excel"
        names = archive.namelist()
        if {"SETUP", "EVENTS"} <= {name.rstrip("_") for name in names}:
            return "dewesoft"
        return "numpy" if names and all(name.endswith(".npy") for name in names) else None


def only_log(path: Path) -> str | None:
    """The name of the only log in a ZIP archive.

    Args:
        path: The archive.

    Returns:
        The name without folders; None if there are none or several, or the archive is damaged.
    """
    with suppress(InputError), as_input_error(path, "ZIP"), ZipFile(path) as archive:
        if len(logs := _logs(archive.infolist())) == 1:
            return _last_part(logs[0])
    return None


def gzip_head(path: Path, size: int) -> bytes:
    """The start of a gzip file's content. Reads on far enough to refuse a decompression bomb.

    Args:
        path: The gzip file.
        size: How many unpacked bytes to return.

    Returns:
        Up to `size` bytes.
    """
    head = b""
    with as_input_error(path, "gzip"), path.open("rb") as stream, suppress(EOFError):
        for piece in unpacking.gunzipped(stream):
            head += piece[: size - len(head)]
            if len(head) == size and stream.tell() > _TRIED_BYTES:
                break
    return head


def open_archive(path: Path, member: str | None, open_file: Callable[[Path], Log]) -> Log:
    """Unpack an archive to a temporary file, and open the log in it.

    Args:
        path: A gzip or ZIP file, which may hold further archives.
        member: The name of the file to read, where there are several.
        open_file: Opens the unpacked file.

    Returns:
        The log, under the archive's name.
    """
    unpacker = _Unpacker(path, member)

    def open_copy(copy: Path) -> Log:
        unpacker.unpack(copy)
        return open_file(copy)

    log = CopiedLog(path, open_copy)
    log.how["compression"] = ", ".join(unpacker.layers)
    if unpacker.members:
        log.how["member"] = ", ".join(unpacker.members)
    log.warnings += unpacker.warnings
    return log


class _Unpacker:
    """Unpacks nested archives. The size limit refers to the size of the outermost one."""

    def __init__(self, path: Path, member: str | None) -> None:
        self._path, self._wanted, self._size = path, member, path.stat().st_size
        self.layers: list[str] = []
        self.members: list[str] = []
        self.warnings: list[str] = []

    def unpack(self, copy: Path) -> None:
        """Unpack every layer.

        Args:
            copy: Where the innermost file is written.
        """
        source = self._path
        while layer := self._layer_of(source):
            if len(self.layers) == MAX_NESTING:
                cause = f"archives lie more than {MAX_NESTING} deep in one another"
                raise InputError(cause, cure="unpack it first")
            if source == copy:
                source = copy.replace(copy.with_name("packed"))
            with as_input_error(self._path, layer):
                (self._gunzip if layer == "gzip" else self._unzip)(source, copy)
            self.layers.append(layer)
            source = copy
        copy.with_name("packed").unlink(missing_ok=True)

    def _layer_of(self, file: Path) -> str | None:
        with file.open("rb") as stream:
            start = stream.read(4)
        if not start.startswith(unpacking.ZIP):
            return "gzip" if start.startswith(unpacking.GZIP) else None
        if zip_format(file) is None:
            return "ZIP"
        with ZipFile(file) as archive:
            unpacking.check_members(archive.infolist(), self._size)
        return None

    def _gunzip(self, source: Path, copy: Path) -> None:
        with source.open("rb") as stream, copy.open("wb") as target:
            try:
                unpacking.write_pieces(unpacking.gunzipped(stream, self._size), target)
            except EOFError:
                if self.layers:  # it may be text, whose last number would pass for a whole one
                    raise
                self.warnings.append("The compressed file breaks off. It is read up to there.")

    def _unzip(self, source: Path, copy: Path) -> None:
        with ZipFile(source) as archive, copy.open("wb") as target:
            member = self._chosen(archive.infolist())
            unpacking.check_members([member], self._size)
            unpacking.write_pieces(unpacking.unzipped(archive, member), target)
        self.members.append(_shown(member))

    def _chosen(self, members: list[ZipInfo]) -> ZipInfo:
        logs = _logs(members)
        holds_archive = len(logs) == 1 and logs[0].filename.lower().endswith(".zip")
        if self._wanted is not None:
            wanted = clean(self._wanted.replace("\\", "/"))
            named = [member for member in members if _whole_name(member) == wanted]
            if named := named or [member for member in members if _last_part(member) == wanted]:
                logs, self._wanted = named, None
            elif not holds_archive:
                cure = suggest(wanted, map(_shown, logs))
                raise InputError(f'the archive holds no "{self._wanted}"', cure=cure)
        if not logs:
            others = f", only {_listed(members)}" if members else ""
            raise InputError(f"the archive holds no log{others}", cure="check that you named it")
        if len(logs) > 1:
            cause = f"the archive holds {len(logs)} files that may be logs: {_listed(logs)}"
            raise InputError(cause, cure="choose one with --read member=NAME, or unpack them")
        return logs[0]


def _logs(members: list[ZipInfo]) -> list[ZipInfo]:
    return [member for member in members if not _NO_LOG.fullmatch(_last_part(member))]


def _whole_name(member: ZipInfo) -> str:
    return clean(member.filename.replace("\\", "/"))


def _last_part(member: ZipInfo) -> str:
    return _whole_name(member).rpartition("/")[2]


def _shown(member: ZipInfo) -> str:
    return _whole_name(member)[:200]


def _listed(members: list[ZipInfo]) -> str:
    names = ", ".join(f'"{_shown(member)}"' for member in members[:_LISTED])
    return names + " and others" * (len(members) > _LISTED)
