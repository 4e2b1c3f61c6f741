"""Warnings of one kind about many channels, as one sentence."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

MOST_APART = 5
"""Up to this many warnings of one kind stay as they are."""

_QUOTED = re.compile(r'"([^"]+)"')
_NUMBER = re.compile(r"(?<![\w.^])([-+]?\d+(?:[,\u202f]\d{3})*(?:\.\d+)?(?:[eE][-+]?\d+)?)")
_PLURAL = re.compile(r"(?<=[a-z]{3})s\b")


@dataclass(frozen=True)
class WarningSubject:
    """A warning, cut at the name that it is about.

    Attributes:
        before: The text before that name.
        name: A channel's, or any other in quotes.
        after: The text after it.
        channel: Whether the name is a channel's.
    """

    before: str
    name: str
    after: str
    channel: bool

    @property
    def kind(self) -> tuple[str, str, bool]:
        """What warnings of one kind share. Numbers may differ only between channels."""
        after = _PLURAL.sub("", _NUMBER.sub("\0", self.after)) if self.channel else self.after
        return self.before, after, self.channel


def subject_of(warning: str, channels: Collection[str]) -> WarningSubject | None:
    """What a `warning` is about: one of the `channels` before its colon, or a name in quotes."""
    for colon in reversed([match.start() for match in re.finditer(": ", warning)]):
        if warning[:colon] in channels:
            return WarningSubject("", warning[:colon], warning[colon:], True)
    quoted = list(_QUOTED.finditer(warning))
    for match in [match for match in quoted if match[1] in channels] or quoted:
        before, after = warning[: match.start()], warning[match.end() :]
        return WarningSubject(before, match[1], after, match[1] in channels)
    return None


def grouped(warnings: Iterable[str], channels: Collection[str]) -> dict[str, tuple[str, ...]]:
    """Join the `warnings` of one kind about many of the `channels`.

    Returns:
        The sentences to show, in the warnings' order, each with the warnings that it stands for.
    """
    subjects = {warning: subject_of(warning, channels) for warning in warnings}
    kinds: dict[object, dict[str, WarningSubject]] = {}
    for warning, subject in subjects.items():
        if subject:
            kinds.setdefault(subject.kind, {})[warning] = subject
    shown: dict[str, dict[str, tuple[str, ...]]] = {text: {text: (text,)} for text in subjects}
    for alike in kinds.values():
        if len({subject.name for subject in alike.values()}) > MOST_APART:
            group = {_sentence(list(alike.values())): tuple(alike)}
            shown |= dict.fromkeys(alike, group)
    return {text: members for each in shown.values() for text, members in each.items()}


def _sentence(alike: Sequence[WarningSubject]) -> str:
    first, names = alike[0], list(dict.fromkeys(each.name for each in alike))
    if not first.channel:
        return first.before + ", ".join(f'"{name}"' for name in names) + first.after
    listed = ", ".join(names)
    if len(names) > MOST_APART + 2:
        listed = f"{', '.join(names[:MOST_APART])} and {len(names) - MOST_APART} more"
    places = zip(*(_NUMBER.split(each.after) for each in alike), strict=True)
    after = "".join(
        _span(texts) if index % 2 else max(texts, key=len) for index, texts in enumerate(places)
    )
    start = f"{first.before}each" if first.before else "Each"
    return f"{start} of {len(names)} channels ({listed}){after}"


def _span(numbers: Sequence[str]) -> str:
    """The least and the greatest, so that the worst channel is not hidden."""
    ordered = sorted(numbers, key=lambda text: float(re.sub("[,\u202f]", "", text)))
    return "…".join(dict.fromkeys([ordered[0], ordered[-1]]))
