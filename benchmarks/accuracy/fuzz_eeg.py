"""A bounded fuzzing run of the EEG readers: every damaged file must give a finite result or our own error.

python -m benchmarks.accuracy.fuzz_eeg [CASES_PER_FORMAT]
"""

import sys
import time
from collections import Counter

from fogcore.core.files import temporary_folder
from tests.support.damaged_eeg import check, damaged_copy, seed_files


def main(n_cases: int) -> None:
    """Print what became of the cases of each format, and exit 1 if any failed."""
    failed = False
    with temporary_folder() as folder:
        for name, path in seed_files(folder).items():
            if check(path) != "read":
                failed = True
                print(f"{name}: the undamaged file is refused")
            outcomes, slowest_s = Counter[str](), 0.0
            for seed in range(n_cases):
                started = time.process_time()
                with temporary_folder() as case:
                    try:
                        outcomes[check(damaged_copy(path, case, seed))] += 1
                    except Exception as error:
                        failed = True
                        print(f"{name}, seed {seed}: {error!r}")
                slowest_s = max(slowest_s, time.process_time() - started)
            print(
                f"{name}: {outcomes['read']} read, {outcomes['refused']} refused, slowest {slowest_s:.2f} s"
            )
    sys.exit(int(failed))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
