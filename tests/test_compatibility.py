"""What releases promise. ``python -m tests.test_compatibility`` records additions in ``promised.json``."""

import importlib
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

from fogcore import storage

ROOT = Path(__file__).parents[1]
PROMISED = ROOT / "tests" / "formats" / "promised.json"
LAZY = ("imu", "eeg", "severity", "multimodal", "explain", "learning", "plots")
PACKAGES = ("fogcore", *(f"fogcore.{name}" for name in (*LAZY, "batch", "casebook", "report", "tables")))


def parameters(function):
    """Names in order: "=" ends one that has a default, and "*" starts one that is only a keyword."""
    return [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
    ]


def public_names():
    modules = map(importlib.import_module, PACKAGES)
    return {
        f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__
    }


def stored_classes():
    return {name: storage._class_named(name) for name in storage._declaring_modules()}


def broken(kind, current):
    """The promised names that are gone, or that no longer take every call that they took."""
    names = []
    for name, recorded in json.loads(PROMISED.read_text("utf-8"))[kind].items():
        old, new = recorded.split(), parameters(current[name]) if name in current else ["gone"]
        in_place = all(was == now for was, now in zip(old, new, strict=False) if not was.startswith("*"))
        if not (in_place and set(old) <= set(new) and all(p.endswith("=") for p in set(new) - set(old))):
            names.append(name)
    return names


def test_public_names_keep_their_parameters():
    assert broken("api", public_names()) == []


def test_stored_classes_keep_their_fields_and_new_fields_have_defaults():
    assert broken("stored", stored_classes()) == []


def test_a_removed_name_and_a_new_required_parameter_are_noticed():
    current = public_names() | {"fogcore.save_model": lambda model, path, mode: None}
    del current["fogcore.imu.detect"]
    assert broken("api", current) == ["fogcore.imu.detect", "fogcore.save_model"]


def test_the_reference_lists_exactly_the_public_names():
    sections = re.findall(
        r"^## `(.+?)`\n(.*?)(?=^## |\Z)", (ROOT / "docs/api.md").read_text("utf-8"), re.M | re.S
    )
    listed = {
        f"{package}.{name}"
        for package, text in sections
        for cell in re.findall(r"^\| (`.+?`) \|", text, re.M)
        for name in re.findall(r"`(\w+)`", cell)
    }
    assert listed == set(public_names())


def test_importing_a_package_loads_no_numerical_library():
    code = f"import sys, {', '.join(f'fogcore.{name}' for name in LAZY)}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


if __name__ == "__main__":
    record = {
        kind: {name: " ".join(parameters(value)) for name, value in current.items()}
        for kind, current in (("api", public_names()), ("stored", stored_classes()))
    }
    PROMISED.write_text(json.dumps(record, indent=1, sort_keys=True) + "\n", "utf-8")
