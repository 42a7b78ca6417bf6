"""Many simulated studies, and one table of how often their intervals held the truth."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from benchmarks.markdown import print_row, print_table

Found = dict[str, tuple[float, float, float]]
Study = Callable[[np.random.Generator, int], Found]
"""Simulates one study of a size, and gives each kind of interval's low end, high end and truth."""

DRAWS = 400


def print_coverage(
    title: str, sizes: Sequence[int], studies: Mapping[str, Study], draws: int = DRAWS
) -> None:
    """A row for each kind of interval in each of the ``studies``, and a column for each of the ``sizes``.

    A cell has the share of the printed intervals that held the truth, and their median width. If some
    studies printed none, it adds the share that printed one.
    """
    print_table(["interval", "case", *map(str, sizes)], title=f"{title}. Held / width, in {draws} studies.")
    for case, study in studies.items():
        cells: dict[str, list[str]] = {}
        for size in sizes:
            rng = np.random.default_rng(size)
            found = [study(rng, size) for _ in range(draws)]
            for kind in found[0]:
                cells.setdefault(kind, []).append(
                    _cell(np.array([each[kind] for each in found], dtype=float))
                )
        for kind, row in cells.items():
            print_row([kind, case, *row])


def _cell(found: np.ndarray) -> str:
    low, high, truth = found[np.isfinite(found).all(axis=1)].T
    if not len(low):
        return "none"
    printed = f" (in {len(low) / len(found):.0%})" * (len(low) < 0.99 * len(found))
    return f"{np.mean((low <= truth) & (truth <= high)):.0%} / {np.median(high - low):.2f}{printed}"
