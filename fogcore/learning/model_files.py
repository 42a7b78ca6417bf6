"""Model files: a versioned card and weights that run no code when loaded.

A model is a storable dataclass with a ``card`` field.
"""

import contextlib
import dataclasses
import functools
import re
from pathlib import Path
from typing import Any, Protocol, TypeVar

from fogcore.core import storage
from fogcore.core.cards import ModelCard
from fogcore.core.datadir import data_dir, private_folder, write_whole
from fogcore.errors import FogError

FORMAT = "fogcore-model"
VERSION = 1
SUFFIX = ".fogmodel"
MAX_MODEL_BYTES = 512 * 2**20
MAX_NAME_LENGTH = 80
BUNDLED_DIR = Path(__file__).parents[1] / "bundled"


class Model(Protocol):
    """Anything that carries a card."""

    @property
    def card(self) -> ModelCard: ...


M = TypeVar("M")


def model_bytes(model: Model) -> bytes:
    """The content of the model's file."""
    header = {
        "format": FORMAT,
        "version": VERSION,
        "type": storage.storable_name(type(model)),
        "summary": model.card.summary,
    }
    return storage.pack(model, header)


def save_model(model: Model, path: str | Path) -> None:
    """Write any ``model`` to ``path``. A file already there is replaced only once the new one is whole."""
    write_whole(path, model_bytes(model))


def load_model(path: str | Path, expected: type[M] | tuple[type[M], ...] | None = None) -> M:
    """Read a model file. One that is damaged or from a later release is refused; no code is run.

    Args:
        path: A ``.fogmodel`` file.
        expected: The class or classes that it must be of, such as ``eeg.EegModel``; by default any.
    """
    path = Path(path)
    return model_from_bytes(_read(path), path.name, expected)


def model_from_bytes(content: bytes, name: str, expected: type[M] | tuple[type[M], ...] | None = None) -> M:
    """As :func:`load_model`, for the content of a file called ``name``."""
    try:
        header = storage.read_header(content)
        if header.get("format") != FORMAT or not isinstance(header.get("version"), int):
            raise ValueError("not a model file")
        if header["version"] > VERSION:
            raise storage.NewerFormatError(f"format version {header['version']}; this one reads {VERSION}")
        model = storage.unpack(content)
        if not isinstance(getattr(model, "card", None), ModelCard):
            raise ValueError("no card")
    except storage.NewerFormatError as error:
        raise FogError(
            f"This model was saved by a newer fogcore ({error}).", "Upgrade fogcore to use it.", file=name
        ) from error
    except ValueError as error:
        raise FogError(
            "This is not a fogcore model file, or it is damaged.",
            "Copy it again from where it was saved, or train the model again.",
            file=name,
        ) from error
    if expected is not None and not isinstance(model, expected):
        raise FogError(
            f"This model answers another question: it is “{model.card.name}”.",
            "Choose a model file that was trained for this kind of input.",
            file=name,
        )
    return model


def bundled_path(name: str) -> Path:
    """The file of a model that ships with the package."""
    return BUNDLED_DIR / f"{name}{SUFFIX}"


def bundled_model(name: str, expected: type[M]) -> M:
    """A model that ships with the package. All callers share it, so it must not be changed."""
    kind: type = expected
    return _bundled(name, kind)


@functools.cache
def _bundled(name: str, expected: type) -> Any:
    return load_model(bundled_path(name), expected)


def keep_model(model: Model) -> Path:
    """Save a model in the user's data folder, where the pages find it. It replaces an earlier copy."""
    stem = re.sub(r"[^a-z0-9]+", "-", f"{model.card.name[:60]} {model.card.identity}".lower()).strip("-")
    path = private_folder(data_dir() / "models") / f"{stem}{SUFFIX}"
    save_model(model, path)
    _remove_copies(model, but=path)
    return path


def kept_models(expected: type[M]) -> list[M]:
    """The readable models of one class in the user's data folder, newest first."""
    return list(_kept_files(expected).values())


def rename_model(model: Any, name: str) -> None:
    """Give a kept ``model`` another ``name``. Results that it has already given keep the old one."""
    keep_model(dataclasses.replace(model, card=dataclasses.replace(model.card, name=checked_name(name))))


def delete_model(model: Model) -> None:
    """Remove a kept ``model`` from the user's data folder. No other file is touched."""
    _remove_copies(model)


def checked_name(name: str) -> str:
    """A user's ``name`` for a model, on one line."""
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise FogError("That name is empty or too long.", f"Give one of up to {MAX_NAME_LENGTH} characters.")
    return name


def _remove_copies(model: Model, but: Path | None = None) -> None:
    for path, kept in _kept_files(type(model)).items():
        if kept.card.identity == model.card.identity and path != but:
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                cause = f"It could not be removed ({error.strerror})."
                raise FogError(cause, "Check that you can write to the data folder.", path.name) from error


def _kept_files(expected: type[M]) -> dict[Path, M]:
    stamps = {}
    for path in (data_dir() / "models").glob(f"*{SUFFIX}"):
        with contextlib.suppress(OSError):  # another tab may just have deleted it
            stamps[path] = (path.stat().st_mtime_ns, path.stat().st_ino)
    kind: type = expected
    models = {path: _kept(path, stamps[path], kind) for path in sorted(stamps, key=stamps.__getitem__)[::-1]}
    return {path: model for path, model in models.items() if model is not None}


@functools.lru_cache(maxsize=128)
def _kept(path: Path, stamp: tuple[int, int], expected: type) -> Any:
    try:
        content = _read(path)
        if storage.read_header(content).get("type") == storage.storable_name(expected):
            return model_from_bytes(content, path.name, expected)
    except (FogError, ValueError):
        pass
    return None


def _read(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_MODEL_BYTES:
            raise FogError(
                f"It is larger than any model file ({MAX_MODEL_BYTES // 2**20} MB).",
                f"Choose a {SUFFIX} file that fogcore saved.",
                file=path.name,
            )
        return path.read_bytes()
    except OSError as error:
        raise FogError(
            f"The model file could not be read ({error.strerror}).", "Check its path.", file=path.name
        ) from error
