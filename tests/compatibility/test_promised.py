import re
import subprocess
import sys
from pathlib import Path

import pytest

from pages.shared.frame import script
from tests.compatibility import surface
from tests.compatibility.commands import CALLS, json_keys
from tests.compatibility.promises import added_to, broken, promised

ROOT = Path(__file__).parents[2]


def test_names_members_and_stored_classes_take_every_call_that_they_took():
    assert broken(promised(), surface.signatures()) == []


def test_commands_keep_their_flags():
    assert broken(promised(), {"flags": surface.flags()}) == []


@pytest.mark.slow
def test_commands_keep_their_json_keys(tmp_path):
    assert broken(promised(), {"json": json_keys(tmp_path)}) == []


def test_every_command_that_prints_json_is_run():
    printing = {words for words, flags in surface.flags().items() if "--json" in flags}
    assert printing == {name.partition(":")[0] for name in CALLS}


def test_pages_keep_their_addresses():
    assert broken(promised(), {"pages": surface.addresses()}) == []
    assert all(script(address).is_file() for address in promised()["pages"]["dashboard"])


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ("model path", "model path mode=", True),
        ("model path", "model path=", True),
        ("path *site=", "path *rate= *site=", True),
        ("model path", "model path mode", False),
        ("model path", "path model", False),
        ("model path=", "model path", False),
        ("model path=", "model *path=", False),
        ("model path=", "model mode= path=", False),
        (surface.ATTRIBUTE, "self", False),
        (["--out VALUE!"], ["--out VALUE", "--seed VALUE"], True),
        (["--out VALUE"], ["--out VALUE!"], False),
        (["--out VALUE"], ["--out VALUE", "--seed VALUE!"], False),
        (["--ica"], ["--ica VALUE"], False),
        (["lead_s"], ["lead_s: number"], True),
        (["episodes: list"], ["episodes: number"], False),
        (["episodes: list", "episodes[].end_s: number"], ["episodes: list"], False),
    ],
)
def test_a_change_is_judged_by_what_callers_would_notice(old, new, kept):
    assert (broken({"kind": {"name": old}}, {"kind": {"name": new}}) == []) == kept


def test_recording_only_adds():
    recorded = {"api": {"detect": "recording"}, "pages": {"dashboard": ["gait"]}}
    more = {"api": {"detect": "recording model=", "adapt": "folder"}}
    assert added_to(recorded, more) == more | {"pages": {"dashboard": ["gait"]}}
    with pytest.raises(ValueError, match="broken: detect"):
        added_to(recorded, {"api": {"adapt": "folder"}})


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
    assert listed == set(surface.public_names())


def test_every_public_package_is_there_after_importing_fogcore():
    names = ", ".join(f"{package}.__name__" for package in surface.PACKAGES)
    code = f"import fogcore; print({names}, 'imu' in dir(fogcore))"
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True, text=True)
    assert run.stdout.split() == [*surface.PACKAGES, "True"]


def test_importing_a_package_loads_no_numerical_library():
    packages = ", ".join(f"fogcore.{name}" for name in surface.LAZY)
    code = f"import sys, {packages}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
