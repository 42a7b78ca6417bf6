"""``python -m benchmarks.screenshots`` takes the manual's pictures, all of the demonstration patient."""

import tempfile

from tests.support.browser import ROOT, Tab, chromium, serving

PICTURES = {
    "overview": "Overview",
    "gait": "Gait timeline",
    "letter": "Letter",
    "severity": "Severity",
    "eeg": "EEG",
    "explanations": "Explanations",
    "visits": "Change over time",
}


def main() -> None:
    """Write each picture to docs/images."""
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as data, serving(data) as server, chromium() as browser:
        tab = Tab(browser, server, size=(1366, 850)).open().demonstration()
        for name, title in PICTURES.items():
            tab.go(title).screenshot(folder / f"{name}.png", whole=False)


if __name__ == "__main__":
    main()
