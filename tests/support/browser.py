"""Starts the dashboard on loopback and drives it in Chromium, for tests, benchmarks and screenshots.

with serving(folder) as server, chromium() as browser:
    tab = Tab(browser, server).open("gait")
    tab.upload("gait", path)
    tab.screenshot("gait.png")
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_S = 180
# How long something may take to show once the server has finished.
WAIT_S = 60
# The headless shell is Chromium without its own windows and menus, which cost the tests much of their time.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("FOGCORE_CHROMIUM") or next(filter(None, map(shutil.which, PROGRAMS)), None)
QUIET_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)

SETTLED = Path(__file__).with_name("settled.js")


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path
    data_dir: Path


@contextmanager
def serving(folder, *flags, command=None, cwd=ROOT, env=None, port=0):
    """A dashboard with its data and log in ``folder``. In ``command``, {port} stands for the port."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "fogcore", "serve", "--no-browser", "--port", "{port}"]
    arguments = [str(part).replace("{port}", str(port)) for part in (*command, *flags)]
    environment = {**os.environ, "FOGCORE_DATA_DIR": str(folder / "data"), **(env or {})}
    with (folder / "server.log").open("w") as log:
        process = subprocess.Popen(arguments, cwd=cwd, env=environment, stdout=log, stderr=log)
    server = Server(f"http://127.0.0.1:{port}", process, folder / "server.log", folder / "data")
    try:
        _wait_for(server)
        yield server
    finally:
        process.kill()
        process.wait()


def pip(*arguments):
    offline = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *offline], check=True)


def _wait_for(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE_S
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            return direct.open(f"{server.url}/_stcore/health", timeout=5).close()
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"The dashboard did not start:\n{server.log.read_text()}")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_FLAGS)
        yield browser
        browser.close()


