"""Telling what EEG files are by their content, and opening the recording among them."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from fogcore.core import files
from fogcore.eeg.read import bids, edf, eeglab, foreign, text_headers, through_mne
from fogcore.eeg.read.companions import Companions, MissingFileError
from fogcore.eeg.read.opened import EXPORT_AGAIN, Opened
from fogcore.eeg.read.options import ReadOptions
from fogcore.errors import FogError, NeedsInput

Opener = Callable[[Path, Companions], Opened]


class Format(NamedTuple):
    """All that is known of one file format.

    Attributes:
        name: What messages call it.
        suffix: The ending of the file that names a recording.
        signature: A pattern that matches the start of that file; empty if ``file_name`` or an earlier row
            tells it instead.
        opener: Reads its header.
        signals: Endings of the file beside it that holds the samples.
        markers: Endings of the file that holds its events.
        extras: Endings of files that it can do without, and that are never a recording themselves.
        own_suffix: Whether the ending means this format alone, so that other content is damage.
        file_name: The name of the main file, where a recording is a folder.
    """

    name: str
    suffix: str
    signature: bytes
    opener: Opener
    signals: tuple[str, ...] = ()
    markers: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    own_suffix: bool = False
    file_name: str = ""


_NOT_LINES = rb"(?!.{0,160}\n.{0,160}\n)"

FORMATS = (
    Format("EDF", ".edf", rb"0 {7}" + _NOT_LINES, edf.open_edf, own_suffix=True),
    Format("BDF", ".bdf", rb"\xffBIOSEMI" + _NOT_LINES, edf.open_edf, own_suffix=True),
    Format(
        "BrainVision",
        ".vhdr",
        rb"(?i)(\xef\xbb\xbf)?\s*Brain ?Vision[^\n]{0,40}Header File"
        rb"|[^\0]*\[Common Infos\][^\0]*\nNumberOfChannels=",
        text_headers.open_brainvision,
        signals=(".eeg", ".dat", ".seg"),
        markers=(".vmrk",),
        own_suffix=True,
    ),
    Format(
        "BrainVision",
        ".ahdr",
        b"",
        text_headers.open_brainvision,
        signals=(".eeg",),
        markers=(".amrk",),
        own_suffix=True,
    ),
    Format("EEGLAB", ".set", rb"MATLAB \d", eeglab.open_eeglab, signals=(".fdt", ".dat"), own_suffix=True),
    Format("FIF", ".fif", rb"\0\0\0\x64\0\0\0\x1f", through_mne.open_fif, own_suffix=True),
    Format("GDF", ".gdf", rb"GDF [12]\.\d", through_mne.open_gdf, own_suffix=True),
    Format("Neuroscan CNT", ".cnt", rb"Version 3\.0", through_mne.open_neuroscan),
    Format("EGI", ".raw", rb"\0\0\0[\x02\x04\x06]\x07.\0[\x01-\x0c]", through_mne.open_egi),
    Format("EGI", ".mff", b"", through_mne.open_mff, file_name="signal1.bin"),
    Format(
        "Nihon Kohden",
        ".EEG",
        rb"(EEG-[12][12]00|QI-403A|DAE-2100).{0,4}V0.{100,125}(EEG-|QI-|DAE-)",
        through_mne.open_nihon_kohden,
        extras=(
            *(".21e", ".pnt", ".log", ".cmt", ".cn2", ".cn3", ".evt", ".egf", ".11d", ".bft", ".bam"),
            *(".reg", ".sld", ".vf2", ".trd", ".flt", ".ptn"),
        ),
    ),
    Format(
        "Persyst",
        ".lay",
        rb"(?i)(.*\n)?(\xef\xbb\xbf)?\[FileInfo\]",
        text_headers.open_persyst,
        signals=(".dat",),
    ),
    Format("Nicolet", ".head", rb"(.*\n)?elec_names=", text_headers.open_nicolet, signals=(".data",)),
)
"""The first row whose signature matches opens a file. What matches none is tried as a table."""

SIGNAL_SUFFIXES = frozenset(suffix for row in FORMATS for suffix in row.signals)
MAIN_SUFFIXES = (*(row.suffix for row in FORMATS if row.suffix.lower() not in SIGNAL_SUFFIXES), ".zip")
"""Endings of the file that names a recording. Nihon Kohden's ``.eeg`` and tables may also be one."""

_SIGNATURE_BYTES = 2048
_EXTRAS = tuple(suffix for row in FORMATS for suffix in row.extras)
_KNOWN = f"{', '.join(dict.fromkeys(row.name for row in FORMATS))} or a table"


def is_eeg_format(path: Path) -> bool:
    """Whether the content is that of a recording's main file, read or not, other than a table or a zip."""
    packed = files.packed_start(path, _SIGNATURE_BYTES)
    return bool(_opener(path) or _opener_of(packed) or foreign.foreign_format(path))


def completes(held: Sequence[str], new: Sequence[str], incomplete: bool) -> bool:
    """Whether files of the ``new`` names belong to the recording ``held``, rather than start another."""
    if all(bids.SIDECAR.fullmatch(name) or name.lower().endswith(_EXTRAS) for name in new):
        return True
    with_header = [any(name.lower().endswith(MAIN_SUFFIXES) for name in names) for names in (held, new)]
    return incomplete and not all(with_header)


