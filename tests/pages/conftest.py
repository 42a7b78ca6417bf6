import os

import pytest

from tests.support.browser import CHROMIUM, Tab, chromium, serving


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
def server(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("dashboard")) as server:
        yield server


@pytest.fixture
def tab(browser, server):
    """A new user's browser, which must ask nothing of any other address."""
    tab = Tab(browser, server)
    yield tab
    tab.close()
    assert tab.foreign_requests == []
