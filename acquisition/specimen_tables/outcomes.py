"""What a remark, such as "not broken" or "Bruch am Radius", says of a specimen."""

import re
from enum import Enum

from rigbench.acquisition.specimen_tables import words


class Outcome(Enum):
    """How a test ended. `UNCLEAR` words speak of it, and could mean either."""

    FAILURE = "failure"
    RUNOUT = "run-out"
    UNCLEAR = "unclear"


_RUNOUT = (
    r"r[ua]n ?outs?|censored|surviv\w+|suspended|suspensions?|un(?:broken|failed|fractured)|intact"
    r"|still running|doorlopers?|dnf|durchl(?:ä|ae|a)ufer"
    r"|durchgelaufen|ungebrochen|überlebt|не(?:разруш|зруйн)\w+"
    r"|nie(?:zniszcz|pękni|złama)\w+|выдержал\w*|витрима\w+"
)
_FAILURE = (
    r"fail(?:ures?|ed|s|ing)?|fractur\w+|broken?|break(?:s|ages?|ing)?|ruptur\w+|uncensored"
    r"|(?!abbruch|einbruch)\w*bruch|gebrochen|ausfall|ausgefallen|versag\w+|разруш\w+|излом\w*"
    r"|сломал\w+|з?руйн\w+|злам\w*|zniszcz\w+|pęk\w+|złam\w+|rompue?|cassée?"
)
_NOT = r"no|not|non|never|without|\w+n t|kein\w*|nicht|ohne|не|нет|без|немає|nie|bez|brak|sans|pas"
_BETWEEN = r"an?|any|yet|been|visible|signs?|of|de|fatigue|tooth|root|specimen|uległa?|было"
_DENIED = rf"(?:{_NOT})(?: (?:{_BETWEEN}))* ?(?:%s)(?: n?or \w+)?|(?:%s) (?:free|none|no$|нет$)"
_STOPPED = (
    r"stopped|aborted|interrupted|discontinued|terminated|abgebrochen|abbruch|gestoppt"
    r"|остановлен\w*|снят\w*|зупинен\w+|przerwan\w+"
)
_UNHARMED = r"(?:no|without) (?:cracks?|damage)|kein (?:an)?riss|ro|r o"
_OF_THE_RIG = (
    r"(?:power|sensor|machine|rig|pump|controller|gau?ge|logger) fail\w*|break in"
    r"|(?:radial|axial|shaft|spindle) run ?out|run ?out (?:limit|(?:of )?\d+(?: \d+)? ?[mμu]m)"
)
_RUNOUT_NOUN = r"r[ua]n ?outs?|durchl(?:ä|ae|a)ufer"
_PLAIN = rf"\d\w*|x|a|at|after|bei|nach|test|specimen|probe|cycles|million|mio|lw|{_STOPPED}"
_HEDGE = r"maybe|perhaps|possibl[ey]|probabl[ey]|almost|nearly|expected|previous\w*|retest\w*"


def outcome_in(cell: object) -> Outcome | None:
    """What a cell's words say, negations minded. None if they do not speak of the outcome."""
    if not isinstance(cell, str):
        return None
    text = words.spaced(cell)
    if re.fullmatch(rf"(?:test )?(?:{_STOPPED})|{_UNHARMED}", text):
        return Outcome.UNCLEAR if "?" in cell else Outcome.RUNOUT
    clauses = re.split(r"[;()]|[.,](?!\d)| - ", cell)
    said = {outcome for clause in clauses for outcome in _outcomes(words.spaced(clause))}
    if not said:
        return Outcome.UNCLEAR if words.has(_STOPPED, text) else None
    if len(said) > 1 or "?" in cell or words.has(_HEDGE, text):
        return Outcome.UNCLEAR
    return said.pop()


def only_mentions_runout(cell: object) -> bool:
    """Whether "run-out" stands among words that may give it another sense: "thread run-out"."""
    if outcome_in(cell) is not Outcome.RUNOUT:
        return False
    for clause in re.split(r"[;()]|[.,](?!\d)| - ", str(cell)):
        rest, named = words.without(_RUNOUT_NOUN, words.spaced(clause))
        if named and not words.without(_PLAIN, rest)[0]:
            return False
    rest, named = words.without(_RUNOUT_NOUN, words.spaced(str(cell)))
    return named and outcome_in(rest) is not Outcome.RUNOUT


def is_denial(text: str) -> bool:
    """Whether words deny something, known or not: "none", "non rotto"."""
    return bool(re.match(rf"(?:{_NOT}|none|nil|sin|geen)\b|[未无無]", words.spaced(text)))


def _outcomes(clause: str) -> set[Outcome]:
    if clause == "ro":
        return {Outcome.RUNOUT}
    rest = words.without(_OF_THE_RIG, clause)[0]
    said = set()
    for pattern, outcome in (
        (_DENIED % (_FAILURE, _FAILURE), Outcome.RUNOUT),
        (_DENIED % (_RUNOUT, _RUNOUT), Outcome.FAILURE),
        (rf"(?:{_NOT}) (?:[^\W\d]+ )+(?:{_FAILURE}|{_RUNOUT})", Outcome.UNCLEAR),
        (_RUNOUT, Outcome.RUNOUT),
        (_FAILURE, Outcome.FAILURE),
    ):
        rest, found = words.without(pattern, rest)
        if found:
            said.add(outcome)
    return said


def yes_means(heading: str) -> Outcome | None:
    """The outcome that a heading asks about, as `Run-out?` and `Not broken` do."""
    text = words.without(r"is|has|specimen|flag|occurred|y n|yes no", words.spaced(heading))[0]
    if re.fullmatch(rf"(?:(?:{_NOT}) )?(?:{_RUNOUT}|{_FAILURE})", text):
        return outcome_in(text)
    word = words.squeezed(heading)
    if word in words.RUNOUT | words.FAILURE:
        return Outcome.RUNOUT if word in words.RUNOUT else Outcome.FAILURE
    return None


def legend_in(heading: str) -> dict[str, Outcome]:
    """The squeezed codes that a heading explains, as `Status (1 = failure, 0 = run-out)` does."""
    pairs = re.findall(r"\b(\w) ?[=:] ?([^\W\d][^,;/=:)\]\d]*)", heading)
    said = {words.squeezed(code): outcome_in(meaning) for code, meaning in pairs}
    return {code: one for code, one in said.items() if one and one is not Outcome.UNCLEAR}
