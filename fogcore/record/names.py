"""What the names of files, folders and annotated tasks say of a trial. In doubt, they say nothing."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fogcore.imu.body import BODY_PARTS

MEDICATION_STATES = ("ON", "OFF", "unknown")
WALK, STANDING = "walk", "quiet standing"

# Each pattern matches whole words: English, then German and Dutch.
_TASKS = {
    WALK: r"walk(s|ing)?|\d+ ?m ?wt|gehen|gehtest|gehstrecke|lopen|looptest|wandelen",
    "timed up and go": r"i?tugt?|(timed |get |stand )?up (and |n )?go|timedupandgo",
    "turns": r"turn(s|ing|inginplace)?|360|spins?|dreh(en|ung|ungen)|wenden?|draai(en)?",
    "doorway": r"door(s|ways?)?|narrow|tuer|tur|durchgang|engstelle|deur(opening)?",
    "carrying": r"carry(ing)?|tray|tragen|tablett|dragen|dienblad",
    "box shuffle": r"box( ?shuffle)?",
    "agility": r"agility|slalom",
    STANDING: r"(quiet )?stand(ing)?( still)?|quiet ?stance|static|stehen|ruhestand|staan|stilstaan",
}
TASKS = tuple(_TASKS)
"""The usual tasks. A clinic may use any other words too."""

_DUAL = r"dual ?(task(ing)?)?|c?dt|cog(nitive)?|counting|serial [37]s?|doppelaufgabe|dubbeltaak"
_SINGLE = r"single ?(task)?|(no|non|without) (dual ?(task)?|dt)|st"
_DRUG = r"meds?|medication|medikation|medikamente?|medicatie|l ?dopa|levodopa|dopa|drugs?"
_OTHER_SWITCH = r"dbs|ths|stim(ulation|ulator)?|tdcs|cue(s|ing|d)?|laser|metronome?|vibration|pump"
_STATES = {"on": "ON", "off": "OFF", "an": "ON", "ein": "ON", "aan": "ON", "aus": "OFF", "uit": "OFF"}
_WITH = {
    "with": "ON",
    "mit": "ON",
    "met": "ON",
    "no": "OFF",
    "without": "OFF",
    "ohne": "OFF",
    "zonder": "OFF",
}
_NO_STATE = (
    r"on (the|a|an|spot|place|site|toes|heels|line|treadmill|foam|mat|floor|grass|stairs|one|command|time)"
    r"|(sensors?|imus?|worn|add|follow|hands|lights?|camera) on|off (site|line|set|axis|balance|road)"
    r"|(toe|heel|foot|take|cut|sign|drop|kick|one|push|wearing|sensors?|lights?|camera) off"
)
_MINUTES = r"(\d{1,3}) min(?:s|utes)? (?:post|after|nach|na)|(?:post|after|nach|na) (?:dose )?(\d{1,3}) min"
_CODE = r"(?:p|pt|pat|patient|pd|sub|subj|subject|participant|pp|id|vp|s(?= \d\d)) (\d{1,6})"
_SIDE = r"left|right|l|r|links|rechts|li|re"
_LEG = rf"(?:{BODY_PARTS['shank'].stems})\w*|(?:shin|leg|calf|enkel)s?"
_BACK = rf"(?:{BODY_PARTS['back'].stems})\w*|back|l [345]|rug"
_ELSEWHERE = "|".join(
    rf"(?:{BODY_PARTS[part].stems})\w*" for part in ("upper back", "thigh", "wrist", "foot", "chest")
)
_PLACE = (
    rf"(?:(?:{_SIDE}) ?)(?:{_LEG}|{_ELSEWHERE})(?! (?:{_SIDE})\b)|(?:{_LEG}|{_ELSEWHERE})(?: (?:{_SIDE}))?"
    rf"|(?:{_BACK})(?! and forth)"
)
_KIND = (
    r"(cam|camera|rater) ?(\d|[ab])?|videos?|vid|movies?|front(al)?|side|sagittal|imus?|sensors?|acc(el)?"
    r"|annotations?|annot|elan|labels?|events|ratings?|raw|data|exports?"
)
_FILLER = r"trials?|runs?|tasks?|takes?|rep|visit|session|ses|state|phase|condition|v|t|in place|\d+"
_JOINED = re.compile(r"(meds?|ldopa|dopa|tug|dbs|stim)(on|off)|(on|off|no)(meds?|state|dopa|dbs|stim)")
_ACRONYM = re.compile(r"(?<![A-Z])(TUG|OFF|ON|DT|DBS)(?=[a-z]{2}|OFF|ON\b|TUG)")
_ENDING = re.compile(r"(?i)(\.(?!(on|off|tug|dt)\b)[a-z][a-z0-9]{0,4})?(\.gz)?$")


@dataclass(frozen=True)
class Hints:
    """What a name says.

    Attributes:
        task, dual_task, medication, minutes_since_dose: As in ``Trial``.
        code: A patient's code, such as "P14"; empty if there is none.
        place: Where a sensor was worn, in the name's own words.
        own_task: The words of an annotated task that is none of the usual ones.
        stem, folders: What is left of the file's name and its folders' without the state, the code, the
            place and words such as "video". The files of one trial have these in common.
    """

    task: str = ""
    dual_task: bool = False
    medication: str = "unknown"
    minutes_since_dose: float | None = None
    code: str = ""
    place: str = ""
    stem: tuple[str, ...] = ()
    folders: tuple[str, ...] = ()
    own_task: str = ""

    @property
    def site(self) -> str:
        """``shank``, ``back``, ``elsewhere``, or empty without a ``place``."""
        sites = {"elsewhere": _ELSEWHERE, "shank": _LEG, "back": _BACK}
        return next((site for site, words in sites.items() if re.search(words, self.place)), "")


def code_number(code: str) -> str:
    """The digits by which "P14" and "sub-014" may be one patient."""
    return "".join(re.findall(r"\d", code)).lstrip("0")


def usual_task(task: str) -> str:
    """``task`` tidied, and as ``TASKS`` spells it if it is only another name for one of those."""
    text = _text(task)
    return next((name for name, words in _TASKS.items() if re.fullmatch(words, text)), " ".join(task.split()))


@functools.cache
def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


def _text(name: str) -> str:
    """The words in lower case and without accents, also where only capitals or digits divide them."""
    name = "".join(c for c in unicodedata.normalize("NFKD", name[:300]) if not unicodedata.combining(c))
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", _ACRONYM.sub(r" \1 ", name))
    words = re.findall(r"\d+|[^\W\d_]+", name.casefold())
    parts = (filter(None, found.groups()) if (found := _JOINED.fullmatch(w)) else [w] for w in words)
    return " ".join(word for part in parts for word in part)


def _without(text: str, *patterns: str) -> str:
    for pattern in patterns:
        text = " ".join(_whole(pattern).sub(" ", text).split())
    return text


_KNOWN = (_CODE, _MINUTES, _SINGLE, _DUAL, *_TASKS.values(), _PLACE, _KIND, _FILLER, _DRUG, _SIDE, "on|off")


def is_known_word(word: str) -> bool:
    """Whether a word of a ``stem`` tells trials apart: a number, a task, a side or a switch."""
    return bool(re.fullmatch(rf"\d+|task\d|dual|on|off|[a-z]|{_SINGLE}|{_SIDE}|{_OTHER_SWITCH}", word))


def _tasks(text: str) -> set[str]:
    """The tasks that are named. Any task may be called a walk, or begin with standing."""
    text = _without(text, _CODE, r"sit (to |2 )?stand|turned|(trial|run|visit|session|img|vid) \d+")
    found = {name for name, words in _TASKS.items() if _whole(words).search(text)}
    return found - {WALK, STANDING} or found - {STANDING} or found


def _states(name: str) -> set[str]:
    """The medication states that are named. "On" is an everyday word too, so it needs its company."""
    text, states = _text(name), "|".join(_STATES)
    pairs = _whole(
        rf"(?P<what>{_DRUG}|{_OTHER_SWITCH}) (?P<after>{states})"
        rf"|(?P<before>on|off|{'|'.join(_WITH)}) (?P<which>{_DRUG}|{_OTHER_SWITCH})"
    )
    bound = {
        (_STATES | _WITH)[found["after"] or found["before"]]
        for found in pairs.finditer(text)
        if re.fullmatch(_DRUG, found["what"] or found["which"])
    }
    bound |= {state for word, state in (("medicated", "ON"), ("unmedicated", "OFF")) if word in text.split()}
    if _whole(_OTHER_SWITCH).search(text):
        return bound
    text = _without(pairs.sub(" ", text), _NO_STATE)
    shouted = re.search(r"(?<![A-Z])ON(?![A-Z])", name) and not name.isupper()
    if _whole("on").search(text) if shouted else _whole(rf"on(?:$| (?:{'|'.join(_KNOWN)}))").search(text):
        bound.add("ON")
    return bound | {"OFF"} if _whole("off").search(text) else bound


def _only(found: Iterable[str], otherwise: str) -> str:
    different = set(found)
    return different.pop() if len(different) == 1 else otherwise


def _rest(text: str, state: str) -> tuple[str, ...]:
    """The words that tell one trial from another, with each task under one name."""
    spent = (_CODE, _PLACE, _KIND, *([_DRUG, "on|off"] if state != "unknown" else []))
    if _whole(_OTHER_SWITCH).search(text):
        spent = spent[:3]
    text = _whole(_DUAL).sub("dual", _without(text, *spent))
    for number, words in enumerate(_TASKS.values()):
        text = _whole(words).sub(f"task{number}", text) if "360" not in text else text
    return tuple(word.lstrip("0") or "0" for word in text.split())


def _hints(folders: Sequence[str], own: str) -> Hints:
    texts = [_text(part) for part in (*folders, own)]
    # A folder may be named after a study, such as "Turning study". It speaks only in the trials' own terms.
    strange = [len(_without(text, *_KNOWN).split()) for text in texts[:-1]]
    speaking = [text for text, count in zip(texts, strange, strict=False) if not count] + texts[-1:]
    of_folders = (_states(name) for name, count in zip(folders, strange, strict=True) if count <= 1)
    states = _states(own).union(*(found for found in of_folders if len(found) == 1))
    medication = _only(states, "unknown")
    joined = " / ".join(speaking)
    minutes = _whole(_MINUTES).search(joined)
    codes = [found[0] for text in texts for found in _whole(_CODE).finditer(text)]
    places = [found[0] for text in speaking for found in _whole(_PLACE).finditer(text)]
    return Hints(
        task=_only(next(filter(None, map(_tasks, reversed(speaking))), ()), ""),
        dual_task=bool(_whole(_DUAL).search(_without(joined, _SINGLE))),
        medication=medication,
        minutes_since_dose=float(minutes[1] or minutes[2]) if minutes else None,
        code=codes[-1].replace(" ", "").upper() if codes else "",
        place=places[-1] if places else "",
        stem=_rest(texts[-1], medication),
        folders=tuple(word for text in texts[:-1] for word in _rest(text, medication)),
    )


@functools.lru_cache(maxsize=4096)
def hints_of(path: str) -> Hints:
    """What a file's name and those of its folders say. Where they disagree on the state, it is unknown."""
    *folders, file = re.split(r"[/\\]", path)
    return _hints([re.sub(r"(?i)\.zip$", "", folder) for folder in folders], _ENDING.sub("", file, count=1))


def hints_of_label(label: str) -> Hints:
    """What the value of an annotated task says, such as "360spin_L" or "TUG DT off"."""
    text = _without(_text(label), _SINGLE, _DUAL, _DRUG, r"(on|off)$|^(on|off)", _FILLER)
    return replace(_hints([], label), own_task=text)


def visit_named(path: str) -> str:
    """The visit of a study's file: its folder, and any patient code, visit number or date in its name.

    Folders that only sort one visit's files, such as "OFF" or "ankle", are no part of it.
    """
    *folders, file = path.split("/")
    sorting = (_DUAL, _SINGLE, *_TASKS.values(), _PLACE, _KIND, _DRUG, r"on|off|state|trials?( \d+)?")
    visit = [folder for folder in folders if _without(_text(folder), *sorting)]
    said = re.findall(r"(?i)(?<![a-z])(?:visit|session|ses|v)[ _-]?\d+|\d{4}-\d\d-\d\d", file)
    code = hints_of(file).code
    own = [code] * (bool(code) and code != hints_of("/".join([*visit, "-"])).code)
    return "/".join([*visit, *own, *said]) or "."
