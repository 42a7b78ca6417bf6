"""Pan, zoom, seek and edit on the review screen, beside a zoom in the first release, which git supplies."""

import statistics
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.speed.dashboard import timed
from benchmarks.speed.timing import Row
from fogcore.imu import simulate_recording
from tests.support.browser import ROOT, Tab, chromium, serving
from tests.support.screen import Screen
from tests.support.video import write_video

RELEASE = "c4a0823"
LENGTHS_S = {"two minutes": 120, "an hour": 3600}
REPEATS = 15

# From an event until the frame that shows its effect has been drawn, and whether the server was told.
WATCH = """([root, name, video]) => {
  const shown = () => root.dataset.view + root.dataset.time + root.querySelector(".left").textContent;
  const before = shown();
  globalThis.answered = new Promise((resolve) => addEventListener(name, ({ timeStamp }) => {
    const done = () => resolve(performance.now() - timeStamp);
    if (video) return root.querySelector("video").requestVideoFrameCallback(done);
    // An observer runs within the frame, and a message after the frame is painted.
    const observer = new MutationObserver(() => {
      if (shown() === before) return;
      observer.disconnect();
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = done;
      port2.postMessage(0);
    });
    observer.observe(root, { subtree: true, attributes: true, childList: true });
  }, { once: true, capture: true }));
}"""
# The screen keeps the keys that it uses from the page, so this listens before it does.
HEAR_KEYS = """addEventListener("keydown", (event) => {
  dispatchEvent(Object.defineProperty(new Event("heard"), "timeStamp", { value: event.timeStamp }));
}, { capture: true })"""


def write_recording(path: Path, duration_s: float) -> Path:
    """A shank at 100 Hz with its gyroscope, and a freeze about every 35 s."""
    walk = simulate_recording(freezer=True, duration_s=duration_s)
    assert walk.gyr_dps is not None
    rows = np.column_stack([np.arange(len(walk.valid)) / walk.rate_hz, walk.acc_g, walk.gyr_dps])
    names = [f"shank_{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
    np.savetxt(path, rows, "%.3f", ",", header=",".join(["time_s", *names]), comments="")
    return path


def released_zoom(tab: Tab) -> float:
    """Dragging across a tenth of the release's timeline."""
    area = tab.page.locator(".st-key-gait-timeline .nsewdrag[data-subplot=xy2]")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    assert box is not None
    tab.page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 10)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 10, steps=3)
    seconds = timed(tab, tab.page.mouse.up)
    tab.click("Show all")
    return seconds


def interactions(screen: Screen) -> dict[str, tuple[float, int]]:
    """Each interaction's median seconds, and how many messages each sent to the server."""
    page, mouse = screen.page, screen.page.mouse
    page.evaluate("""() => {
      const send = WebSocket.prototype.send;
      globalThis.messages = 0;
      WebSocket.prototype.send = function (data) { messages++; send.call(this, data); };
    }""")

    def median(
        event: str, act: Callable[[], object], back: Callable[[], object], video: bool = False
    ) -> tuple[float, int]:
        times_ms, sent = [], 0
        for _ in range(REPEATS):
            page.evaluate(WATCH, [screen.root.element_handle(), event, video])
            before = page.evaluate("messages")
            act()
            times_ms.append(page.evaluate("answered"))
            page.wait_for_timeout(100)
            sent = max(sent, page.evaluate("messages") - before)
            back()
            screen.delivered()
        return float(np.median(times_ms)) / 1000, sent

    def key(name: str) -> Callable[[], object]:
        return partial(page.keyboard.press, name)

    found = {"Accept an episode and go on": median("heard", key("a"), key("z"))}
    found["Step one frame, until the video shows it"] = median(
        "heard", key("ArrowRight"), key("ArrowRight"), True
    )
    near, far = (screen.pixel(screen.view[0] + ahead_s, "signal") for ahead_s in (3, 9.5))
    found["Seek"] = median("pointerup", partial(mouse.click, *far), partial(mouse.click, *near))
    found["Seek, until the video shows the frame"] = median(
        "pointerup", partial(mouse.click, *far), partial(mouse.click, *near), True
    )
    mouse.down()
    mouse.move(*far)
    found["Pan"] = median("pointermove", partial(mouse.move, *near), partial(mouse.move, *far))
    mouse.up()
    screen.keys("x")
    found["Zoom in from the whole"] = median("wheel", partial(mouse.wheel, 0, -920), key("x"))
    return found


def measure() -> list[Row]:
    """A row per interaction and length of recording."""
    rows = []
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        subprocess.run(["git", "archive", "-o", folder / "release.tar", RELEASE], cwd=ROOT, check=True)
        with tarfile.open(folder / "release.tar") as archive:
            archive.extractall(folder / "release", filter="data")
        for length, duration_s in LENGTHS_S.items():
            path = write_recording(folder / "walk.csv", duration_s)
            with serving(folder / "old", cwd=folder / "release") as server:
                tab = Tab(browser, server).open("gait").upload("gait", path)
                released_s = statistics.median([released_zoom(tab) for _ in range(5)][2:])
                tab.close()
            with serving(folder / "new") as server:
                tab = Tab(browser, server)
                tab.page.add_init_script(HEAR_KEYS)
                screen = Screen(tab.open("gait").upload("gait", path))
                found = interactions(screen.open_video(write_video(tab.page, folder / "walk.webm", 60)))
                tab.close()
            for work, (seconds, sent) in found.items():
                note = "sent to the server, not waited for" if sent else "nothing sent to the server"
                rows.append(Row(f"{work}, {length}", seconds, f"a zoom in {RELEASE}", released_s, True, note))
    return rows
