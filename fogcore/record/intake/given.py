"""The files that were given, whether they lie on disk, came from a browser or were packed in a zip."""

import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from fogcore.core import files, limits
from fogcore.core.sources import source_of
from fogcore.errors import FogError

_CLUTTER = re.compile(r"(?i)(^|/)(\.[^/]|__MACOSX(/|$)|~\$|(thumbs\.db|desktop\.ini)$)")
_VIDEO = re.compile(
    rb"....(ftyp(?!hei|mif|avif|M4A|crx)|moov|mdat|wide\0)|RIFF....AVI |\x1aE\xdf\xa3|\0\0\x01[\xba\xb3]"
    rb"|0&\xb2u\x8ef\xcf|FLV\x01|(?=.*\0)((....)?G.{187}(....)?G.{187}(....)?G)",
    re.DOTALL,
)
_VIDEO_ENDING = re.compile(r"(?i).*\.(mp4|m4v|mov|avi|mkv|webm|mpe?g|m2?ts|wmv|flv|ogv|3gp)")
_START_BYTES = 512


@dataclass(frozen=True, eq=False)
class GivenFile:
    """One file. A video has neither ``path`` nor ``upload``, since nothing of it is read.

    Attributes:
        name: With its folders, divided by slashes. It is never used as a path.
        size_bytes: Its size.
        path, upload: Its content, on disk or in memory.
        video: Whether it is one.
        duration_s: A video's length, if a browser has measured it.
        problem: Why it cannot be used, if that is known already.
        typed: How the user named it on the command line.
    """

    name: str
    size_bytes: int = 0
    path: Path | None = None
    upload: files.Upload | None = field(default=None, repr=False)
    video: bool = False
    duration_s: float | None = None
    problem: FogError | None = None
    typed: str = ""

    @property
    def base(self) -> str:
        """Its name without the folders."""
        return self.name.rpartition("/")[2]

    @cached_property
    def sha256(self) -> str:
        """The digest of its content; empty if that is not at hand."""
        try:
            return self.upload.sha256 if self.upload else source_of(self.path).sha256 if self.path else ""
        except OSError:
            return ""


def is_video(start: bytes, name: str) -> bool:
    """Whether a file that begins with ``start`` is a video. Its name decides only if it is not text."""
    return bool(_VIDEO.match(start) or (_VIDEO_ENDING.fullmatch(name) and b"\0" in start))


def tidy_name(name: str) -> str:
    """A name from a browser or an archive, with its folders, fit to be shown."""
    parts = [part for part in re.split(r"[/\\]", name[-1000:]) if part not in ("", ".", "..")]
    return "/".join(map(files.safe_name, parts)) or "unnamed"


def from_upload(upload: files.Upload) -> GivenFile:
    """A file that a browser sent."""
    name, size = tidy_name(upload.name), len(upload.data)
    if is_video(upload.data[:_START_BYTES], name):
        return GivenFile(name, size, video=True)
    return GivenFile(name, size, upload=files.Upload(name.rpartition("/")[2], upload.data))


def from_path(path: Path, name: str) -> GivenFile:
    """A file on disk, to be known as ``name``."""
    try:
        start = files.first_bytes(path, _START_BYTES)
    except FogError as error:
        return GivenFile(name, problem=error, typed=str(path))
    video = is_video(start, name)
    return GivenFile(name, path.stat().st_size, None if video else path, video=video, typed=str(path))


def from_paths(paths: Sequence[str | Path]) -> list[GivenFile]:
    """The files at these paths and in these folders, named from the folder that holds them all."""
    given = [Path(path) for path in paths]
    if not given or (missing := next((path for path in given if not path.exists()), None)):
        name = missing.name if given and missing else None
        raise FogError(
            "There is no such file or folder.", "Give the files of one visit, or their folder.", name
        )
    found: dict[Path, Path] = {}
    for root in given:
        for path in _walked(root) if root.is_dir() else [root]:
            found.setdefault(Path(os.path.abspath(path)), path)  # noqa: PTH100
            check_count(len(found))
    folders = [os.path.abspath(path if path.is_dir() else path.parent) for path in given]  # noqa: PTH100
    try:
        top = Path(os.path.commonpath(folders)).parent
    except ValueError:
        return [from_path(path, tidy_name(str(whole))) for whole, path in found.items()]
    return [from_path(path, tidy_name(str(whole.relative_to(top)))) for whole, path in found.items()]


