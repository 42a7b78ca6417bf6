"""``python -m benchmarks.speed [NAME...]`` prints the speed table, or the named parts of it."""

import importlib
import pkgutil
import sys
from pathlib import Path

PARTS = [part.name for part in pkgutil.iter_modules([str(Path(__file__).parent)])]

if __name__ == "__main__":
    print("| work | ours | peer | peer's time | ratio | note |\n" + "|---" * 6 + "|")
    for name in sys.argv[1:] or [part for part in PARTS if part not in ("__main__", "timing")]:
        for row in importlib.import_module(f"benchmarks.speed.{name}").measure():
            print(row, flush=True)
