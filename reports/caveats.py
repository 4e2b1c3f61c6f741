"""The few words beside a headline life that say what it rests on."""

import re
from collections.abc import Sequence

_OF_ONE_PART = {
    "a few load cycles or seconds": r"rests on (\d+ (load )?cycle|the highest loads)",
    "an extended curve": r"extrapolat|curve is extended",
}


def caveats(warnings: Sequence[str], part: str) -> str:
    """A sentence for the note of a life, or nothing. `part` is what the warnings call it."""
    own = " ".join(text for text in warnings if part in text)
    found = [name for name, sign in _OF_ONE_PART.items() if re.search(sign, own)]
    if any("examples of the template" in text for text in warnings):
        found.append("a template's example values")
    return f" It rests on: {'; '.join(found)}." if found else ""
