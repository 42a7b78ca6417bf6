"""Electrodes whose labels all carry one prefix or suffix, as ``RAW_TP9`` or ``Ch1 (Fp1)`` do."""

import re
from collections.abc import Sequence

from fogcore.eeg.channels import standard_name

_WORD = re.compile(r"(?i)raw|[a-z0-9]+")
_DERIVED = re.compile(r"delta|theta|alpha|beta|gamma|pow|psd|fft|band|spectr")
_OTHER_MEASURE = re.compile(
    r"(?<![a-z])([ce]q|hsi|q|z|imp\w*|\w*qual\w*|contact|status|good|bad|offset|gain|k?ohms?|mean|avg|sd|std|rms"
    r"|e[mco]g|ekg|ecog|seeg|depth|grid|strip|acc\w*|gyr\w*|hb[ort]|temp\w*|marker|force)(?![a-z])"
)
_THE_SIGNAL = re.compile(r"raw|eeg")


def _split(label: str) -> tuple[str, str] | None:
    """What surrounds a label's electrode, without its digits, and the electrode with any reference."""
    words = list(_WORD.finditer(label[:80]))
    for span in (1, 0):
        for first, last in zip(words, words[span:], strict=False):
            if standard_name(name := label[first.start() : last.end()]):
                around = f"{label[: first.start()]}…{label[last.end() :]}"
                return re.sub(r"\d+", "", around).casefold(), name
    return None


def _families(labels: Sequence[str]) -> dict[str, dict[str, str]]:
    """By affix, each label's electrode. F1, F2, F3 alone are the contacts of one lead, and no family."""
    families: dict[str, dict[str, str]] = {}
    for label in labels:
        if split := _split(label):
            families.setdefault(split[0], {})[label] = split[1]
    return {
        affix: names
        for affix, names in families.items()
        if len(names) > 1 and (_THE_SIGNAL.search(affix) or not _one_lead(list(names.values())))
    }


def _one_lead(names: list[str]) -> bool:
    return len(names) > 2 and len({name.rstrip("0123456789") for name in names}) == 1


def electrode_names(labels: Sequence[str]) -> dict[str, str]:
    """For each label that names a scalp electrode, that name, without an affix that the signals share.

    An affix is passed over only where no two labels are plain, and one family of them can be the signal.
    """
    plain = {label: label for label in labels if standard_name(label)}
    if len(plain) > 1:
        return plain
    families = {
        affix: names
        for affix, names in _families(labels).items()
        if not _DERIVED.search(affix) and not _OTHER_MEASURE.search(affix)
    }
    if len(families) > 1:
        raw = [affix for affix in families if "raw" in affix] or filter(_THE_SIGNAL.search, families)
        families = {affix: families[affix] for affix in raw}
    return plain | next(iter(families.values())) if len(families) == 1 else plain


def names_band_powers(labels: Sequence[str]) -> bool:
    """Whether labels name measures that were computed from electrodes, as ``Alpha_TP9`` does."""
    return any(_DERIVED.search(affix) for affix in _families(labels))
