"""The vendors' text formats. A new one is a subclass of `Dialect`, and a line in `DIALECTS`."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.text.dialects.base import Dialect
from rigbench.acquisition.formats.text.dialects.catman import Catman
from rigbench.acquisition.formats.text.dialects.lvm import Lvm
from rigbench.acquisition.formats.text.dialects.plain import Instron, Mts793, MtsSuite, OpenFast
from rigbench.acquisition.formats.text.dialects.yokogawa import Yokogawa

__all__ = ["Dialect", "dialect_of"]

DIALECTS: tuple[type[Dialect], ...] = (Lvm, Catman, Yokogawa, Mts793, MtsSuite, Instron, OpenFast)


def dialect_of(lines: Sequence[str]) -> Dialect:
    """Recognise the program that wrote a file.

    Args:
        lines: The top lines of the file.

    Returns:
        Its dialect, or the plain `Dialect`.
    """
    top = "\n".join(line[:1000] for line in lines[:8]).lstrip()
    return next((kind for kind in DIALECTS if re.search(kind.signature, top)), Dialect)(lines)
