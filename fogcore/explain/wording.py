"""Numbers as a clinician reads them."""

import math

from fogcore.explain.subject import PROBABILITY, Feature


def number(value: float, digits: int = 3) -> str:
    """``value`` to a few significant digits, with an exponent only when it is minute or vast."""
    if value != 0 and not 1e-5 <= abs(value) < 1e9:
        return f"{value:.1e}".replace("-", "−")
    size = math.floor(math.log10(abs(value))) if value else 0
    decimals = max(digits - 1 - size - (size < -1 and digits > 2), 0)
    text = f"{value:,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")


def quantity(feature: Feature, value: float, unit: bool = True) -> str:
    """A feature's value with its unit, or the name of its level."""
    if not math.isfinite(value):
        return "not measured"
    if feature.levels:
        return feature.levels[min(max(round(value), 0), len(feature.levels) - 1)]
    if not unit or not feature.unit:
        return number(value)
    return number(value) + ("" if feature.unit[0] in "%×" or feature.unit == "°" else " ") + feature.unit


def titled(feature: Feature) -> str:
    """A feature's label with its unit, for an axis or a control."""
    return f"{feature.label} ({feature.unit})" if feature.unit else feature.label


def output_title(name: str, scale: str) -> str:
    """An output as a heading, such as "Probability of freezing"."""
    phrase = output_phrase(name, scale)
    return phrase[0].upper() + phrase[1:]


def output_phrase(name: str, scale: str) -> str:
    """An output after "the", such as "probability of freezing"."""
    return f"probability of {name}" if scale == PROBABILITY else name


def output_value(value: float, scale: str) -> str:
    """An output with its unit. A probability is never rounded to certainty."""
    if scale != PROBABILITY:
        return f"{value:.1f} {scale}".replace("-", "−")
    return "under 1%" if value < 0.01 else "over 99%" if value > 0.99 else f"{value:.0%}"


def change_unit(scale: str) -> str:
    """The unit of a contribution."""
    return "percentage points" if scale == PROBABILITY else scale


def shown_factor(scale: str) -> float:
    """What outputs and contributions are multiplied by for display."""
    return 100.0 if scale == PROBABILITY else 1.0


def change(value: float, scale: str) -> str:
    """A contribution with its sign and no unit, such as "+12" or "−0.4"."""
    shown = value * shown_factor(scale)
    text = f"{abs(shown):.{0 if abs(shown) >= 9.95 else 1 if abs(shown) >= 0.095 else 2}f}"
    return "0" if float(text) == 0 else ("+" if shown > 0 else "−") + text
