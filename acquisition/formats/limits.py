"""The stated limits of the readers. A file beyond one is refused at once."""

from rigbench.core.errors import InputError

MAX_CHANNELS = 10_000
MAX_LINE_BYTES = 1 << 20
MAX_PREAMBLE_LINES = 10_000
"""Lines of text before the first row of numbers."""
MAX_TABLE_BYTES = 16 << 20
"""A table that is read whole, such as a specimen table."""
MAX_RATIO = 200
"""How many times its own size compressed data may unpack to, beyond `ALWAYS_UNPACKED_BYTES`."""
ALWAYS_UNPACKED_BYTES = 64 << 20
MAX_NESTING = 3
"""Archives in one another."""


def check_channels(count: int) -> None:
    """Raise `InputError` if a log has more than `MAX_CHANNELS`.

    Args:
        count: The number of channels.
    """
    if count > MAX_CHANNELS:
        cause = f"there are {count:,} channels, and the limit is {MAX_CHANNELS:,}"
        raise InputError(cause, cure="save fewer channels, each as a column")


def check_unpacked(unpacked: int, packed: int) -> None:
    """Raise `InputError` if compressed data grows more than measurements do: a decompression bomb.

    Args:
        unpacked: The unpacked size so far, in bytes.
        packed: The compressed size in bytes.
    """
    if unpacked > ALWAYS_UNPACKED_BYTES + MAX_RATIO * packed:
        sizes = f"{packed:,} bytes unpack to {unpacked:,} or more"
        limit = f"{ALWAYS_UNPACKED_BYTES >> 20} MiB plus {MAX_RATIO} times their size"
        cause = f"{sizes}, and the limit is {limit}"
        raise InputError(cause, cure="if you trust the file, unpack it, or save it uncompressed")
