"""Several files as one log: parts of a test one after another, and other clocks side by side."""

from collections.abc import Sequence

from rigbench.acquisition.formats.joining.consecutive import Consecutive
from rigbench.acquisition.formats.joining.side_by_side import SideBySide
from rigbench.core.errors import InputError
from rigbench.core.log import Log


def join(logs: Sequence[Log]) -> Log:
    """Join several logs into one.

    Logs that share more than half of their channels follow one another. Others run side by side.

    Args:
        logs: One or more logs, each of a different file.

    Returns:
        The joined log, or the only one.
    """
    files = [file.resolve() for log in logs for file in log.files[:1]]
    if twice := [file for index, file in enumerate(files) if file in files[:index]]:
        raise InputError("the file is named twice", file=twice[0], cure="name it once")
    series: list[list[Log]] = []
    for log in logs:
        if home := next((parts for parts in series if _alike(parts[0], log)), None):
            home.append(log)
        else:
            series.append([log])
    wholes = [parts[0] if len(parts) == 1 else Consecutive(parts) for parts in series]
    return wholes[0] if len(wholes) == 1 else SideBySide(wholes)


def _alike(one: Log, other: Log) -> bool:
    names, others = ({channel.name for channel in log.channels} for log in (one, other))
    return 2 * len(names & others) > min(len(names), len(others))
