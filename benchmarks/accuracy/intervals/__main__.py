"""``python -m benchmarks.accuracy.intervals [DOMAIN...]`` prints the coverage of each kind of interval.

A domain is a module of this package with a ``main()``.
"""

import importlib
import pkgutil
import sys

from benchmarks.accuracy import intervals

_SHARED = ("__main__", "coverage", "patients")
DOMAINS = [module.name for module in pkgutil.iter_modules(intervals.__path__) if module.name not in _SHARED]


def main(domains: list[str]) -> None:
    """Run the named domains."""
    if not set(domains) <= set(DOMAINS):
        sys.exit(f"Choose among: {', '.join(DOMAINS)}")
    for name in domains:
        importlib.import_module(f"{intervals.__name__}.{name}").main()


if __name__ == "__main__":
    main(sys.argv[1:] or DOMAINS)
