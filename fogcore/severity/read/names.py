"""What the name of a gait file, or of its folder, says of whose walk it is."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fogcore.severity.gait_table import UNSTATED
from fogcore.tables import normalise

_EDGE = r"(?<![^\W_])"
_STATE = re.compile(r"(?:^|[\W_])(?:meds?[ _-]?)?(on|off)(?:[ _-]?meds?)?(?:[\W_]|$)", re.IGNORECASE)
_WALK = re.compile(r"(?:^|[\W_])(?:walk|walking|trial|pass|dynamic|gait)(?![a-z]).*", re.IGNORECASE)
_CODE = re.compile(
    rf"{_EDGE}(?:(?:p|pt|pat|patient|pd|sub|subj|subject|participant|pp|id|vp|hc|ctrl|control|case|proband)"
    r"[ _-]?\d{1,8}|s\d{2,8})(?!\d)",
    re.IGNORECASE,
)
_COUNTED = (
    r"walks?|walking|trials?|pass|dynamic|dyn|run|rep|lap|take|test|cycle|stride|step|session|ses|visit|day"
    r"|gang|versuch|essai|marche|prova|prueba|marcha|cammino|loop|[tv](?=_?\d)"
)
# A small number after such a word counts walks. After "gait", or a large one, it may as well count people.
_TRIAL = re.compile(rf"(?<![a-z])(?:{_COUNTED})(?:_?0*[1-4]?\d[a-z]?(?![a-z\d]))?(?![a-z])")
_USUAL = re.compile(
    r"gait|data|raw|results?|export(ed)?|spatiotemporal|param(eter)?s?|cycles|left|right|[lr]|both|on|off"
    r"|meds?|medication|state|pre|post|baseline|follow|up|before|after|barefoot|shod|shoes|normal|usual"
    r"|comfortable|preferred|self|selected|pace|speed|fast|slow|dual|single|task|copy|processed|label+ed"
    r"|direction|condition|surface|footwear|aid|device|notes?|comments?|type|c3d|csv|xlsx?|"
)


def split_state(name: str) -> tuple[str, str]:
    """A file name or id such as ``SUB01_off_walk_3`` as the patient and the medication state."""
    found = _STATE.search(name)
    if found is None:
        return name, UNSTATED
    return name[: found.start()] or name[found.end() :], found[1].lower()


def _parted(name: str) -> str:
    return re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=\d)(?=O[Nn]|O[Ff]{2})", "_", name)


def codes_in(name: str) -> list[str]:
    """The patient codes in a name, such as ``P01`` or ``sub-14``."""
    return _CODE.findall(_parted(name[:300]))


def unexplained(name: str) -> tuple[str, ...]:
    """The words of a name that tell neither a trial nor a condition, and so may tell a person."""
    text = re.sub(r"(?<=gait)(?=\d)", "_", _TRIAL.sub("_", normalise(_parted(name[:300]))))

    def words() -> Iterator[str]:
        named = False
        for word in text.split("_"):
            # In "smith_2" the number counts Smith's walks.
            if not _USUAL.fullmatch(word) and not (named and re.fullmatch(r"\d", word)):
                named |= word.isalpha()
                yield word

    return tuple(words())


class Named(NamedTuple):
    """The ``patient`` that a name gives, if any, whether by a ``code``, and the medication ``state``."""

    patient: str
    code: bool
    state: str


def read_name(stem: str) -> Named:
    """The patient is what stands before the state or a word such as "walk", unless a code stands after."""
    lead, state = split_state(stem)
    lead = _WALK.sub("", lead).strip(" _-")
    codes = codes_in(stem)
    if len(codes) > len(codes_in(lead)):
        lead = "_".join(codes)
    return Named(lead, bool(codes), state)
