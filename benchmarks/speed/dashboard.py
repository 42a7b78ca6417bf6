"""First paint and every click in Chromium, beside a Streamlit page that redraws one small Plotly chart."""

import datetime
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.speed.timing import Row
from benchmarks.speed.visit import write_trials
from fogcore import read_visit
from fogcore.casebook import Casebook
from fogcore.eeg.simulate import simulate_eeg
from fogcore.multimodal.simulate import simulate_multimodal
from pages.shared.frame import SECTIONS
from tests.support import eeg_files
from tests.support.browser import ROOT, Tab, chromium, serving
from tests.support.multimodal_files import write_released

PEER_PAGE = """
import plotly.graph_objects as go
import streamlit as st
st.title("Peer")
again = st.toggle("Again")
st.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[3, 1, 2] if again else [2, 1, 3])))
"""
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "--server.headless=true", "--server.port={port}"]
QUIET = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
REPEATS = 3
TRIALS = 20
GAIT_TABLE = "patient,medication,speed (m/s),stride length (m)\nP1,off,0.6,0.7\nP1,on,0.9,1.0\n"
# Beside the tabs, which are all found on the page: pairs of clicks that undo each other.
TOGGLES = {
    "EEG": [("Relative power", "Relative power"), ("One colour scale", "One colour scale")],
    "Classification": [("Clinical facts", "Both"), ("Both", "Clinical facts"), ("Clinical facts", "EEG")],
    "Multimodal": [("EMG", "EMG")],
    "Explanations": [("Gait timeline", "Clinical facts"), ("Clinical facts", "Gait timeline")],
}
Click = Callable[[], object]

# From the click until the script has ended and the page has stopped changing, in the browser's own time.
WATCH = """() => {
  const app = document.querySelector('[data-testid=stApp]');
  window.watch?.observer.disconnect();
  const watch = window.watch = {start: 0, end: 0};
  document.addEventListener('pointerup', () => watch.start = performance.now(), {once: true, capture: true});
  watch.observer = new MutationObserver(changes => {
    const state = changes.some(change => change.attributeName === 'data-test-script-state');
    if (state || changes.some(change => change.type === 'childList')) watch.end = performance.now();
  });
  watch.observer.observe(app, {subtree: true, childList: true, attributeFilter: ['data-test-script-state']});
}"""


def timed(tab: Tab, action: Click) -> float:
    """Seconds from the end of a click or drag until the page is drawn."""
    tab.page.evaluate(WATCH)
    action()
    tab.page.wait_for_function("watch.start && watch.end > watch.start", polling=100)
    tab.settle()
    return float(tab.page.evaluate("window.watch.end - window.watch.start")) / 1000


def first_paint(browser: Browser, folder: Path, command: list[str] | None, drawn: str) -> float:
    """Seconds from starting the server until a new browser shows the selector ``drawn``."""
    start = time.perf_counter()
    with serving(folder, command=command, cwd=folder if command else ROOT) as server:
        tab = Tab(browser, server)
        tab.page.goto(server.url)
        tab.page.wait_for_selector(drawn)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def open_visit(tab: Tab, folder: Path) -> Tab:
    """Fill every page of a patient who has an earlier visit, from files of twenty trials and the rest."""
    visit = write_trials(folder / "P1", TRIALS)
    earlier = read_visit(visit, code="P1").patient
    earlier.visit_date = datetime.date(2025, 3, 1)
    Casebook(tab.server.data_dir).save(earlier)
    eeg_files.edf(visit, simulate_eeg(freezer=True, seed=0, duration_s=120))
    (visit / "lab.csv").write_text(GAIT_TABLE)
    write_released(simulate_multimodal(duration_s=180, seed=0), folder / "signals.txt")
    tab.open().drop("visit", visit).go("Letter").fill("Patient code", "P1")
    tab.go("Multimodal").upload("multimodal", folder / "signals.txt")
    option(tab.go("Classification"), "Both")()
    tab.settle().fill("Age (years)", 70).fill("Disease duration (years)", 11).fill("Education (years)", 12)
    tab.press("Score this patient with a demonstration model")
    option(tab, "Clinical facts")()
    return tab.settle()


def option(tab: Tab, text: str) -> Click:
    """A click on the toggle or option with this label."""
    controls = tab.main.locator("[data-testid=stButtonGroup], [data-testid=stCheckbox]")
    return controls.get_by_text(text, exact=True).first.click


def clicks(tab: Tab) -> Iterator[tuple[str, Click, Click]]:
    """Each page switch, toggle and tab: its name, the click that prepares for it, and its own."""
    for title in (title for pages in SECTIONS.values() for _, title, _ in pages):
        away = tab.link("Casebook" if title == "Overview" else "Overview").click
        yield f"Page: {title}", away, tab.link(title).click
        for first, second in TOGGLES.get(title, ()):
            yield f"{title}: “{second}”", option(tab, first), option(tab, second)
        if title == "Classification":
            option(tab, "Clinical facts")()
        tabs = tab.settle().main.get_by_role("tab").all()
        for number in (*range(1, len(tabs)), 0) if len(tabs) > 1 else ():
            name = f"{title}: tab “{tabs[number].inner_text()}”"
            yield name, tabs[number - 1].click, tabs[number].click


def beside(peer: Tab, tab: Tab, before: Click, click: Click) -> tuple[float, float]:
    """The median times of a click, once its results exist, and of the peer's between its repeats."""
    pairs = []
    for _ in range(REPEATS + 1):
        before()
        ours_s = timed(tab.settle(), click)
        pairs.append((ours_s, timed(peer, peer.page.get_by_text("Again").click)))
    ours, peers = zip(*pairs[1:], strict=True)
    return statistics.median(ours), statistics.median(peers)


def measure() -> list[Row]:
    """First paint, then a row per interaction."""
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        (folder / "peer.py").write_text(PEER_PAGE)
        peer = [*STREAMLIT, *QUIET, str(folder / "peer.py")]
        paints = [
            (
                first_paint(browser, folder, None, ".st-key-card-multimodal a"),
                first_paint(browser, folder, peer, ".main-svg"),
            )
            for _ in range(3)
        ]
        ours_s, peer_s = map(statistics.median, zip(*paints, strict=True))
        rows = [Row("First paint after start-up", ours_s, "a page with one small chart", peer_s)]
        with serving(folder / "peer", command=peer, cwd=folder) as other, serving(folder) as server:
            peer_tab, tab = Tab(browser, other).open(), open_visit(Tab(browser, server), folder)
            for name, before, click in clicks(tab):
                ours_s, peer_s = beside(peer_tab, tab, before, click)
                rows.append(Row(name, ours_s, "redrawing that chart", peer_s))
    return rows
