"""The unit of a file's numbers, checked against how large scalp EEG is."""

import numpy as np

from fogcore.eeg.features import integrate
from fogcore.errors import NeedsInput
from fogcore.signal.filters import block_spectra

UNITS = {"µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}
"""Microvolts per unit."""

_SPELLINGS = {
    **dict.fromkeys(("uv", "μv", "microv", "microvolt", "microvolts", "\x83êv"), "µV"),
    **dict.fromkeys(("mv", "milliv", "millivolt", "millivolts"), "mV"),
    **dict.fromkeys(("v", "volt", "volts"), "V"),
    "nv": "nV",
}
# Typical amplitude from 2 to 40 Hz in µV. Less is asked of a unit the more authority it has.
_IF_GUESSED, _IF_STATED, _IF_CHOSEN = (1.0, 200.0), (0.3, 500.0), (0.05, 5000.0)


def unit_named(text: str) -> str | None:
    """The key of :data:`UNITS` that a file's word means, if any."""
    return _SPELLINGS.get(text.strip().casefold())


def _typical_amplitude(data: np.ndarray, rate_hz: float) -> float:
    """The median RMS from 2 to 40 Hz over channels and seconds, which offsets and mains leave alone."""
    freqs_hz, density = block_spectra(data, rate_hz)
    power = integrate(freqs_hz, density, 2, 40)
    power = power[power > 0]
    return float(np.sqrt(np.median(power))) if power.size else 0.0


def _could_be(unit: str, data: np.ndarray) -> bool:
    """A test signal may be all slow waves, or faint but for one channel, and yet be in the stated unit."""
    spreads = data[:, :: max(1, data.shape[1] // 2000)].std(axis=1) * UNITS[unit]
    return bool(spreads.max() >= 2 and np.median(spreads) <= 500)


def implausible_size_uv(data_uv: np.ndarray, rate_hz: float, lenient: bool) -> float | None:
    """The typical amplitude, if a file that states µV would not be believed, or with ``lenient`` a user."""
    amplitude, (least, most) = _typical_amplitude(data_uv, rate_hz), _IF_CHOSEN if lenient else _IF_STATED
    return None if not amplitude or least <= amplitude <= most or _could_be("µV", data_uv) else amplitude


def settle_unit(
    data: np.ndarray, rate_hz: float, written: str, chosen: str | None, holder: str
) -> tuple[str, list[str]]:
    """The unit of ``(n_channels, n)`` numbers, and a note unless it is plainly the one ``written``."""
    stated, amplitude = unit_named(written), _typical_amplitude(data, rate_hz)

    def fits(unit: str, bounds: tuple[float, float]) -> bool:
        return not amplitude or bounds[0] <= amplitude * UNITS[unit] <= bounds[1]

    if chosen and fits(chosen, _IF_CHOSEN):
        doubt = "" if fits(chosen, _IF_STATED) else ", although that makes the EEG implausibly large or small"
        return chosen, [f"The values were read as {chosen}, as you chose{doubt}."]
    if not chosen and stated and (fits(stated, _IF_STATED) or _could_be(stated, data)):
        usual = written in ("µV", "μV", "uV", "mV", "V", "nV")
        return stated, [] if usual else [f"The unit “{written}” was read as {stated}."]
    guessed = next((unit for unit in UNITS if fits(unit, _IF_GUESSED)), None)
    if guessed and not chosen:
        why = (
            f"{stated}, as the {holder} states, would be implausible"
            if stated
            else f"the {holder} states no known unit"
        )
        return guessed, [f"The values were read as {guessed}, the unit that gives the size of EEG: {why}."]
    assumed = chosen or stated or "µV"
    raise NeedsInput(
        f"Read as {assumed}, the signal is typically {amplitude * UNITS[assumed]:.3g} µV, "
        "whereas scalp EEG is about 5 to 100 µV.",
        f"Give the unit of the {holder}'s numbers (--units), or export it in µV.",
        "units",
        tuple(UNITS),
    )
