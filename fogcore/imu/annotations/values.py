"""Whether an annotation's value says that there is a freeze, denies it, or leaves it open."""

import re
from collections.abc import Sequence
from typing import Literal

from fogcore.tables import normalise
from fogcore.tables.names import words_of

Meaning = Literal["freeze", "kind", "yes", "trigger", "no", "doubt", "unknown"]

_LONGEST_TICK = 3
_FREEZE = r"fogs?|freez\w*?|frozen|enrayage|congela\w*?|bloqueo|blocage|einfrieren|bevriez\w*?"
_NOT = r"no|non|not|none|without|pre|post|before|after|keine?|nicht|ohne|pas|sans|sin|sem|senza|nao|geen|niet"
_ACTIVITY = (
    r"walk(s|ing)?|gait|stand(s|ing)?|still|stop(s|ping|ped)?|rest(ing)?|sit(s|ting)?|seated|lying|pause|break"
    r"|gehen|stehen|sitzen|marche|debout|assis|arret|marcha|caminar|lopen|staan|zitten|baseline"
)
_MANNER = r"normal(e|es)?|voluntar(y|ily)|volontaire|intentional|quiet|straight|regular|down|up|and|to"


def _within(pattern: str) -> str:
    return rf"(.*_)?({pattern})(_.*)?"


_DENIAL = _within(rf"({_NOT})_?((a|de|di|visible|clear|true|real)_)?({_FREEZE})")
# The first that fits a value decides.
_MEANINGS: tuple[tuple[Meaning, str], ...] = (
    (
        "doubt",
        _within(
            r"maybe|perhaps|possibl[ey]|probabl[ey]|(un)?likely|unsure|uncertain|unclear|doubt(ful)?|unknown"
            r"|questionable|suspected|near|almost|check|discuss|not_sure|unsicher|fraglich|douteux|twijfel"
            r"|unrated|not_(rated|scored|assess\w*|visible)|out_of_(view|frame|sight)|occluded|arte?i?fact"
        ),
    ),
    ("no", _DENIAL),
    ("no", rf"(({_FREEZE})_?)?(absent|no|none|not|free|false|0|neg(ative)?|nein|non|nee|n)|rejected"),
    ("no", _within(rf"({_FREEZE})_(free|absent|not_(present|seen|observed))|absence_(of|de)_({_FREEZE})")),
    ("freeze", r".*(fog|freez).*|" + _within(_FREEZE)),
    ("no", rf"(({_MANNER}|{_ACTIVITY})(_|$))+"),
    ("doubt", rf"({_NOT})_.*"),
    ("kind", _within(r"hesitation|trembl\w*|a?kine[st]\w*|acine\w*|shuffl\w*|small_steps|temblor|zittern")),
    (
        "yes",
        r"(demonstration_?)?(yes|y|true|x|1|present|positive|episode(_?\d+)?|ja|oui|si|sim|accepted|added|trimmed"
        r"|(un)?reviewed|)",
    ),
    (
        "trigger",
        _within(r"turn\w*|door\w*|start|initiation|narrow|target|destination|dual|180|360")
        + "|mild|moderate|severe|short|long",
    ),
)


def _words(value: str) -> str:
    return "_".join(words_of(re.sub(r"(?i)fog(?!s)", "_fog_", value[:200])))


def meaning(value: str) -> Meaning:
    """What a value says, whichever tier it is in. A ``kind`` or a ``trigger`` is a freeze's."""
    if "?" in value:
        return "doubt"
    if value and not normalise(value):
        return "yes" if value in "+✓✔" else "unknown"
    text = _words(value)
    text = "0" if re.fullmatch(r"0+_0+", text) else "1" if re.fullmatch(r"1_0+", text) else text
    return next((found for found, pattern in _MEANINGS if re.fullmatch(pattern, text)), "unknown")


def says_freezing(value: str) -> bool:
    """Whether a value names a freeze or its kind."""
    return meaning(value) in ("freeze", "kind", "yes")


def denies(trigger: str) -> bool:
    """Whether a trigger says that there is no freeze. "None" and "walking" are triggers like any other."""
    return re.fullmatch(_DENIAL, _words(trigger)) is not None


def sorted_values(
    values: Sequence[str], tier: Literal["freezes", "kinds", "any"]
) -> tuple[set[str], set[str]]:
    """Of a tier's ``values``, one for each mark, those that count as freezing and those that are open.

    A tier named for ``freezes`` or their ``kinds`` holds nothing else, unless some value denies freezing.
    In ``any`` other tier, values that speak of freezing set the rest apart as other events.
    """
    meanings = {value: meaning(value) for value in set(values)}

    def having(*wanted: Meaning) -> set[str]:
        return {value for value, found in meanings.items() if found in wanted}

    sure, rest = set(filter(says_freezing, meanings)), having("trigger", "unknown")
    if tier == "any" and having("freeze"):
        return having("freeze", "kind"), {
            value for value in having("doubt") if re.search("(?i)fog|freez", value)
        }
    numbered = len(meanings) == len(values) > 2 and all(value.isdigit() for value in values)
    # A lab may tick every freeze with a letter of its own.
    ticked = len(meanings) == 1 and (tier == "any" or len(values[0]) <= _LONGEST_TICK)
    if not having("no") and (tier == "kinds" or numbered or ticked):
        return sure | rest, having("doubt")
    if having("no", "freeze", "kind"):
        return sure, having("doubt") | rest
    return sure | having("trigger"), having("doubt", "unknown")
