import ast
import importlib
import re
from pathlib import Path

GUIDE = (Path(__file__).parents[1] / "docs" / "researchers-guide.md").read_text("utf-8")
EXAMPLES = re.findall(r"^```python\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)


def test_every_example_runs_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for number, example in enumerate(EXAMPLES, 1):
        exec(compile(example, f"example {number}", "exec"), names)
    assert (tmp_path / "results.csv").exists()


def test_the_examples_import_public_names_only():
    imports = [node for node in ast.parse("\n".join(EXAMPLES)).body if isinstance(node, ast.ImportFrom)]
    ours = [node for node in imports if node.module.startswith("fogcore")]
    assert ours
    for node in ours:
        public = {*importlib.import_module(node.module).__all__, "eeg", "severity", "multimodal"}
        assert node.module.count(".") < 2 and {alias.name for alias in node.names} <= public