@contextmanager
def open_recording(paths: Sequence[Path], options: ReadOptions, neighbours: bool) -> Iterator[Opened]:
    """The recording in ``paths``. Whatever goes wrong with it inside the block becomes a ``FogError``."""
    if not paths:
        raise FogError("No EEG file was given.", f"Give a recording as {_KNOWN}.")
    name = paths[0].name
    with files.temporary_folder() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            given = [part for index, path in enumerate(paths) for part in _parts(path, scratch / str(index))]
            listed = neighbours and given == list(paths) and len(given) == 1
            pool = [path for path in given[0].parent.iterdir() if path.is_file()] if listed else given
            main, opener = _choose(given, pool, options.member)
            name = main.name if main in pool and len(paths) > 1 else name
            companions = Companions(
                main, [path for path in pool if path != main], not listed, scratch, options
            )
            opened = opener(main, companions)
            bids.apply_sidecars(opened, companions)
            yield opened
        except FogError as error:
            error.file = error.file or name
            raise
        except MemoryError as error:
            raise FogError(
                "The recording does not fit in memory.", "Choose a shorter stretch.", name
            ) from error
        # Other people's parsers raise every kind of error on a damaged file, with server paths in the text.
        except Exception as error:
            raise FogError(
                "The file is damaged, cut short or of an unknown variant.", EXPORT_AGAIN, name
            ) from error


def _parts(path: Path, folder: Path) -> list[Path]:
    """The files that ``path`` stands for: itself, or what an archive or an ``.mff`` folder holds."""
    if path.is_dir() and path.suffix.lower() == ".mff":
        return sorted(part for part in path.iterdir() if part.is_file())
    if files.first_bytes(path).startswith(b"PK"):
        from fogcore.tables.content import is_workbook

        if not is_workbook(path):
            return files.unpack_zip(path, folder)
    # The table reader unpacks a gzipped table itself, piece by piece.
    if _opener_of(files.packed_start(path, _SIGNATURE_BYTES)):
        return [files.unpack_gzip(path, folder)]
    return [path]


def _opener(path: Path) -> Opener | None:
    if named := next((row for row in FORMATS if row.file_name == path.name.lower()), None):
        return named.opener
    if path.suffix.lower() in _EXTRAS or not path.stat().st_size:
        return None
    return _opener_of(files.first_bytes(path, _SIGNATURE_BYTES))


def _opener_of(start: bytes) -> Opener | None:
    matching = (row for row in FORMATS if row.signature and re.match(row.signature, start, re.DOTALL))
    return next((row.opener for row in matching), None)


def _headers_of(part: Path) -> list[str]:
    """The names that the main file may have, if ``part`` has the ending of a recording's other files."""
    suffix = part.suffix.lower()
    return [part.stem + row.suffix for row in FORMATS if suffix in (*row.signals, *row.markers, *row.extras)]


def _choose(given: list[Path], pool: list[Path], member: str | None) -> tuple[Path, Opener]:
    """The main file of the one recording that is meant."""
    mains = {path: opener for path in given if (opener := _opener(path))}
    # All the files of a Nihon Kohden set start alike, and only the .EEG holds signals.
    sets = {path.with_suffix("") for path in (*pool, *given) if path.suffix.lower() == ".eeg"}
    mains = {
        path: opener
        for path, opener in mains.items()
        if opener is not through_mne.open_nihon_kohden
        or path.suffix.lower() == ".eeg"
        or path.with_suffix("") not in sets
    }
    if not mains:
        mains = _header_beside(given, pool) or _tables(given)
    if len(mains) == 1 and not member:
        return next(iter(mains.items()))
    distinct = len({path.name for path in mains}) == len(mains)
    names = {path.name if distinct else f"{path.parent.name}/{path.name}": path for path in mains}
    if member not in names:
        raise NeedsInput(
            f"There are {len(mains)} recordings here." if not member else f"There is no recording {member}.",
            f"Give one at a time, or choose one (--member): {', '.join(sorted(names)[:8])}.",
            "member",
            sorted(names),
        )
    return names[member], mains[names[member]]


def _header_beside(given: list[Path], pool: list[Path]) -> dict[Path, Opener]:
    """The header that belongs to a data or marker file, if the user named one of those."""
    for path in given:
        wanted = {name.casefold() for name in _headers_of(path)}
        for other in pool:
            if other.name.casefold() in wanted and (opener := _opener(other)):
                return {other: opener}
    return {}


def _tables(given: list[Path]) -> dict[Path, Opener]:
    """With no header among them, what is left must be a table."""
    from fogcore.eeg.read.table import open_table

    candidates = [path for path in given if not bids.SIDECAR.fullmatch(path.name)]
    for path in candidates:
        foreign.refuse_foreign(path)
    for path in candidates:
        suffix, start = path.suffix.lower(), files.first_bytes(path, 2048)
        is_binary = b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff"))
        if (headers := _headers_of(path)) and (is_binary or suffix not in (".dat", ".data", ".log")):
            if start.startswith(b"EEG-") and suffix == ".eeg":
                break
            header = " or ".join(headers)
            raise MissingFileError(
                f"This is one part of a recording whose header, {header}, is missing or damaged.",
                "Give all the files of the recording together.",
                path.name,
            )
        claimed = next((row.name for row in FORMATS if row.own_suffix and row.suffix == suffix), None)
        if claimed and not re.match(rb"[^\0\n]*[,;\t][^\0\n]*[,;\t][^\0]*\n", start):
            raise FogError(f"The content is not {claimed}, whatever the name says.", EXPORT_AGAIN, path.name)
        if is_binary and not start.startswith((b"PK", b"\x1f\x8b", b"\xd0\xcf")):
            break
    else:
        if candidates:
            return dict.fromkeys(candidates, open_table)
    if given and not candidates:
        raise MissingFileError(
            "This describes a recording but does not hold it.", "Give the recording as well."
        )
    raise FogError("This is not an EEG recording in a known format.", f"Give it as {_KNOWN}.")
