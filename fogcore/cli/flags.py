"""Flags that several commands share, each declared once: alone, or as a group in a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer

SheetOption = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="Which sheet of a workbook.")
]
PeopleOption = Annotated[
    Literal["same", "different"] | None,
    typer.Option(help="Whether gait files or rows are of the same patient, where their names leave it open."),
]


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the fields of each dataclass parameter as flags, and pass the command the filled dataclass."""
    own, groups = [], {}
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation) and isinstance(parameter.annotation, type):
            groups[name] = parameter.annotation
        else:
            own.append(parameter)

    def run(**given: Any) -> None:
        filled = {
            name: group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**given, **filled)

    parameters = own + [
        flag for group in groups.values() for flag in inspect.signature(group).parameters.values()
    ]
    signature = {"__signature__": inspect.Signature(parameters)}
    vars(functools.update_wrapper(run, command, ("__name__", "__doc__"))).update(signature)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
