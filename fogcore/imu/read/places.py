"""The parts of the body, as the names of columns, sensors and files and the lines of a header give them."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from fogcore.imu.body import BODY_PARTS
from fogcore.tables.names import words_of

_SIDE = r"(?:left|right|links?|linker?|rechts|rechter?|[lr])"
_WORN = rf"(?:{_SIDE}|imu|sensor|acc|gauche|droite?|izquierd[oa]|derech[oa]|sinistr[oa]|destr[oa])"

_PLACES = {
    place: re.compile(rf"(?:{stems})\w*" + rf"|\b{_WORN}?(?:{words})(?:{_WORN}|s)?\b" * bool(words))
    for place, (stems, words) in BODY_PARTS.items()
}
# In a file's name or a title these may mean something else, unless a side or "sensor" stands beside them.
_VAGUE = (
    r"hand|mano|finger|arm|bras|head|kopf|tete|hoofd|dos|pie|lar|udo|thi|rug|enkel|l[34]|shoe|heel|toe|feet"
    r"|wade|costas|canela|anca|romp|schuh"
)
_NO_PLACE = re.compile(
    rf"(?<!\bdu )\b(?:{_VAGUE})s?\b|(?<!lower )(?<!low )(?<!upper )(?<!mid )\bbacks?\b(?! lower| upper)"
    r"|\b(?:8|[1-9][05]) foot\b|\bfoot (?:tap|drop|strike)\w*|rue?ckenlage"
)
_BESIDE_A_SIDE = re.compile(
    rf"\b{_WORN} (?:{_VAGUE})\b|\b(?:{_VAGUE}) {_WORN}\b"
    r"|\b(?:imu|sensor) back\b(?! and)|\bback (?:imu|sensor)\b"
)
_PLACE_KEY = re.compile(
    r"locati|placement|posi[tzc]|\blimb\b|\bsite\b|segment|body|worn|mount|attach|ubicacion|lugar|lokalis"
    r"|(mess|trage|sensor)ort|\bort\b|korper|plaats|^(device|sensor|imu|monitor) ?(tag|name|label|id)?$"
)
_NOT_THE_BODY = re.compile(r"study|clinic|hospital|centre|center|lesion|pain|symptom|onset|affected")


def _text(name: str) -> str:
    # "shank1" and "P01shank" are two words, and "l5" is one.
    return re.sub(r"(?<=[^\W\d]{3})(?=\d)|(?<=\d)(?=[^\W\d]{3})", " ", " ".join(words_of(name)))


def _mentioned(text: str) -> list[str]:
    found = []
    for place, pattern in _PLACES.items():
        text, count = pattern.subn(" ", text)
        found += [place] * bool(count)
    return found


def place_in(name: str) -> str | None:
    """The part of the body that a name mentions: one of the two sites, another place, or ``None``."""
    return next(iter(_mentioned(_text(name))), None)


def _place_in_prose(*lines: str) -> str | None:
    """The one part of the body that free text mentions, where a word like "back" may mean anything."""
    texts = (_BESIDE_A_SIDE.sub(lambda found: found[0].replace(" ", ""), _text(line)) for line in lines)
    places = {place for text in texts for place in _mentioned(_NO_PLACE.sub(" ", text))}
    return places.pop() if len(places) == 1 else None


def place_in_file_name(file_name: str) -> str | None:
    """The place that a name such as ``P01_lowerLeg.txt`` gives; ``None`` if it gives several."""
    return _place_in_prose(PurePath(file_name).stem)


def place_in_preamble(preamble: Sequence[str]) -> str | None:
    """The place that a line such as ``Device Location Code,left wrist`` gives, or else a title."""
    titles = []
    for line in preamble:
        key, *value = re.split(r"[,:=]", line[:200].lstrip(","), maxsplit=1)
        if _NOT_THE_BODY.search(key := _text(key)):
            continue
        if not value:
            titles.append(line)
        elif _PLACE_KEY.search(key) and (place := place_in(value[0])):
            return place
    return _place_in_prose(*titles)
