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
class About:
    """A warning, cut at the name that it is about. That is a `channel`'s, or another in quotes."""

    before: str
    name: str
    after: str
    channel: bool

    @property
    def kind(self) -> tuple[str, str, bool]:
        """Numbers may differ only where a channel's own entry keeps them."""
        after = _PLURAL.sub("", _NUMBER.sub("\0", self.after)) if self.channel else self.after
        return self.before, after, self.channel


def about(warning: str, channels: Collection[str]) -> About | None:
    """What a warning is about: the channel before its colon, or else a name in quotes."""
    for colon in reversed([match.start() for match in re.finditer(": ", warning)]):
        if warning[:colon] in channels:
            return About("", warning[:colon], warning[colon:], True)
    quoted = list(_QUOTED.finditer(warning))
    for match in [match for match in quoted if match[1] in channels] or quoted:
        before, after = warning[: match.start()], warning[match.end() :]
        return About(before, match[1], after, match[1] in channels)
    return None


def grouped(warnings: Iterable[str], channels: Collection[str]) -> dict[str, tuple[str, ...]]:
    """The sentences to show, in the warnings' order, each with the warnings that it stands for."""
    subjects = {warning: about(warning, channels) for warning in warnings}
    kinds: dict[object, dict[str, About]] = {}
    for warning, subject in subjects.items():
        if subject:
            kinds.setdefault(subject.kind, {})[warning] = subject
    shown: dict[str, dict[str, tuple[str, ...]]] = {text: {text: (text,)} for text in subjects}
    for alike in kinds.values():
        if len({subject.name for subject in alike.values()}) > MOST_APART:
            group = {_sentence(list(alike.values())): tuple(alike)}
            shown |= dict.fromkeys(alike, group)
    return {text: members for each in shown.values() for text, members in each.items()}


def _sentence(alike: Sequence[About]) -> str:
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
