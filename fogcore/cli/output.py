"""What every command shares: results to standard output, everything else to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.core.result import Result

REFUSED = 2

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object per line, and nothing else.")]


def emit(result: Mapping[str, Any], text: str, as_json: bool) -> None:
    """Print ``result`` as one line of JSON, or else ``text`` and the result's model, warnings and notes."""
    from fogcore.core.result import plain

    if as_json:
        print(json.dumps(plain(result), allow_nan=False), flush=True)
        return
    lines = [text]
    if "model" in result:
        lines.append(f"  Model: {result['model']}")
    lines += [f"  Warning: {warning}" for warning in result.get("warnings", ())]
    lines += [f"  Note: {note}" for note in result.get("notes", ()) if note not in result.get("warnings", ())]
    print("\n".join(lines), flush=True)


def show(result: "Result", as_json: bool, *, before: str = "", after: str = "", **keys: Any) -> None:
    """Print a result: its JSON with ``keys``, such as ``file``, or its text between two further pieces."""
    emit(keys | result.to_json() | keys, "" if as_json else f"{before}{result.text()}{after}", as_json)


def show_each(files: Iterable[Path], analyse: Callable[[Path], "Result"], as_json: bool) -> None:
    """Print the result of each file. A refused file is reported and the rest go on."""
    refused = False
    for file in files:
        try:
            show(analyse(file), as_json, before=f"{file}: ", file=file)
        except FogError as error:
            error.file = error.file or file.name
            report_refusal(error)
            refused = True
    if refused:
        raise typer.Exit(REFUSED)


def file_keys(files: Sequence[Path]) -> dict[str, Any]:
    """``file`` and ``files``, for one result that rests on several."""
    return {"file": str(files[0]), "files": [str(file) for file in files]}


def check_out(out: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, to write over a folder or over one of the command's ``inputs``."""
    if out.is_dir():
        raise FogError("This is a folder.", "Give --out the name of the file to write.", out.name or str(out))
    if out.exists() and any(path and path.exists() and out.samefile(path) for path in inputs):
        raise FogError("This is one of the files to be read.", "Give --out a new file name.", out.name)


def report_refusal(error: FogError) -> None:
    """Print the file, the cause and the remedy."""
    print(f"fogcore: {error}", file=sys.stderr, flush=True)


def progress_to_stderr(done: float, step: str) -> None:
    """A progress callback that prints a line per report."""
    print(f"[{done:4.0%}] {step}", file=sys.stderr, flush=True)
