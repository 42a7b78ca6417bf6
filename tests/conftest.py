import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from fogcore.cli.main import main
from fogcore.core.datadir import DATA_DIR_VARIABLE
from tests.support.data import DATA, DATA_VARIABLE

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not DATA.is_dir():
        reason = f"the public data sets are absent; set {DATA_VARIABLE} (see docs/data.md)"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return DATA


@pytest.fixture(scope="session", autouse=True)
def _never_the_users_data_folder(tmp_path_factory):
    os.environ[DATA_DIR_VARIABLE] = str(tmp_path_factory.mktemp("data-dir"))


@pytest.fixture
def data_dir(tmp_path, monkeypatch):
    """A data folder that no other test uses."""
    monkeypatch.setenv(DATA_DIR_VARIABLE, str(tmp_path / "data-dir"))
    return tmp_path / "data-dir"


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli(capsys):
    """Run the fogcore command in this process: ``cli("imu", "detect", path, "--json").json``."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
