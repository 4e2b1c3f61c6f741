"""Fingerprints of input files, so that a report can be traced to its data."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def checksums(files: Iterable[Path]) -> dict[str, str]:
    """Each file's SHA-256 in hexadecimal, by its path.

    Args:
        files: The files to read.
    """
    digests = {}
    for file in files:
        with file.open("rb") as stream:
            digests[str(file)] = hashlib.file_digest(stream, "sha256").hexdigest()
    return digests
