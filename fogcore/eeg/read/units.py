"""The unit of a file's numbers, checked against how large scalp EEG is."""

import numpy as np

from fogcore.eeg.checks import IF_CHOSEN, IF_GUESSED, IF_STATED, could_be_scaled, typical_amplitude
from fogcore.errors import NeedsInput

UNITS = {"µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}
"""Microvolts per unit."""

_SPELLINGS = {
    **dict.fromkeys(("uv", "μv", "microv", "microvolt", "microvolts", "\x83êv"), "µV"),
    **dict.fromkeys(("mv", "milliv", "millivolt", "millivolts"), "mV"),
    **dict.fromkeys(("v", "volt", "volts"), "V"),
    "nv": "nV",
}


def unit_named(text: str) -> str | None:
    """The key of :data:`UNITS` that a file's word means, if any."""
    return _SPELLINGS.get(text.strip().casefold())


def settle_unit(
    data: np.ndarray, rate_hz: float, written: str, chosen: str | None, holder: str
) -> tuple[str, list[str]]:
    """The unit of ``(n_channels, n)`` numbers, and a note unless it is plainly the one ``written``."""
    stated, amplitude = unit_named(written), typical_amplitude(data, rate_hz)

    def fits(unit: str, bounds: tuple[float, float]) -> bool:
        return not amplitude or bounds[0] <= amplitude * UNITS[unit] <= bounds[1]

    if chosen and fits(chosen, IF_CHOSEN):
        doubt = "" if fits(chosen, IF_STATED) else ", although that makes the EEG implausibly large or small"
        return chosen, [f"The values were read as {chosen}, as you chose{doubt}."]
    if not chosen and stated and (fits(stated, IF_STATED) or could_be_scaled(data, UNITS[stated])):
        usual = written in ("µV", "μV", "uV", "mV", "V", "nV")
        return stated, [] if usual else [f"The unit “{written}” was read as {stated}."]
    guessed = next((unit for unit in UNITS if fits(unit, IF_GUESSED)), None)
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
