"""Which column of the EMG amplifier is which muscle, the eye or the heart."""

import re
from collections.abc import Mapping

import numpy as np

from fogcore.eeg.channels import is_eye
from fogcore.errors import FogError
from fogcore.multimodal.checks import require_waves
from fogcore.multimodal.layout import EYE, HEART, UNUSED, USUAL_ROLES
from fogcore.multimodal.modalities import MUSCLES, muscle_name
from fogcore.multimodal.read.part import Part
from fogcore.signal.filters import band_pass
from fogcore.tables.names import normalise, words_of

ROLES = (*MUSCLES, EYE, HEART, UNUSED)
MAX_MUSCLES = 32
MIN_EMG_RATE_HZ = 200.0

_MUSCLE_WORDS = {"ta": r"\b[lr]?ta[lr]?\b|\btib", "gs": r"\b[lr]?(gs|gm|gl|mg|gas)[lr]?\b|\bgastroc"}
_SIDE_WORDS = {
    side: rf"\b({side}|{side[0]}t?|{side[0]}(ta|gs|gm|gl|gas)|(ta|gs|gm|gas){side[0]})\b"
    for side in ("left", "right")
}
_BEATS_S = 60.0


def role_by_name(column: str) -> str | None:
    """The role that a column's name states, such as ``left_ta`` for "L-TA" or "Tibialis left (mV)"."""
    text = " ".join(words_of(column))
    if is_eye(column):
        return EYE
    if re.search(r"\be[ck]g\d?\b", text):
        return HEART
    muscles = [muscle for muscle, pattern in _MUSCLE_WORDS.items() if re.search(pattern, text)]
    sides = [side for side, pattern in _SIDE_WORDS.items() if re.search(pattern, text)]
    return f"{sides[0]}_{muscles[0]}" if len(muscles) == len(sides) == 1 else None


def heartbeat_likeness(signal: np.ndarray, rate_hz: float) -> float:
    """How alike a signal's tallest spikes are, up to 1; 0 unless they come at the pace of a heart."""
    from scipy.signal import find_peaks

    sharp = band_pass(signal[: round(_BEATS_S * rate_hz)], rate_hz, 5.0, 40.0).astype(float)
    reach = round(0.1 * rate_hz)
    height = max(0.6 * np.quantile(np.abs(sharp), 0.995), 2.5 * sharp.std())
    peaks = find_peaks(np.abs(sharp), height=height, distance=3 * reach)[0]
    peaks = peaks[(peaks >= reach) & (peaks + reach < len(sharp))]
    if len(peaks) < max(8, 0.6 * len(sharp) / rate_hz):
        return 0.0
    beats = sharp[peaks[:, None] + np.arange(-reach, reach + 1)]
    beats /= np.linalg.norm(beats, axis=1, keepdims=True)
    return float(np.linalg.norm(beats.mean(axis=0)) ** 2)


def assign_roles(columns: Mapping[str, np.ndarray], chosen: Mapping[str, str], part: Part) -> None:
    """Put the amplifier's ``columns`` into ``part`` as muscles and eye channels."""
    part.roles = roles = _guessed(columns, part)
    assumed = [name for name in roles if roles[name] in MUSCLES and role_by_name(name) is None]
    spellings = {_key(name): name for name in roles}
    for column, role in chosen.items():
        if _key(column) not in spellings:
            raise FogError(f"There is no column “{column}”.", f"Choose among: {', '.join(roles)}.")
        name = spellings[_key(column)]
        if role not in (*ROLES, name):
            raise FogError(f"“{role}” is not a role of a column.", f"Choose among: {', '.join(ROLES)}.")
        roles[name] = role
    live = {name: signal for name, signal in columns.items() if np.ptp(signal) > 0}
    muscles = [name for name in live if roles[name] not in (EYE, HEART, UNUSED)]
    require_waves({name: live[name][part.valid] for name in muscles}, muscles=True)
    if silent := [name for name in columns if name not in live and roles[name] not in (HEART, UNUSED)]:
        part.notes.append(f"Columns without a signal, left out: {', '.join(silent)}.")
    if not chosen and (assumed := [name for name in assumed if name in live]):
        listed = ", ".join(f"{name} = {muscle_name(roles[name])}" for name in assumed)
        part.notes.append(
            f"The file does not say which muscle is where, and it varies between patients. Assumed: {listed}."
        )
    part.muscles = tuple(roles[name] for name in muscles)
    if repeated := [muscle for muscle in part.muscles if part.muscles.count(muscle) > 1]:
        raise FogError(
            f"Two columns are both the {muscle_name(repeated[0])}.",
            "Give one of them another role, or “unused”.",
        )
    if len(muscles) > MAX_MUSCLES:
        raise FogError(
            f"There are more columns of EMG than the limit of {MAX_MUSCLES}.",
            "Keep those of the leg muscles.",
        )
    if muscles:
        part.signals["emg"] = np.stack([live[name] for name in muscles])
        if part.rate_hz < MIN_EMG_RATE_HZ:
            part.warn(f"At {part.rate_hz:.4g} Hz, most of an EMG's signal is lost.")
    if eyes := [signal for name, signal in live.items() if roles[name] == EYE]:
        part.signals["eog_uv"] = np.stack(eyes)


def _key(column: str) -> str:
    return normalise(column).replace("_", "")


def _guessed(columns: Mapping[str, np.ndarray], part: Part) -> dict[str, str]:
    """By name; as is usual in the released files where the names are theirs; else as called."""
    spelt = {_key(name): name for name in columns}
    released = {"emg1", "io"} <= set(spelt)
    usual = {_key(name): role for name, role in USUAL_ROLES.items()} if released else {}
    roles: dict[str, str] = {}
    for name in columns:
        role = role_by_name(name) or usual.get(_key(name), name)
        roles[name] = name if role in MUSCLES and role in roles.values() else role
    if released and {"emg3", "emg4"} <= set(spelt):
        heart, muscle = spelt["emg3"], spelt["emg4"]
        likeness = {name: heartbeat_likeness(columns[name], part.rate_hz) for name in (heart, muscle)}
        if likeness[muscle] > 0.8 and likeness[heart] < 0.5:
            roles[heart], roles[muscle] = roles[muscle], roles[heart]
            part.notes.append(f"The heartbeat is in {muscle} and not in {heart}, so the two were swapped.")
    return roles
