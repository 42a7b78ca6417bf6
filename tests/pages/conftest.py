import os
from contextlib import contextmanager

import psutil
import pytest

from tests.support.browser import CHROMIUM, ROOT, Tab, chromium, pip, serving


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        reason = "Chromium is absent; install it, or set FOGCORE_CHROMIUM to a Chrome or Chromium program"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", ROOT, "--wheel-dir", folder)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="session")
def serve(wheel, tmp_path_factory):
    """Starts the dashboard as a user has it: from a wheel that is installed outside the checkout."""
    site = tmp_path_factory.mktemp("site")
    pip("install", wheel, "--target", site, "--no-compile")
    command = [site / "bin" / "fogcore", "serve", "--no-browser", "--port", "{port}"]

    @contextmanager
    def start(folder, *flags):
        with serving(folder, *flags, command=command, cwd=folder, env={"PYTHONPATH": str(site)}) as server:
            assert str(site / "fogcore") in " ".join(psutil.Process(server.process.pid).cmdline())
            yield server

    return start


@pytest.fixture(scope="session")
def server(browser, serve, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("dashboard")) as server:
        yield server


@pytest.fixture
def tab(browser, server):
    """A new user's browser, which must ask nothing of any other address."""
    tab = Tab(browser, server)
    yield tab
    tab.close()
    assert tab.foreign_requests == []
