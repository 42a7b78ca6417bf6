"""Measured figures as the tables that the docs quote."""

from collections.abc import Iterable, Sequence


def print_row(cells: Iterable[object]) -> None:
    """One row, at once, so that a long run shows its progress."""
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_table(header: Sequence[str], rows: Iterable[Iterable[object]] = (), title: str = "") -> None:
    """A title, the header and any rows. More may follow by `print_row`."""
    if title:
        print(f"\n{title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print_row(cells)
