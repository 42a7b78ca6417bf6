"""What is declared, what is pinned and what is imported are the same libraries."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from fogcore.learning.estimators import KINDS

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = [Requirement(line) for line in PROJECT["dependencies"]]
OPTIONAL = [Requirement(line) for extra in PROJECT["optional-dependencies"].values() for line in extra]
# Optional parts of a library, which it imports only if we bring them.
FOR_A_LIBRARY = {"mffpy"}
# The extras, which may not be installed, by the module that each brings.
EXTRAS = {"catboost": ["catboost"], "distributed": ["dask"]}


def pins(file):
    lines = (ROOT / file).read_text(encoding="utf-8").splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith(("#", "-r"))]


def by_name(requirements):
    return {(canonicalize_name(each.name), str(each.marker)): each.specifier for each in requirements}


@pytest.fixture(scope="module")
def imported():
    """Every dotted name that the product imports from a library."""
    names = {kind.module for kind in KINDS.values()}
    for file in (ROOT / "app.py", *ROOT.glob("fogcore/**/*.py"), *ROOT.glob("pages/**/*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    ours = {"fogcore", "pages", *sys.stdlib_module_names}
    return {name for name in names if name.partition(".")[0] not in ours}


def test_every_dependency_is_pinned_within_its_bounds():
    pinned = by_name(pins("requirements.txt"))
    assert pinned.keys() == by_name(REQUIRED).keys()
    pinned |= by_name(pins("requirements-dev.txt"))
    for name, bounds in by_name(REQUIRED + OPTIONAL).items():
        (pin,) = pinned[name]
        assert pin.operator == "==" and pin.version in bounds, name
        assert {bound.operator for bound in bounds} & {">=", "=="}, f"{name} has no lower bound"


def test_what_is_imported_is_declared_and_the_reverse(imported):
    providers = packages_distributions() | EXTRAS
    modules = {name.partition(".")[0] for name in imported}
    used = {canonicalize_name(name) for module in modules for name in providers.get(module, [module])}
    here = [each for each in REQUIRED + OPTIONAL if each.marker is None or each.marker.evaluate()]
    assert used | FOR_A_LIBRARY == {canonicalize_name(each.name) for each in here}


def test_nothing_private_is_imported(imported):
    assert "sklearn.utils.validation.validate_data" in imported
    assert [name for name in imported if "._" in name or ".externals." in name] == []
