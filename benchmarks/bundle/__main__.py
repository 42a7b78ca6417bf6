"""``python -m benchmarks.bundle [NAME...]`` rebuilds every bundled model, or the named families."""

import importlib
import pkgutil
import sys
from pathlib import Path

FAMILIES = [part.name for part in pkgutil.iter_modules([str(Path(__file__).parent)])]

if __name__ == "__main__":
    for name in sys.argv[1:] or [family for family in FAMILIES if family != "__main__"]:
        print(f"Building {name}", file=sys.stderr)
        importlib.import_module(f"benchmarks.bundle.{name}").build()