def _walked(root: Path) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(root, onerror=unreadable.append):
        folders[:] = [name for name in folders if not _CLUTTER.search(name)]
        yield from (Path(parent, name) for name in names if not _CLUTTER.search(name))
    yield from (Path(error.filename) for error in unreadable)


def check_count(n_files: int) -> None:
    """Refuse more files than a visit has."""
    if n_files > limits.MAX_VISIT_FILES:
        raise FogError(
            f"These are more than the limit of {limits.MAX_VISIT_FILES} files for one visit.",
            "Give one visit's folder. For a whole study, use fogcore batch.",
        )


@contextmanager
def on_disk(given: Sequence[GivenFile]) -> Iterator[list[Path]]:
    """The files' paths, in order. Those in memory are in a private folder until the block ends."""
    if all(file.path for file in given):
        yield [file.path for file in given if file.path]
        return
    with files.temporary_folder() as folder:
        paths: list[Path] = []
        for number, file in enumerate(given):
            path = file.path or folder / file.base
            if file.upload:
                path = folder / str(number) / file.base if path.exists() else path
                files.write_upload(file.upload, path)
            paths.append(path)
        yield paths


def unpacked(given: Sequence[GivenFile]) -> list[GivenFile]:
    """The files with each zip's members in its place, and without system clutter."""
    found: list[GivenFile] = []
    room = limits.MAX_VISIT_UNPACKED_BYTES
    for file in given:
        try:
            members = _members(file, room)
        except FogError as error:
            members = [replace(file, problem=error)]
        room -= sum(member.size_bytes for member in members if member is not file and member.upload)
        found += [member for member in members if not _CLUTTER.search(member.name)]
        check_count(len(found))
    return found


def is_folder_zip(path: Path) -> bool:
    """Whether it is a zip of files, and not a workbook, a document, a model or a device's one recording."""
    from fogcore.imu.read.archive import is_phone_archive
    from fogcore.imu.read.devices import actigraph
    from fogcore.tables import content

    zipped = files.first_bytes(path).startswith(content.ZIP)
    if not zipped or actigraph.recognises(path) or content.is_workbook(path):
        return False
    names = [PurePosixPath(member.filename) for member in files.zip_members(path)]
    if {"[Content_Types].xml", "mimetype", "arrays.safetensors"} & set(map(str, names)):
        return False
    return len({name.parent for name in names if name.suffix == ".csv"}) > 1 or not is_phone_archive(path)


def _members(file: GivenFile, room: int) -> list[GivenFile]:
    if file.video or file.problem or (file.upload and not file.upload.data.startswith(b"PK")):
        return [file]
    with on_disk([file]) as (path,):
        if not is_folder_zip(path):
            return [file]
        members = files.zip_members(path)
        found = []
        try:
            with zipfile.ZipFile(path) as archive:
                for member in members:
                    name = f"{file.name}/{tidy_name(member.filename)}"
                    typed = f"{file.typed}/{tidy_name(member.filename)}" if file.typed else ""
                    with archive.open(member) as stream:
                        if is_video(start := stream.read(_START_BYTES), name):
                            found.append(GivenFile(name, member.file_size, video=True, typed=typed))
                            continue
                        if (room := room - member.file_size) < 0:
                            limit = limits.readable_size(limits.MAX_VISIT_UNPACKED_BYTES)
                            raise FogError(
                                f"Without its videos, it unpacks to more than the limit of {limit}.",
                                "Unpack it yourself, and give the files of one visit.",
                            )
                        content = files.Upload(name, start + stream.read(member.file_size))
                    found.append(replace(from_upload(content), typed=typed))
        except files.ARCHIVE_ERRORS as error:
            raise files.damaged_archive(file.base) from error
    if not found:
        raise FogError("The archive holds no files.", "Pack the visit's folder again.")
    return found
