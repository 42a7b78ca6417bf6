import ast
import importlib
import re
import runpy
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"
EXAMPLES = sorted((DOCS / "examples").glob("*.py"))


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_runs_alone_in_an_empty_folder(example, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(example), run_name="__main__")
    assert capsys.readouterr().out.strip()


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_imports_public_names_only(example):
    tree = ast.parse(example.read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fogcore"):
            assert node.module.count(".") < 2
            assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


def test_the_guide_links_to_every_example():
    linked = re.findall(r"\(examples/(\w+\.py)\)", (DOCS / "researchers-guide.md").read_text("utf-8"))
    assert set(linked) == {example.name for example in EXAMPLES} and linked
