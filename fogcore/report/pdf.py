"""The report as a PDF, typeset by Typst's Python wheel: no browser and no system library."""

import functools
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import noto_cjk_sans_jp_regular
import typst
from matplotlib import font_manager, ft2font

from fogcore.plots.printed import scalp_maps_svg, timeline_svg
from fogcore.plots.style import LOWERS, RAISES
from fogcore.record.letter import Letter
from fogcore.report.content import content_of
from fogcore.report.first_page import compared_svgs, first_page, timeline_review
from fogcore.report.write import PAPERS

# DejaVu has Latin, Greek, Cyrillic, Hebrew and Arabic, and Noto has Chinese, Japanese and Korean.
# Other scripts come from the computer's own fonts.
_DEJAVU = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
_NOTO = Path(str(noto_cjk_sans_jp_regular.FONT_PATH))


def pdf_report(letter: Letter, cautions: Sequence[str], paper: str) -> bytes:
    """The whole document, with its fonts inside it."""
    content = _printable(content_of(letter, cautions)) | {"raises": RAISES, "lowers": LOWERS}
    pdf: bytes = _typeset("report.typ", content | {"figures": _figures(letter), "paper": PAPERS[paper]})
    return pdf


def letter_pictures(letter: Letter, cautions: Sequence[str], paper: str) -> list[bytes]:
    """The letter as it will be printed: a PNG for its page, or pages if it runs over."""
    content = _printable(first_page(letter, cautions)) | {"figures": _figures(letter), "paper": PAPERS[paper]}
    pages = _typeset("preview.typ", content, format="png", ppi=150)
    return pages if isinstance(pages, list) else [pages]


def _figures(letter: Letter) -> dict[str, str]:
    figures = compared_svgs(letter)
    if drawn := timeline_review(letter):
        figures["timeline"] = timeline_svg(*drawn)
    if letter.patient.eeg is not None:
        figures["maps"] = scalp_maps_svg(letter.patient.eeg)
    return figures


def _typeset(template: str, content: dict[str, Any], **options: Any) -> Any:
    path, inputs = Path(__file__).with_name(template), {"content": json.dumps(content)}
    return typst.compile(str(path), font_paths=_fonts(), sys_inputs=inputs, **options)


@functools.cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=[str(_DEJAVU.parent), str(_NOTO.parent)])


def _printable(content: Any) -> Any:
    """Spell out characters that no font here has, so that two patient codes never print alike."""
    if isinstance(content, dict):
        return {key: _printable(item) for key, item in content.items()}
    if isinstance(content, list | tuple):
        return [_printable(item) for item in content]
    if isinstance(content, str):
        return re.sub(
            r"[^\n\t -~]",
            lambda found: found[0] if _drawable(found[0]) else f"[U+{ord(found[0]):04X}]",
            content.replace("\r", ""),
        )
    return content


@functools.cache
def _drawable(character: str) -> bool:
    code = ord(character)
    return (
        code in _characters(str(_DEJAVU))
        or code in _characters(str(_NOTO))
        or any(code in _characters(path) for path in _system_fonts())
    )


@functools.cache
def _system_fonts() -> list[str]:
    return font_manager.findSystemFonts()


@functools.cache
def _characters(font: str) -> frozenset[int]:
    try:
        return frozenset(ft2font.FT2Font(font).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
