"""Ten browsers at once, each with its own patient: right answers, also restored, and memory given back.

Run ``python -m benchmarks.browsers``. It takes a few minutes, since Streamlit keeps a closed tab's session
for two in case it reconnects.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser

from fogcore.imu import detect, read_recording, simulate_recording
from tests.support.browser import Server, Tab, chromium, serving

BROWSERS = 10
RECORDING_S = 2 * 3600
PATIENCE_S = 200


def write_patient(folder: Path, number: int) -> tuple[Path, str]:
    """A recording with a number of episodes all its own, and that number."""
    acc_g = simulate_recording(freezer=True, duration_s=RECORDING_S - 300 * number, seed=number).acc_g
    path = folder / f"patient-{number}.csv"
    rows = np.column_stack([np.arange(len(acc_g)) / 100, acc_g])
    np.savetxt(path, rows, "%.3f", ",", header="time_s,shank_acc_x,shank_acc_y,shank_acc_z", comments="")
    return path, str(len(detect(read_recording(path)).episodes))


def visit(browser: Browser, server: Server, patients: list[tuple[Path, str]]) -> tuple[int, int, float]:
    """Upload every file before waiting for any, then reload every tab and restore its unsaved work.

    Returns how many pages were right at first and once restored, and the memory in use.
    """
    tabs = [Tab(browser, server).open("gait") for _ in patients]
    for tab, (path, _) in zip(tabs, patients, strict=True):
        tab.page.locator(".st-key-drop-gait").get_by_label("Choose files").set_input_files(path)
    right, in_use = count_right(tabs, patients), megabytes(server)
    tabs[0].until(lambda: len(list(server.data_dir.glob("unsaved/*/*/index"))) >= len(tabs))
    for tab in tabs:
        tab.page.reload(wait_until="commit")
    for tab in tabs:
        offers = tab.settle().main.get_by_role("button", name="Restore it")
        tab.counts(offers, 1)
        offers.click()
    restored = count_right(tabs, patients)
    for tab in tabs:
        tab.close()
    return right, restored, in_use


def count_right(tabs: list[Tab], patients: list[tuple[Path, str]]) -> int:
    """How many tabs name their own file and no other, and show its number of episodes."""
    right = 0
    for tab, (path, episodes) in zip(tabs, patients, strict=True):
        tab.main.get_by_test_id("stMetric").first.wait_for(timeout=1000 * PATIENCE_S)
        named = [other for other, _ in patients if other.name in tab.settle().text]
        right += named == [path] and tab.metric("Episodes") == episodes
    return right


def megabytes(server: Server) -> float:
    """The server's resident memory."""
    return float(psutil.Process(server.process.pid).memory_info().rss / 2**20)


def main() -> None:
    """Print the answers and the server's memory before, during and after."""
    with tempfile.TemporaryDirectory() as name, serving(name) as server, chromium() as browser:
        patients = [write_patient(Path(name), number) for number in range(BROWSERS)]
        *_, before = visit(browser, server, patients[-1:])
        right, restored, during = visit(browser, server, patients)
        time.sleep(PATIENCE_S)
        after = megabytes(server)
    distinct = len({episodes for _, episodes in patients})
    print(f"{right} of {BROWSERS} browsers showed their own patient's answer ({distinct} distinct).")
    print(f"{restored} did after a reload, each having been offered its own unsaved work and no other.")
    print(f"Memory: {before:.0f} MB with one browser, {during:.0f} MB with all, {after:.0f} MB after.")


if __name__ == "__main__":
    main()
