"""The vocabulary of specimen tables in several languages, and the functions that match it."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


RUNOUT = _words(
    "runout, runouts, isrunout, ro, censored, rightcensored, survived, survivor, suspended, "
    "suspension, unbroken, intact, nofailure, notfailed, dnf, durchläufer, durchlaeufer, "
    "неразрушен"
)
FAILURE = _words(
    "failure, failures, failed, fail, fracture, fractured, broken, broke, rupture, bruch, "
    "разрушен, разрушение"
)
OUTCOME = _words(
    "status, outcome, outcomes, result, results, testresult, teststatus, state, event, ergebnis, "
    "результат, wynik, résultat, resultado, risultato"
)
ORDER = _words("order, sequence, testorder")
QUANTITY = _words(
    "quantity, qty, count, numberinstate, numberofspecimens, noofspecimens, specimens, anzahl, "
    "количество"
)
NAMES = _words("simulated, recordid, run, batch, unit, units, measure")
"""Columns of our own, whose words never tell an outcome."""
YES = _words("1, yes, y, true, t, x, ja, wahr, да, истина, так, tak, oui")
NO = _words("0, no, n, false, nein, falsch, нет, ложь, ні, nie, non")

# The patterns below match in `spaced` text.

LOAD = (
    r"load(s|ings?)?|stress(es)?|forces?|torques?|strains?|levels?|s|sigma|σ"
    r"|(nenn|prüf)?(last(en)?|spannung(en)?|kraft|kräfte|drehmoment)|нагруз\w+|напряжен\w+"
    r"|навантажен\w+|напружен\w+|obciąże\w+|napręże\w+|contraintes?"
    r"|tensi[óo]ne?"
)
OTHER_LOAD = r"pressures?|moments?|pressung|сил[аыи]|усили\w+|момент\w*|sił[ay]"
_SYMBOL = r"(?:s|sigma|σ|f|p|tau|τ|ε)"
_NOUN = r"(?:(?:stress|load|force|torque|strain) )?"
_SIZE = rf"(?:amplitud\w*|ampl?|амплитуд\w+|амплітуд\w+|{_SYMBOL} ?a)"
FULL_SWING = (
    r"(?:(?:peak|pk|p) ?(?:to|2|t)? ?(?:peak|pk|p|valley|trough)|max\w* (?:minus |to )?min\w*"
    r"|min\w* to max\w*|spitze (?:zu )?spitze|spitze tal|cr[êe]te [àa] cr[êe]te|międzyszczytow\w+"
    r"|(?:от )?пика? (?:до )?пика?|(?:від )?пік[ау]? (?:до )?пік[ау]?"
    rf"|(?:double|doppel\w*|двойн\w+|удвоен\w+|подвійн\w+|подвоєн\w+|podw[óo]j\w+|2 ?x|^2) ?{_NOUN}"
    rf"{_SIZE}|{_SIZE} (?:double|x ?2)|2 ?{_SYMBOL} ?a|(?:δ|delta) ?{_SYMBOL})"
)
"""Makes a range even of an amplitude, as in "peak-to-peak amplitude"."""
RANGE = (
    r"ranges?|swings?|ds|sr|delta|δ|schwing(?:br|w)eiten?"
    r"|размах\w*|розмах\w*|zakres\w*|[ée]tendues?"
)
HALF_SWING = (
    rf"(?:half|semi|halbe|полу|напів|pół) ?{_NOUN}(?:{FULL_SWING}|{RANGE})(?: {_NOUN}(?:{RANGE}))?"
    rf"|(?:{FULL_SWING}|{RANGE}) halved|(?:semi|single) ?amplitude"
)
AMPLITUDE = rf"(?!pa\b){_SIZE}|ausschlags?|±"
ALTERNATING = r"alternating|alt"
MAXIMUM = rf"{_SYMBOL}? ?max|m[aá]xim\w+|peaks?|upper|ober|[σf] ?o|макс|максимальн\w+|maksymaln\w+"
OPEN_MEASURE = (
    r"(?:zero|0) (?:to )?(?:peak|pk|p)|half amplitude|total (?:stress |load )?amplitude|rms|halved"
)
"""Says that the measure matters, and not which of the three it is."""
LOAD_FILLER = r"a|applied|nominal|test|of|de|цикла|циклу"
NO_LOAD = (
    rf"means?|average|avg|{_SYMBOL}? ?min|minim\w+|lower|{_SYMBOL} ?m|mittel\w*|unter|средн\w+"
    r"|середн\w+|мин\w*|мін\w*|średni\w+|moyenne|ratios?|r(?! \d)|residual|yield"
    r"|ultimate|uts|static|pre|relative|normali[sz]ed|verhältnis"
    r"|strength|limit|rate|freq\w*|cycles?|concentration|intensity|factor|type|case|cell|steps?"
    r"|no|nr|number|index|id|cluster|reliability|confidence|log\w*|lg|ln|error|std|deviation"
    r"|offset|time|temp\w*|oil|friction|name|date|modulus|hardness|revolutions?"
)

MEAN = rf"means?|{_SYMBOL} ?m|mittel|средн\w+|середн\w+|średni\w+|moyenne"
MINIMUM = rf"{_SYMBOL}? ?min|minim\w+|lower|unter|[σf] ?u|мин\w*|мін\w*"
RATIO = r"r|r?ratior?|rvalue|rwert|(?:load|stress)ratior?|verhältnis|rapport|асимметрии|asymetrii"
RATIO_FILLER = r"value|wert|factor|of|de|charge|коэффициент|цикла|współczynnik|cyklu"

CENSORING = r"cens\w*|zensi\w+|цензур\w*"
CODED = rf"{CENSORING}|status|state|outcome|event|indicator|flag|stopped|aborted|ended"
"""Heads a column of outcomes, and leaves open what its codes mean."""
CODED_FILLER = r"\w|or|is|right|test|specimen|final|end|code|type|failure|run ?out|variable"

CYCLES = (
    r"(?:life|load)?cycles?|life|lives|lifetimes?|n ?[fb]?|(?:bruch)?(?:last|schwing)"
    r"(?:spiel|wechsel)\w*|zyklen\w*|lebensdauer|цикл\w*|долговечность|довговічність|cykl\w+"
    r"|trwałość|fatiguelife|cyclestofailure|numberofcycles|noofcycles|ncycles|cyclecount"
    r"|числоциклов|liczbacykli|ciclos|cicli|循环次数"
)
CYCLES_FILLER = (
    r"numbers?|num|no|nr|of|to|at|until|or|in|x|failure|fracture|rupture|fatigue|load|stress|total"
    r"|count|completed|elapsed|endured|applied|reached|tested|test|final|experimental|exp|observed"
    r"|run ?out|anzahl|bis|zum|bruch|число|количество|кількість|до|разрушения|руйнування"
    r"|нагружения|liczba|do|zniszczenia|nombre|de|à|lw|n[úu]mero|di"
)
REVERSALS = r"reversals?|half ?cycles?|2 ?n ?f?|halb(?:zyklen|schwing\w+)|полуцикл\w*|półcykl\w+"
"""Two of these make a cycle."""
REVOLUTIONS = r"revolutions?|revs|umdrehungen"
LOGARITHM = r"(?:log|lg)(?: ?10)?(?: ?nf?)?"
MULTIPLES = {
    1e3: r"(?<!^n )k|kc|kilo|thousands?|1e3|10 ?3|1 ?000(?! 000)|(?:1 ?)?000 ?s"
    r"|tsd|tausend|тыс|тис|tys",
    1e4: r"1e4|10 ?4",
    1e5: r"1e5|10 ?5",
    1e6: r"m(?= ?cycles)|mega|millions?|millionen|mio|1e6|10 ?6|1 ?000 ?000|млн|mln",
}

_COMPOUND = re.compile(
    r"\b(ober|unter|mittel|maximal|ausschlags?|kilo|mega|[km](?=cycles)|x(?=1))"
    r"(?=spannung|last|kraft|cycles|1)|(spannung|last|kraft|moment)s?"
    r"(?=amplitude|schwingbreite|ausschlag|doppel|verhältnis)"
    r"|\b(max|peak|stress|load|force)(?=stress|load|force|range|amp|max)"
)
_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹ₐ∆", "0123456789aδ")


def squeezed(cell: object) -> str:
    """Lower-case letters and digits only, so that `Run-out` and `run_out` are one word.

    Args:
        cell: Any cell or heading. 1.0 gives "1".
    """
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return re.sub(r"[\W_]+", "", str(cell).casefold().translate(_DIGITS))


def spaced(text: str) -> str:
    """Lower-case words with one space between, also from `maxStress` and `Lastamplitude`.

    Args:
        text: A heading, a cell or a note.
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().translate(_DIGITS)
    text = re.sub(r"/ ?2\b", " halved", re.sub(r"\+/?-", "±", text)).replace("×", " x ")
    text = " ".join(re.findall(r"[^\W_]+|±", text))
    return _COMPOUND.sub(lambda match: f"{match[1] or match[2] or match[3]} ", text)


def without(pattern: str, text: str) -> tuple[str, bool]:
    """Remove whole words from a text.

    Args:
        pattern: A regular expression for the words.
        text: As `spaced` gives it.

    Returns:
        The rest of the text, and whether anything was removed.
    """
    rest, count = re.subn(rf"(?<!\S)(?:{pattern})(?!\S)", " ", text)
    return " ".join(rest.split()), count > 0


def has(pattern: str, text: str) -> bool:
    """Whether any whole words of a text match.

    Args:
        pattern: A regular expression for the words.
        text: As `spaced` gives it.
    """
    return without(pattern, text)[1]


def has_only(pattern: str, filler: str, text: str) -> bool:
    """Whether some words match `pattern`, and all the others `filler`.

    Args:
        pattern: A regular expression for whole words.
        filler: One for the words that may stand beside them.
        text: As `spaced` gives it.
    """
    rest, matched = without(pattern, text)
    return matched and not without(filler, rest)[0]
