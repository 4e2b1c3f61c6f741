"""The outcome that words such as "not broken" or "Bruch am Radius" mean, in several languages."""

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
    """The outcome that a cell's words mean, with negations taken into account.

    Args:
        cell: Any cell or note.

    Returns:
        None if it is no text, or names no outcome.
    """
    if not isinstance(cell, str):
        return None
    text = words.spaced(cell)
    if re.fullmatch(rf"(?:test )?(?:{_STOPPED})|{_UNHARMED}", text):
        return Outcome.UNCLEAR if "?" in cell else Outcome.RUNOUT
    outcomes = {outcome for clause in _clauses(cell) for outcome in _outcomes(clause)}
    if not outcomes:
        return Outcome.UNCLEAR if words.has(_STOPPED, text) else None
    if len(outcomes) > 1 or "?" in cell or words.has(_HEDGE, text):
        return Outcome.UNCLEAR
    return outcomes.pop()


def only_mentions_runout(cell: object) -> bool:
    """Whether "run-out" stands among words that may give it another sense: "thread run-out".

    Args:
        cell: Any cell.
    """
    if outcome_in(cell) is not Outcome.RUNOUT:
        return False
    if any(words.has_only(_RUNOUT_NOUN, _PLAIN, clause) for clause in _clauses(str(cell))):
        return False
    rest, named = words.without(_RUNOUT_NOUN, words.spaced(str(cell)))
    return named and outcome_in(rest) is not Outcome.RUNOUT


def is_denial(text: str) -> bool:
    """Whether text starts with a negation, as "none" and "non rotto" do.

    Args:
        text: A cell's text.
    """
    return bool(re.match(rf"(?:{_NOT}|none|nil|sin|geen)\b|[未无無]", words.spaced(text)))


def _clauses(text: str) -> list[str]:
    return [words.spaced(clause) for clause in re.split(r"[;()]|[.,](?!\d)| - ", text)]


def _outcomes(clause: str) -> set[Outcome]:
    if clause == "ro":
        return {Outcome.RUNOUT}
    rest = words.without(_OF_THE_RIG, clause)[0]
    outcomes = set()
    for pattern, outcome in (
        (_DENIED % (_FAILURE, _FAILURE), Outcome.RUNOUT),
        (_DENIED % (_RUNOUT, _RUNOUT), Outcome.FAILURE),
        (rf"(?:{_NOT}) (?:[^\W\d]+ )+(?:{_FAILURE}|{_RUNOUT})", Outcome.UNCLEAR),
        (_RUNOUT, Outcome.RUNOUT),
        (_FAILURE, Outcome.FAILURE),
    ):
        rest, matched = words.without(pattern, rest)
        if matched:
            outcomes.add(outcome)
    return outcomes


def yes_means(heading: str) -> Outcome | None:
    """The outcome that yes means under a heading such as `Run-out?` or `Not broken`, or None.

    Args:
        heading: Its name, without a unit.
    """
    text = words.without(r"is|has|specimen|flag|occurred|y n|yes no", words.spaced(heading))[0]
    if re.fullmatch(rf"(?:(?:{_NOT}) )?(?:{_RUNOUT}|{_FAILURE})", text):
        return outcome_in(text)
    word = words.squeezed(heading)
    if word in words.RUNOUT | words.FAILURE:
        return Outcome.RUNOUT if word in words.RUNOUT else Outcome.FAILURE
    return None


def legend_in(heading: str) -> dict[str, Outcome]:
    """The outcome of each code that a heading explains, by the code in lower case.

    Args:
        heading: Its text, such as `Status (1 = failure, 0 = run-out)`.
    """
    pairs = re.findall(r"\b(\w) ?[=:] ?([^\W\d][^,;/=:)\]\d]*)", heading)
    outcomes = {words.squeezed(code): outcome_in(meaning) for code, meaning in pairs}
    return {code: one for code, one in outcomes.items() if one and one is not Outcome.UNCLEAR}
