"""Every public parameter is described where ``help()`` shows it."""

import dataclasses
import inspect
import re

import pytest

from tests.compatibility.surface import members_of, public_classes, public_names


def callables():
    found = public_names() | public_classes()
    for owner, cls in public_classes().items():
        found |= {f"{owner}.{name}": method for name, method in members_of(cls).items() if method}
    return found


def undescribed(value):
    """A parameter is described by an entry, ``name: text``, or in a sentence that has it in backticks."""
    text = inspect.getdoc(value) or ""
    if inspect.isclass(value):
        ours = [base for base in value.__mro__ if base.__module__.startswith("fogcore")]
        text = "\n".join(inspect.cleandoc(base.__doc__ or "") for base in ours)
        if dataclasses.is_dataclass(value) and text.startswith(f"{value.__name__}("):
            text = ""
    entries = re.findall(r"^ +\**(\w+(?:, \w+)*): \S", text, re.M)
    named = {*re.findall(r"``(\w+)``", text), *(name for entry in entries for name in entry.split(", "))}
    return [name for name in inspect.signature(value).parameters if name not in {"self", *named}]


@pytest.mark.parametrize("package", sorted({name.split(".")[1] for name in callables()}))
def test_every_parameter_is_described(package):
    own = {name: value for name, value in callables().items() if name.split(".")[1] == package}
    assert {name: missing for name, value in own.items() if (missing := undescribed(value))} == {}
    assert [name for name, value in own.items() if not inspect.getdoc(value)] == []


def test_a_parameter_that_is_only_a_word_in_a_sentence_is_noticed():
    def detect(recording, model, seed, site):
        """Find freezes in ``recording`` with a model.

        Args:
            seed: Fixes every choice.
        """

    assert undescribed(detect) == ["model", "site"]