class Tab:
    """One user's browser. Every action waits for the page's answer, and fails if the page did.

    Assert through ``sees``, ``reads`` and ``until``, which wait for what they assert.
    """

    def __init__(self, browser, server, size=(1366, 768), dark=False):
        self.server = server
        self.page = browser.new_page(
            viewport={"width": size[0], "height": size[1]},
            color_scheme="dark" if dark else "light",
            reduced_motion="reduce",
        )
        self.page.set_default_timeout(WAIT_S * 1000)
        self.page.add_init_script(path=SETTLED)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")

    def open(self, address=""):
        """Load an address afresh, which starts a new session with no patient."""
        self.page.goto(f"{self.server.url}/{address}", timeout=PATIENCE_S * 1000)
        return self.settle()

    def settle(self, quiet_ms=200):
        self.page.evaluate("startSettling()")
        self.page.wait_for_function("ms => settled(ms)", arg=quiet_ms, polling=50, timeout=PATIENCE_S * 1000)
        faults = self.page.locator(".st-key-fault, [data-testid=stException]")
        assert not faults.count(), self.server.log.read_text()[-4000:]
        return self

    def until(self, read, accept=bool):
        """What ``read()`` gives, as soon as ``accept`` is true of it."""
        deadline = time.monotonic() + WAIT_S
        while not accept(value := read()):
            assert time.monotonic() < deadline, f"It stayed at {value!r}"
            self.settle()
        return value

    def equals(self, read, expected):
        self.until(lambda: {"found": read(), "expected": expected}, lambda pair: pair["found"] == expected)
        return self

    def sees(self, *texts, without=(), within=None):
        """Wait until the page, or the part ``within``, has all ``texts`` and, with them, none ``without``."""

        def faults():
            shown = (within or self.main).inner_text().replace("\u2060", "")
            wrong = [text for text in texts if text not in shown] + [
                text for text in without if text in shown
            ]
            return wrong and (wrong, shown)

        self.until(faults, lambda found: not found)
        return self

    def reads(self, figures):
        """Wait until the metrics with these labels show these values."""
        return self.equals(lambda: {label: self.metric(label) for label in figures}, figures)

    def counts(self, locator, n):
        return self.equals(locator.count, n)

    def link(self, title):
        links = self.sidebar.get_by_test_id("stSidebarNavLink")
        return links.filter(has=self.page.get_by_text(title, exact=True))

    def go(self, title):
        """Switch page through the sidebar, keeping the patient."""
        self.link(title).click()
        self.main.locator("h1").get_by_text(title, exact=True).wait_for(timeout=PATIENCE_S * 1000)
        return self.settle()

    def demonstration(self, freezer=True):
        """From any page, load a demonstration patient; ends on the overview."""
        if not self.page.url.endswith("/"):
            self.go("Overview")
        self.main.get_by_role("button", name=re.compile("Freezer" if freezer else "Non-freezer")).click()
        self.sidebar.get_by_text("Demo freezer" if freezer else "Demo non-freezer").wait_for(
            timeout=PATIENCE_S * 1000
        )
        return self.settle()

    def upload(self, name, *paths):
        """Give files to the uploader made by ``uploads.upload(label, name)``, or to a drop zone."""
        if self.page.locator(f".st-key-drop-{name}").count():
            return self.drop(name, *paths)
        field = self.page.locator(f".st-key-upload-{name} input[type=file]")
        classes = field.evaluate("field => field.closest('[data-testid=stElementContainer]').className")
        key = re.search(r"st-key-\S+", classes)[0]
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            field.set_input_files([str(path) for path in paths])
        # The page gives the uploader a new key once it has taken the files.
        self.page.locator(f".{key}").wait_for(state="detached", timeout=PATIENCE_S * 1000)
        return self.settle()

    def drop(self, name, *paths):
        """Give files, or one folder, to the zone made by ``drop.zone(name, ...)``."""
        zone = self.page.locator(f".st-key-drop-{name}")
        field = zone.get_by_label("Choose a folder" if Path(paths[0]).is_dir() else "Choose files")
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            field.set_input_files([str(path) for path in paths])
        self.page.locator(".fog-zone[aria-busy=true]").wait_for(state="detached", timeout=PATIENCE_S * 1000)
        return self.settle()

    def drag(self, path):
        """Drop a file or a folder on the page's title, as the desktop does."""
        box, chrome = self.main.locator("h1").bounding_box(), self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": box["x"] + 20, "y": box["y"] + 15, "data": data}
            chrome.send("Input.dispatchDragEvent", event)
        return self.settle()

    def save(self, code=None):
        """Save the visit in the casebook."""
        self.sidebar.get_by_role("button", name="Save").click()
        dialog = self.settle().page.get_by_role("dialog")
        if code:
            dialog.get_by_label("Patient code").fill(code)
        return self.click("Save to the casebook")

    def open_model(self, name, path):
        """Give a file to the picker made by ``model_picker.pick(kind, name, ...)``."""
        self.click("Open a model file").upload(f"{name}-model", path).page.keyboard.press("Escape")
        return self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        return self.settle()

    def press(self, text):
        """Click a toggle, an option, an expander or anything else by its text."""
        self.page.get_by_text(text, exact=True).first.click()
        return self.settle()

    def click_chart(self, x, y):
        """Click at a place on the screen, once Plotly shows a point there: it takes no click before."""

        def hovered():
            self.page.mouse.move(x + 1, y)
            self.page.mouse.move(x, y)
            return self.main.locator(".hoverlayer > g").count()

        self.until(hovered)
        self.page.mouse.down()
        self.page.mouse.up()
        return self.settle(500)

    def click_plot(self, chart, share, y_px):
        """Click a chart's first plot, a ``share`` of the way across and ``y_px`` from its top."""
        chart.scroll_into_view_if_needed()
        box = self.settle().until(chart.locator(".nsewdrag").first.bounding_box)
        return self.click_chart(box["x"] + share * box["width"], box["y"] + y_px)

    def click_point(self, point):
        point.scroll_into_view_if_needed()
        box = point.bounding_box()
        return self.click_chart(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea"))
        field.fill(str(value))
        field.blur()
        return self.settle()

    def choose(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(has_text=label).first.get_by_role("combobox")
        entry = self.page.get_by_role("option", name=option).first

        def listed():
            # A list closes when the page scrolls, as it does while an expander unfolds.
            if not entry.is_visible():
                box.scroll_into_view_if_needed()
                self.settle()
                box.click()
            return self.settle() and entry.is_visible()

        self.until(listed)
        entry.click()
        return self.settle()

    def download(self, name):
        """The bytes that a download button gives."""
        with self.page.expect_download(timeout=PATIENCE_S * 1000) as download:
            self.page.get_by_role("button", name=name).first.click()
        return download.value.path().read_bytes()

    @property
    def foreign_requests(self):
        return [url for url in self.requests if not url.startswith((self.server.url, "data:", "blob:"))]

    @property
    def text(self):
        return self.main.inner_text().replace("\u2060", "")

    def metric(self, label):
        metric = self.main.get_by_test_id("stMetric").filter(has_text=label).first
        return metric.get_by_test_id("stMetricValue").inner_text()

    def screenshot(self, path, whole=True):
        """Save the window, stretched to the page's full height unless ``whole`` is false."""
        size = self.page.viewport_size
        if whole:
            self.page.set_viewport_size({**size, "height": self.main.evaluate("main => main.scrollHeight")})
            self.settle()
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
        return self

    def close(self):
        self.page.context.close()
